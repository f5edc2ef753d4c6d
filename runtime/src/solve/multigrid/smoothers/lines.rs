//! Solves exactly for the unknowns of each line, as if the lines were not coupled.

use rayon::prelude::*;

use crate::simd::vectorized;
use crate::solve::multigrid::cholesky::Cholesky;
use crate::solve::multigrid::sparse::Sparse;

/// Lines are factorised in bundles of about this many nodes, which stay in the cache for both sweeps.
const NODES_PER_BUNDLE: usize = 1024;

pub struct LineSolver<const N: usize> {
    bundles: Vec<Bundle<N>>,
    /// For each node, its place in `solution`.
    places: Vec<u32>,
    solution: Vec<[f64; N]>,
}

struct Bundle<const N: usize> {
    /// Its `order` holds the numbers of the whole matrix.
    factors: Cholesky<N>,
}

impl<const N: usize> LineSolver<N> {
    /// From the line of each node, unless the matrix shows itself to be indefinite.
    pub fn new(matrix: &Sparse<N, N>, lines: &[u32]) -> Option<Self> {
        let members = bundles(lines);
        let mut places = vec![0; lines.len()];
        for nodes in &members {
            nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        }
        let factorise = |nodes: &Vec<u32>| {
            let mut own = Sparse::new(nodes.len());
            for &node in nodes {
                let on_line = matrix
                    .row(node as usize)
                    .filter(|(_, column)| lines[**column as usize] == lines[node as usize]);
                on_line.for_each(|(block, &column)| own.push(places[column as usize], *block));
                own.end_row();
            }
            let mut factors = Cholesky::new(&own)?;
            factors.order.iter_mut().for_each(|node| *node = nodes[*node as usize]);
            Some(Bundle { factors })
        };
        let bundles: Vec<_> = members.par_iter().map(factorise).collect::<Option<_>>()?;
        let order = bundles.iter().flat_map(|bundle| &bundle.factors.order);
        order.zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        Some(Self { bundles, places, solution: vec![[0.0; N]; lines.len()] })
    }

    /// Solves for a right-hand side, and gives the solution at each node. It is left in the solver's own
    /// order, so that the caller can use it in the pass that reads it out.
    pub fn solve(&mut self, rhs: &[f64]) -> impl Fn(usize) -> [f64; N] + Sync + use<'_, N> {
        let rhs = rhs.as_chunks::<N>().0;
        let mut rest = &mut self.solution[..];
        let mut tasks = Vec::with_capacity(self.bundles.len());
        for bundle in &self.bundles {
            let (own, tail) = rest.split_at_mut(bundle.factors.order.len());
            tasks.push((bundle, own));
            rest = tail;
        }
        tasks.into_par_iter().for_each(|(bundle, solution)| {
            vectorized(
                #[inline(always)]
                || bundle.factors.solve(|node| rhs[node], solution),
            );
        });
        |node| self.solution[self.places[node] as usize]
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
