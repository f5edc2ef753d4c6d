//! The digests of a case: one for its mesh, and one for each key that bears on the solution.

use std::collections::HashSet;

use poroform::Mesh;

use super::digest::{Digest, of_facet};
use super::past::Past;
use super::timed::{Place, Timed};
use crate::case::Result;
use crate::input::given::{Given, Meaning};
use crate::input::lines::Station;
use crate::input::{Input, Pairs};
use crate::keys::common::trailing::{GROWTH, LINES, PROBES};
use crate::keys::{AXISYMMETRIC, Presence};
use crate::values::random::hash;

/// One for the mesh, and one for each key that bears on the solution.
pub(crate) struct Digests(Vec<Named>);

struct Named {
    name: &'static str,
    /// Of its value at all times. None for a default.
    whole: Option<Digest>,
    /// If the key may vary in time.
    timed: Option<Timed>,
}

impl Named {
    fn steady(name: &'static str, digest: Digest) -> Self {
        Self { name, whole: Some(digest), timed: None }
    }
}

impl Digests {
    /// The digests of all that bears on the solution up to a time.
    pub fn until(&self, time: f64) -> Pairs {
        let pair = |named: &Named| {
            let digest = named.timed.as_ref().map_or(named.whole, |timed| timed.until(time))?;
            Some(digest.named(named.name))
        };
        self.0.iter().filter_map(pair).collect()
    }

    pub fn has_tables(&self, name: &str) -> bool {
        self.0.iter().any(|named| named.name == name && named.timed.as_ref().is_some_and(Timed::has_tables))
    }
}

impl Input {
    /// The digests as a checkpoint of version 2 holds them, in which all rows of a table count.
    pub(crate) fn digests_of_whole_tables(&self) -> Result<Pairs> {
        let Digests(all) = self.digests(&self.all_given()?);
        Ok(all.iter().filter_map(|named| Some(named.whole?.named(named.name))).collect())
    }

    pub(crate) fn mesh_digest(&self) -> (String, String) {
        of_mesh(&self.shared.domain.mesh).named("mesh")
    }

    /// Whether the mesh is a deck's whose corners were moved to make it conform.
    pub(crate) fn has_reshaped_mesh(&self) -> bool {
        self.shared.domain.provenance.is_reshaped
    }

    pub(in crate::input) fn digests(&self, given: &[Given]) -> Digests {
        let mesh = &self.shared.domain.mesh;
        let mut digests = vec![Named::steady("mesh", of_mesh(mesh))];
        digests.extend(
            self.shared.domain.is_axisymmetric.then(|| Named::steady(AXISYMMETRIC, Digest::default())),
        );
        for values in given.chunk_by(|a, b| a.key.path == b.key.path) {
            let key = &values[0].key;
            if key.may_change || key.table_name() == "material" {
                continue;
            }
            let timed = key.timing.map(|_| in_time(mesh, values));
            let values: Vec<_> = values.iter().filter(|value| !self.is_default(value)).collect();
            let whole = match key.table_name() {
                _ if values.is_empty() => None,
                "boundary" => Some(on_facets(mesh, &values)),
                _ => Some(in_order(&values)),
            };
            digests.push(Named { name: key.path, whole, timed });
        }
        for reading in self.shared.readings.borrow().iter() {
            digests.push(Named {
                name: reading.path,
                whole: Some(reading.digest),
                timed: reading.timed.clone(),
            });
        }
        if !self.probes().is_empty() {
            let with_probe = |digest: Digest, (name, at): &(String, _)| digest.text(name).numbers(*at);
            digests
                .push(Named::steady(PROBES.path, self.probes().iter().fold(Digest::default(), with_probe)));
        }
        if !self.shared.stations.is_empty() {
            let with_station = |digest: Digest, at: &Station| digest.text(&at.line).numbers(at.point);
            digests.push(Named::steady(
                LINES.path,
                self.shared.stations.iter().fold(Digest::default(), with_station),
            ));
        }
        Digests(digests)
    }

    fn is_default(&self, value: &Given) -> bool {
        if value.key.path == GROWTH.path {
            return self.time().growth() == 1.0 && self.time().tolerance().is_none();
        }
        Meaning::default_of(&value.key)
            .is_some_and(|default| default.canonical() == value.meaning.canonical())
    }
}

fn of_mesh(mesh: &Mesh) -> Digest {
    let corners =
        (0..mesh.cell_count()).flat_map(|cell| mesh.cell_vertices(cell)).map(|&vertex| vertex as u64);
    Digest::default().numbers(mesh.vertices().as_flattened().iter().copied()).words(corners)
}

/// From all the values of one key.
fn in_time(mesh: &Mesh, values: &[Given]) -> Timed {
    let default = if let Presence::Default(value) = values[0].key.presence { Some(value) } else { None };
    let mut timed = Timed::new(default);
    let mut seen = HashSet::new();
    for Given { key, view, meaning } in values {
        let place = if key.table_name() == "boundary" {
            let fresh = view.main_facets().iter().filter(|&&facet| seen.insert((facet, turn(view))));
            Place::each_of(fresh.map(|&facet| of_facet(mesh, facet)))
        } else {
            Place::each_of([view.entry.map_or(0, |entry| entry.index as u64)])
        };
        let components = match meaning {
            Meaning::Numbers(numbers) => numbers.iter().map(Past::of).collect(),
            Meaning::Text { canonical, .. } => vec![Past::Fixed(Digest::default().text(canonical))],
        };
        timed.add(if key.is_per_thickness { place.as_a_whole() } else { place }, components);
    }
    timed
}

fn in_order(values: &[&Given]) -> Digest {
    values.iter().fold(Digest::default(), |digest, value| {
        digest.words(value.view.entry.map(|entry| entry.index as u64)).text(&value.meaning.canonical())
    })
}

/// Entries that are limited in time take turns on a facet, so each counts by its index.
fn turn(view: &Input) -> Option<usize> {
    view.entry.filter(|_| view.is_limited_in_time()).map(|entry| entry.index)
}

/// A sum over facets is the same however they are ordered, or shared out among entries.
fn on_facets(mesh: &Mesh, values: &[&Given]) -> Digest {
    let mut seen = HashSet::new();
    let mut sum = 0u64;
    for value in values {
        let meaning = Digest::default().text(&value.meaning.canonical()).0;
        let mut of_entry = 0u64;
        for &facet in
            value.view.main_facets().iter().filter(|&&facet| seen.insert((facet, turn(&value.view))))
        {
            of_entry = of_entry.wrapping_add(hash(meaning, of_facet(mesh, facet)));
        }
        if let Some(index) = turn(&value.view) {
            of_entry = hash(index as u64, of_entry);
        }
        // A total belongs to its entry as a whole.
        sum = sum.wrapping_add(if value.key.is_per_thickness { hash(0, of_entry) } else { of_entry });
    }
    Digest(sum)
}
