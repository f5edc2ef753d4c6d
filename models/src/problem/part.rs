//! A problem on one rank's part of its mesh.

use poroform::{FacetSet, Mesh};

use super::Problem;

/// The values of the whole mesh's cells that a part has.
fn on_cells<T: Copy>(part: &Mesh, values: &[T]) -> Vec<T> {
    (0..part.cell_count()).map(|cell| values[part.whole_cell(cell)]).collect()
}

impl Problem {
    /// Keeps what concerns a part of the mesh. Conditions stay in their lists even if the part has none of
    /// their facets, so that all ranks go through the same ones.
    pub fn restrict(&mut self, part: &Mesh) {
        let rock = &mut self.rock;
        let boundaries = &mut self.boundaries;
        for values in [
            &mut rock.bulk_modulus,
            &mut rock.poisson_ratio,
            &mut rock.biot_coefficient,
            &mut rock.porosity,
            &mut rock.grain_density,
        ] {
            *values = on_cells(part, values);
        }
        rock.permeability = on_cells(part, &rock.permeability);
        let lists = [&mut boundaries.pressure, &mut boundaries.outflow, &mut boundaries.load]
            .into_iter()
            .chain(&mut boundaries.displacement);
        let sets = lists
            .flatten()
            .map(|condition| &mut condition.facets)
            .chain(boundaries.traction.iter_mut().map(|traction| &mut traction.facets));
        let restrict =
            |set: &mut FacetSet| *set = part.facets_where(|facet| set.contains(part.whole_facet(facet)));
        sets.chain(boundaries.plates.iter_mut().map(|plate| &mut plate.facets)).for_each(restrict);
        self.source = self.source.on_part(part);
        self.mesh = part.clone();
    }
}
