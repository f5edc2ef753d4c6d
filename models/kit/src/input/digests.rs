//! Digests of what a case means, by which a resumed run tells whether it is still the same problem.
//!
//! Checkpoints store them, so a change here is a change of the checkpoint format. A key that has its default has no
//! digest, so a model can gain keys and still resume older runs.

use std::collections::HashSet;

use poroform::Mesh;

use super::given::{Given, Meaning};
use super::lines::Station;
use super::{Input, Pairs};
use crate::keys::AXISYMMETRIC;
use crate::keys::common::trailing::{GROWTH, LINES, PROBES};
use crate::values::random::hash;

#[derive(Clone, Copy, Default)]
pub(super) struct Digest(u64);

impl Digest {
    pub fn words(self, words: impl IntoIterator<Item = u64>) -> Self {
        Self(hash(words.into_iter().fold(self.0, hash), u64::MAX))
    }

    /// Keeps ten digits, so that the last bit of a unit conversion seldom counts.
    pub fn numbers(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.words(numbers.into_iter().map(|number| ((number + 0.0).to_bits().wrapping_add(1 << 17)) >> 18))
    }

    pub fn text(self, text: &str) -> Self {
        self.words(text.bytes().map(u64::from))
    }
}

impl Input {
    /// A name and a digest for the mesh and for each key that bears on the solution.
    pub(super) fn digests(&self, given: &[Given]) -> Pairs {
        let mesh = &self.shared.domain.mesh;
        let mut digests = vec![("mesh", of_mesh(mesh))];
        digests.extend(self.shared.domain.is_axisymmetric.then_some((AXISYMMETRIC, Digest::default())));
        for values in given.chunk_by(|a, b| a.key.path == b.key.path) {
            let key = &values[0].key;
            let values: Vec<_> = values.iter().filter(|value| !self.is_default(value)).collect();
            match key.table_name() {
                _ if key.may_change || values.is_empty() => {}
                "material" => {}
                "boundary" => digests.push((key.path, on_facets(mesh, &values))),
                _ => digests.push((key.path, in_order(&values))),
            }
        }
        digests.extend(self.shared.readings.borrow().iter().map(|reading| (reading.path, reading.digest)));
        if !self.probes().is_empty() {
            let with_probe = |digest: Digest, (name, at): &(String, _)| digest.text(name).numbers(*at);
            digests.push((PROBES.path, self.probes().iter().fold(Digest::default(), with_probe)));
        }
        if !self.shared.stations.is_empty() {
            let with_station = |digest: Digest, at: &Station| digest.text(&at.line).numbers(at.point);
            digests.push((LINES.path, self.shared.stations.iter().fold(Digest::default(), with_station)));
        }
        digests.into_iter().map(|(name, digest)| (name.into(), format!("{:016x}", digest.0))).collect()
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

/// It does not depend on the number that the runtime gives the facet.
pub(super) fn of_facet(mesh: &Mesh, facet: usize) -> u64 {
    mesh.facet_vertices(facet).map(|vertex| hash(0, vertex as u64)).fold(0, u64::wrapping_add)
}

fn in_order(values: &[&Given]) -> Digest {
    values.iter().fold(Digest::default(), |digest, value| {
        digest.words(value.view.entry.map(|entry| entry.index as u64)).text(&value.meaning.canonical())
    })
}

/// A sum over facets is the same however they are ordered, or shared out among entries.
fn on_facets(mesh: &Mesh, values: &[&Given]) -> Digest {
    let mut seen = HashSet::new();
    let mut sum = 0u64;
    for value in values {
        let meaning = Digest::default().text(&value.meaning.canonical()).0;
        let mut of_entry = 0u64;
        for &facet in value.view.whole_facets().iter().filter(|&&facet| seen.insert(facet)) {
            of_entry = of_entry.wrapping_add(hash(meaning, of_facet(mesh, facet)));
        }
        // A total belongs to its entry as a whole.
        sum = sum.wrapping_add(if value.key.is_per_thickness { hash(0, of_entry) } else { of_entry });
    }
    Digest(sum)
}
