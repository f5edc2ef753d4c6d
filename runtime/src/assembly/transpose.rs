//! Turns the components of one node in each lane into one register for each component.
//!
//! Compilers do not find these shuffles by themselves, and a kernel's loads stall on narrower stores.

#[cfg(target_arch = "x86_64")]
pub use x86::Transposer;

/// Other processors have too few lanes to gain from it.
#[cfg(not(target_arch = "x86_64"))]
#[derive(Clone, Copy)]
pub enum Transposer<const W: usize> {}

#[cfg(not(target_arch = "x86_64"))]
impl<const W: usize> Transposer<W> {
    pub fn new() -> Option<Self> {
        None
    }

    pub fn gather<const C: usize>(self, _: &[f64], _: &[u32; W], _: &mut [[f64; W]; C]) -> bool {
        match self {}
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d};

    use pulp::bytemuck::{cast, cast_slice, pod_read_unaligned};
    use pulp::x86::{V3, V4};

    /// Shows that the processor has registers of `W` lanes.
    #[derive(Clone, Copy)]
    pub enum Transposer<const W: usize> {
        Four(V3),
        Eight(V4),
    }

    impl<const W: usize> Transposer<W> {
        #[inline(always)]
        pub fn new() -> Option<Self> {
            match W {
                4 => V3::try_new().map(Self::Four),
                8 => V4::try_new().map(Self::Eight),
                _ => None,
            }
        }

        /// Fills a slot for each component of the nodes. It returns false, and leaves the work to the caller,
        /// if a node is absent or too near the end of the values.
        #[inline(always)]
        pub fn gather<const C: usize>(
            self,
            values: &[f64],
            nodes: &[u32; W],
            slots: &mut [[f64; W]; C],
        ) -> bool {
            // Three components are read as four.
            let reach = if C == 3 { 4 } else { C };
            let Some(last) = values.len().checked_sub(reach) else { return false };
            let mut rows = [&values[..reach]; 8];
            for lane in 0..W {
                let start = C * nodes[lane] as usize;
                if start > last {
                    return false;
                }
                rows[lane] = &values[start..start + reach];
            }
            if C == 3 {
                self.transpose_triples(rows, slots.as_flattened_mut());
            } else {
                for (component, slot) in slots.iter_mut().enumerate() {
                    self.pick(rows, component, slot);
                }
            }
            true
        }

        #[inline(always)]
        fn pick(self, rows: [&[f64]; 8], component: usize, slot: &mut [f64]) {
            let at = |lane: usize| rows[lane][component];
            match self {
                Self::Four(simd) => {
                    let register = simd.avx._mm256_setr_pd(at(0), at(1), at(2), at(3));
                    slot.copy_from_slice(&cast::<_, [f64; 4]>(register));
                }
                Self::Eight(simd) => {
                    let register =
                        simd.avx512f._mm512_setr_pd(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7));
                    slot.copy_from_slice(&cast::<_, [f64; 8]>(register));
                }
            }
        }

        #[inline(always)]
        fn transpose_triples(self, rows: [&[f64]; 8], slots: &mut [f64]) {
            let mut registers: [__m256d; 8] = cast([0.0; 32]);
            for lane in 0..W {
                registers[lane] = pod_read_unaligned(cast_slice(rows[lane]));
            }
            match self {
                Self::Four(simd) => slots.copy_from_slice(&cast::<_, [f64; 12]>(four(simd, registers))),
                Self::Eight(simd) => slots.copy_from_slice(&cast::<_, [f64; 24]>(eight(simd, registers))),
            }
        }
    }

    #[inline(always)]
    fn four(V3 { avx, .. }: V3, rows: [__m256d; 8]) -> [__m256d; 3] {
        let first_xz = avx._mm256_unpacklo_pd(rows[0], rows[1]);
        let first_y = avx._mm256_unpackhi_pd(rows[0], rows[1]);
        let last_xz = avx._mm256_unpacklo_pd(rows[2], rows[3]);
        let last_y = avx._mm256_unpackhi_pd(rows[2], rows[3]);
        const LOW_HALVES: i32 = 0x20;
        const HIGH_HALVES: i32 = 0x31;
        [
            avx._mm256_permute2f128_pd::<LOW_HALVES>(first_xz, last_xz),
            avx._mm256_permute2f128_pd::<LOW_HALVES>(first_y, last_y),
            avx._mm256_permute2f128_pd::<HIGH_HALVES>(first_xz, last_xz),
        ]
    }

    #[inline(always)]
    fn eight(V4 { avx512f: avx, .. }: V4, rows: [__m256d; 8]) -> [__m512d; 3] {
        let first_even = avx._mm512_insertf64x4::<1>(avx._mm512_castpd256_pd512(rows[0]), rows[2]);
        let first_odd = avx._mm512_insertf64x4::<1>(avx._mm512_castpd256_pd512(rows[1]), rows[3]);
        let last_even = avx._mm512_insertf64x4::<1>(avx._mm512_castpd256_pd512(rows[4]), rows[6]);
        let last_odd = avx._mm512_insertf64x4::<1>(avx._mm512_castpd256_pd512(rows[5]), rows[7]);
        let first_xz = avx._mm512_unpacklo_pd(first_even, first_odd);
        let first_y = avx._mm512_unpackhi_pd(first_even, first_odd);
        let last_xz = avx._mm512_unpacklo_pd(last_even, last_odd);
        let last_y = avx._mm512_unpackhi_pd(last_even, last_odd);
        const EVEN_PAIRS: i32 = 0b10_00_10_00;
        const ODD_PAIRS: i32 = 0b11_01_11_01;
        [
            avx._mm512_shuffle_f64x2::<EVEN_PAIRS>(first_xz, last_xz),
            avx._mm512_shuffle_f64x2::<EVEN_PAIRS>(first_y, last_y),
            avx._mm512_shuffle_f64x2::<ODD_PAIRS>(first_xz, last_xz),
        ]
    }
}
