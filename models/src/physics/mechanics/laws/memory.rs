//! What the points remember from one increment to the next.

use poroform_kit::State;

use super::binding::{self, Given};
use super::points::{Points, Values};

/// The numbers of a point, before the state of its law: the share of strength, and the equivalent and volumetric plastic strains.
pub const SHARE: usize = 0;
pub const EQUIVALENT: usize = 1;
pub const VOLUMETRIC: usize = 2;
const FIRST_OF_STATE: usize = 3;

pub struct Memory {
    /// The total stress plus the whole pore pressure.
    pub stress: Values,
    /// By how much the stress exceeds Hooke's.
    pub correction: Values,
    /// Six by six.
    pub numbers: Vec<Values>,
    /// At the nodes of the cells, as the last increment had it.
    pub free_strain: Vec<f64>,
    /// The sum of the norms of all changes of stress so far, which errors are measured against.
    pub travel: f64,
}

impl Memory {
    /// For laws whose state has up to so many numbers.
    pub fn new(points: &Points, state_len: usize) -> Self {
        Self {
            stress: points.zeros(),
            correction: points.zeros(),
            numbers: (0..(FIRST_OF_STATE + state_len).div_ceil(6)).map(|_| points.zeros()).collect(),
            free_strain: vec![0.0; points.nodal.unknown_count()],
            travel: 0.0,
        }
    }

    pub fn number(&self, point: usize, index: usize) -> f64 {
        self.numbers.get(index / 6).map_or(0.0, |numbers| numbers.all()[point][index % 6])
    }

    pub fn number_mut(&mut self, point: usize, index: usize) -> &mut f64 {
        &mut self.numbers[index / 6].all_mut()[point][index % 6]
    }

    pub fn forget_plastic_strain(&mut self, point: usize) {
        [EQUIVALENT, VOLUMETRIC].into_iter().for_each(|index| *self.number_mut(point, index) = 0.0);
    }

    pub fn set_state(&mut self, point: usize, state: &binding::State) {
        let indices = FIRST_OF_STATE..6 * self.numbers.len();
        indices.zip(state).for_each(|(index, &value)| *self.number_mut(point, index) = value);
    }

    /// A point as it is, with no strain to come.
    #[inline]
    pub fn at_rest(&self, point: usize) -> Given {
        let mut given = Given { stress: self.stress.all()[point], ..Given::default() };
        let (first, others) = given.state.split_at_mut(6 - FIRST_OF_STATE);
        first.copy_from_slice(&self.numbers[0].all()[point][FIRST_OF_STATE..]);
        for (part, numbers) in others.as_chunks_mut().0.iter_mut().zip(&self.numbers[1..]) {
            *part = numbers.all()[point];
        }
        given
    }

    /// Checkpoints store these names.
    pub fn sections<'a>(&'a mut self, points: &Points, state: State<'a>) -> State<'a> {
        let state = state
            .values("stress at points", &points.space, self.stress.0.values_mut())
            .values("inelastic stress at points", &points.space, self.correction.0.values_mut())
            .values("free strain of laws", &points.nodal, &mut self.free_strain)
            .number("travel of stress", &mut self.travel);
        self.numbers.iter_mut().enumerate().fold(state, |state, (index, numbers)| {
            state.values(&format!("state at points, part {index}"), &points.space, numbers.0.values_mut())
        })
    }
}
