//! A scalar field that diffuses, with its conditions: the pressure by Darcy's law, or the temperature by Fourier's.

use std::collections::HashSet;
use std::sync::Arc;

use poroform::{Contribution, Dynamic, FacetSet, Field, Matrix, Mesh, Point, Space};
use poroform_kit::coupled::{At, Interval, Replacements};
use poroform_kit::{Condition, Result, State};

use super::cells::{Cells, Cellwise};
use super::description::Medium;
use super::discretization::Discretization;
use super::forms::interior_penalty::Conductor;
use super::forms::scalar;
use super::initial::InitialField;
use super::keys::PressureSpace;
use super::layer::{self, BoundaryLayer, LayerState};
use super::named::NamedBoundary;
use super::penalty::penalties;
use super::sampling::{Function, with_value};
use super::tensor;
use super::vectors::{dot, minus};

/// A point lies on a facet if it is within this share of its cell's depth.
const ON_FACET: f64 = 1e-8;

pub struct Diffusion {
    pub space: Space<Dynamic>,
    pub cells: Arc<Cells>,
    pub conductor: Conductor,
    pub boundary: Boundary,
    /// The open facets at which one side has a layer, if any rank has some.
    contacts: Option<FacetSet>,
    /// None if there are no such contacts, and no facet has a given value.
    layer: Option<BoundaryLayer>,
}

/// The conditions on a scalar field. They hold weakly.
pub struct Boundary {
    /// Each condition on its value, and all their facets together. Interior ones are seen from both sides.
    pub held: Vec<Condition>,
    pub held_facets: FacetSet,
    pub outflows: Vec<Condition>,
    /// What the outflows are divided by, as a flux of mass is by the density.
    pub outflow_unit: f64,
    /// Whether another phase may have other facets.
    pub may_change: bool,
}

/// Work on some facets, with their data.
type OnFacets<'a> = &'a mut dyn FnMut(&FacetSet, Function) -> poroform::Result<()>;

/// A conductor with factors and weights of one, that is at rest without a gradient.
pub fn conductor(
    cells: &Cells,
    conductivities: &[tensor::Matrix],
    discretization: &Discretization,
    open: FacetSet,
) -> Result<Conductor> {
    let ones = cells.cellwise(|_| 1.0);
    let given = discretization.penalty.as_ref();
    Ok(Conductor {
        conductivity: Space::new(cells.mesh())?.per_cell(|cell| conductivities[cell]),
        factor: ones.clone(),
        boundary_factor: ones.clone(),
        density_ratio: ones.clone(),
        hydraulic_diffusivity: ones.clone(),
        weight: ones,
        penalty: penalties(cells, conductivities, discretization)?,
        beta_interior: given.map_or(0.0, |penalty| penalty.interior),
        beta_boundary: given.map_or(0.0, |penalty| penalty.boundary),
        layer_stiffness: cells.space.zero(),
        layer_recall: cells.space.zero(),
        resting_gradient: [0.0; 3],
        open,
    })
}

impl Boundary {
    pub fn new(mesh: &Mesh, mut held: Vec<Condition>, outflows: Vec<Condition>, outflow_unit: f64) -> Self {
        held.iter_mut().for_each(|condition| condition.facets = condition.facets.both_sides());
        let all = HashSet::<usize>::from_iter(
            held.iter().flat_map(|condition| condition.facets.indices()).copied(),
        );
        let held_facets = mesh.facets_where(|facet| all.contains(&facet)).both_sides();
        Self { held, held_facets, outflows, outflow_unit, may_change: false }
    }

    /// Does some work for each condition on the value, as that is at the end of a step.
    pub fn each_held(&self, step: Interval, work: OnFacets) -> Result<()> {
        self.held.iter().try_for_each(|Condition { facets, value, .. }| {
            with_value(value, step.end, facets.mesh().dim(), |data| work(facets, data))
        })
    }

    /// Does some work for each given outflow, as a stage takes it.
    pub fn each_outflow(&self, step: Interval, work: OnFacets) -> Result<()> {
        self.outflows.iter().try_for_each(|Condition { facets, value, .. }| {
            let in_units = |given: Function| work(facets, &|x| given(x) / self.outflow_unit);
            with_value(&step.flow(value), step.end, facets.mesh().dim(), in_units)
        })
    }
}

impl Diffusion {
    /// Collective. `material` gives the conductivity and the capacity of a cell.
    pub fn new(
        (space, cells, medium): (Space<Dynamic>, &Arc<Cells>, &Medium),
        mut conductor: Conductor,
        boundary: Boundary,
        material: impl Fn(usize) -> (tensor::Matrix, f64),
    ) -> Result<Self> {
        // A continuous field has no jump to drive a layer.
        if medium.discretization.has_subgrid_models && medium.discretization.pressure != PressureSpace::Cg {
            conductor.hydraulic_diffusivity = cells.space.per_cell(|cell| medium.hydraulic_diffusivity(cell));
        }
        let contacts = layer::contacts(cells, &conductor);
        let has_contacts = cells.mesh().communicator().max(contacts.len() as f64) > 0.0;
        let contacts = has_contacts.then_some(contacts);
        let mut new = Self { space, cells: cells.clone(), conductor, boundary, contacts, layer: None };
        if has_contacts || !new.boundary.held.is_empty() || new.boundary.may_change {
            let facets = &new.boundary.held_facets;
            let conductances = new.excesses(&new.space.zero(), &|_| -1.0, &|work| {
                work(facets, &|_| -1.0).map_err(Into::into)
            })?;
            let site = (&**cells, &new.conductor, &medium.discretization);
            new.layer =
                Some(BoundaryLayer::new(site, (facets, new.boundary.may_change), &conductances, material)?);
        }
        Ok(new)
    }

    /// Goes on from the same field in another phase.
    pub fn take_over(&mut self, other: &Self) {
        self.conductor.density_ratio = other.conductor.density_ratio.clone();
        self.layer.iter_mut().zip(&other.layer).for_each(|(own, other)| own.take_over(other));
    }

    /// Collective. Cellwise, by how much a field exceeds what drives its layer, weighted by the conductances. `each_held`
    /// has the given values, and `at_contacts` is added to the field beyond a contact.
    fn excesses(
        &self,
        field: &Field<Dynamic>,
        at_contacts: Function,
        each_held: &dyn Fn(OnFacets) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let Self { cells, conductor, contacts, .. } = self;
        let (test, geometry) = (&cells.space, &cells.geometry);
        let mut excesses = vec![0.0; cells.slots.len()];
        each_held(&mut |facets, data| {
            scalar::excess { test, geometry, conductor, field, facets, data }.add_to(&mut excesses)
        })?;
        if let Some(facets) = contacts {
            scalar::excess_at_contacts { test, geometry, conductor, field, facets, data: at_contacts }
                .add_to(&mut excesses)?;
        }
        test.synchronize(&mut excesses);
        Ok(excesses)
    }

    /// Whether it has a [layer](super::layer) that acts.
    pub fn has_layer(&self) -> bool {
        self.layer.as_ref().is_some_and(BoundaryLayer::is_on)
    }

    /// Collective. Gives the layer the terms of a stage, and tells whether the matrix must be assembled again.
    /// It asks for the `state` of some slots.
    pub fn begin_layer(&mut self, at: &At, state: impl Fn(usize) -> LayerState) -> bool {
        let Some(layer) = self.layer.as_mut().filter(|layer| layer.is_on()) else { return false };
        at.ranks().max(f64::from(layer.begin(at, &mut self.conductor, state))) > 0.0
    }

    /// Collective. Lets the layer follow the `values` at the end of a stage.
    pub fn commit_layer(&mut self, at: &At, values: &[f64]) -> Result<()> {
        if !self.has_layer() {
            return Ok(());
        }
        let field = &self.space.field(values.to_vec())?;
        let excesses =
            self.excesses(field, &|_| 0.0, &|work| self.boundary.each_held(at.interval(), work))?;
        self.layer.iter_mut().for_each(|layer| layer.commit(at, &excesses));
        Ok(())
    }

    /// Adds the layer's sections, for the field of this `name`.
    pub fn state<'a>(&'a mut self, name: &str, state: State<'a>) -> State<'a> {
        self.layer.iter_mut().fold(state, |state, layer| layer.state(name, state))
    }

    /// The value that a point of a cell is given, if it lies on such a facet. The cell's own may lag behind that.
    pub fn given_at(&self, time: f64, cell: usize, x: Point) -> Option<f64> {
        let mesh = self.cells.mesh();
        let is_on = |&facet: &usize| {
            let height = dot(minus(x, mesh.facet_centroid(facet)), mesh.facet_normal(facet));
            height.abs() <= ON_FACET * mesh.cell_volume(cell) / mesh.facet_area(facet)
        };
        let mut facets = mesh.cell_facets(cell).filter(|_| self.has_layer() && time > 0.0).filter(is_on);
        let held =
            facets.find_map(|facet| self.boundary.held.iter().find(|held| held.facets.contains(facet)))?;
        held.value.finite_at(x, time, mesh.dim()).ok()
    }

    pub fn assemble(&self, matrix: &mut Matrix) -> Result<()> {
        let Self { space: test, conductor, .. } = self;
        let geometry = &self.cells.geometry;
        let facets = &self.boundary.held_facets;
        Ok(scalar::conduction { test, trial: test, geometry, conductor, facets }.assemble_into(matrix)?)
    }

    /// The mass matrix, with a weight in each cell.
    pub fn mass(&self, cellwise: &Cellwise) -> Result<Matrix> {
        let test = &self.space;
        Ok(scalar::mass { test, trial: test, geometry: &self.cells.geometry, cellwise }.assemble()?)
    }

    /// Adds what flows out of each row during a step, less a `source` in each cell.
    pub fn add_residual(
        &self,
        step: Interval,
        values: &[f64],
        source: &Cellwise,
        rows: &mut [f64],
    ) -> Result<()> {
        let Self { space: test, conductor, boundary, .. } = self;
        let geometry = &self.cells.geometry;
        let field = &test.field(values.to_vec())?;
        scalar::interior { test, geometry, conductor, field, cellwise: source }.add_to(rows)?;
        boundary.each_held(step, &mut |facets, data| {
            scalar::held { test, geometry, conductor, field, facets, data }.add_to(rows)
        })?;
        boundary.each_outflow(step, &mut |facets, data| {
            scalar::outflow { test, geometry, facets, data }.add_to(rows)
        })
    }

    /// What each cell passes to others through open facets.
    pub fn passed_by_cells(&self, values: &[f64]) -> Result<Vec<f64>> {
        let Cells { space: test, geometry, .. } = &*self.cells;
        let field = &self.space.field(values.to_vec())?;
        Ok(scalar::passed_by_cells { test, geometry, conductor: &self.conductor, field }.assemble()?)
    }

    /// What leaves through each facet that has a condition.
    pub fn boundary_fluxes(&self, step: Interval, values: &[f64]) -> Result<Vec<Contribution>> {
        self.fluxes_of(&self.boundary, step, values)
    }

    fn fluxes_of(&self, boundary: &Boundary, step: Interval, values: &[f64]) -> Result<Vec<Contribution>> {
        let conductor = &self.conductor;
        let mesh = self.cells.mesh();
        let geometry = &self.cells.geometry;
        let field = &self.space.field(values.to_vec())?;
        let mut fluxes = Vec::new();
        boundary.each_held(step, &mut |facets, data| {
            let held = scalar::held_fluxes { mesh, geometry, conductor, field, facets, data };
            held.contributions().map(|found| fluxes.extend(found))
        })?;
        boundary.each_outflow(step, &mut |facets, data| {
            scalar::given_fluxes { mesh, geometry, facets, data }
                .contributions()
                .map(|found| fluxes.extend(found))
        })?;
        Ok(fluxes)
    }

    /// Collective. What leaves through a named boundary.
    pub fn flux_through(&self, named: &NamedBoundary, step: Interval, values: &[f64]) -> Result<f64> {
        let share = |condition: &Condition| {
            let mut share = condition.clone();
            share.facets = named.share_of(&condition.facets, &condition.value);
            share
        };
        let Boundary { held, held_facets, outflows, .. } = &self.boundary;
        let [held, outflows] = [held, outflows].map(|conditions| conditions.iter().map(share).collect());
        let part = Boundary { held, outflows, held_facets: held_facets.clone(), ..self.boundary };
        let own = self.fluxes_of(&part, step, values)?.iter().map(|flux| flux.value).sum();
        Ok(self.cells.mesh().communicator().sum(own))
    }

    /// What leaves through each open facet from its `'+'` cell, and through each facet that has a condition.
    pub fn fluxes(&self, step: Interval, values: &[f64]) -> Result<Vec<Contribution>> {
        let Self { cells, conductor, .. } = self;
        let field = &self.space.field(values.to_vec())?;
        let open =
            scalar::interior_fluxes { mesh: cells.mesh(), geometry: &cells.geometry, conductor, field };
        Ok([open.contributions()?, self.boundary_fluxes(step, values)?].concat())
    }

    /// Gives the field of this `name` the L² projection of its initial values.
    pub fn project(
        &self,
        name: &'static str,
        initial: &InitialField,
        values: &mut Replacements,
    ) -> Result<()> {
        let test = &self.space;
        if initial.is_uniform() {
            let mut unknowns = vec![0.0; test.unknown_count()];
            unknowns[test.part_ranges().next().unwrap_or_default()].fill(initial.at(0, [0.0; 3]));
            values.set(name, unknowns);
            return Ok(());
        }
        let cellwise = &self.cells.space.per_cell(|cell| initial.level(cell));
        let load = with_value(&initial.formula, 0.0, test.mesh().dim(), |formula| {
            let data = &|x| formula(x) + dot(initial.gradient, x);
            scalar::load { test, geometry: &self.cells.geometry, data, cellwise }.assemble()
        })?;
        values.project(name, self.mass(&self.cells.cellwise(|_| 1.0))?, load);
        Ok(())
    }
}
