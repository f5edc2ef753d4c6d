//! The loads and the supports of a case.

use std::collections::HashSet;

use poroform::{FacetSet, Mesh};
use poroform_kit::words::point;
use poroform_kit::{Condition, Input, InputError, Scalar, VectorCondition};

use super::keys;
use super::rollers::Rollers;
use crate::medium::Part;
use crate::medium::named::NamedBoundary;

type Result<T> = std::result::Result<T, InputError>;

/// Facets that share one displacement along an axis.
#[derive(Clone, Debug)]
pub struct Plate {
    /// A plate shares no vertex with a displacement condition or another plate on the same axis.
    pub facets: FacetSet,
    pub axis: usize,
    /// Along the axis. It varies only in time.
    pub force: Scalar,
}

/// Those of one phase. Within one list no facet appears twice, and no set is empty.
#[derive(Clone, Debug, Default)]
pub struct Boundaries {
    pub load: Vec<Condition>,
    pub traction: Vec<VectorCondition>,
    pub displacement: [Vec<Condition>; 3],
    pub rollers: Rollers,
    pub plates: Vec<Plate>,
    pub named: Vec<NamedBoundary>,
}

impl Plate {
    fn read(entry: &Input) -> Result<Self> {
        Ok(Self {
            facets: entry.facets(),
            axis: entry.choice(keys::PLATE_AXIS, &keys::AXES[..entry.mesh().dim()])?,
            force: entry.scalar_at(keys::PLATE_FORCE, [0.0; 3])?,
        })
    }

    fn repeats(&self, other: &Self) -> bool {
        self.axis == other.axis
            && self.facets.indices() == other.facets.indices()
            && self.force.canonical() == other.force.canonical()
    }
}

/// Facets of which a `value` has parts, where some others that are `counted` already may overlap those.
pub struct LoadedParts<'a> {
    pub facets: FacetSet,
    pub value: &'a Scalar,
    pub counted: Vec<&'a Scalar>,
}

impl Boundaries {
    /// From the whole `case`, and its view of a phase. They may have to act at t = 0 already.
    pub(super) fn read(
        case: &Input,
        input: &Input,
        act_at_start: bool,
        is_axisymmetric: bool,
    ) -> Result<Self> {
        let mut all = Self {
            named: NamedBoundary::read_all(case, input)?,
            load: input.conditions(keys::LOAD)?,
            traction: input.vector_conditions(keys::TRACTION)?,
            rollers: Rollers::read(input, is_axisymmetric)?,
            ..Self::default()
        };
        for entry in input.boundary_entries() {
            let plate = entry.has(keys::PLATE).then(|| Plate::read(&entry)).transpose()?;
            let is_new = |plate: &Plate| !all.plates.iter().any(|known| known.repeats(plate));
            all.plates.extend(plate.filter(is_new));
        }
        for (axis, conditions) in input.component_conditions(keys::DISPLACEMENTS)?.into_iter().enumerate() {
            all.displacement[axis] = conditions;
        }
        if act_at_start {
            all.check_at_start(input)?;
        }
        all.rollers.check_beside(&all.displacement, input)?;
        all.rollers.take_continuations(&mut all.displacement, input.mesh())?;
        all.check_plates(input.mesh())?;
        Ok(all)
    }

    fn check_at_start(&self, input: &Input) -> Result<()> {
        for key in
            [keys::LOAD, keys::TRACTION, keys::DISPLACEMENT_NORMAL].into_iter().chain(keys::DISPLACEMENTS)
        {
            input.check_conditions_at_start(key)?;
        }
        self.plates.iter().try_for_each(|plate| plate.force.finite_at([0.0; 3], 0.0, 0).map(drop))
    }

    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, part: Part) {
        let lists = [&mut self.load, &mut self.rollers.oblique].into_iter().chain(&mut self.displacement);
        lists.for_each(|conditions| part.conditions(conditions));
        self.traction.iter_mut().for_each(|traction| part.facets(&mut traction.facets));
        self.plates.iter_mut().for_each(|plate| part.facets(&mut plate.facets));
        self.rollers.aligned.iter_mut().for_each(|roller| part.facets(&mut roller.facets));
        self.named.iter_mut().for_each(|named| named.restrict(part));
    }

    /// The facets whose displacement along an axis is given, each with the value to blame.
    pub fn held(&self, axis: usize) -> impl Iterator<Item = (&FacetSet, &Scalar)> {
        let rollers = self.rollers.aligned.iter().filter(move |roller| roller.axis == axis);
        let conditions =
            self.displacement[axis].iter().map(|condition| (&condition.facets, &condition.value));
        conditions.chain(rollers.map(|roller| (&roller.facets, &roller.value)))
    }

    /// Whether a facet is held along an axis, or by a roller that slopes.
    pub fn holds(&self, facet: usize, axis: usize) -> bool {
        self.rollers.is_oblique_on(facet) || self.held(axis).any(|(facets, _)| facets.contains(facet))
    }

    /// The facets that are given a total force in place of their initial traction: those that are so all over, and
    /// those that are in part.
    pub fn loaded(&self) -> (HashSet<usize>, Vec<LoadedParts<'_>>) {
        let loads = || self.load.iter().map(|load| (&load.facets, &load.value));
        let tractions = || self.traction.iter().map(|traction| (&traction.facets, &traction.components[0]));
        let plates = self.plates.iter().map(|plate| (&plate.facets, &plate.force));
        let wholes = loads().chain(tractions()).chain(plates).filter(|(_, value)| !value.is_on_parts());
        let whole = HashSet::from_iter(wholes.flat_map(|(set, _)| set.indices()).copied());
        let mut parts = Vec::new();
        for (set, value) in loads().filter(|(_, value)| value.is_on_parts()) {
            parts.push(LoadedParts {
                facets: set.filter(|facet| !whole.contains(&facet)),
                value,
                counted: Vec::new(),
            });
        }
        for (set, value) in tractions().filter(|(_, value)| value.is_on_parts()) {
            let facets = set.filter(|facet| !whole.contains(&facet));
            let is_shared =
                |(set, _): &(&FacetSet, _)| facets.indices().iter().any(|&facet| set.contains(facet));
            let counted = loads().filter(is_shared).map(|(_, load)| load).collect();
            parts.push(LoadedParts { facets, value, counted });
        }
        (whole, parts)
    }

    /// The values of the loads and supports.
    pub fn mechanical_values(&self) -> impl Iterator<Item = &Scalar> {
        let lists = [&self.load, &self.rollers.oblique].into_iter().chain(&self.displacement);
        let tractions = self.traction.iter().flat_map(|traction| &traction.components);
        lists
            .flatten()
            .map(|condition| &condition.value)
            .chain(tractions)
            .chain(self.rollers.aligned.iter().map(|roller| &roller.value))
            .chain(self.plates.iter().map(|plate| &plate.force))
    }

    /// One vertex that is held or on another plate would tie the whole plate to it.
    fn check_plates(&self, mesh: &Mesh) -> Result<()> {
        for (index, plate) in self.plates.iter().enumerate() {
            let mut on_plate = vec![false; mesh.vertices().len()];
            vertices(&plate.facets).for_each(|vertex| on_plate[vertex] = true);
            let earlier = self.plates[..index].iter().filter(|other| {
                other.axis == plate.axis
                    || other.facets.indices().iter().any(|&facet| plate.facets.contains(facet))
            });
            let plates = earlier.map(|other| (&other.facets, &other.force, "another plate"));
            let held =
                self.held(plate.axis).map(|(facets, value)| (facets, value, "a displacement along its axis"));
            let resists = |facet| mesh.facet_normal(facet)[plate.axis].abs() > 1e-9;
            let sloping: Vec<_> =
                self.rollers.oblique.iter().map(|roller| (roller.facets.filter(resists), roller)).collect();
            let rollers = sloping
                .iter()
                .map(|(facets, roller)| (facets, &roller.value, "a roller that is not parallel to its axis"));
            for (facets, value, what) in plates.chain(held).chain(rollers) {
                if let Some(vertex) = vertices(facets).find(|&vertex| on_plate[vertex]) {
                    let cause = format!(
                        "the plate conflicts with {what} at {}",
                        point(&mesh.vertices()[vertex][..mesh.dim()])
                    );
                    let error =
                        plate.force.origin().error(cause).note(value.origin(), "the other condition is here");
                    return Err(error.remedy(
                        "a plate moves as one, so keep the other condition off it, and off its edges",
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The vertices of some facets, with repeats.
pub(super) fn vertices(facets: &FacetSet) -> impl Iterator<Item = usize> + Clone {
    facets.indices().iter().flat_map(|&facet| facets.mesh().facet_vertices(facet))
}
