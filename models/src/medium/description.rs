//! What a case says of its rock and its fluid, checked and in SI.

use poroform::{CellSet, FacetSet, Mesh, Point};
use poroform_kit::{Condition, Input, InputError, Phases};

use super::discretization::Discretization;
use super::fluid::Fluid;
use super::initial::InitialField;
use super::keys::{self, PressureSpace};
use super::part::Part;
use super::pores::Pores;
use super::rock::Rock;
use super::{geometry, tensor};

/// In m²/s. The forms divide one diffusivity by another, so all stay finite and positive.
const INSTANT: f64 = 1e100;

/// Vectors are padded with zeros beyond the mesh's dimension.
pub struct Medium {
    pub mesh: Mesh,
    pub is_axisymmetric: bool,
    pub gravity: Point,
    pub fluid: Fluid,
    pub discretization: Discretization,
    pub rock: Rock,
    pub pores: Pores,
    /// The facets across which the displacement may jump, if there are any.
    pub parting: Option<FacetSet>,
    pub phases: Phases,
    pub initial_pressure: InitialField,
    /// For each cell, whether a well draws on it. Planning the wells tells.
    pub is_perforated: Vec<bool>,
    /// The size of the whole mesh along each axis.
    pub extents: Vec<f64>,
}

/// What a physics settles before the medium is read.
#[derive(Default)]
pub struct Presets {
    /// The reference of a viscosity that changes.
    pub viscosity: Option<f64>,
    /// The name of a physics that needs every cell to balance its mass.
    pub needs_balance: Option<&'static str>,
    /// For each cell, whether its law gives it a bulk modulus, later on. That law needs its porosity.
    pub has_own_stiffness: Vec<bool>,
}

impl Medium {
    /// On the whole mesh.
    pub fn read(input: &Input, presets: &Presets) -> Result<Self, InputError> {
        let mesh = input.mesh();
        let is_axisymmetric = input.flag(keys::AXISYMMETRIC)?;
        let gravity = read_gravity(input, is_axisymmetric)?;
        let is_porous =
            Vec::from_iter(input.cell_flags(keys::POROUS)?.into_iter().map(|flag| flag.unwrap_or(true)));
        let fluid = Fluid::read(input, presets.viscosity, is_porous.contains(&true))?;
        let rock = Rock::read(input, &fluid, gravity, is_porous, &presets.has_own_stiffness)?;
        let along = |axis: usize| mesh.vertices().iter().map(move |vertex| vertex[axis]);
        let extent =
            |axis: usize| along(axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min);
        Ok(Self {
            mesh: mesh.clone(),
            pores: Pores::read(input, &rock)?,
            parting: None,
            phases: input.phases(),
            discretization: Discretization::read(input, presets.needs_balance)?,
            initial_pressure: InitialField::pressure(input, &rock, &fluid, gravity, is_axisymmetric)?,
            is_perforated: vec![false; mesh.cell_count()],
            extents: (0..mesh.dim()).map(extent).collect(),
            is_axisymmetric,
            gravity,
            fluid,
            rock,
        })
    }

    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, mesh: &Mesh) {
        let part = Part::of(mesh);
        let Self { rock, pores, .. } = self;
        let Rock { bulk_modulus, poisson_ratio, biot_coefficient, porosity, grain_density, .. } = rock;
        let levels = &mut self.initial_pressure.levels;
        for values in [bulk_modulus, poisson_ratio, biot_coefficient, porosity, grain_density, levels] {
            part.values(values);
        }
        part.values(&mut rock.permeability);
        part.values(&mut rock.is_porous);
        part.values(&mut rock.bedding);
        part.values(&mut self.is_perforated);
        pores.given.iter_mut().for_each(|given| part.values(given));
        pores.cells.iter_mut().for_each(|cells| part.cells(cells));
        pores
            .leaks
            .iter_mut()
            .map(|leak| &mut leak.facets)
            .chain(&mut pores.cut)
            .chain(&mut self.parting)
            .for_each(|set| part.facets(set));
        self.mesh = mesh.clone();
    }

    /// Whether a cell is there in a phase.
    pub fn has(&self, phase: usize, cell: usize) -> bool {
        self.phases.has(phase, &self.mesh, cell)
    }

    /// Some conditions, each as the cells of a phase see it.
    pub fn conditions_in(&self, phase: usize, conditions: &[Condition]) -> Vec<Condition> {
        let mut conditions = conditions.to_vec();
        conditions.iter_mut().for_each(|condition| condition.facets = self.seen_in(phase, &condition.facets));
        conditions
    }

    /// Whether a facet lies between two cells that are there in a phase.
    pub fn joins_cells(&self, phase: usize, facet: usize) -> bool {
        let (first, second) = self.mesh.facet_cells(facet);
        self.has(phase, first) && second.is_some_and(|second| self.has(phase, second))
    }

    /// If any cell at a point is not there in a phase: [one that is](Self::cell_at), if any.
    pub fn exposed_at(&self, phase: usize, cell: usize, point: Point) -> Option<Option<usize>> {
        let is_exposed = self.phases.moves_cells()
            && !self.mesh.cells_at(point).into_iter().all(|cell| self.has(phase, cell));
        is_exposed.then(|| self.cell_at(phase, cell, point))
    }

    /// A cell at a point that is there in a phase: the one that is given, if it is.
    pub fn cell_at(&self, phase: usize, cell: usize, point: Point) -> Option<usize> {
        let is_there = |&cell: &usize| self.has(phase, cell);
        Some(cell).filter(is_there).or_else(|| self.mesh.cells_at(point).into_iter().find(is_there))
    }

    /// Whether a cell has been there from the start up to a phase, and so still has its initial stress.
    pub fn has_always_had(&self, phase: usize, cell: usize) -> bool {
        self.phases.has_always_had(phase, &self.mesh, cell)
    }

    /// Some facets, as the cells of a phase see them.
    pub fn seen_in(&self, phase: usize, facets: &FacetSet) -> FacetSet {
        self.phases.cells(phase, &self.mesh).map_or(facets.clone(), |cells| facets.seen_from(&cells))
    }

    /// Where a linear function has its mean over a cell, or over the ring that it makes.
    pub fn centre(&self, cell: usize) -> Point {
        geometry::centre(&self.mesh, cell, self.is_axisymmetric)
    }

    /// The fluid's density times gravity.
    pub fn specific_weight(&self) -> Point {
        self.gravity.map(|component| self.fluid.density * component)
    }

    /// The permeability of a cell over the reference viscosity.
    pub fn mobility(&self, cell: usize) -> tensor::Matrix {
        self.rock.permeability[cell].map(|row| row.map(|entry| entry / self.fluid.viscosity))
    }

    /// A cell's mean mobility over its storage. A given pressure spreads at once, and rock with no pores passes none on.
    pub fn hydraulic_diffusivity(&self, cell: usize) -> f64 {
        if !self.rock.is_porous[cell] {
            return 1.0 / INSTANT;
        } else if self.pores.given_in(cell).is_some() {
            return INSTANT;
        }
        let mobility = tensor::trace(&self.mobility(cell)) / self.mesh.dim() as f64;
        (mobility / self.rock.uniaxial_storage(cell, &self.fluid)).clamp(1.0 / INSTANT, INSTANT)
    }

    /// Whether a cell is among those that `discretization.enrich` keeps.
    pub fn deserves_enrichment(&self, cell: usize) -> bool {
        let Some(contrast) = self.discretization.enrich_contrast else { return true };
        let mesh = &self.mesh;
        let jumps = |facet| {
            let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
            let normal = mesh.facet_normal(facet);
            let [a, b] =
                [first, second].map(|cell| tensor::between(normal, &self.rock.permeability[cell], normal));
            // A contrast that is typed exactly must not be lost to round-off.
            a.min(b) > 0.0 && a.max(b) >= contrast * (1.0 - 1e-12) * a.min(b)
        };
        contrast <= 1.0 || mesh.cell_facets(cell).any(jumps)
    }

    /// The cells that EG gives a constant, unless it is all. A pressure that is given needs none.
    pub fn enriched_cells(&self) -> Option<CellSet> {
        let is_partial = self.discretization.enrich_contrast.is_some() || !self.pores.are_all_free();
        (self.discretization.pressure == PressureSpace::Eg && is_partial)
            .then(|| self.mesh.cells_where(|cell| self.pores.is_free(cell) && self.deserves_enrichment(cell)))
    }
}

fn read_gravity(input: &Input, is_axisymmetric: bool) -> Result<Point, InputError> {
    let gravity = input.optional(keys::GRAVITY, Input::vector)?.unwrap_or_default();
    if is_axisymmetric && gravity[0] != 0.0 {
        let error =
            input.origin(keys::GRAVITY).error("gravity must be along the axis of an axisymmetric mesh");
        return Err(error.remedy("write [0, -9.81], since x is the radius"));
    }
    Ok(gravity)
}
