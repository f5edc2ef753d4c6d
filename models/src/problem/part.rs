//! A problem on one rank's part of its mesh.

use poroform::{FacetSet, Mesh};

use super::Problem;

/// Keeps the values of the cells that a part has. An empty list stays empty.
fn restrict<T: Clone>(part: &Mesh, values: &mut Vec<T>) {
    if !values.is_empty() {
        *values = (0..part.cell_count()).map(|cell| values[part.whole_cell(cell)].clone()).collect();
    }
}

impl Problem {
    /// Keeps what concerns a part of the mesh. Conditions stay in their lists even if the part has none of
    /// their facets, so that all ranks go through the same ones.
    pub fn restrict(&mut self, part: &Mesh) {
        let rock = &mut self.rock;
        for values in [
            &mut rock.bulk_modulus,
            &mut rock.poisson_ratio,
            &mut rock.biot_coefficient,
            &mut rock.porosity,
            &mut rock.grain_density,
            &mut self.initial_pressure.levels,
        ] {
            restrict(part, values);
        }
        restrict(part, &mut rock.permeability);
        restrict(part, &mut rock.is_porous);
        restrict(part, &mut rock.bedding);
        self.pores.given.iter_mut().for_each(|given| restrict(part, given));
        self.pores.cells =
            self.pores.cells.take().map(|set| part.cells_where(|cell| set.contains(part.whole_cell(cell))));
        for set in self.facet_sets() {
            *set = part.facets_where(|facet| set.contains(part.whole_facet(facet)));
        }
        self.source = self.source.on_part(part);
        if let Some(heat) = &mut self.heat {
            for values in [&mut heat.capacity, &mut heat.expansion, &mut heat.initial.levels] {
                restrict(part, values);
            }
            restrict(part, &mut heat.conductivity);
            heat.source = heat.source.on_part(part);
        }
        self.mesh = part.clone();
    }

    fn facet_sets(&mut self) -> impl Iterator<Item = &mut FacetSet> {
        let all = &mut self.boundaries;
        let lists = [&mut all.pressure, &mut all.outflow, &mut all.load, &mut all.rollers.oblique];
        let conditions = lists.into_iter().chain(&mut all.displacement).flatten();
        conditions
            .chain(self.heat.iter_mut().flat_map(|heat| heat.held.iter_mut().chain(&mut heat.outflows)))
            .map(|condition| &mut condition.facets)
            .chain(all.traction.iter_mut().map(|traction| &mut traction.facets))
            .chain(all.plates.iter_mut().map(|plate| &mut plate.facets))
            .chain(all.rollers.aligned.iter_mut().map(|roller| &mut roller.facets))
            .chain(self.faults.iter_mut().map(|fault| &mut fault.facets))
            .chain(&mut self.pores.cut)
    }
}
