//! The mesh of a case.

use std::collections::HashSet;

use poroform::Mesh;

use super::meshing::{self, Provenance};
use super::reader::Reader;
use crate::case::{Case, Item, Result, Scope};
use crate::keys::AXISYMMETRIC;
use crate::values::words::figure;

pub(super) struct Domain {
    pub mesh: Mesh,
    /// The coordinates of this mesh, without time.
    pub scope: Scope,
    pub is_axisymmetric: bool,
    pub provenance: Provenance,
    /// The interior facets that are on the surface in some phase.
    pub exposed: HashSet<usize>,
    /// The lowest and the highest coordinates.
    bounds: [[f64; 3]; 2],
}

impl Domain {
    pub fn read(case: &Case, reader: &Reader, fits_burden: bool) -> Result<Self> {
        let mut axis = reader.root.get(AXISYMMETRIC);
        let is_axisymmetric = axis.as_ref().map_or(Ok(false), Item::flag)?;
        let mut provenance = Provenance::default();
        let mesh = meshing::read(case, reader, is_axisymmetric, fits_burden, &mut provenance)?;
        let bounds = bounds(mesh.vertices().iter().copied());
        let extent = (0..3).map(|i| bounds[1][i] - bounds[0][i]).fold(0.0, f64::max);
        let domain = Self {
            scope: Scope { dim: mesh.dim(), extent, time: false },
            mesh,
            is_axisymmetric,
            provenance,
            exposed: HashSet::new(),
            bounds,
        };
        axis.take_if(|_| is_axisymmetric).map_or(Ok(()), |item| domain.check_axis(&item))?;
        Ok(domain)
    }

    fn check_axis(&self, item: &Item) -> Result<()> {
        if self.scope.dim != 2 {
            let cause =
                format!("only a 2D mesh can be turned about an axis, and this one is {}D", self.scope.dim);
            return Err(item.error(cause, "give a section, with the radius as x"));
        } else if self.bounds[0][0] < -1e-12 * self.scope.extent {
            return Err(
                item.error("x is the radius, but the mesh reaches beyond the axis x = 0", self.span())
            );
        }
        Ok(())
    }

    pub fn is_ever_on_surface(&self, facet: usize) -> bool {
        self.mesh.facet_cells(facet).1.is_none() || self.exposed.contains(&facet)
    }

    /// The dimension of the body that totals are for.
    pub fn total_dim(&self) -> usize {
        if self.is_axisymmetric { 3 } else { self.scope.dim }
    }

    /// The size along each axis.
    pub fn extents(&self) -> Vec<f64> {
        let [low, high] = self.bounds;
        (0..self.scope.dim).map(|axis| high[axis] - low[axis]).collect()
    }

    /// Where the mesh lies, for the remedy of a selection or point that misses it.
    pub fn span(&self) -> String {
        let [low, high] = self.bounds.map(|corner| corner.map(figure));
        let axes = (0..self.scope.dim).map(|i| format!("{} from {} to {}", AXES[i], low[i], high[i]));
        format!("the mesh spans {}, in metres", axes.collect::<Vec<_>>().join(", "))
    }
}

const AXES: [&str; 3] = ["x", "y", "z"];

fn bounds(points: impl Iterator<Item = [f64; 3]>) -> [[f64; 3]; 2] {
    points.fold([[f64::MAX; 3], [f64::MIN; 3]], |[low, high], x| {
        [[0, 1, 2].map(|i| low[i].min(x[i])), [0, 1, 2].map(|i| high[i].max(x[i]))]
    })
}
