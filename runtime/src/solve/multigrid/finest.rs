//! The finest level of a cycle: smoothing on the whole space, around corrections in its subspaces.

use super::algebraic::{Coarsen, hierarchy};
use super::cycle::{CoarseLevel, Cycle};
use super::dense;
use super::operators::{Operators, merged};
use super::smoothers::{Chebyshev, GaussSeidel, LineSolver, Product, Smoother, joins_nodes};
use super::sparse::Sparse;
use super::subspaces::{self, Kind, Subspace, transfer};
use crate::solve::System;
use crate::solve::errors::indefinite;
use crate::space::AnySpace;
use crate::{Error, ErrorKind, Result};

/// The ratio of diagonal entries beyond which coarse levels would leave the range of single precision.
const MAX_CONTRAST: f64 = 1e25;

/// A cycle for a system that has been divided by `unit`, so that it is positive and fits single precision.
pub struct Scaled {
    pub cycle: Box<dyn Cycle>,
    pub unit: f64,
}

pub fn cycle<const N: usize>(system: &System, space: &AnySpace, is_held: &[bool]) -> Result<Scaled>
where
    Sparse<N, N>: Coarsen,
{
    let kinds = subspaces::kinds(space);
    let is_lagrange = space.parts().iter().all(|part| part.part.family.is_lagrange());
    let is_matrix_free = system.terms.iter().any(|term| term.operator.matrix_free().is_some());
    if is_matrix_free && kinds == [Kind::Linear] && is_lagrange && space.has_all_cells() {
        return without_a_matrix::<N>(Operators::of(system, is_held.len()), space, is_held);
    }
    let terms: Vec<_> = system.terms.iter().map(|term| (term.scale, term.matrix())).collect();
    let mut matrix = merged::<N>(&terms, is_held);
    let unit = normalise(&mut matrix, is_held)?;
    let cycle = match kinds[..] {
        [] => hierarchy(matrix, &subspaces::frames(space)).ok_or_else(indefinite)?,
        _ => from_a_matrix(&matrix, &kinds, space, is_held)?,
    };
    Ok(Scaled { cycle, unit })
}

fn from_a_matrix<const N: usize>(
    matrix: &Sparse<N, N>,
    kinds: &[Kind],
    space: &AnySpace,
    is_held: &[bool],
) -> Result<Box<dyn Cycle>>
where
    Sparse<N, N>: Coarsen,
{
    let lines = (!space.is_of_lowest_order()).then(|| space.node_lines());
    let smoother: Box<dyn Smoother> = match lines.filter(|lines| joins_nodes(lines)) {
        Some(lines) => {
            let solver = LineSolver::new(matrix, &lines).ok_or_else(indefinite)?;
            Box::new(Chebyshev::new(Box::new(matrix.rounded()), solver, matrix.diagonal().as_flattened()))
        }
        None => Box::new(GaussSeidel::new(matrix).ok_or_else(indefinite)?),
    };
    let mut corrections = Vec::new();
    for &kind in kinds {
        let subspace = Subspace::new(kind, space, is_held)?;
        let image = subspace.image(matrix);
        let mut correction = Correction::new(subspace.matrix(&image), subspace)?;
        correction.image = (kinds.len() > 1).then_some(image);
        corrections.push(correction);
    }
    Ok(Box::new(Finest { smoother, corrections, residual: vec![0.0; is_held.len()] }))
}

fn without_a_matrix<const N: usize>(
    mut operators: Operators<N>,
    space: &AnySpace,
    is_held: &[bool],
) -> Result<Scaled>
where
    Sparse<N, N>: Coarsen,
{
    let lines = space.node_lines();
    let mut on_lines = operators.on_lines(&lines, is_held);
    let unit = normalise(&mut on_lines, is_held)?;
    operators.scale(1.0 / unit);
    let solver = LineSolver::new(&on_lines, &lines).ok_or_else(indefinite)?;
    let diagonal = on_lines.diagonal();
    drop(on_lines);

    let linear = Subspace::new(Kind::Linear, space, is_held)?;
    let matrix = operators.on_subspace(&linear);
    let finest = Finest {
        corrections: vec![Correction::new(matrix, linear)?],
        smoother: Box::new(Chebyshev::new(Box::new(operators), solver, diagonal.as_flattened())),
        residual: vec![0.0; is_held.len()],
    };
    Ok(Scaled { cycle: Box::new(finest), unit })
}

/// Divides a matrix by its largest diagonal entry, which may be negative, and returns that.
fn normalise<const N: usize>(matrix: &mut Sparse<N, N>, is_held: &[bool]) -> Result<f64> {
    if !matrix.is_finite() {
        let message = "the matrix has entries that are not finite; check the form's coefficients";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    let diagonal = matrix.diagonal();
    let free = diagonal
        .as_flattened()
        .iter()
        .zip(is_held)
        .filter(|(_, is_held)| !**is_held)
        .map(|(entry, _)| *entry);
    let unit = free.clone().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
    if !free.into_iter().all(|entry| entry / unit > 0.0) {
        return Err(indefinite());
    }
    matrix.scale(1.0 / unit);
    // A smoother that passed over a free unknown would hide its error from the stopping test too.
    let inverses = matrix.inverse_diagonal().ok_or_else(indefinite)?;
    let inverses = inverses.iter().flat_map(dense::diagonal).zip(is_held);
    if !inverses.filter(|(_, is_held)| !**is_held).all(|(inverse, _)| inverse > 0.0 && inverse < MAX_CONTRAST)
    {
        let message = "the matrix's entries differ too much in size for multigrid, as with a large penalty; factorise it";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    Ok(unit)
}

impl<const N: usize> Product for Sparse<N, N, f32> {
    fn subtract(&self, x: &[f64], y: &mut [f64]) {
        self.add_product(-1.0, x, y);
    }
}

struct Finest<const N: usize> {
    smoother: Box<dyn Smoother>,
    corrections: Vec<Correction<N>>,
    residual: Vec<f64>,
}

/// An approximate solve in a subspace.
struct Correction<const N: usize> {
    interpolation: Sparse<1, 1>,
    restriction: Sparse<1, 1>,
    /// The matrix times the interpolation, which updates the residual for the next subspace.
    /// Rounding it would swamp the residual of a region that is barely held.
    image: Option<Sparse<N, N>>,
    coarse: CoarseLevel,
}

impl<const N: usize> Correction<N> {
    fn new(matrix: Sparse<N, N>, subspace: Subspace) -> Result<Self>
    where
        Sparse<N, N>: Coarsen,
    {
        let cycle = hierarchy(matrix, &subspaces::frames(&subspace.space)).ok_or_else(indefinite)?;
        Ok(Self {
            restriction: subspace.interpolation.transposed(),
            interpolation: subspace.interpolation,
            image: None,
            coarse: CoarseLevel::new(cycle, subspace.is_held.len()),
        })
    }
}

impl<const N: usize> Finest<N> {
    /// The corrections in turn, and back again for the sake of symmetry.
    fn turns(&self) -> impl Iterator<Item = usize> + use<N> {
        let count = self.corrections.len();
        (0..count).chain((0..count - 1).rev())
    }
}

impl<const N: usize> Cycle for Finest<N> {
    fn solve(&mut self, rhs: &[f64], x: &mut [f64]) {
        self.smoother.before(rhs, x, &mut self.residual);
        let mut turns = self.turns().peekable();
        while let Some(turn) = turns.next() {
            let Correction { interpolation, restriction, image, coarse } = &mut self.corrections[turn];
            coarse.rhs.fill(0.0);
            transfer::<N>(restriction, &self.residual, &mut coarse.rhs);
            coarse.solve();
            transfer::<N>(interpolation, &coarse.x, x);
            if let Some(image) = image.as_ref().filter(|_| turns.peek().is_some()) {
                image.add_product(-1.0, &coarse.x, &mut self.residual);
            }
        }
        self.smoother.after(rhs, x, &mut self.residual);
    }
}
