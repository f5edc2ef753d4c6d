//! Linear equations between unknowns, each solved for one of them by Gaussian elimination.

use std::collections::BTreeMap;

/// A sum that has cancelled to this share of its largest term is zero.
pub const CANCELLED: f64 = 1e-9;
/// An equation is solved for the first of its unknowns whose coefficient is at least this share of the largest.
const PIVOT: f64 = 0.5;

/// The sum of some unknowns times their coefficients, and a number.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// Whether it stands for continuity between two meshes, which values that are prescribed on both need not obey.
    pub is_interpolation: bool,
}

/// What other constraints make of an unknown.
pub enum Known {
    Value(f64),
    /// The unknown that it equals, which may be itself.
    Leader(usize),
}

/// The constraints that are not equations, as the equations see them.
pub trait Others {
    fn known(&self, unknown: usize) -> Known;
    /// The size of the prescribed values that have an unknown's units, against which round-off is judged.
    fn scale(&self, unknown: usize) -> f64;
}

/// An equation contradicts the others. This is its first unknown.
pub struct Contradiction(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Relations {
    /// The equations as they were stated. Each is zero.
    equations: Vec<Combination>,
    /// Each dependent unknown, in terms of free ones.
    pub solved: BTreeMap<usize, Combination>,
    /// For a free unknown, the dependent ones that have had it.
    users: BTreeMap<usize, Vec<usize>>,
}

impl Relations {
    pub fn is_empty(&self) -> bool {
        self.equations.is_empty()
    }

    /// These equations, solved under other constraints.
    pub fn solved_again(&self, others: &impl Others) -> Result<Self, Contradiction> {
        let mut fresh = Self::default();
        self.equations.iter().try_for_each(|equation| fresh.add(equation.clone(), others))?;
        Ok(fresh)
    }

    /// If it fails, nothing has changed.
    pub fn add(&mut self, equation: Combination, others: &impl Others) -> Result<(), Contradiction> {
        let mut terms = Vec::new();
        let mut constant = equation.constant;
        let mut largest_constant = constant.abs();
        for &(unknown, coefficient) in &equation.terms {
            let replacement = self.in_free_terms(others.known(unknown));
            terms.extend(replacement.times(coefficient));
            constant += coefficient * replacement.constant;
            let size = replacement.constant.abs().max(others.scale(unknown));
            largest_constant = largest_constant.max(coefficient.abs() * size);
        }
        let terms = summed(terms);

        let most = terms.values().fold(0.0, |most, coefficient| coefficient.abs().max(most));
        let mut candidates = equation.terms.iter().map(|term| term.0).chain(terms.keys().copied());
        match candidates.find(|unknown| terms.get(unknown).is_some_and(|c| c.abs() >= PIVOT * most)) {
            Some(dependent) => self.solve_for(dependent, terms, constant),
            None if equation.is_interpolation || constant.abs() <= CANCELLED * largest_constant => {}
            None => return Err(Contradiction(equation.terms.first().map_or(0, |term| term.0))),
        }
        self.equations.push(equation);
        Ok(())
    }

    fn in_free_terms(&self, known: Known) -> Combination {
        match known {
            Known::Value(constant) => Combination::new(Vec::new(), constant),
            Known::Leader(leader) => match self.solved.get(&leader) {
                Some(combination) => combination.clone(),
                None => Combination::new(vec![(leader, 1.0)], 0.0),
            },
        }
    }

    fn solve_for(&mut self, dependent: usize, mut terms: BTreeMap<usize, f64>, constant: f64) {
        let pivot = terms.remove(&dependent).unwrap_or(1.0);
        let terms = terms.into_iter().map(|(free, coefficient)| (free, -coefficient / pivot)).collect();
        let solution = Combination::new(terms, -constant / pivot);
        let mut changed = self.users.remove(&dependent).unwrap_or_default();
        for user in &changed {
            self.solved.entry(*user).and_modify(|combination| combination.substitute(dependent, &solution));
        }
        changed.push(dependent);
        for &(free, _) in &solution.terms {
            self.users.entry(free).or_default().extend(&changed);
        }
        self.solved.insert(dependent, solution);
    }

    /// Gives the dependent unknowns their values, with `share` times their constants.
    pub fn extend(&self, values: &mut [f64], share: f64) {
        for (&dependent, Combination { terms, constant, .. }) in &self.solved {
            values[dependent] =
                terms.iter().fold(share * constant, |sum, &(free, factor)| sum + factor * values[free]);
        }
    }

    /// The transpose: passes their residuals on to the free unknowns.
    pub fn condense(&self, residual: &mut [f64]) {
        for (&dependent, combination) in &self.solved {
            let share = std::mem::take(&mut residual[dependent]);
            combination.terms.iter().for_each(|&(free, factor)| residual[free] += factor * share);
        }
    }

    /// The solved equations among some unknowns, numbered from the first. Terms of others are left out.
    pub fn within(&self, range: &std::ops::Range<usize>) -> Self {
        let mut own = Self::default();
        for (dependent, combination) in self.solved.range(range.clone()) {
            let inside = combination.terms.iter().filter(|(free, _)| range.contains(free));
            let terms = inside.map(|&(free, factor)| (free - range.start, factor)).collect();
            own.solved.insert(dependent - range.start, Combination::new(terms, combination.constant));
        }
        own
    }
}

impl Combination {
    pub fn new(terms: Vec<(usize, f64)>, constant: f64) -> Self {
        Self { terms, constant, is_interpolation: false }
    }

    fn times(&self, factor: f64) -> impl Iterator<Item = (usize, f64)> {
        self.terms.iter().map(move |&(unknown, coefficient)| (unknown, factor * coefficient))
    }

    fn substitute(&mut self, unknown: usize, by: &Self) {
        let Some(place) = self.terms.iter().position(|term| term.0 == unknown) else { return };
        let (_, factor) = self.terms.remove(place);
        self.terms.extend(by.times(factor));
        self.terms = summed(std::mem::take(&mut self.terms)).into_iter().collect();
        self.constant += factor * by.constant;
    }
}

/// Each unknown's coefficient, unless it cancels. Unknowns differ in their units, so each is judged by itself.
fn summed(terms: Vec<(usize, f64)>) -> BTreeMap<usize, f64> {
    let mut sums = BTreeMap::new();
    for (unknown, coefficient) in terms {
        let (sum, largest) = sums.entry(unknown).or_insert((0.0, 0.0));
        *sum += coefficient;
        *largest = coefficient.abs().max(*largest);
    }
    let kept = sums.into_iter().filter(|(_, (sum, largest))| f64::abs(*sum) > CANCELLED * largest);
    kept.map(|(unknown, (sum, _))| (unknown, sum)).collect()
}
