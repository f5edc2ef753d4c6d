//! A system as one sparse matrix, for solvers of other libraries.

use sprs::{CsMat, TriMat};

use super::System;
use super::reduced::Reduced;
use crate::Result;

impl System<'_> {
    /// A copy of the matrix that [`apply`](Self::apply) has on the free unknowns, for a preconditioner of your own.
    /// A tie is gathered in its first unknown. The others, and held and dependent ones, have a one on the diagonal.
    pub fn to_sprs(&self) -> Result<CsMat<f64>> {
        if let Some(reduced) = Reduced::of(self)? {
            return reduced.system()?.to_sprs();
        }
        self.check_entries()?;
        let mut leaders = Vec::new();
        for (field, range) in self.fields.iter().zip(self.ranges()) {
            leaders.extend(field.leaders().into_iter().map(|leader| Some(range.start + leader?)));
        }
        let mut entries = TriMat::new((leaders.len(), leaders.len()));
        for term in &self.terms {
            for block in &term.matrix().blocks {
                block.for_each(|row, column, value| {
                    if let Some((row, column)) =
                        leaders[term.origin[0] + row].zip(leaders[term.origin[1] + column])
                    {
                        entries.add_triplet(row, column, term.scale * value);
                    }
                });
            }
        }
        for unknown in (0..leaders.len()).filter(|&unknown| leaders[unknown] != Some(unknown)) {
            entries.add_triplet(unknown, unknown, 1.0);
        }
        Ok(entries.to_csr())
    }
}
