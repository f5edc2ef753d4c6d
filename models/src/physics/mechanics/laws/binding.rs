//! Gives the constants of a law their values by name, and evaluates it at many points.

use poroform::{ErrorKind, Mesh, Pointwise};
use poroform_kit::words::point;
use poroform_kit::{Error, Result};
use rayon::prelude::*;

use super::points::{Moduli, Points, Six};
use crate::medium::Part;
use crate::physics::law::Recipe;

/// The most numbers that a law may remember at a point.
pub const MAX_STATE: usize = 15;
/// The entries of a `response`.
const RESPONSE: usize = 54;
/// A thread takes so many cells at a time.
const CHUNK: usize = 32;

pub type State = [f64; MAX_STATE];

/// A law with the values of its keys in each cell.
pub struct BoundLaw {
    update: Function,
    start: Option<Function>,
    /// The state at the start, unless a function gives it.
    first_state: Vec<Source>,
    /// Whether it may yield, so that its stress depends on the path of strain.
    pub yields: bool,
}

struct Function {
    pointwise: Pointwise,
    /// One for each entry of its inputs.
    sources: Vec<Source>,
}

enum Source {
    /// By its place among the [`Given::entries`].
    Given(usize),
    Cells(Vec<f64>),
    Zero,
}

/// Where each part of what is given begins among its entries.
const STRESS: usize = 0;
const STRAIN: usize = 6;
const DURATION: usize = 12;
const CREEP_TIME: usize = 13;
const STATE: usize = 14;

type Entries = [f64; STATE + MAX_STATE];

/// What a law starts from at one point.
#[derive(Clone, Copy, Default)]
pub struct Given {
    pub stress: Six,
    pub state: State,
    pub strain: Six,
    pub duration: f64,
    /// The part of that for which creep goes at its final rate.
    pub creep_time: f64,
}

/// What it gives back.
pub struct Response<'a>(&'a [f64]);

/// A point: its number among all, and among those that are being evaluated, and the place of its cell.
#[derive(Clone, Copy)]
pub struct Spot {
    pub point: usize,
    pub index: usize,
    pub place: usize,
}

/// The law of each cell that has one.
pub struct CellLaws {
    pub laws: Vec<BoundLaw>,
    pub of_cells: Vec<Option<u8>>,
}

type Lookup<'a> = &'a dyn Fn(&str) -> Option<Vec<f64>>;

impl BoundLaw {
    /// `values` gives what a name means in each cell. The error is a mistake in the law itself.
    pub fn new(recipe: Recipe, values: Lookup, yields: bool) -> Result<Self, String> {
        let size = |name: &str| {
            let input = recipe.update.inputs().iter().find(|(input, _)| *input == name);
            input.map(|&(_, len)| len).ok_or_else(|| format!("its update does not use its state `{name}`"))
        };
        let mut state = Vec::new();
        for &name in recipe.state {
            state.extend(std::iter::repeat_n(name, size(name)?));
        }
        let count = state.len();
        let given = |function: &Pointwise| function.outputs().iter().sum::<usize>();
        if count > MAX_STATE {
            return Err(format!("its state has {count} numbers, past the limit of {MAX_STATE}"));
        } else if recipe.update.outputs()[0] != RESPONSE || given(&recipe.update) != RESPONSE + count {
            return Err(format!(
                "its update must give a `response`, and then the {count} numbers of its state"
            ));
        } else if recipe.start.is_some_and(|start| given(&start) != count) {
            return Err(format!("its start must give the {count} numbers of its state"));
        }
        Ok(Self {
            update: Function::new(recipe.update, &state, values)?,
            start: recipe.start.map(|start| Function::new(start, &[], values)).transpose()?,
            first_state: state.iter().map(|name| values(name).map_or(Source::Zero, Source::Cells)).collect(),
            yields,
        })
    }

    pub fn state_len(&self) -> usize {
        self.first_state.len()
    }

    pub fn takes(&self, constant: &str) -> bool {
        self.update.pointwise.inputs().iter().any(|(name, _)| *name == constant)
    }

    pub fn creeps(&self, cell: usize) -> bool {
        let Function { pointwise, sources } = &self.update;
        let names = pointwise.inputs().iter().flat_map(|&(name, len)| std::iter::repeat_n(name, len));
        names
            .zip(sources)
            .any(|(name, source)| name == "creep_rate" && source.value(cell, &Entries::default()) > 0.0)
    }

    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, part: Part) {
        let functions = self.start.iter_mut().chain([&mut self.update]);
        for source in functions.flat_map(|function| &mut function.sources).chain(&mut self.first_state) {
            if let Source::Cells(values) = source {
                part.values(values);
            }
        }
    }

    /// The state of a point that starts from a stress. None if the law has none there.
    pub fn first_state(&self, cell: usize, stress: Six) -> Option<State> {
        let given = Given { stress, ..Given::default() }.entries();
        let mut state = State::default();
        state
            .iter_mut()
            .zip(&self.first_state)
            .for_each(|(entry, source)| *entry = source.value(cell, &given));
        if let Some(Function { pointwise, sources }) = &self.start {
            let inputs = Vec::from_iter(sources.iter().map(|source| source.value(cell, &given)));
            pointwise.evaluate(&inputs, &mut state[..self.state_len()]).ok()?;
        }
        state.iter().all(|entry| entry.is_finite()).then_some(state)
    }
}

impl Function {
    /// `state` has the name of each of its numbers.
    fn new(pointwise: Pointwise, state: &[&str], values: Lookup) -> Result<Self, String> {
        let mut sources = Vec::new();
        for &(name, len) in pointwise.inputs() {
            match (name, len, state.iter().position(|other| *other == name)) {
                (.., Some(first)) => sources.extend((STATE + first..).take(len).map(Source::Given)),
                ("normal_stress", 3, _) => sources.extend((STRESS..).take(3).map(Source::Given)),
                ("shear_stress", 3, _) => sources.extend((STRESS + 3..).take(3).map(Source::Given)),
                ("normal_strain", 3, _) => sources.extend((STRAIN..).take(3).map(Source::Given)),
                ("shear_strain", 3, _) => sources.extend((STRAIN + 3..).take(3).map(Source::Given)),
                ("duration", 1, _) => sources.push(Source::Given(DURATION)),
                ("creep_time", 1, _) => sources.push(Source::Given(CREEP_TIME)),
                _ => {
                    let values = values(name).filter(|_| len == 1);
                    sources.push(Source::Cells(
                        values.ok_or_else(|| format!("no key gives its constant `{name}`"))?,
                    ));
                }
            }
        }
        Ok(Self { pointwise, sources })
    }
}

impl Given {
    #[inline]
    fn entries(&self) -> Entries {
        let mut entries = Entries::default();
        entries[STRESS..STRAIN].copy_from_slice(&self.stress);
        entries[STRAIN..DURATION].copy_from_slice(&self.strain);
        entries[DURATION] = self.duration;
        entries[CREEP_TIME] = self.creep_time;
        entries[STATE..].copy_from_slice(&self.state);
        entries
    }
}

impl Source {
    #[inline]
    fn value(&self, cell: usize, given: &Entries) -> f64 {
        match self {
            Self::Given(index) => given[*index],
            Self::Cells(values) => values[cell],
            Self::Zero => 0.0,
        }
    }
}

impl Response<'_> {
    #[inline]
    fn row(&self, row: usize) -> Six {
        self.0.as_chunks().0[row]
    }

    #[inline]
    pub fn tangent(&self) -> &Moduli {
        self.0.as_chunks().0.first_chunk().expect("a response begins with its tangent")
    }

    pub fn stress(&self) -> Six {
        self.row(6)
    }

    pub fn creep_strain(&self) -> Six {
        self.row(7)
    }

    pub fn share_of_strength(&self) -> f64 {
        self.row(8)[0]
    }

    /// What it adds to the equivalent plastic strain, and to the volumetric one.
    pub fn plastic_strains(&self) -> [f64; 2] {
        [self.row(8)[1], self.row(8)[2]]
    }

    pub fn state(&self) -> State {
        std::array::from_fn(|index| self.0.get(RESPONSE + index).copied().unwrap_or(0.0))
    }
}

impl CellLaws {
    /// # Panics
    /// If the cell has none.
    pub fn of(&self, cell: usize) -> &BoundLaw {
        &self.laws[usize::from(self.of_cells[cell].expect("the cell has a law"))]
    }

    /// The most numbers that any of them remembers.
    pub fn state_len(&self) -> usize {
        self.laws.iter().map(BoundLaw::state_len).max().unwrap_or(0)
    }

    /// Evaluates the laws at the points of some places in turn, and keeps what `take` makes of each response.
    pub fn evaluate<T: Copy + Default + Send>(
        &self,
        (points, places): (&Points, &[usize]),
        given: impl Fn(Spot) -> Given + Sync,
        take: impl Fn(Spot, Response) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut results = vec![T::default(); places.len() * points.per_cell];
        let of_chunk = |(chunk, (places, mut results)): (usize, (&[usize], &mut [T]))| {
            let [mut inputs, mut outputs] = [Vec::new(), Vec::new()];
            let mut first = chunk * CHUNK * points.per_cell;
            let law = |place: usize| self.of_cells[points.cells[place]];
            for run in places.chunk_by(|&a, &b| law(a) == law(b)) {
                let Function { pointwise, sources } = &self.of(points.cells[run[0]]).update;
                let own = || run.iter().flat_map(|&place| points.of(place).map(move |point| (point, place)));
                let spots = || own().zip(first..).map(|((point, place), index)| Spot { point, index, place });
                inputs.clear();
                for spot in spots() {
                    let given = given(spot).entries();
                    inputs
                        .extend(sources.iter().map(|source| source.value(points.cells[spot.place], &given)));
                }
                let width: usize = pointwise.outputs().iter().sum();
                let count = run.len() * points.per_cell;
                outputs.resize(count * width, 0.0);
                pointwise.evaluate(&inputs, &mut outputs).map_err(|failed| run[failed / points.per_cell])?;
                let kept = results.split_off_mut(..count).unwrap_or_default();
                for ((spot, response), result) in spots().zip(outputs.chunks_exact(width)).zip(kept) {
                    if response.iter().fold(false, |any, entry| any | !entry.is_finite()) {
                        return Err(spot.place);
                    }
                    *result = take(spot, Response(response));
                }
                first += count;
            }
            Ok(())
        };
        let chunks = places.par_chunks(CHUNK).zip(results.par_chunks_mut(CHUNK * points.per_cell));
        match chunks.enumerate().map(of_chunk).find_first(Result::is_err) {
            Some(Err(place)) => Err(no_stress(points.space.mesh(), points.cells[place])),
            _ => Ok(results),
        }
    }
}

/// A shorter increment may avoid the strain, so this counts as a failure to converge.
pub fn no_stress(mesh: &Mesh, cell: usize) -> Error {
    let place = point(&mesh.centroid(cell)[..mesh.dim()]);
    Error::new(
        ErrorKind::NotConverged,
        format!("the law of cell {} at {place} finds no stress", mesh.whole_cell(cell) + 1),
    )
}
