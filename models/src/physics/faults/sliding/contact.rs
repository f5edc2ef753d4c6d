//! Coulomb's law at each pair: what it takes, and what it gives.

use poroform::Point;
use rayon::prelude::*;

use super::forms::coulomb;
use super::pairs::{Facet, Pairs};
use crate::medium::tensor::Matrix;
use crate::medium::vectors::{norm, plus};
use crate::physics::faults::fault::Fault;

/// A pair's stiffness over that of its cells. It changes how fast the solvers are, and not what they find.
const STIFFNESS: f64 = 10.0;
/// So many pairs are one thread's work.
const AT_A_TIME: usize = 1024;
/// Less than this share of the traction and the gap is round-off, and no cause to move.
const NOISE: f64 = 1e-11;

/// The constants of the law, as means around a pair.
#[derive(Clone, Copy)]
pub struct Strength {
    pub stiffness: f64,
    friction: f64,
    dynamic_friction: f64,
    pub slip_distance: f64,
    cohesion: f64,
    dilatancy: f64,
    /// The harmonic mean of the two sides'.
    pub shear_modulus: f64,
}

/// Fault files have these numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    #[default]
    Stuck = 0,
    Sliding = 1,
    Open = 2,
}

/// What a pair has at the end of an increment.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    pub slip: Point,
    /// Less any initial traction.
    pub traction: Point,
    /// The length of the slip's path.
    pub travel: f64,
    pub opening: f64,
    pub state: State,
}

/// What acts on a pair in an iterate.
#[derive(Clone, Copy)]
pub struct Trial {
    pub initial_traction: Point,
    /// Less that traction.
    pub reaction: Point,
    pub gap: Point,
    pub normal: Point,
    pub pressure: f64,
    /// The travel before t = 0, and whether friction lags behind that of the increment.
    pub unfelt: f64,
    pub lags: bool,
}

#[derive(Clone, Copy)]
pub struct Response {
    pub contact: Contact,
    /// The share of the trial's shear that the fault bears.
    pub kept: f64,
    /// The strength that a unit of further slip takes away.
    pub weakening: f64,
    /// The derivatives of the traction.
    pub by_reaction: Matrix,
    pub by_gap: Matrix,
    pub by_pressure: Point,
}

impl Strength {
    /// For each pair, from the `positions` of the points.
    pub fn of_pairs(pairs: &Pairs, faults: &[Fault], positions: &[Point]) -> Vec<Self> {
        let at_point = |facet: &Facet, point: usize, _| {
            let given = faults[facet.fault].sliding().expect("only such faults have pairs");
            let x = positions[point];
            let friction = given.friction.at(x, 0.0);
            let [dynamic_friction, slip_distance] =
                given.weakening.as_ref().map_or([friction, 0.0], |weakening| {
                    [&weakening.dynamic_friction, &weakening.slip_distance].map(|value| value.at(x, 0.0))
                });
            let [stiffness, shear_modulus] = of_rock(pairs, facet.index);
            let dilatancy = given.dilation_angle.at(x, 0.0).to_radians().tan();
            [
                stiffness,
                friction,
                dynamic_friction,
                slip_distance,
                given.cohesion.at(x, 0.0),
                dilatancy,
                shear_modulus,
            ]
        };
        let strength = |means: [f64; 7]| {
            let [stiffness, friction, dynamic_friction, distance, cohesion, dilatancy, shear_modulus] = means;
            let slip_distance = if distance > 0.0 { distance } else { f64::MAX };
            Self { stiffness, friction, dynamic_friction, slip_distance, cohesion, dilatancy, shear_modulus }
        };
        pairs.means(at_point).into_iter().map(strength).collect()
    }

    pub fn weakens(&self) -> bool {
        self.dynamic_friction < self.friction
    }

    /// What a pair gives that cannot move.
    pub fn stuck(&self, trial: &Trial, old: &Contact) -> Response {
        let diagonal = |entry: f64| [0, 1, 2].map(|i| [0, 1, 2].map(|j| if i == j { entry } else { 0.0 }));
        let at_rest = plus(old.slip, old.opening, trial.normal);
        let traction = plus(trial.reaction, self.stiffness, plus(trial.gap, -1.0, at_rest));
        Response {
            contact: Contact { traction, state: State::Stuck, ..*old },
            kept: 1.0,
            weakening: 0.0,
            by_reaction: diagonal(1.0),
            by_gap: diagonal(self.stiffness),
            by_pressure: [0.0; 3],
        }
    }

    /// In the order of the law's declarations.
    fn inputs(&self, trial: &Trial, old: &Contact) -> impl Iterator<Item = f64> + use<> {
        let vectors = [plus(trial.initial_traction, 1.0, trial.reaction), trial.gap, trial.normal, old.slip];
        let Self { stiffness, friction, dynamic_friction, slip_distance, cohesion, dilatancy, .. } = *self;
        let numbers = [
            old.travel,
            trial.unfelt,
            f64::from(trial.lags),
            trial.pressure,
            stiffness,
            friction,
            dynamic_friction,
            slip_distance,
            cohesion,
            dilatancy,
        ];
        vectors.into_iter().flatten().chain(numbers)
    }

    fn response(&self, trial: &Trial, old: &Contact, results: &[f64]) -> Response {
        let vector = |first: usize| [0, 1, 2].map(|axis| results[first + axis]);
        let matrix = |first: usize| [0, 3, 6].map(|row| vector(first + row));
        let (traction, new_slip) = (vector(0), vector(3));
        let [parting, kept, weakening] = vector(6);
        let least = NOISE * ((norm(traction) + trial.pressure.abs()) / self.stiffness + norm(trial.gap));
        let state = match (parting > least, norm(new_slip) > least) {
            (true, _) => State::Open,
            (false, true) => State::Sliding,
            (false, false) if parting > 0.0 || kept < 1.0 => return self.stuck(trial, &self.closed(old)),
            (false, false) => State::Stuck,
        };
        let new_slip = if norm(new_slip) > least { new_slip } else { [0.0; 3] };
        let travel = old.travel + norm(new_slip);
        let contact = Contact {
            slip: plus(old.slip, 1.0, new_slip),
            traction: plus(traction, -1.0, trial.initial_traction),
            opening: parting + self.dilatancy * travel,
            travel,
            state,
        };
        Response {
            contact,
            kept,
            weakening,
            by_reaction: matrix(9),
            by_gap: matrix(18),
            by_pressure: vector(27),
        }
    }

    fn closed(&self, contact: &Contact) -> Contact {
        Contact { opening: self.dilatancy * contact.travel, ..*contact }
    }
}

/// The stiffness of a pair on a facet, and the shear modulus there.
fn of_rock(pairs: &Pairs, facet: usize) -> [f64; 2] {
    let (mesh, rock) = (pairs.domain.mesh(), &pairs.domain.medium.rock);
    let (first, second) = mesh.facet_cells(facet);
    let cells = [first, second.unwrap_or(first)];
    let area = mesh.facet_area(facet);
    let of_cell = |cell: usize| {
        let depth = mesh.cell_volume(cell) / area;
        let sideways = if mesh.dim() == 1 { 0.0 } else { depth / area.powf(2.0 / (mesh.dim() - 1) as f64) };
        (rock.lambda(cell) + 2.0 * rock.shear(cell)) / depth + rock.shear(cell) * sideways
    };
    let harmonic_mean = |[a, b]: [f64; 2]| 2.0 * a * b / (a + b);
    let [one, other] = cells.map(of_cell);
    [STIFFNESS * (one + other) / 2.0, harmonic_mean(cells.map(|cell| rock.shear(cell)))]
}

/// The law at each pair, from what the last increment has left.
pub fn respond(strengths: &[Strength], trials: &[Trial], old: &[Contact]) -> Vec<Response> {
    let len: usize = coulomb::response.outputs().iter().sum();
    let of_run = |run: usize| {
        let pairs = run * AT_A_TIME..trials.len().min((run + 1) * AT_A_TIME);
        let inputs =
            Vec::from_iter(pairs.clone().flat_map(|pair| strengths[pair].inputs(&trials[pair], &old[pair])));
        let mut results = vec![0.0; len * pairs.len()];
        coulomb::response.evaluate(&inputs, &mut results).expect("it has no `solve`");
        let response =
            |(pair, results): (usize, &[f64])| strengths[pair].response(&trials[pair], &old[pair], results);
        Vec::from_iter(pairs.zip(results.chunks(len)).map(response))
    };
    (0..trials.len().div_ceil(AT_A_TIME)).into_par_iter().flat_map_iter(of_run).collect()
}
