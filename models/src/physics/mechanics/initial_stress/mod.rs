//! The total stress in which the rock is at rest: by its components, or from its weight.

mod balance;
mod undersides;
mod weight;

use std::sync::Arc;

use poroform::{Mesh, Point};
use poroform_kit::{Input, InputError, Key};

use super::keys;
use crate::medium::{InitialField, Medium};
use weight::Weight;

type Result<T> = std::result::Result<T, InputError>;

/// Each component's key, row and column.
const COMPONENTS: [(Key, usize, usize); 6] = [
    (keys::STRESS_XX, 0, 0),
    (keys::STRESS_YY, 1, 1),
    (keys::STRESS_ZZ, 2, 2),
    (keys::STRESS_XY, 0, 1),
    (keys::STRESS_YZ, 1, 2),
    (keys::STRESS_XZ, 0, 2),
];
const OF_WEIGHT: [Key; 5] = [
    keys::STRESS_RATIO,
    keys::STRESS_MAX_RATIO,
    keys::STRESS_AZIMUTH,
    keys::STRESS_EFFECTIVE,
    keys::STRESS_OVERBURDEN,
];

/// A function of position alone, on the whole mesh. Clones share their data.
#[derive(Clone)]
pub struct InitialStress(Arc<Kind>);

enum Kind {
    Components(Mesh, Vec<(InitialField, usize, usize)>),
    Weight(Box<Weight>),
}

impl InitialStress {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self> {
        let component = COMPONENTS.iter().find(|(key, ..)| input.has(*key));
        let kind = match (component, OF_WEIGHT.into_iter().find(|&key| input.has(key))) {
            (Some(_), None) => Kind::Components(medium.mesh.clone(), read_components(input)?),
            (None, Some(_)) => Kind::Weight(Weight::read(input, medium)?.into()),
            (Some(&(component, ..)), Some(key)) => {
                let error =
                    input.origin(key).error("the stress is given both by components and from the weight");
                return Err(error
                    .note(&input.origin(component), "a component is here")
                    .remedy("keep one way"));
            }
            (None, None) => {
                let error = input.origin(keys::STRESS).error("the table is empty");
                return Err(error
                    .remedy("give components such as `xx`, or `ratio` for the stress of the rock's weight"));
            }
        };
        let stress = Self(Arc::new(kind));
        // Values that are constant in each cell cannot balance its weight.
        if !COMPONENTS.iter().any(|&(key, ..)| input.is_per_cell(key)) {
            balance::describe(&|x| stress.at(x), medium, input);
        }
        Ok(stress)
    }

    /// All nine components, also those along axes that the mesh lacks. Values of cells that meet there are averaged.
    pub fn at(&self, x: Point) -> [Point; 3] {
        match &*self.0 {
            Kind::Weight(weight) => weight.stress_at(x),
            Kind::Components(mesh, components) => {
                let is_per_cell = components.iter().any(|(value, ..)| !value.levels.is_empty());
                let cells = if is_per_cell { mesh.cells_at(x) } else { vec![0] };
                let mut stress = [[0.0; 3]; 3];
                for (value, row, column) in components {
                    stress[*row][*column] =
                        cells.iter().map(|&cell| value.at(cell, x)).sum::<f64>() / cells.len() as f64;
                    stress[*column][*row] = stress[*row][*column];
                }
                stress
            }
        }
    }
}

fn read_components(input: &Input) -> Result<Vec<(InitialField, usize, usize)>> {
    let mut components = Vec::new();
    let mut missing = Vec::new();
    for (key, row, column) in COMPONENTS {
        match InitialField::read(input, key)? {
            Some(value) => components.push((value, row, column)),
            None if row == column => missing.push(["xx", "yy", "zz"][row]),
            None => {}
        }
    }
    if !missing.is_empty() {
        input.notify(format!("initial.stress has no {}, which is taken as 0", missing.join(" or ")));
    }
    Ok(components)
}
