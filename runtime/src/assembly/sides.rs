//! Warns of an integral over `dS` whose value depends on which cell happens to be `'+'`.
//!
//! The compiler names the suspects. Each is tried on some facets with its sides exchanged, since its data may make the
//! choice harmless, as with the tangential gradient of a continuous field.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Bound;
use super::domain::Domain;
use super::kernel::{Binding, Kernel, Leg};
use super::sweep::{self, Job};
use crate::scramble::scramble;
use crate::space::{ABSENT, AnySpace};
use crate::warnings::warn_once;

/// The most facets that the first trial visits, and each later one. A trial costs several assemblies of its facets.
const FIRST_FACETS: usize = 512;
const LATER_FACETS: usize = 128;
/// A smaller share of the terms is round-off.
const NOTICEABLE: f64 = 1e-8;

/// How often a kernel has run on a domain.
#[derive(Default)]
struct Runs(AtomicUsize);

impl Bound<'_> {
    /// The first data are often zero, so it tries again at the second run, the fourth, the eighth and so on.
    pub(super) fn watch_sides(&self, spaces: [Option<&AnySpace>; 2]) {
        for kernel in self.kernels.iter().filter(|kernel| kernel.depends_on_sides) {
            let region = kernel.region.map(|region| self.bindings[region]);
            if matches!(region, Some((_, Binding::Facets(set))) if set.has_chosen_sides()) {
                continue;
            }
            let runs = self.mesh.memo().get(std::ptr::from_ref(kernel) as u64, Runs::default);
            let run = runs.0.fetch_add(1, Ordering::Relaxed) + 1;
            let Some(Ok(domain)) = run.is_power_of_two().then(|| self.domain(kernel)) else { continue };
            let count = if run == 1 { FIRST_FACETS } else { LATER_FACETS };
            let samples = domain.sample_both_ways(self.mesh, count, run.ilog2() as usize);
            let [own, exchanged] = samples.map(|sample| self.probe(Arc::new(sample), kernel, spaces));
            let largest = own.iter().map(|[_, magnitude]| *magnitude).fold(0.0, f64::max);
            if own.iter().zip(&exchanged).any(|([a, _], [b, _])| (a - b).abs() > NOTICEABLE * largest) {
                let measure = region.map_or("dS".into(), |(name, _)| format!("dS({name})"));
                warn_once(format!(
                    "the integral of `{}` over `{measure}` depends on which cell is '+', and that is just the one with the \
                     lower number; bind a region from `facets.with_plus_side(&cells)` or `cells.boundary()`, or write it \
                     with `jump(a, n)` and `avg`",
                    self.name
                ));
            }
        }
    }

    /// For each facet, its output against test and trial functions with no pattern, and the size of the terms in that.
    fn probe(
        &self,
        domain: Arc<Domain>,
        kernel: &'static Kernel,
        spaces: [Option<&AnySpace>; 2],
    ) -> Vec<[f64; 2]> {
        let job: Job = self.job_on(domain, kernel, spaces);
        let output = sweep::store(&job);
        let mut sums = vec![[0.0; 2]; job.domain.len()];
        for block in kernel.blocks {
            let [tests, trials] = [(0, block.test), (1, block.trial)]
                .map(|(argument, leg)| Factors::new(&job.domain, leg.zip(spaces[argument]), argument));
            for (entity, [sum, magnitude]) in sums.iter_mut().enumerate() {
                let mut slots = block.start..;
                for (test, trial) in
                    tests.of(entity).flat_map(|test| trials.of(entity).map(move |trial| (test, trial)))
                {
                    let products = test.iter().flat_map(|a| trial.iter().map(move |b| a * b));
                    for (factor, slot) in products.zip(&mut slots) {
                        *sum += factor * output.get(entity, slot);
                        *magnitude += (factor * output.get(entity, slot)).abs();
                    }
                }
            }
        }
        sums
    }
}

/// A number for each entity, node and component of a leg, which depends on the unknown alone.
struct Factors {
    values: Vec<f64>,
    nodes: usize,
    components: usize,
}

impl Factors {
    fn new(domain: &Domain, leg: Option<(Leg, &AnySpace)>, argument: usize) -> Self {
        let Some((leg, space)) = leg else {
            return Self { values: vec![1.0; domain.len()], nodes: 1, components: 1 };
        };
        let part = &space.parts()[leg.part];
        let table = domain.table(&part.nodes, leg.side);
        let mut values = Vec::new();
        for entity in 0..domain.len() {
            for &[node] in table.lanes::<1>(entity, leg.nodes) {
                let factor = |unknown: usize| {
                    if node == ABSENT { 0.0 } else { scrambled(2 * unknown + argument) }
                };
                values.extend(part.node_unknowns(if node == ABSENT { 0 } else { node }).map(factor));
            }
        }
        Self { values, nodes: leg.nodes.len(), components: part.components }
    }

    fn of(&self, entity: usize) -> impl Iterator<Item = &[f64]> {
        let len = self.nodes * self.components;
        self.values[entity * len..][..len].chunks(self.components)
    }
}

/// A number from −1 to 1, in which neighbouring keys leave no pattern.
fn scrambled(key: usize) -> f64 {
    scramble(key as u64).cast_signed() as f64 / i64::MAX as f64
}
