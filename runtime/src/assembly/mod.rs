//! Assembly: binds a form's inputs to its kernels, and sums their output into a matrix, vector or number.

mod block;
mod cuts;
mod domain;
mod gather;
pub mod inspect;
pub mod kernel;
mod layout;
mod matrix;
mod matrix_free;
mod pattern;
mod runs;
mod scatter;
mod sweep;
mod transpose;

use std::sync::Arc;

pub(crate) use block::{MatrixBlock, row_product};
pub use matrix::Matrix;
pub use matrix_free::MatrixFree;
pub(crate) use pattern::Pattern;
pub use sweep::skip_kernels;

use crate::mesh::{FacetSet, Mesh};
use crate::space::{AnyField, AnySpace, Element, Field, Space};
use crate::{Error, Result};
use domain::Domain;
use gather::Positions;
use kernel::{Binding, Compiled, Kernel, Measure};
use layout::Layout;
use sweep::Job;

/// A form with all its inputs.
pub struct Bound<'a> {
    name: &'static str,
    mesh: &'a Mesh,
    positions: Arc<Positions>,
    kernels: &'static [Kernel],
    continuous_regions: &'static [Option<usize>],
    bindings: Vec<(&'static str, Binding<'a>)>,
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
        let own = self.jobs(None)?.iter().fold(0.0, |sum, job| sum + self.own_total(job));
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
        for job in &self.jobs(None)? {
            for (entity, value) in sweep::values(job).into_iter().enumerate() {
                if job.domain.is_own(self.mesh, entity) {
                    let (cell, facet) = job.domain.place(self.mesh, entity);
                    let facet = facet.filter(|_| job.kernel.measure != Measure::Cell);
                    all.push(Contribution { cell, facet, value });
                }
            }
        }
        Ok(all)
    }

    pub fn vector(&self, test: &AnySpace) -> Result<Vec<f64>> {
        let mut vector = vec![0.0; test.unknown_count()];
        self.add_to_vector(test, &mut vector).map(|()| vector)
    }

    pub fn add_to_vector(&self, test: &AnySpace, vector: &mut [f64]) -> Result<()> {
        test.check_len(vector.len(), "the vector")?;
        scatter::add_to_vector(&self.jobs(Some(test))?, test, 1.0, vector);
        Ok(())
    }

    pub fn matrix(&self, test: &AnySpace, trial: &AnySpace) -> Result<Matrix> {
        let mut matrix = Matrix::default();
        self.matrix_into(test, trial, &mut matrix).map(|()| matrix)
    }

    pub fn matrix_into(&self, test: &AnySpace, trial: &AnySpace, matrix: &mut Matrix) -> Result<()> {
        self.mesh.check_same(trial.mesh(), format_args!("the trial space of `{}`", self.name))?;
        self.check_cuts(trial)?;
        let jobs = self.jobs(Some(test))?;
        let spaces = [test, trial];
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
        Ok(())
    }

    pub fn evaluate<E: Element>(&self, space: &Space<E>) -> Result<Field<E>> {
        let mut field = space.zero();
        self.evaluate_into(space, &mut field).map(|()| field)
    }

    fn evaluate_into(&self, space: &AnySpace, field: &mut AnyField) -> Result<()> {
        if space.is_restricted() {
            let domain =
                Domain::cells(&self.mesh.cells_where(|cell| space.cell_unknowns(0, cell).next().is_some()));
            let job = |kernel| self.job_on(domain.clone(), kernel, Some(space));
            scatter::add_to_vector(
                &Vec::from_iter(self.kernels.iter().map(job)),
                space,
                1.0,
                field.values_mut(),
            );
        } else {
            self.add_to_vector(space, field.values_mut())?;
        }
        for part in space.parts().iter().filter(|part| part.part.continuous) {
            let mut cells = vec![0.0; part.nodes.count];
            for &node in (0..self.mesh.cell_count()).flat_map(|cell| part.nodes.of(cell)) {
                cells.get_mut(node as usize).into_iter().for_each(|count| *count += 1.0);
            }
            for (values, count) in field.values_mut()[part.unknowns()].chunks_mut(part.components).zip(cells)
            {
                values.iter_mut().for_each(|value| *value /= count);
            }
        }
        space.synchronize(field.values_mut());
        Ok(())
    }

    fn jobs(&self, test: Option<&AnySpace>) -> Result<Vec<Job<'_>>> {
        self.check_cuts_of_fields()?;
        test.map_or(Ok(()), |test| self.check_cuts(test))?;
        self.kernels.iter().map(|kernel| self.job(kernel, test)).collect()
    }

    fn job(&self, kernel: &'static Kernel, test: Option<&AnySpace>) -> Result<Job<'_>> {
        let domain = match kernel.region.map(|region| self.bindings[region]) {
            Some((_, Binding::Cells(set))) => Domain::cells(set),
            Some((name, Binding::Facets(set))) => {
                self.check_facets(name, set, kernel.measure)?;
                Domain::facets(set, kernel.measure)
            }
            _ => Domain::whole(self.mesh, kernel.measure),
        };
        Ok(self.job_on(domain, kernel, test))
    }

    fn job_on(&self, domain: Arc<Domain>, kernel: &'static Kernel, test: Option<&AnySpace>) -> Job<'_> {
        let gathers = gather::plan(kernel, &domain, self.mesh, &self.positions, &self.bindings);
        Job::new(kernel, domain, gathers, test)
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
