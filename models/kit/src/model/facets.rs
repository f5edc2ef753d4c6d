//! Values on some facets, which one rank collects from all.

use poroform::io::Vtu;
use poroform::{ErrorKind, FacetSet, Mesh};

use crate::error::{Error, Result};
use crate::output::Output;

#[derive(Debug)]
pub(crate) struct FacetValues {
    pub set: FacetSet,
    pub arrays: Vec<(Output, Vec<f64>)>,
}

impl FacetValues {
    /// Collective. The same on the whole mesh, for the rank that has that.
    pub fn gathered(&self, whole: Option<&Mesh>) -> Result<Option<Self>> {
        let part = self.set.mesh();
        let ranks = part.communicator();
        let widths = self.widths()?;
        // Each facet sends its number, and then its values.
        let mut own = Vec::new();
        for (index, &facet) in self.set.indices().iter().enumerate() {
            if part.owns(part.facet_cells(facet).0) {
                own.push(part.whole_facet(facet) as f64);
                for ((_, values), width) in self.arrays.iter().zip(&widths) {
                    own.extend(&values[index * width..][..*width]);
                }
            }
        }
        let all = ranks.gather(&own)?;
        let Some(whole) = whole.filter(|_| !all.is_empty()) else { return Ok(None) };
        let mut rows: Vec<_> = all.chunks(1 + widths.iter().sum::<usize>()).collect();
        rows.sort_unstable_by_key(|row| row[0] as usize);
        let set =
            whole.facets_where(|facet| rows.binary_search_by_key(&facet, |row| row[0] as usize).is_ok());
        let mut arrays = Vec::new();
        let mut first = 1;
        for ((output, _), width) in self.arrays.iter().zip(widths) {
            arrays.push((*output, rows.iter().flat_map(|row| &row[first..][..width]).copied().collect()));
            first += width;
        }
        Ok(Some(Self { set, arrays }))
    }

    /// The components of each array, which a rank without facets learns from the others.
    fn widths(&self) -> Result<Vec<usize>> {
        let ranks = self.set.mesh().communicator();
        let width = |(output, values): &(Output, Vec<f64>)| {
            let width = ranks.max((values.len() / self.set.len().max(1)) as f64) as usize;
            if values.len() != width * self.set.len() {
                let message =
                    format!("`{}` has {} values for {} facets", output.name, values.len(), self.set.len());
                return Err(Error::new(ErrorKind::InvalidInput, message));
            }
            Ok(width)
        };
        self.arrays.iter().map(width).collect()
    }

    pub fn vtu(&self) -> Vtu<'_> {
        self.arrays
            .iter()
            .fold(Vtu::of_facets(&self.set), |file, (output, values)| file.cell_values(output.name, values))
    }
}
