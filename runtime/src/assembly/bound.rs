//! A form with its inputs, and its assembly into a number, a vector or a matrix.

use std::sync::Arc;

use super::domain::Domain;
use super::gather::Positions;
use super::kernel::{Binding, Compiled, Kernel, Measure};
use super::layout::Layout;
use super::sweep::Job;
use super::{Matrix, gather, kernel, scatter, sweep};
use crate::mesh::{FacetSet, Mesh};
use crate::space::AnySpace;
use crate::{Error, ErrorKind, Result};

/// A form with all its inputs.
pub struct Bound<'a> {
    pub(super) name: &'static str,
    pub(super) mesh: &'a Mesh,
    positions: Arc<Positions>,
    pub(super) kernels: &'static [Kernel],
    pub(super) continuous_regions: &'static [Option<usize>],
    pub(super) bindings: Vec<(&'static str, Binding<'a>)>,
}

/// One cell's or facet's part of an integral, such as the flux through it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contribution {
    /// The cell, or the one on the `'+'` side of the facet.
    pub cell: usize,
    /// The facet, unless the measure is `dx`.
    pub facet: Option<usize>,
    /// The integral over it.
    pub value: f64,
}

/// The first facet of a set that a measure cannot visit.
struct Misfit(Option<usize>);

impl Compiled<Kernel> {
    pub fn bind<'a>(
        &self,
        mesh: &'a Mesh,
        choices: &[usize],
        bindings: Vec<(&'static str, Binding<'a>)>,
    ) -> Result<Bound<'a>> {
        for (name, binding) in &bindings {
            let other = match binding {
                Binding::Field(field) => field.space().mesh(),
                Binding::Cells(set) => set.mesh(),
                Binding::Facets(set) => set.mesh(),
                _ => continue,
            };
            mesh.check_same(other, format_args!("`{name}` of `{}`", self.name))?;
        }
        Ok(Bound {
            name: self.name,
            mesh,
            positions: Positions::of(mesh),
            kernels: self.select(mesh.cell_kind(), choices)?,
            continuous_regions: self.continuous_regions,
            bindings,
        })
    }
}

impl Bound<'_> {
    pub fn scalar(&self) -> Result<f64> {
        let jobs = self.jobs([None; 2])?;
        self.check_sides()?;
        let own = jobs.iter().fold(0.0, |sum, job| sum + self.own_total(job));
        self.check_success(&jobs)?;
        let total = self.mesh.communicator().sum(own);
        self.mesh.communicator().check()?;
        Ok(total)
    }

    /// One integral, over the entities that this rank owns.
    fn own_total(&self, job: &Job) -> f64 {
        let mut values = sweep::values(job);
        for (entity, value) in values.iter_mut().enumerate() {
            if !job.domain.is_own(self.mesh, entity) {
                *value = 0.0;
            }
        }
        // In runs, which keeps the round-off of a long sum small.
        values.chunks(256).map(|run| run.iter().sum::<f64>()).sum()
    }

    pub fn contributions(&self) -> Result<Vec<Contribution>> {
        let mut all = Vec::new();
        for job in &self.jobs([None; 2])? {
            for (entity, value) in sweep::values(job).into_iter().enumerate() {
                if job.domain.is_own(self.mesh, entity) {
                    let (cell, facet) = job.domain.place(self.mesh, entity);
                    let facet = (job.kernel.measure != Measure::Cell).then_some(facet);
                    all.push(Contribution { cell, facet, value });
                }
            }
            self.check_success([job])?;
        }
        Ok(all)
    }

    pub fn vector(&self, test: &AnySpace) -> Result<Vec<f64>> {
        let mut vector = vec![0.0; test.unknown_count()];
        self.add_to_vector(test, &mut vector).map(|()| vector)
    }

    pub fn add_to_vector(&self, test: &AnySpace, vector: &mut [f64]) -> Result<()> {
        test.check_len(vector.len(), "the vector")?;
        let jobs = self.jobs([Some(test), None])?;
        self.check_sides()?;
        self.mark_facet_terms(test)?;
        test.check_facet_terms()?;
        scatter::add_to_vector(&jobs, test, 1.0, vector);
        self.check_success(&jobs)
    }

    pub fn matrix(&self, test: &AnySpace, trial: &AnySpace) -> Result<Matrix> {
        let mut matrix = Matrix::default();
        self.matrix_into(test, trial, &mut matrix).map(|()| matrix)
    }

    pub fn matrix_into(&self, test: &AnySpace, trial: &AnySpace, matrix: &mut Matrix) -> Result<()> {
        self.mesh.check_same(trial.mesh(), format_args!("the trial space of `{}`", self.name))?;
        let spaces = [test, trial];
        let jobs = self.jobs(spaces.map(Some))?;
        self.check_sides()?;
        let layout = match matrix.layout.take().filter(|layout| layout.fits(&jobs, spaces)) {
            Some(layout) => layout,
            None => {
                let (layout, blocks) = Layout::new(&jobs, spaces)?;
                *matrix = Matrix::from_blocks(spaces, blocks);
                Arc::new(layout)
            }
        };
        scatter::overwrite_matrix(&jobs, &layout, &mut matrix.blocks);
        matrix.layout = Some(layout);
        self.check_success(&jobs)?;
        self.mark_facet_terms(test)
    }

    /// Tells a mixed space if a discontinuous member has terms all around some cell, as it has in a discontinuous
    /// method and not at a membrane.
    pub(super) fn mark_facet_terms(&self, test: &AnySpace) -> Result<()> {
        if test.members().count() == 1 {
            return Ok(());
        }
        let is_broken = |leg: kernel::Leg| test.parts()[leg.part].part.family.is_broken();
        for kernel in self.kernels.iter().filter(|kernel| kernel.measure == Measure::Interior) {
            let has_terms = kernel.blocks.iter().filter_map(|block| block.test).any(is_broken);
            if has_terms && self.domain(kernel)?.surrounds_a_cell(self.mesh) {
                test.mark_facet_terms();
            }
        }
        Ok(())
    }

    /// With the test and the trial space, where the form has them.
    fn jobs(&self, spaces: [Option<&AnySpace>; 2]) -> Result<Vec<Job<'_>>> {
        self.check_cuts_of_fields()?;
        spaces.into_iter().flatten().try_for_each(|space| self.check_cuts(space))?;
        self.kernels.iter().map(|kernel| Ok(self.job_on(self.domain(kernel)?, kernel, spaces))).collect()
    }

    pub(super) fn domain(&self, kernel: &Kernel) -> Result<Arc<Domain>> {
        Ok(match kernel.region.map(|region| self.bindings[region]) {
            Some((_, Binding::Cells(set))) => Domain::cells(set),
            Some((name, Binding::Facets(set))) => {
                self.check_facets(name, set, kernel.measure)?;
                Domain::facets(set, kernel.measure)
            }
            _ => Domain::whole(self.mesh, kernel.measure),
        })
    }

    pub(super) fn job_on(
        &self,
        domain: Arc<Domain>,
        kernel: &'static Kernel,
        spaces: [Option<&AnySpace>; 2],
    ) -> Job<'_> {
        let gathers = gather::plan(kernel, &domain, self.mesh, &self.positions, &self.bindings);
        Job::new(kernel, domain, gathers, spaces).with_laws(gather::laws(kernel, &self.bindings))
    }

    /// For jobs that have run. A shorter step may cure a failure, so that counts as one to converge.
    pub(super) fn check_success<'j>(&self, jobs: impl IntoIterator<Item = &'j Job<'j>>) -> Result<()> {
        let Some((job, entity)) = jobs.into_iter().find_map(|job| Some((job, job.failure()?))) else {
            return Ok(());
        };
        let (cell, _) = job.domain.place(self.mesh, entity);
        let has_law = job.kernel.inputs.iter().any(|input| matches!(input, kernel::Input::Law { .. }));
        let cause = if has_law {
            "a law is not finite, or a `solve` finds no root"
        } else {
            "a `solve` finds no root"
        };
        let near = &self.mesh.centroid(cell)[..self.mesh.dim()];
        let message =
            format!("in `{}`, {cause} in cell {}, near {near:?}", self.name, self.mesh.whole_cell(cell));
        Err(Error::new(ErrorKind::NotConverged, message))
    }

    fn check_facets(&self, name: &str, set: &FacetSet, measure: Measure) -> Result<()> {
        let fits = |facet| match (measure, self.mesh.facet_cells(facet).1) {
            (Measure::Interior, second) => second.is_some(),
            (_, second) => second.is_none() || set.is_two_sided(),
        };
        let misfit = set
            .memo()
            .get(measure as u64, || Misfit(set.indices().iter().copied().find(|&facet| !fits(facet))));
        let Some(facet) = misfit.0 else { return Ok(()) };
        let (used, kind, remedy) = match measure {
            Measure::Interior => ("dS", "exterior", "use `ds` for them, or bind its `.interior()`"),
            _ => ("ds", "interior", "use `dS` for them, or bind its `.exterior()` or `.both_sides()`"),
        };
        let near = &self.mesh.facet_centroid(facet)[..self.mesh.dim()];
        Err(Error::invalid(format!(
            "`{}` has `{used}({name})`, but `{name}` holds {kind} facets, as near {near:?}; {remedy}",
            self.name
        )))
    }
}
