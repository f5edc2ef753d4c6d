//! Fits the layers of a burden to its case: to the contacts of materials, and to what diffuses into it.

use poroform::{Burden, Mesh, Point};

use super::reader::Reader;
use crate::case::{Case, Item, Scalar, Scope};
use crate::keys::Key;
use crate::keys::common::selecting::MATERIAL;
use crate::values::formula::hull;
use crate::values::jumps::jumps;

/// Diffusion into the burden matters to a reservoir once it has gone this share of the reservoir's thickness. The length
/// of the run has no say, so that a run can be extended.
const FIRST_LAYER: f64 = 0.1;
/// Above and below the reservoir a formula is tried at so many levels, which are closer near it.
const LEVELS: usize = 4000;
/// They reach so many times the reservoir's width or its distance from the level zero.
const REACH: f64 = 12.0;
/// A change by so many octaves from one level to the next is a contact, which has its face already.
const JUMP: f64 = 0.5;

/// None if there is nothing to fit it to. Mistakes in the case are left to those that read its keys.
pub(super) fn fitted(burden: &Burden, mesh: &Mesh, case: &Case, reader: &Reader) -> Option<Burden> {
    let reservoir = Reservoir::of(mesh);
    let materials = reader.root.repeated(MATERIAL.path);
    let in_burden = materials.iter().filter(|entry| may_be_in_burden(entry));
    let mut contacts = Vec::from_iter(in_burden.clone().flat_map(|entry| reservoir.contacts(entry)));
    for key in case.schema.keys().iter().filter(|key| key.grades_burden) {
        let values = in_burden.clone().filter_map(|entry| entry.get(key.inner_path()));
        contacts.extend(values.flat_map(|value| reservoir.doublings_of(&value)));
    }
    let is_given = |key: &Key| match key.table_name() == MATERIAL.path {
        true => materials
            .iter()
            .any(|entry| entry.get(key.inner_path()).is_some() && reservoir.is_touched_by(entry)),
        false => reader.find(key).is_some(),
    };
    let has_diffusion = case.schema.keys().iter().any(|key| key.diffuses_into_burden && is_given(key));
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
        let along = [0, 1, 2].map(|axis| hull(mesh.vertices().iter().map(|vertex| vertex[axis])));
        Self { low: along.map(|[low, _]| low), high: along.map(|[_, high]| high), up: mesh.dim() - 1 }
    }

    fn scope(&self) -> Scope {
        Scope { dim: self.up + 1, extent: 0.0, time: false }
    }

    /// The point at a level, above or below its middle.
    fn at(&self, level: f64) -> Point {
        [0, 1, 2].map(|axis| if axis == self.up { level } else { (self.low[axis] + self.high[axis]) / 2.0 })
    }

    /// Whether a material has the burden just above it or just below.
    fn is_touched_by(&self, material: &Item) -> bool {
        let [low, high] = [self.low[self.up], self.high[self.up]];
        let beyond = [low - FIRST_LAYER * (high - low), high + FIRST_LAYER * (high - low)];
        let formula = material.get("where").and_then(|item| item.selector(self.scope()).ok());
        may_be_in_burden(material)
            && formula
                .is_none_or(|formula| beyond.iter().any(|&level| formula.at(self.at(level), 0.0) != 0.0))
    }

    /// The levels outside it at which a material's `where`, or a formula of its values, jumps.
    fn contacts(&self, material: &Item) -> Vec<f64> {
        let items = material.entries().unwrap_or_default().into_iter().filter(|(name, _)| *name != "region");
        items.flat_map(|(_, item)| item.one_or_many()).flat_map(|item| self.jumps_of(&item)).collect()
    }

    fn formula(&self, item: &Item) -> Option<Scalar> {
        item.selector(self.scope()).ok().filter(Scalar::varies_in_space)
    }

    fn reach(&self) -> f64 {
        let Self { low, high, up } = *self;
        REACH * (0..3).map(|axis| high[axis] - low[axis]).fold(low[up].abs(), f64::max)
    }

    /// The levels at which formulas are tried: from it downward, and from it upward.
    fn levels(&self) -> [Vec<f64>; 2] {
        let reach = self.reach();
        let distances = (1..=LEVELS).map(|index| reach * (index as f64 / LEVELS as f64).powi(3));
        [(self.low[self.up], -1.0), (self.high[self.up], 1.0)]
            .map(|(face, sign)| distances.clone().map(|distance| face + sign * distance).collect())
    }

    /// The levels at which a formula has smoothly become twice or half of what it was at the one before.
    fn doublings_of(&self, item: &Item) -> Vec<f64> {
        let Some(formula) = self.formula(item) else { return Vec::new() };
        let octaves = |level: f64| formula.at(self.at(level), 0.0).log2();
        let mut doublings = Vec::new();
        for levels in self.levels() {
            let mut last = octaves(levels[0]);
            for pair in levels.windows(2) {
                let [before, here] = [pair[0], pair[1]].map(octaves);
                if !last.is_finite() || (here - before).abs() > JUMP {
                    last = here;
                } else if (here - last).abs() > 1.0 {
                    doublings.push(pair[1]);
                    last = here;
                }
            }
        }
        doublings
    }

    fn jumps_of(&self, item: &Item) -> Vec<f64> {
        let Some(formula) = self.formula(item) else { return Vec::new() };
        let Self { low, high, up } = *self;
        let reach = self.reach();
        let mut levels = self.levels().concat();
        // A thin bed would slip between those levels, but its faces are mostly numbers of the formula.
        let text = item.text().unwrap_or_default();
        let numbers =
            text.split(|c: char| !c.is_ascii_digit() && c != '.').filter_map(|word| word.parse::<f64>().ok());
        let faces = numbers.flat_map(|number| [number, -number]);
        levels.extend(faces.flat_map(|face| [face - 1e-9 * reach, face + 1e-9 * reach]));
        levels.sort_by(f64::total_cmp);
        let value = |level: f64| formula.at(self.at(level), 0.0);
        let samples = Vec::from_iter(levels.into_iter().map(|level| [level, value(level)]));
        let is_outside = |level: &f64| !(low[up] - 1e-6 * reach..=high[up] + 1e-6 * reach).contains(level);
        jumps(&value, &samples, 0.0).filter(is_outside).collect()
    }
}
