//! Checks the wishes for a burden, and settles how far it reaches and in which steps.

use super::Burden;
use super::reservoir::Reservoir;
use crate::mesh::{MAX_CELLS, SIDES};
use crate::{Error, Result};

/// By default the rock reaches so many times the reservoir's depth or half-width.
const REACH: f64 = 10.0;

/// The most layers in one direction.
const MAX_LAYERS: usize = 1000;

/// Subsidence varies over the depth of the reservoir. Cells of the overburden stay so many times smaller.
const CELLS_ACROSS_DEPTH: f64 = 4.0;

/// A first layer that is asked to be thin is at least this share of the width of the reservoir's cells.
const FLATTEST: f64 = 1e-3;

/// Contacts that are closer than this share of their distance from the reservoir are one.
const SAME_LEVEL: f64 = 1e-5;

/// The layers above or below the reservoir, up to a contact or to the outer face.
pub(super) struct Pile {
    /// The height at which they end.
    pub level: f64,
    /// The mean thickness of each layer, from the reservoir outward.
    pub thicknesses: Vec<f64>,
    /// Cells are not merged beyond this width.
    pub widest: f64,
}

pub(super) struct Plan {
    /// From the reservoir outward.
    pub above: Vec<Pile>,
    pub below: Vec<Pile>,
    pub outward: f64,
    /// For each level axis of the lattice and each of its ends, the widths of the layers.
    pub beside: [[Vec<f64>; 2]; 2],
    pub bare_sides: Vec<String>,
}

impl Pile {
    /// Cut at each of some contacts that lies clear of the reservoir, whose face has a `middle` and an `outermost` height.
    /// A layer that would be less than half of what it was joins its neighbour.
    fn split(self, contacts: &[f64], [middle, outermost]: [f64; 2]) -> Vec<Self> {
        let total = (self.level - middle).abs();
        let distance = |level: f64| (level - middle) * (self.level - middle).signum();
        let mut contacts = Vec::from_iter(contacts.iter().copied().filter(|&level| {
            let clearance = distance(level) - distance(outermost);
            clearance > SAME_LEVEL * self.thicknesses.first().unwrap_or(&0.0)
                && distance(level) < (1.0 - SAME_LEVEL) * total
        }));
        contacts.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        contacts.dedup_by(|&mut far, &mut near| distance(far) < (1.0 + SAME_LEVEL) * distance(near));
        if contacts.is_empty() {
            return vec![self];
        }
        let mut piles = Vec::new();
        let mut reached = 0.0;
        for level in contacts.into_iter().chain([self.level]) {
            let mut thicknesses = Vec::new();
            let mut face = 0.0;
            for &thickness in &self.thicknesses {
                face += thickness;
                if face - reached >= thickness / 2.0 && distance(level) - face >= thickness / 2.0 {
                    thicknesses.push(face - reached);
                    reached = face;
                }
            }
            thicknesses.push(distance(level) - reached);
            reached = distance(level);
            piles.push(Self { level, thicknesses, widest: self.widest });
        }
        piles
    }
}

impl Plan {
    pub fn new(burden: &Burden, reservoir: &Reservoir) -> Result<Self> {
        check(burden, reservoir)?;
        let divisions = reservoir.lattice.divisions;
        let [base, _] = reservoir.heights(0);
        let level_axes = 0..reservoir.up();
        let width =
            level_axes.clone().map(|axis| reservoir.level_length(reservoir.span(axis))).fold(0.0, f64::max);
        let reach = REACH * (burden.surface - base).max(width / 2.0);

        let depth = depth_of_top(burden, reservoir)?;
        let down = burden.down.unwrap_or(reach);
        let largest = depth / CELLS_ACROSS_DEPTH;
        let above = Pile {
            level: burden.surface,
            thicknesses: divided(pile(burden, reservoir, divisions[2] - 1, depth)?, largest),
            widest: largest,
        };
        let below =
            Pile { level: base - down, thicknesses: pile(burden, reservoir, 0, down)?, widest: f64::MAX };

        let [lowest, highest] = reservoir.heights(divisions[2]);
        let above = above.split(&burden.contacts, [(lowest + highest) / 2.0, highest]);
        let below = below.split(&burden.contacts, [base, base]);

        let outward = burden.outward.unwrap_or(reach);
        let mut beside: [[Vec<f64>; 2]; 2] = Default::default();
        for axis in level_axes {
            for (widths, outermost) in beside[axis].iter_mut().zip([0, divisions[axis] - 1]) {
                let width = reservoir.level_length(reservoir.step(axis, outermost, outermost + 1));
                *widths = graded([burden.growth * width; 2], burden.growth, outward)?;
            }
        }
        let plan = Self { above, below, outward, beside, bare_sides: burden.bare_sides.clone() };
        plan.check_size(divisions)?;
        Ok(plan)
    }

    fn check_size(&self, divisions: [usize; 3]) -> Result<()> {
        let across = |axis: usize| (divisions[axis] + self.beside[axis].concat().len()).max(1);
        let layers = divisions[2]
            + self.above.iter().chain(&self.below).map(|pile| pile.thicknesses.len()).sum::<usize>();
        if across(0).saturating_mul(across(1)).saturating_mul(layers) > MAX_CELLS {
            return Err(Error::invalid(format!(
                "the burden would have more cells than MAX_CELLS = {MAX_CELLS}; raise its growth"
            )));
        }
        Ok(())
    }
}

fn check(burden: &Burden, reservoir: &Reservoir) -> Result<()> {
    if !(1.0..=10.0).contains(&burden.growth) {
        return Err(Error::invalid(format!(
            "the burden's growth is {}, but must be from 1 to 10",
            burden.growth
        )));
    }
    if !burden.surface.is_finite() {
        return Err(Error::invalid(format!(
            "the burden's surface is {}, but must be finite",
            burden.surface
        )));
    }
    for (name, distance) in [("down", burden.down), ("outward", burden.outward)] {
        if let Some(distance) = distance.filter(|distance| !(0.0..f64::MAX).contains(distance)) {
            return Err(Error::invalid(format!(
                "the burden's distance {name} is {distance}, but must be 0 or more"
            )));
        }
    }
    let sides = &SIDES[reservoir.up()][..2 * reservoir.up()];
    match burden.bare_sides.iter().find(|side| !sides.contains(&side.as_str())) {
        Some(side) => Err(Error::invalid(format!(
            "the burden has no side `{side}` to leave out; it has {}",
            sides.join(", ")
        ))),
        None => Ok(()),
    }
}

/// The depth of the middle of the top, which is zero if all of that lies at the surface.
fn depth_of_top(burden: &Burden, reservoir: &Reservoir) -> Result<f64> {
    let [low, high] = reservoir.heights(reservoir.lattice.divisions[2]);
    let surface = burden.surface;
    let tolerance = 1e-9 * reservoir.span(2)[reservoir.up()];
    if high < surface - tolerance {
        return Ok(surface - (low + high) / 2.0);
    }
    if low >= surface - tolerance && high <= surface + tolerance {
        return Ok(0.0);
    }
    Err(Error::invalid(format!(
        "the top of the mesh reaches the height {high}, which is not below the burden's surface at {surface}; \
         raise the surface, or give the mesh negative heights"
    )))
}

/// The thicknesses of the layers that start from a layer of the reservoir.
fn pile(burden: &Burden, reservoir: &Reservoir, layer: usize, distance: f64) -> Result<Vec<f64>> {
    let thickness = reservoir.step(2, layer, layer + 1)[reservoir.up()];
    let cell_width =
        |axis: usize| reservoir.level_length(reservoir.span(axis)) / reservoir.lattice.divisions[axis] as f64;
    let width = (0..reservoir.up()).map(cell_width).fold(f64::MAX, f64::min);
    // The rock feels nothing finer than the width of the reservoir's cells, however thin those are.
    let first = (burden.growth * width).min(distance / 10.0).max(burden.growth * thickness);
    let thin =
        burden.first_layer.map(|share| (share * reservoir.span(2)[reservoir.up()]).max(FLATTEST * width));
    graded([first.min(thin.unwrap_or(first)), first], burden.growth, distance)
}

/// The steps, with each that is much longer than `longest` divided evenly.
fn divided(steps: Vec<f64>, longest: f64) -> Vec<f64> {
    let parts = |step: f64| {
        let count = (step / longest).round().max(1.0);
        std::iter::repeat_n(step / count, count as usize)
    };
    steps.into_iter().flat_map(parts).collect()
}

/// Steps that grow from about `first`, and add up to `distance`. They at least double until they are as long as `usual`.
fn graded([first, usual]: [f64; 2], growth: f64, distance: f64) -> Result<Vec<f64>> {
    let mut steps = Vec::new();
    let mut total = 0.0;
    let mut next = first;
    // The count is the one that changes the steps least when they are scaled to fit.
    while distance > 0.0 && total * (total + next) < distance * distance {
        if steps.len() == MAX_LAYERS {
            return Err(Error::invalid(format!(
                "the burden needs more than MAX_LAYERS = {MAX_LAYERS} layers to reach {distance}; raise its growth"
            )));
        }
        steps.push(next);
        total += next;
        next = (growth * next).max(usual.min(2.0 * next));
    }
    Ok(steps.into_iter().map(|step| step * distance / total).collect())
}
