//! Splits the full rows of a matrix into chains of short ones, as Grcar's matrix stretching does.
//!
//! LU with row pivoting must allow for any two columns of a row to meet, so one full row, such as that of a `Real`
//! unknown, would fill its factors. Each link of a chain passes its partial sum on through a new unknown.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

/// A row is full if it has more entries than this, and than so many times the root of the matrix's size.
const FULL: usize = 200;
const FULL_PER_ROOT: usize = 10;
/// The entries of each link. Neighbouring unknowns are near each other in the mesh.
const LINK: usize = 8;

/// A larger matrix, whose solution begins with that of the given one if its right-hand side is filled up with zeros.
pub struct Stretched {
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// For each of the first entries, its position in the given matrix. Those of the new columns follow.
    sources: Vec<usize>,
}

impl Stretched {
    /// Nothing if no row is full.
    pub fn new(pattern: SymbolicSparseColMatRef<usize>) -> Option<Self> {
        let size = pattern.nrows();
        let mut lengths = vec![0; size];
        pattern.row_idx().iter().for_each(|&row| lengths[row] += 1);
        let most = FULL.max(FULL_PER_ROOT * size.isqrt());
        // The rows of each full row's links, of which the first is its own.
        let mut chains = vec![Vec::new(); size];
        let mut next = size..;
        for row in (0..size).filter(|&row| lengths[row] > most) {
            chains[row] = std::iter::once(row).chain(&mut next).take(lengths[row].div_ceil(LINK)).collect();
        }
        if next.start == size {
            return None;
        }

        let mut stretched = Self { starts: vec![0], rows: Vec::new(), sources: Vec::new() };
        let mut seen = vec![0; size];
        for column in 0..size {
            let mut entries = Vec::new();
            for position in pattern.col_range(column) {
                let row = pattern.row_idx()[position];
                entries.push((chains[row].get(seen[row] / LINK).copied().unwrap_or(row), position));
                seen[row] += 1;
            }
            entries.sort_unstable();
            stretched.rows.extend(entries.iter().map(|entry| entry.0));
            stretched.sources.extend(entries.iter().map(|entry| entry.1));
            stretched.starts.push(stretched.rows.len());
        }
        for links in chains.iter().flat_map(|chain| chain.windows(2)) {
            stretched.rows.extend(links);
            stretched.starts.push(stretched.rows.len());
        }
        Some(stretched)
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.rows)
    }

    pub fn values(&self, matrix: SparseColMatRef<usize, f64>) -> Vec<f64> {
        let given = self.sources.iter().map(|&position| matrix.val()[position]);
        given.chain([1.0, -1.0].into_iter().cycle()).take(self.rows.len()).collect()
    }
}
