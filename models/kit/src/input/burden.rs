//! Fits the layers of a burden to its case: to the contacts of materials, and to what diffuses into it.

use poroform::{Burden, Mesh, Point};

use super::reader::Reader;
use crate::case::{Case, Item, Scalar, Scope};
use crate::keys::common::selecting::MATERIAL;
use crate::values::jumps::jumps;

/// Diffusion into the burden matters to a reservoir once it has gone this share of the reservoir's thickness. The length
/// of the run has no say, so that a run can be extended.
const FIRST_LAYER: f64 = 0.1;
/// Above and below the reservoir a formula is tried at so many levels, which are closer near it.
const LEVELS: usize = 4000;
/// They reach so many times the reservoir's width or its distance from the level zero.
const REACH: f64 = 12.0;

/// None if there is nothing to fit it to. Mistakes in the case are left to those that read its keys.
pub(super) fn fitted(burden: &Burden, mesh: &Mesh, case: &Case, reader: &Reader) -> Option<Burden> {
    let reservoir = Reservoir::of(mesh);
    let materials = reader.root.repeated(MATERIAL.path);
    let formulas =
        materials.iter().filter(|entry| may_be_in_burden(entry)).flat_map(|entry| reservoir.formulas(entry));
    let contacts = Vec::from_iter(formulas.flat_map(|formula| reservoir.contacts(&formula)));
    let has_diffusion =
        case.schema.keys().iter().any(|key| key.diffuses_into_burden && reader.find(key).is_some());
    if contacts.is_empty() && !has_diffusion {
        return None;
    }
    let burden = contacts.into_iter().fold(burden.clone(), Burden::contact);
    Some(if has_diffusion { burden.first_layer(FIRST_LAYER) } else { burden })
}

fn may_be_in_burden(material: &Item) -> bool {
    let is_burden = |region: &Item| region.text().is_ok_and(|name| name.ends_with("burden"));
    material.get("region").is_none_or(|regions| regions.one_or_many().iter().any(is_burden))
}

/// The box around the mesh that is to be wrapped.
struct Reservoir {
    low: Point,
    high: Point,
    /// The axis that points up.
    up: usize,
}

impl Reservoir {
    fn of(mesh: &Mesh) -> Self {
        let along = |axis: usize| mesh.vertices().iter().map(move |vertex| vertex[axis]);
        Self {
            low: [0, 1, 2].map(|axis| along(axis).fold(f64::MAX, f64::min)),
            high: [0, 1, 2].map(|axis| along(axis).fold(f64::MIN, f64::max)),
            up: mesh.dim() - 1,
        }
    }

    /// The `where` of a material, and its values that are formulas in position.
    fn formulas(&self, material: &Item) -> Vec<Scalar> {
        let scope = Scope { dim: self.up + 1, extent: 0.0, time: false };
        let items = material.entries().unwrap_or_default().into_iter().filter(|(name, _)| *name != "region");
        let formulas =
            items.flat_map(|(_, item)| item.one_or_many()).filter_map(|item| item.selector(scope).ok());
        formulas.filter(Scalar::varies_in_space).collect()
    }

    /// The levels at which a formula jumps, above and below the middle of the reservoir.
    fn contacts(&self, formula: &Scalar) -> Vec<f64> {
        let Self { low, high, up } = *self;
        let reach = REACH * (0..3).map(|axis| high[axis] - low[axis]).fold(low[up].abs(), f64::max);
        let value = |level: f64| {
            let point = [0, 1, 2].map(|axis| if axis == up { level } else { (low[axis] + high[axis]) / 2.0 });
            formula.at(point, 0.0)
        };
        let distances = (1..=LEVELS).map(|index| reach * (index as f64 / LEVELS as f64).powi(3));
        let above = Vec::from_iter(distances.clone().map(|distance| high[up] + distance));
        let below = Vec::from_iter(distances.rev().map(|distance| low[up] - distance));
        let of_side = |levels: &Vec<f64>| {
            let samples = Vec::from_iter(levels.iter().map(|&level| [level, value(level)]));
            Vec::from_iter(jumps(&value, &samples, 0.0))
        };
        [above, below].iter().flat_map(of_side).collect()
    }
}
