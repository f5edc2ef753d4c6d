//! A case as each of its phases has it.

use std::rc::Rc;

use super::boundaries::may_act_inside;
use super::digests::Digest;
use super::phases::{FROM, PLACED, Phases, REMOVED, UNTIL};
use super::selection::Selection;
use super::shared::Reading;
use super::{Input, display, view};
use crate::case::{Item, Result};
use crate::keys::common::selecting::{BOUNDARY, INTERIOR};
use crate::values::words::count;

impl Input {
    /// When cells come and go, for a model that has their [keys](Phases::KEYS).
    pub fn phases(&self) -> Phases {
        Phases::KEYS.iter().for_each(|key| self.mark_as_read(key));
        self.shared.phases.clone()
    }

    /// A view for each phase, with the boundary entries that act in it, on the facets that are then there. An interior
    /// facet among those may be on the surface, so integrals need it [seen from](poroform::FacetSet::seen_from) the cells.
    pub fn in_phases(&self) -> Result<Vec<Self>> {
        let phases = self.phases();
        if phases.count() == 1 {
            return Ok(vec![self.clone()]);
        }
        let entries = self.reader().root.repeated(BOUNDARY.path);
        let in_phase = |phase: usize| {
            let pairs = entries.iter().zip(&self.shared.boundary_facets);
            let selections = pairs.map(|(entry, selection)| self.narrowed(entry, selection, phase));
            let selections = selections.collect::<Result<Vec<_>>>()?;
            Ok(Self { phase: Some(Rc::new(view::Phase { selections })), ..self.clone() })
        };
        (0..phases.count()).map(in_phase).collect()
    }

    /// Of an entry of `[[boundary]]`.
    pub(super) fn is_limited_in_time(&self) -> bool {
        self.has(FROM) || self.has(UNTIL)
    }

    /// What an entry selects in a phase, if it acts then. A face that is ever on the surface is an interior one only by request.
    fn narrowed(&self, entry: &Item, selection: &Selection, phase: usize) -> Result<Option<Selection>> {
        let (phases, domain) = (&self.shared.phases, &self.shared.domain);
        let wants_interior = entry.optional(INTERIOR.inner_path(), |item| item.flag())? == Some(true);
        let stays_inside = wants_interior && may_act_inside(self.schema(), entry);
        let is_there = |&facet: &usize| match phases.sides(phase, &domain.mesh, facet) {
            2 => stays_inside || !domain.is_ever_on_surface(facet),
            sides => sides == 1,
        };
        let kept = |facets: &[usize]| Vec::from_iter(facets.iter().copied().filter(is_there));
        let narrowed = Selection {
            whole: kept(&selection.whole),
            cut: kept(&selection.cut),
            formula: selection.formula.clone(),
        };
        let has_facets = !narrowed.whole.is_empty() || !narrowed.cut.is_empty();
        Ok((has_facets && phases.is_acting(entry, phase)?).then_some(narrowed))
    }

    /// Keeps the times of the cells for the listing, and for a resumed run to match.
    pub(super) fn note_phases(&self) {
        let phases = &self.shared.phases;
        for (end, key) in [PLACED, REMOVED].into_iter().enumerate() {
            let times = phases.times(end);
            if times.clone().any(|time| time.is_some()) {
                let digest = Digest::default().numbers(times.clone().map(|time| time.unwrap_or(-1.0)));
                let cells = count(times.clone().flatten().count());
                let description = format!("{} in {cells} cells", display::range(times.flatten(), "s"));
                self.keep(Reading { path: key.path, digest, timed: None, description });
            }
        }
    }
}
