//! Rock whose pressure is given has no fluxes, and only conducts heat. A case whose fluid would carry it there is refused.

use poroform_kit::words::{point, rounded};
use poroform_kit::{InputError, Scalar};

use super::input::HeatInput;
use crate::medium::vectors::{dot, minus, norm};
use crate::medium::{Medium, tensor};

/// The pressure is looked at so many times in the run.
const TIMES: usize = 16;
/// The fluid may carry heat this share of the way that conduction spreads it in the run.
const NEGLIGIBLE: f64 = 0.05;

pub fn require_rest(heat: &HeatInput, medium: &Medium, end: f64) -> Result<(), InputError> {
    let Medium { mesh, pores, rock, .. } = medium;
    if pores.given.is_none() {
        return Ok(());
    }
    let leaks = pores.leaks_by_facet();
    for facet in 0..mesh.facet_count() {
        let (first, Some(second)) = mesh.facet_cells(facet) else { continue };
        let given = |cell: usize| pores.given_in(cell).filter(|_| rock.is_porous[cell]);
        let (Some(one), Some(other)) = (given(first), given(second)) else { continue };
        // A jump between the pressures of two entries is the user's choice, and a fault may hold one.
        let are_of_cells = one.is_of_one_cell() && other.is_of_one_cell();
        if pores.is_cut(facet) && (!are_of_cells || leaks.contains_key(&facet)) {
            continue;
        }
        let speed = darcy_speed(medium, facet, [(first, one), (second, other)], end);
        let carried = heat.fluid_capacity * speed * end / heat.capacity[first];
        let conductivity = tensor::trace(&heat.conductivity[first]) / mesh.dim() as f64;
        if carried > NEGLIGIBLE * (conductivity * end / heat.capacity[first]).sqrt() {
            let cause = format!(
                "near {} this pressure drives a flow that would carry heat {} m, but rock with a given pressure only conducts",
                point(&mesh.facet_centroid(facet)[..mesh.dim()]),
                rounded(carried, 2)
            );
            let remedy = "let the pressure be solved for, from wells or boundaries; or, if conduction is all that you \
                          mean, give this rock a `permeability` of 1e-30";
            return Err(one.origin().error(cause).remedy(remedy));
        }
    }
    Ok(())
}

/// The mean in time across a facet. A pressure that is uniform stands for one at rest, as a hydrostatic one does.
fn darcy_speed(medium: &Medium, facet: usize, sides: [(usize, &Scalar); 2], end: f64) -> f64 {
    let centres = sides.map(|(cell, _)| medium.centre(cell));
    let offset = minus(centres[1], centres[0]);
    let hydrostatic = dot(medium.specific_weight(), offset);
    let drive = |index: usize| {
        let time = end * (index as f64 + 0.5) / TIMES as f64;
        let rise = sides[1].1.at(centres[1], time) - sides[0].1.at(centres[0], time);
        (rise - rise.clamp(hydrostatic.min(0.0), hydrostatic.max(0.0))).abs()
    };
    let normal = medium.mesh.facet_normal(facet);
    let [one, other] = sides.map(|(cell, _)| tensor::between(normal, &medium.mobility(cell), normal));
    one.min(other) * (0..TIMES).map(drive).sum::<f64>() / TIMES as f64 / norm(offset)
}
