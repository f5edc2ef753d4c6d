//! Solves exactly for the unknowns of each line, as if the lines were not coupled.

use crate::simd::vectorized;
use crate::solve::multigrid::cholesky::Cholesky;
use crate::solve::multigrid::dense::{self, Dense};
use crate::solve::multigrid::sparse::Sparse;
use crate::threads;

/// Lines are factorised in bundles of about this many nodes, which stay in the cache for both sweeps.
const NODES_PER_BUNDLE: usize = 1024;

pub enum LineSolver<const N: usize> {
    /// Each node is a line of its own, with this inverse.
    Nodes(Vec<Dense<N, N, f32>>),
    Lines(Lines<N>),
}

pub struct Lines<const N: usize> {
    /// The `order` of each holds the numbers of the whole matrix.
    bundles: Vec<Cholesky<N>>,
    /// For each node, its place in `solution`.
    places: Vec<u32>,
    solution: Vec<[f64; N]>,
}

/// A solve whose last stage is left to the pass that uses the solution.
pub struct Solution<'a, const N: usize> {
    solver: &'a LineSolver<N>,
    rhs: &'a [[f64; N]],
}

impl<const N: usize> Solution<'_, N> {
    #[inline(always)]
    pub fn at(&self, node: usize) -> [f64; N] {
        match self.solver {
            LineSolver::Nodes(inverses) => dense::times(&inverses[node], &self.rhs[node]),
            LineSolver::Lines(lines) => lines.solution[lines.places[node] as usize],
        }
    }
}

/// Whether any line has several nodes. Lines are numbered in the order of their first nodes.
pub fn joins_nodes(lines: &[u32]) -> bool {
    lines.last().is_some_and(|&last| last as usize + 1 < lines.len())
}

impl<const N: usize> LineSolver<N> {
    /// From the line of each node, unless the matrix shows itself to be indefinite.
    pub fn new(matrix: &Sparse<N, N>, lines: &[u32]) -> Option<Self> {
        if joins_nodes(lines) {
            return Lines::new(matrix, lines).map(Self::Lines);
        }
        matrix.inverse_diagonal().map(|inverses| Self::Nodes(inverses.iter().map(dense::rounded).collect()))
    }

    pub fn solve<'a>(&'a mut self, rhs: &'a [f64]) -> Solution<'a, N> {
        let rhs = rhs.as_chunks::<N>().0;
        if let Self::Lines(lines) = self {
            lines.solve(rhs);
        }
        Solution { solver: self, rhs }
    }
}

impl<const N: usize> Lines<N> {
    fn new(matrix: &Sparse<N, N>, lines: &[u32]) -> Option<Self> {
        let members = bundles(lines);
        let mut places = vec![0; lines.len()];
        for nodes in &members {
            nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        }
        let factorise = |nodes: &Vec<u32>| {
            let mut own = Sparse::new(nodes.len());
            for &node in nodes {
                let is_on_line = |(_, column): &(_, &u32)| lines[**column as usize] == lines[node as usize];
                for (block, &column) in matrix.row(node as usize).filter(is_on_line) {
                    own.push(places[column as usize], *block);
                }
                own.end_row();
            }
            let mut factors = Cholesky::new(&own)?;
            factors.order.iter_mut().for_each(|node| *node = nodes[*node as usize]);
            Some(factors)
        };
        let bundles: Vec<_> = threads::map(&members, factorise).into_iter().collect::<Option<_>>()?;
        let order = bundles.iter().flat_map(|factors| &factors.order);
        order.zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        Some(Self { bundles, places, solution: vec![[0.0; N]; lines.len()] })
    }

    fn solve(&mut self, rhs: &[[f64; N]]) {
        let mut rest = &mut self.solution[..];
        let mut tasks = Vec::with_capacity(self.bundles.len());
        for factors in &self.bundles {
            let (own, tail) = rest.split_at_mut(factors.order.len());
            tasks.push((factors, own));
            rest = tail;
        }
        threads::for_each(tasks, |(factors, solution)| {
            vectorized(
                #[inline(always)]
                || factors.solve(|node| rhs[node], solution),
            );
        });
    }
}

/// The nodes of runs of whole lines, each in order.
fn bundles(lines: &[u32]) -> Vec<Vec<u32>> {
    let mut sizes = vec![0; lines.iter().max().map_or(0, |&last| last as usize + 1)];
    lines.iter().for_each(|&line| sizes[line as usize] += 1);
    let mut before = 0;
    let mut of_lines = Vec::with_capacity(sizes.len());
    for size in sizes {
        of_lines.push(before / NODES_PER_BUNDLE);
        before += size;
    }
    let mut bundles = vec![Vec::new(); lines.len().div_ceil(NODES_PER_BUNDLE)];
    lines.iter().zip(0..).for_each(|(&line, node)| bundles[of_lines[line as usize]].push(node));
    bundles.retain(|nodes| !nodes.is_empty());
    bundles
}
