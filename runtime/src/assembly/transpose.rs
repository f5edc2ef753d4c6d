//! Loads the three components of a node in each lane with shuffles, which compilers do not find by themselves.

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

    pub fn gather_triples(self, _: &[f64], _: [usize; W], _: &mut [f64]) -> bool {
        match self {}
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d};

    use pulp::bytemuck::cast;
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

        /// Fills three slots with the components of the nodes. It reads one value beyond each node, and
        /// returns false if that is not there.
        #[inline(always)]
        pub fn gather_triples(self, values: &[f64], nodes: [usize; W], slots: &mut [f64]) -> bool {
            let mut rows: [__m256d; 8] = cast([0.0; 32]);
            for lane in 0..W {
                let Some(&row) = values.get(3 * nodes[lane]..).and_then(<[f64]>::first_chunk::<4>) else {
                    return false;
                };
                rows[lane] = cast(row);
            }
            match self {
                Self::Four(simd) => slots.copy_from_slice(&cast::<_, [f64; 12]>(four(simd, rows))),
                Self::Eight(simd) => slots.copy_from_slice(&cast::<_, [f64; 24]>(eight(simd, rows))),
            }
            true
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
