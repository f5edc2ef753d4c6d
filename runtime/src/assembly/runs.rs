//! Scatters into the rows of a discontinuous space a cell's columns at a time, since those lie side by side.

use std::ops::Range;

use crate::space::ABSENT;

/// The numbers of nodes in a cell that it is compiled for.
const WIDTHS: [usize; 4] = [3, 4, 6, 10];

/// Where a block of a kernel's output goes, if each of its rows fills one run of a scalar matrix.
pub struct Runs {
    height: usize,
    width: usize,
    /// For each entity and row, the first position of its run.
    starts: Vec<u32>,
    /// For each entity and place in a run, the column that goes there. A facet sees its cells turned.
    columns: Vec<u8>,
}

impl Runs {
    /// From the position of each entry of each entity, unless they are not in runs.
    pub fn new(positions: &[u32], height: usize, width: usize) -> Option<Self> {
        if !WIDTHS.contains(&width) {
            return None;
        }
        let mut starts = Vec::with_capacity(positions.len() / width);
        let mut columns = vec![0; positions.len() / height];
        for (entity, columns) in positions.chunks(height * width).zip(columns.chunks_mut(width)) {
            // All the rows of an entity have the same columns, so any that is there tells their order.
            let mut is_ordered = false;
            for row in entity.chunks(width) {
                let start = row.iter().copied().min()?;
                starts.push(start);
                if start == ABSENT || is_ordered {
                    continue;
                }
                for (column, position) in (0..).zip(row) {
                    *columns.get_mut((position - start) as usize)? = column;
                }
                is_ordered = true;
            }
        }
        Some(Self { height, width, starts, columns })
    }

    /// Adds the output of some entities to the values from position `first` on. Other runs are passed over.
    #[inline(always)]
    pub fn add<const W: usize>(
        &self,
        entities: Range<usize>,
        output: &[[f64; W]],
        values: &mut [f64],
        first: usize,
    ) {
        match self.width {
            3 => self.add_sized::<W, 3>(entities, output, values, first),
            4 => self.add_sized::<W, 4>(entities, output, values, first),
            6 => self.add_sized::<W, 6>(entities, output, values, first),
            _ => self.add_sized::<W, 10>(entities, output, values, first),
        }
    }

    #[inline(always)]
    fn add_sized<const W: usize, const N: usize>(
        &self,
        entities: Range<usize>,
        output: &[[f64; W]],
        values: &mut [f64],
        first: usize,
    ) {
        let Some(last_start) = values.len().checked_sub(N) else { return };
        let rows = output.as_chunks::<N>().0;
        let all_starts = self.starts[entities.start * self.height..].chunks_exact(self.height);
        let all_columns = &self.columns.as_chunks::<N>().0[entities];
        for ((lane, starts), columns) in (0..W).zip(all_starts).zip(all_columns) {
            let mut sources = [0; N];
            for place in 0..N {
                sources[place] = usize::from(columns[place]).min(N - 1) * W + lane;
            }
            for (&start, row) in starts.iter().zip(rows) {
                let start = (start as usize).wrapping_sub(first);
                if start > last_start {
                    continue;
                }
                let mut sums = [0.0; N];
                let run = &mut values[start..start + N];
                for place in 0..N {
                    sums[place] = run[place] + row.as_flattened()[sources[place]];
                }
                run.copy_from_slice(&sums);
            }
        }
    }
}
