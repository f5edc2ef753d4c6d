//! Boundary conditions by quantity, from `[[boundary]]` entries that may overlap but must agree.

use std::collections::{BTreeMap, HashMap};

use poroform::{FacetSet, Mesh};

use super::domain::{AXES, Domain};
use super::sampling::Sampler;
use crate::case::{InputError, Item, Result, Scalar, Scope};
use crate::values::units::Measure;
use crate::values::words::point;

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub facets: FacetSet,
    pub value: Scalar,
}

/// Facets that share one displacement along an axis.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    /// They share no vertex with a displacement condition or another plate on the same axis.
    pub facets: FacetSet,
    pub axis: usize,
    /// Along the axis. It varies only in time.
    pub force: Scalar,
}

/// Within one list no facet appears twice, and no set is empty. Only pressure has interior facets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundaries {
    pub pressure: Vec<Condition>,
    pub outflow: Vec<Condition>,
    pub load: Vec<Condition>,
    pub traction: Vec<(FacetSet, [Scalar; 3])>,
    pub displacement: [Vec<Condition>; 3],
    pub plates: Vec<Plate>,
}

/// The values that the entries so far give to one quantity.
#[derive(Default)]
struct Claims {
    values: Vec<Vec<Scalar>>,
    /// For each facet that has a value, its index.
    owners: HashMap<usize, usize>,
}

struct Reader<'a> {
    domain: &'a Domain,
    sampler: &'a Sampler<'a>,
    claims: HashMap<String, Claims>,
    /// Every set is cut from this one.
    exterior: FacetSet,
}

impl Boundaries {
    pub(super) fn read(
        root: &Item,
        domain: &Domain,
        sampler: &Sampler,
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        let mut all = Self::default();
        let dim = domain.scope.dim;
        let mut reader = Reader { domain, sampler, claims: HashMap::new(), exterior: domain.mesh.boundary() };
        for entry in root.repeated("boundary") {
            let facets = domain.facets(&entry)?;
            if entry.entries()?.iter().all(|(key, _)| ["on", "where", "interior"].contains(key)) {
                notices.push(format!("{} gives no condition, so it has no effect", entry.origin().key()));
            }
            let mut condition = |item: Option<Item>, key: &str, measure, list: &mut Vec<Condition>| {
                let Some(item) = item else { return Ok(()) };
                let claimed = reader.claim(key, std::slice::from_ref(&item), measure, &facets)?;
                list.extend(claimed.map(|(facets, [value, ..])| Condition { facets, value }));
                Ok(())
            };
            condition(entry.get("pressure"), "pressure", Measure::PRESSURE, &mut all.pressure)?;
            condition(entry.get("outflow"), "outflow", Measure::MASS_FLUX, &mut all.outflow)?;
            condition(entry.get("load"), "load", Measure::PRESSURE, &mut all.load)?;
            for (axis, list) in all.displacement.iter_mut().enumerate() {
                let key = format!("displacement.{}", AXES[axis]);
                if let Some(item) = entry.get(&key).filter(|_| axis >= dim) {
                    let remedy = format!("give only {}", AXES[..dim].join(" and "));
                    return Err(
                        item.error(format!("the mesh is {dim}D, and has no axis {}", AXES[axis]), remedy)
                    );
                }
                condition(entry.get(&key), &key, Measure::LENGTH, list)?;
            }
            if let Some(item) = entry.get("traction") {
                all.traction.extend(reader.claim(
                    "traction",
                    &item.components(dim)?,
                    Measure::PRESSURE,
                    &facets,
                )?);
            }
            if let Some(item) = entry.get("plate") {
                let plate = reader.plate(&item, &facets)?;
                let repeats = |known: &Plate| {
                    (known.axis, known.facets.indices(), known.force.canonical())
                        == (plate.axis, &facets, plate.force.canonical())
                };
                if !all.plates.iter().any(repeats) {
                    all.plates.push(plate);
                }
            }
        }
        all.check_plates(&domain.mesh)?;
        Ok(all)
    }

    /// The values of the loads and supports.
    pub fn mechanical_values(&self) -> impl Iterator<Item = &Scalar> {
        let lists = [&self.load].into_iter().chain(&self.displacement);
        let tractions = self.traction.iter().flat_map(|(_, components)| components);
        lists
            .flatten()
            .map(|condition| &condition.value)
            .chain(tractions)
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
            let held = self.displacement[plate.axis]
                .iter()
                .map(|held| (&held.facets, &held.value, "a displacement along its axis"));
            for (facets, value, what) in plates.chain(held) {
                if let Some(vertex) = vertices(facets).find(|&vertex| on_plate[vertex]) {
                    let cause = format!(
                        "the plate conflicts with {what} at {}",
                        point(&mesh.vertices()[vertex][..mesh.dim()])
                    );
                    let error =
                        plate.force.origin.error(cause).note(&value.origin, "the other condition is here");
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

impl Reader<'_> {
    fn place(&self, facet: usize) -> String {
        format!("the facet at {}", point(&self.domain.mesh.facet_centroid(facet)[..self.domain.scope.dim]))
    }

    fn set(&self, facets: &[usize]) -> FacetSet {
        let is_member = |facet| facets.binary_search(&facet).is_ok();
        let exterior = self.exterior.filter(is_member);
        if exterior.len() == facets.len() { exterior } else { self.domain.mesh.facets_where(is_member) }
    }

    fn require_exterior(&self, item: &Item, facets: &[usize]) -> Result<()> {
        let Some(&facet) = facets.iter().find(|&&facet| !self.exterior.contains(facet)) else {
            return Ok(());
        };
        let cause =
            format!("only `pressure` can be given on interior facets, and {} is one", self.place(facet));
        Err(item.error(cause, "move this to an entry with `interior = false`, or select other facets"))
    }

    /// Gives a quantity its components on `facets`. Returns those that did not have it yet, if any.
    fn claim(
        &mut self,
        key: &str,
        items: &[Item],
        measure: Measure,
        facets: &[usize],
    ) -> Result<Option<(FacetSet, [Scalar; 3])>> {
        if key != "pressure" {
            self.require_exterior(&items[0], facets)?;
        }
        let values = items.iter().map(|item| item.scalar(measure, self.domain.scope.with_time()));
        let values = values.collect::<Result<Vec<_>>>()?;
        let rival = match key {
            "pressure" => Some("outflow"),
            "outflow" => Some("pressure"),
            _ => None,
        };
        let is_mechanical = rival.is_none();
        let is_strong = key.starts_with("displacement");
        for value in &values {
            self.sampler.check(value, self.sampler.facet_points(facets, is_strong), is_mechanical)?;
        }
        if let Some((earlier, shared)) =
            rival.and_then(|rival| self.overlaps(rival, facets).into_iter().next())
        {
            return Err(conflict(
                &values[0],
                &earlier[0],
                format!("{} has both `pressure` and `outflow`", self.place(shared[0])),
            ));
        }
        for (earlier, shared) in self.overlaps(key, facets) {
            for (new, old) in values.iter().zip(earlier) {
                if let Some(facet) = self.disagreement([new, old], &shared, is_mechanical) {
                    return Err(conflict(
                        new,
                        old,
                        format!("{} is given two different values of `{key}`", self.place(facet)),
                    ));
                }
            }
        }
        let claims = self.claims.entry(key.into()).or_default();
        let fresh: Vec<usize> =
            facets.iter().copied().filter(|facet| !claims.owners.contains_key(facet)).collect();
        claims.owners.extend(fresh.iter().map(|&facet| (facet, claims.values.len())));
        let padded = [0, 1, 2].map(|i| values.get(i).cloned().unwrap_or_else(Scalar::zero));
        claims.values.push(values);
        Ok((!fresh.is_empty()).then(|| (self.set(&fresh), padded)))
    }

    /// The earlier values of a quantity on any of `facets`, each with the facets that it has.
    fn overlaps(&self, key: &str, facets: &[usize]) -> Vec<(&[Scalar], Vec<usize>)> {
        let Some(claims) = self.claims.get(key) else { return Vec::new() };
        let mut shared = BTreeMap::<usize, Vec<usize>>::new();
        for (facet, owner) in facets.iter().filter_map(|facet| Some((*facet, *claims.owners.get(facet)?))) {
            shared.entry(owner).or_default().push(facet);
        }
        shared.into_iter().map(|(owner, facets)| (&claims.values[owner][..], facets)).collect()
    }

    /// A facet on which two values differ by more than round-off. They may agree though spelt differently.
    fn disagreement(&self, [a, b]: [&Scalar; 2], facets: &[usize], is_mechanical: bool) -> Option<usize> {
        if a.canonical() == b.canonical() {
            return None;
        }
        let times = [a, b].map(|value| {
            let table_times = value.table().iter().flat_map(|table| table.rows()).map(|row| row[0]).collect();
            [self.sampler.times(value, 4 * facets.len(), is_mechanical), table_times].concat()
        });
        facets.iter().copied().find(|&facet| {
            self.sampler.facet_points(&[facet], false).any(|x| {
                let mut pairs = times.iter().flatten().map(|&t| (a.at(x, t), b.at(x, t)));
                pairs.any(|(a, b)| (a - b).abs() > 1e-9 * a.abs().max(b.abs()))
            })
        })
    }

    fn plate(&self, item: &Item, facets: &[usize]) -> Result<Plate> {
        self.require_exterior(item, facets)?;
        let dim = self.domain.scope.dim;
        let axis = item.require("axis", "\"y\"")?.choice(&[("x", 0), ("y", 1), ("z", 2)][..dim])?;
        let only_time = Scope { dim: 0, ..self.domain.scope.with_time() };
        let force = item.require("force", "-1e4")?.scalar(Measure::FORCE.in_dimension(dim), only_time)?;
        self.sampler.check(&force, [[0.0; 3]].into_iter(), true)?;
        Ok(Plate { facets: self.set(facets), axis, force })
    }
}

fn conflict(new: &Scalar, old: &Scalar, cause: String) -> InputError {
    let error =
        new.origin.error(format!("conflicting conditions: {cause}")).note(&old.origin, "the other is here");
    error.remedy("entries for the same facet combine and none overrides another, so narrow one with `where`")
}
