//! Conditions on facets, from `[[boundary]]` entries that may overlap but must agree.

mod partial;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use poroform::{FacetSet, Mesh, Point, Step};

use super::Input;
use super::selection::Selection;
use super::view::Entry;
use crate::case::{InputError, Item, Origin, Result, Scalar};
use crate::keys::common::selecting::{BOUNDARY, FACETS_WHERE, INTERIOR, ON};
use crate::keys::{Key, Kind, Schema};
use crate::values::words::point;

/// A number on some facets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// On several ranks it may be empty, so that all ranks have the same conditions.
    pub facets: FacetSet,
    /// It may vary in space and time.
    pub value: Scalar,
}

/// A vector on some facets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VectorCondition {
    /// On several ranks it may be empty, so that all ranks have the same conditions.
    pub facets: FacetSet,
    /// Padded with zeros.
    pub components: [Scalar; 3],
}

impl VectorCondition {
    /// The vector at a point and a time.
    pub fn at(&self, x: Point, time: f64) -> Point {
        self.components.each_ref().map(|component| component.at(x, time))
    }

    /// The vector at a point in a step, with each component as [`Scalar::in_step`] has it.
    pub fn in_step(&self, x: Point, step: Step) -> Point {
        self.components.each_ref().map(|component| component.in_step(x, step))
    }
}

/// The components that one entry gives, and the facets of the whole mesh that no earlier entry has given any.
struct Claim {
    components: Vec<Scalar>,
    facets: Vec<usize>,
}

/// A key that no facet may have beside another.
struct Rival<'a> {
    key: Key,
    /// The first entry that gives it to each facet.
    givers: HashMap<usize, &'a Input>,
}

impl<'a> Rival<'a> {
    fn new(key: Key, entries: &'a [Input]) -> Self {
        let giving = entries.iter().rev().filter(|entry| entry.has(key));
        let givers = giving.flat_map(|entry| entry.whole_facets().iter().map(move |&facet| (facet, entry)));
        Self { key, givers: givers.collect() }
    }
}

impl Input {
    /// The [conditions](Key::condition) of one key. No facet is in two of them, unless they are
    /// [distributed](Key::distributed) over different parts of it.
    pub fn conditions(&self, key: Key) -> Result<Vec<Condition>> {
        self.reading(&key, "conditions")?;
        let condition = |mut claim: Claim| Condition {
            facets: self.facet_set(&claim.facets),
            value: claim.components.remove(0),
        };
        Ok(self.claims(key)?.into_iter().map(condition).collect())
    }

    /// The [vector conditions](Key::vector_condition) of one key.
    pub fn vector_conditions(&self, key: Key) -> Result<Vec<VectorCondition>> {
        self.reading(&key, "vector_conditions")?;
        let condition = |claim: Claim| VectorCondition {
            facets: self.facet_set(&claim.facets),
            components: [0, 1, 2]
                .map(|axis| claim.components.get(axis).cloned().unwrap_or(Scalar::constant(0.0))),
        };
        Ok(self.claims(key)?.into_iter().map(condition).collect())
    }

    /// The conditions along each axis of the mesh, for a vector whose components are given one by one, by a key for each
    /// of x, y and z. A component along an axis that the mesh lacks is refused.
    pub fn component_conditions(&self, keys: [Key; 3]) -> Result<Vec<Vec<Condition>>> {
        let dim = self.mesh.dim();
        let axes = ["x", "y", "z"];
        for (key, axis) in keys.into_iter().zip(axes).skip(dim) {
            if let Some(entry) = self.entries(BOUNDARY).iter().find(|entry| entry.has(key)) {
                let error = entry.origin(key).error(format!("the mesh is {dim}D, and has no axis {axis}"));
                return Err(error.remedy(format!("give only {}", axes[..dim].join(" and "))));
            }
        }
        keys[..dim].iter().map(|&key| self.conditions(key)).collect()
    }

    /// Checks a key's conditions at t = 0 too, for a model that uses them in its initial state.
    pub fn check_conditions_at_start(&self, key: Key) -> Result<()> {
        let sampler = &self.shared.sampler;
        for entry in self.entries(BOUNDARY).iter().filter(|entry| entry.has(key)) {
            for value in entry.components(&key)? {
                sampler.check_at(
                    0.0,
                    &value,
                    key.range,
                    sampler.facet_points(entry.whole_facets(), key.is_at_nodes),
                )?;
            }
        }
        Ok(())
    }

    /// The facets that an entry of `[[boundary]]` selects. Any other view has none.
    pub fn facets(&self) -> FacetSet {
        self.facet_set(self.whole_facets())
    }

    /// The facets that the formula of an entry of `[[boundary]]` cuts, on parts of which its distributed conditions act.
    pub fn facets_in_part(&self) -> FacetSet {
        self.facet_set(self.cut_facets())
    }

    /// The facets that an entry of a list picks with its [selectors](Key::selector). Exterior ones are left out.
    pub fn interior_facets(&self) -> Result<FacetSet> {
        let list = self.entry.map_or("", |entry| entry.list);
        let selectors = self.schema().keys_of(list).filter(|key| matches!(key.kind, Kind::Selector));
        selectors.for_each(|key| self.mark_as_read(key));
        Ok(self.facet_set(&self.whole_interior_facets()?))
    }

    pub(in crate::input) fn whole_interior_facets(&self) -> Result<Vec<usize>> {
        let reader = self.reader();
        self.shared.domain.interior_facets(&reader.entry.map_or(reader.root, |(_, entry)| entry))
    }

    /// All the facets on which a key is given.
    pub fn facets_with(&self, key: Key) -> FacetSet {
        self.mark_as_read(&key);
        let entries = self.entries(BOUNDARY);
        let givers = entries.iter().filter(|entry| entry.has(key));
        let facets: BTreeSet<_> = givers.flat_map(|entry| entry.whole_facets()).copied().collect();
        self.facet_set(&Vec::from_iter(facets))
    }

    fn selection(&self) -> Option<&Selection> {
        let Entry { index, .. } = self.entry.filter(|entry| entry.list == BOUNDARY.path)?;
        match &self.phase {
            Some(phase) => phase.selections[index].as_ref(),
            None => Some(&self.shared.boundary_facets[index]),
        }
    }

    /// In the whole mesh, those that lie wholly within its selection.
    pub(in crate::input) fn whole_facets(&self) -> &[usize] {
        self.selection().map_or(&[], |selection| &selection.whole)
    }

    /// In the whole mesh, those that its formula cuts.
    pub(in crate::input) fn cut_facets(&self) -> &[usize] {
        self.selection().map_or(&[], |selection| &selection.cut)
    }

    /// In the whole mesh, those on all of which one of its conditions acts.
    fn facets_covered_by(&self, key: Key) -> impl Iterator<Item = usize> {
        let has_hole =
            move |facet: &usize| key.is_distributed && self.cut_facets().binary_search(facet).is_ok();
        self.whole_facets().iter().copied().filter(move |facet| !has_hole(facet))
    }

    /// The facets that stand for an entry: the whole ones, if it has any.
    pub(in crate::input) fn main_facets(&self) -> &[usize] {
        if self.whole_facets().is_empty() { self.cut_facets() } else { self.whole_facets() }
    }

    /// Gives a notice for an entry with no condition, and refuses one that interior facets cannot have.
    pub(in crate::input) fn check_boundaries(&self) -> Result<()> {
        let mesh = &self.shared.domain.mesh;
        let conditions: Vec<_> = conditions_of(self.schema()).collect();
        for entry in self.entries(BOUNDARY) {
            let given: Vec<_> = conditions.iter().filter(|key| entry.has(***key)).collect();
            let is_named = self
                .schema()
                .keys_of(BOUNDARY.path)
                .any(|key| matches!(key.kind, Kind::Name) && entry.has(*key));
            if given.is_empty() && !is_named {
                self.notify(format!("{} gives no condition, so it has no effect", entry.own_origin().key()));
            }
            let inner =
                entry.whole_facets().iter().find(|&&facet| !self.shared.domain.is_ever_on_surface(facet));
            let Some((&facet, key)) = inner.zip(given.iter().find(|key| !key.is_allowed_inside)) else {
                continue;
            };
            let allowed = conditions
                .iter()
                .filter(|key| key.is_allowed_inside)
                .map(|key| format!("`{}`", key.inner_path()));
            let allowed = Vec::from_iter(allowed).join(" or ");
            let allowed = if allowed.is_empty() { "no condition".into() } else { format!("only {allowed}") };
            let cause =
                format!("{allowed} can be given on interior facets, and {} is one", place(mesh, facet));
            let remedy = "move this to an entry with `interior = false`, or select other facets";
            return Err(entry.origin(***key).error(cause).remedy(remedy));
        }
        Ok(())
    }

    fn components(&self, key: &Key) -> Result<Vec<Scalar>> {
        let item = self.reader().require(key)?;
        let items =
            if matches!(key.kind, Kind::Vector) { item.components(self.mesh.dim())? } else { vec![item] };
        items.iter().map(|item| self.scalar_of(key, item)).collect()
    }

    fn claims(&self, key: Key) -> Result<Vec<Claim>> {
        let sampler = &self.shared.sampler;
        let mut claims: Vec<Claim> = Vec::new();
        let mut owners: HashMap<usize, usize> = HashMap::new();
        let entries = self.entries(BOUNDARY);
        let rival = self.schema().rival_of(&key).map(|&rival| Rival::new(rival, &entries));
        for entry in entries.iter().filter(|entry| entry.has(key)) {
            let components = entry.components(&key)?;
            for value in &components {
                sampler.check(
                    value,
                    key.range,
                    sampler.facet_points(entry.whole_facets(), key.is_at_nodes),
                )?;
            }
            rival.iter().try_for_each(|rival| entry.refuse_rival(key, rival))?;
            let mut by_owner = BTreeMap::<Option<usize>, Vec<usize>>::new();
            for facet in entry.facets_covered_by(key) {
                by_owner.entry(owners.get(&facet).copied()).or_default().push(facet);
            }
            let fresh = by_owner.remove(&None).unwrap_or_default();
            for (owner, facets) in
                by_owner.iter().filter_map(|(owner, facets)| Some((&claims[(*owner)?], facets)))
            {
                let mut pairs = components.iter().zip(&owner.components);
                pairs.try_for_each(|(new, old)| self.require_agreement(key, new, old, facets))?;
            }
            if !fresh.is_empty() {
                owners.extend(fresh.iter().map(|&facet| (facet, claims.len())));
                claims.push(Claim { components, facets: fresh });
            }
        }
        if key.is_distributed {
            let at_jumps =
                Vec::from_iter(claims.iter_mut().filter_map(|claim| self.split_at_jumps(key, claim)));
            claims.retain(|claim| !claim.facets.is_empty());
            claims.extend(at_jumps);
            claims.extend(self.claims_of_parts(key, &entries, rival.as_ref())?);
        }
        Ok(claims)
    }

    /// Refuses a facet of this entry that any entry gives the key's rival.
    fn refuse_rival(&self, key: Key, rival: &Rival) -> Result<()> {
        let shared = self.whole_facets().iter().find_map(|facet| rival.givers.get_key_value(facet));
        let Some((&facet, other)) = shared else { return Ok(()) };
        let place = place(&self.shared.domain.mesh, facet);
        let cause = format!("{place} has both `{}` and `{}`", key.inner_path(), rival.key.inner_path());
        Err(conflict(&self.origin(key), &other.origin(rival.key), cause))
    }

    /// Refuses two values that differ on a facet by more than round-off. They may agree though spelt differently.
    fn require_agreement(&self, key: Key, new: &Scalar, old: &Scalar, facets: &[usize]) -> Result<()> {
        if new.canonical() == old.canonical() {
            return Ok(());
        }
        let sampler = &self.shared.sampler;
        let mut times = Vec::new();
        for value in [new, old] {
            times.extend(sampler.times(value, 4 * facets.len()));
            times.extend(value.rows().unwrap_or_default().iter().map(|&[time, _]| time));
        }
        let differ_at = |x| {
            let mut pairs = times.iter().map(|&time| [new, old].map(|value| value.at(x, time)));
            pairs.any(|[a, b]| (a - b).abs() > 1e-9 * a.abs().max(b.abs()))
        };
        let Some(&facet) = facets.iter().find(|&&facet| sampler.facet_points(&[facet], false).any(differ_at))
        else {
            return Ok(());
        };
        let place = place(&self.shared.domain.mesh, facet);
        Err(conflict(
            &new.origin,
            &old.origin,
            format!("{place} is given two different values of `{}`", key.inner_path()),
        ))
    }

    /// The facets that this view's mesh has, among some sorted facets of the whole mesh.
    fn facet_set(&self, whole: &[usize]) -> FacetSet {
        let mesh = &self.mesh;
        let is_member = |facet| whole.binary_search(&mesh.whole_facet(facet)).is_ok();
        let exterior = mesh.boundary().filter(is_member);
        if exterior.len() == whole.len() { exterior } else { mesh.facets_where(is_member) }
    }
}

fn conditions_of(schema: &Schema) -> impl Iterator<Item = &Key> {
    let selects = |key: &Key| [ON.path, FACETS_WHERE.path, INTERIOR.path].contains(&key.path);
    schema
        .keys_of(BOUNDARY.path)
        .filter(move |key| !selects(key) && !matches!(key.kind, Kind::Name | Kind::Moment))
}

/// Whether interior facets can have all the conditions of an entry.
pub(in crate::input) fn may_act_inside(schema: &Schema, entry: &Item) -> bool {
    conditions_of(schema).all(|key| key.is_allowed_inside || entry.get(key.inner_path()).is_none())
}

/// Whether an entry gives a condition that is distributed, and whether it gives one that is not.
pub(in crate::input) fn kinds_of_conditions(schema: &Schema, entry: &Item) -> [bool; 2] {
    let given = || conditions_of(schema).filter(|key| entry.get(key.inner_path()).is_some());
    [true, false].map(|is_distributed| given().any(|key| key.is_distributed == is_distributed))
}

fn place(mesh: &Mesh, facet: usize) -> String {
    format!("the facet at {}", point(&mesh.facet_centroid(facet)[..mesh.dim()]))
}

fn conflict(new: &Origin, old: &Origin, cause: String) -> InputError {
    let error = new.error(format!("conflicting conditions: {cause}")).note(old, "the other is here");
    error.remedy("entries for the same facet combine and none overrides another, so narrow one with `where`")
}
