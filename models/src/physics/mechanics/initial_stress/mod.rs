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
    /// With the weight of each cell in Pa/m, if any component is given for each.
    Components(Mesh, Vec<(InitialField, usize, usize)>, Vec<Point>),
    Weight(Box<Weight>),
}

impl InitialStress {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self> {
        let component = COMPONENTS.iter().find(|(key, ..)| input.has(*key));
        let kind = match (component, OF_WEIGHT.into_iter().find(|&key| input.has(key))) {
            (Some(_), None) => {
                Kind::Components(medium.mesh.clone(), read_components(input)?, unit_weights(input, medium))
            }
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
        // Values for each cell jump between cells, so differences cannot tell their balance.
        if !COMPONENTS.iter().any(|&(key, ..)| input.is_per_cell(key)) {
            balance::describe(&|x| stress.at(x), medium, input);
        }
        Ok(stress)
    }

    /// All nine components, also those along axes that the mesh lacks. Values of cells that meet there are averaged.
    pub fn at(&self, x: Point) -> [Point; 3] {
        match &*self.0 {
            Kind::Weight(weight) => weight.stress_at(x),
            Kind::Components(mesh, components, unit_weights) => {
                let cells = if unit_weights.is_empty() { vec![0] } else { mesh.cells_at(x) };
                let mut stress = [[0.0; 3]; 3];
                for (value, row, column) in components {
                    // A cell's own number is its mean, and within the cell the rock bears its weight.
                    let in_cell = |&cell: &usize| match row == column && !value.levels.is_empty() {
                        true => {
                            value.at(cell, x)
                                - unit_weights[cell][*row] * (x[*row] - mesh.centroid(cell)[*row])
                        }
                        false => value.at(cell, x),
                    };
                    stress[*row][*column] = cells.iter().map(in_cell).sum::<f64>() / cells.len() as f64;
                    stress[*column][*row] = stress[*row][*column];
                }
                stress
            }
        }
    }
}

fn unit_weights(input: &Input, Medium { mesh, rock, fluid, gravity, .. }: &Medium) -> Vec<Point> {
    let is_per_cell = COMPONENTS.iter().any(|&(key, ..)| input.is_per_cell(key));
    let of_cell = |cell: usize| gravity.map(|component| component * rock.bulk_density(cell, fluid));
    if is_per_cell { (0..mesh.cell_count()).map(of_cell).collect() } else { Vec::new() }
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
