//! The layer at a given pressure or temperature, or in tight rock at a contact, while that is thinner than its cells.
//!
//! A half-space yields to a change at its face through a spectrum of modes. One of wavenumber k drains at the rate c k², and
//! the mesh has those up to about 1/h. Each cell at such a face therefore keeps the faster ones as numbers of its own. They
//! follow the excess of its field over the given value, and pass a flux while they lag behind that. So they do nothing in
//! a steady state, and next to nothing once the cells resolve the layer.

use std::f64::consts::FRAC_2_PI;

use poroform::{DG, FacetSet, Space};
use poroform_kit::coupled::{At, Relaxed};
use poroform_kit::{Result, State};

use super::cells::Cells;
use super::discretization::Discretization;
use super::forms::interior_penalty::Conductor;
use super::forms::scalar::lag;
use super::geometry::{neighbour, outward};
use super::tensor;

/// Checkpoints hold a section for each.
const MODES: usize = 12;
/// The logarithm of the ratio of one wavenumber to the last.
const SPACING: f64 = 0.9;
/// For degrees 1 and 2, over a cell's depth: the lowest wavenumber, and the penalty that the first mode makes up to.
/// They are fitted to the half-space, whose uptake a row of cells then has to 3 % at all times.
const LOWEST_WAVENUMBER: [f64; 2] = [0.75, 3.0];
const PENALTY: [f64; 2] = [4.5, 10.0];
/// For degrees 1 and 2, the reach of a wall as a share of its cell's depth. It is fitted to the exact flow to a cylinder.
const WALL_REACH: [f64; 2] = [0.1, 0.05];

pub struct BoundaryLayer {
    /// On the cells at the facets, or on all if the facets change from phase to phase.
    space: Space<DG<0>>,
    is_on: bool,
    faces: Vec<Face>,
    /// For each unknown of the space, what each mode has followed of the excess at the start of the step.
    followed: [Vec<f64>; MODES],
    /// For each face.
    first_excess: Vec<f64>,
    /// In the present stage.
    relaxed: Vec<[Relaxed; MODES]>,
}

/// What bears on the layer of a cell in one stage.
pub struct LayerState {
    /// The capacity that a flow takes through the facets in a second, which keeps the layer thin.
    pub carried: f64,
    /// The multiple of its capacity that it has, where its conductivity is not uniform.
    pub yielding: f64,
}

/// The facets of one cell that have a given value, or at which it lags.
struct Face {
    slot: usize,
    unknown: usize,
    /// Their conductivity times their area.
    conductance: f64,
    diffusivity: f64,
    lowest_wavenumber: f64,
    /// What the penalty lacks, in 1/m.
    lacking: f64,
    /// If the facets face an axis, as the wall of a bore does.
    wall: Option<Wall>,
}

/// Flow converges on the wall of a hole, so that passes more than a plane.
#[derive(Clone, Copy)]
struct Wall {
    radius: f64,
    /// How far from it the true field has the value that its cell has on it.
    reach: f64,
}

/// The open facets at which one side has a layer.
pub fn contacts(cells: &Cells, conductor: &Conductor) -> FacetSet {
    conductor.open.filter(|facet| {
        let (first, second) = cells.mesh().facet_cells(facet);
        second.into_iter().chain([first]).any(|cell| lags(cells, conductor, cell, facet))
    })
}

fn lags(cells: &Cells, conductor: &Conductor, cell: usize, facet: usize) -> bool {
    let diffusivity = |cell: usize| conductor.hydraulic_diffusivity.values()[cells.slots[cell]];
    let beyond = neighbour(cells.mesh(), cell, facet).filter(|_| conductor.open.contains(facet));
    beyond.is_some_and(|other| lag(diffusivity(cell), diffusivity(other)) > 0.0)
}

impl BoundaryLayer {
    /// `material` gives the conductivity and the capacity of a cell, and `conductances` those of its facets, cellwise.
    pub fn new(
        (cells, conductor, discretization): (&Cells, &Conductor, &Discretization),
        (held, may_change): (&FacetSet, bool),
        conductances: &[f64],
        material: impl Fn(usize) -> (tensor::Matrix, f64),
    ) -> Result<Self> {
        let mesh = cells.mesh();
        let own = |cell: usize| {
            mesh.cell_facets(cell)
                .filter(move |&facet| held.contains(facet) || lags(cells, conductor, cell, facet))
        };
        let touching = mesh.cells_where(|cell| conductances[cells.slots[cell]] > 0.0);
        let space = if may_change { cells.space.clone() } else { cells.space.restricted(0, &touching)? };
        let mut members = touching.indices().to_vec();
        members.sort_unstable_by_key(|&cell| space.cell_unknowns(0, cell).next());
        let pointedness = if mesh.cell_kind().is_simplex() { mesh.dim() as f64 } else { 1.0 };
        let face = |cell: usize| {
            let slot = cells.slots[cell];
            let largest = own(cell).max_by(|&a, &b| mesh.facet_area(a).total_cmp(&mesh.facet_area(b)));
            // The copy of another rank's cell may lack its facet. It keeps its place, though nothing is assembled there.
            let facet = largest.or_else(|| mesh.cell_facets(cell).next())?;
            let (conductivity, capacity) = material(cell);
            let normal = mesh.facet_normal(facet);
            let h = mesh.cell_volume(cell) / mesh.facet_area(facet);
            let [lowest, wanted] = [LOWEST_WAVENUMBER, PENALTY]
                .map(|by_degree| by_degree[discretization.degree - 1] / (pointedness * h));
            let lacking = wanted - (conductor.penalty.values()[slot] + conductor.beta_boundary) / h;
            Some(Face {
                slot,
                unknown: space.cell_unknowns(0, cell).next()?,
                conductance: conductances[slot],
                diffusivity: tensor::between(normal, &conductivity, normal) / capacity.max(f64::MIN_POSITIVE),
                // A stiffer penalty stands in for the slowest modes.
                lowest_wavenumber: lowest + (-lacking).max(0.0) / FRAC_2_PI,
                lacking: lacking.max(0.0),
                wall: Wall::at(cells, cell, facet, WALL_REACH[discretization.degree - 1] * pointedness * h),
            })
        };
        let faces = Vec::from_iter(members.into_iter().filter_map(face));
        Ok(Self {
            is_on: discretization.has_subgrid_models,
            followed: std::array::from_fn(|_| vec![0.0; space.unknown_count()]),
            first_excess: vec![0.0; faces.len()],
            relaxed: vec![Default::default(); faces.len()],
            space,
            faces,
        })
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Goes on from the layer of another phase, at the faces that both have.
    pub fn take_over(&mut self, other: &Self) {
        for (own, others) in self.followed.iter_mut().zip(&other.followed) {
            self.faces.iter().for_each(|face| own[face.unknown] = others[face.unknown]);
        }
    }

    /// Gives a conductor the layer of a stage, and tells whether its stiffness has changed.
    pub fn begin(&mut self, at: &At, conductor: &mut Conductor, state: impl Fn(usize) -> LayerState) -> bool {
        let mut has_changed = false;
        for (index, face) in self.faces.iter().enumerate() {
            let LayerState { carried, yielding } = state(face.slot);
            let diffusivity = face.diffusivity * conductor.boundary_factor.values()[face.slot] / yielding;
            let decay = carried / (2.0 * face.conductance);
            let lowest = face.lowest_wavenumber.powi(2);
            let steady = face.wall.map_or(0.0, |wall| wall.gain(wall.reach));
            let mut stiffness = steady * lowest / (lowest + decay.powi(2));
            let mut recall = 0.0;
            for (mode, relaxed) in self.relaxed[index].iter_mut().enumerate() {
                let [wavenumber, weight] = face.mode(mode);
                let square = wavenumber.powi(2) + decay.powi(2);
                let weight = weight * wavenumber.powi(2) / square;
                *relaxed = at.relaxed(
                    diffusivity * square,
                    self.followed[mode][face.unknown],
                    self.first_excess[index],
                );
                stiffness += weight * (1.0 - relaxed.share);
                recall += weight * relaxed.known;
            }
            conductor.layer_recall.values_mut()[face.slot] = recall;
            has_changed |=
                std::mem::replace(&mut conductor.layer_stiffness.values_mut()[face.slot], stiffness)
                    != stiffness;
        }
        has_changed
    }

    /// Takes the end of a stage. Cellwise, `excesses` are weighted by the conductances.
    pub fn commit(&mut self, at: &At, excesses: &[f64]) {
        for (index, face) in self.faces.iter().enumerate() {
            let excess = excesses[face.slot] / face.conductance;
            self.first_excess[index] = excess;
            if at.interval().ends_step() {
                let modes = self.followed.iter_mut().zip(&self.relaxed[index]);
                modes.for_each(|(followed, relaxed)| followed[face.unknown] = relaxed.under(excess));
            }
        }
    }

    /// A checkpoint that lacks it has a layer that is yet to drain.
    pub fn state<'a>(&'a mut self, field: &str, state: State<'a>) -> State<'a> {
        let modes = self.followed.iter_mut().enumerate();
        modes.fold(state, |state, (mode, followed)| {
            state.values(&format!("layer of {field}, mode {mode}"), &self.space, followed).optional()
        })
    }
}

impl Face {
    /// A mode's wavenumber, and the gradient that it passes for each unit by which it lags.
    fn mode(&self, mode: usize) -> [f64; 2] {
        if mode == 0 {
            return [self.lowest_wavenumber, self.lacking];
        }
        let wavenumber = self.lowest_wavenumber * (SPACING * (mode as f64 - 0.5)).exp();
        let [deepest, shallowest] =
            [-0.5, 0.5].map(|end| 1.0 / (FRAC_2_PI * wavenumber * (SPACING * end).exp()));
        let by_wall = self.wall.map_or(0.0, |wall| wall.gain(shallowest) - wall.gain(deepest));
        [wavenumber, FRAC_2_PI * SPACING * wavenumber + by_wall]
    }
}

impl Wall {
    fn at(cells: &Cells, cell: usize, facet: usize, reach: f64) -> Option<Self> {
        let inward = -outward(cells.mesh(), cell, facet)[0];
        let radius = cells.mesh().facet_centroid(facet)[0] / inward;
        (cells.is_axisymmetric && radius > 0.0 && radius.is_finite()).then_some(Self { radius, reach })
    }

    /// By how much its gradient exceeds a plane's, for a unit change across a layer of some depth within its reach.
    fn gain(self, depth: f64) -> f64 {
        let depth = depth.min(self.reach);
        let bend = depth / self.radius;
        // The difference loses its digits where the wall is nearly flat.
        let gain = if bend < 1e-4 { bend / 2.0 } else { bend / bend.ln_1p() - 1.0 };
        gain / depth
    }
}
