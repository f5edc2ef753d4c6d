//! The cells and the facets that the entries of a case select.

use poroform::{Group, Point};

use super::domain::Domain;
use crate::case::{Item, Result, Scalar};
use crate::values::formula::{Bounds, hull};
use crate::values::parts::Patch;
use crate::values::words::{clip, compose, suggest};

/// A curved surface lies within this share of a facet's width from the facet.
const BULGE: f64 = 0.5;

/// The facets of a boundary entry, in order.
pub(super) struct Selection {
    pub whole: Vec<usize>,
    /// Those that have only a part within its formula. One with a hole is whole too, for a condition that has no parts.
    pub cut: Vec<usize>,
    pub formula: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    Cells,
    Facets,
}

impl Domain {
    /// The cells of a material entry, in order.
    pub fn cells(&self, entry: &Item) -> Result<Vec<usize>> {
        let mut cells = match entry.get("region") {
            Some(groups) => self.members(&groups, Members::Cells)?,
            None => (0..self.mesh.cell_count()).collect(),
        };
        if let Some(item) = entry.get("where") {
            let test = item.selector(self.scope)?;
            let holds = |cell| Ok(test.finite_at(self.mesh.centroid(cell), 0.0, self.scope.dim)? != 0.0);
            cells = keep(cells, holds)?;
            if cells.is_empty() {
                return Err(item
                    .error("the selection is empty: the formula holds at no cell's centroid", self.span()));
            }
        }
        cells.shrink_to_fit();
        Ok(cells)
    }

    /// What a boundary entry selects. Facets that its formula cuts are looked for if it has a `distributed` condition,
    /// and may be all that it has if it has no other.
    pub fn facets(&self, entry: &Item, [distributed, other]: [bool; 2]) -> Result<Selection> {
        let interior = entry.optional("interior", |item| item.flag())?;
        let interior = interior.or(entry.get("on").is_none().then_some(false));
        let candidates = self.candidates(entry, interior, "check `interior`")?;
        let mut selection = self.within_formula(entry, &candidates)?;
        if let Some(formula) = selection.formula.as_ref().filter(|_| distributed && self.scope.dim > 1) {
            selection.cut = self.cut_by(formula, &candidates, &selection.whole);
        }
        if other || selection.cut.is_empty() {
            self.require_whole_facets(entry, &selection, interior)?;
        }
        Ok(selection)
    }

    /// The facets of an entry that can only have interior ones.
    pub fn interior_facets(&self, entry: &Item) -> Result<Vec<usize>> {
        let candidates =
            self.candidates(entry, Some(true), "name a group of facets that lie between cells")?;
        let selection = self.within_formula(entry, &candidates)?;
        self.require_whole_facets(entry, &selection, Some(true))?;
        Ok(selection.whole)
    }

    /// The facets that an entry's formula chooses from. `remedy` is for groups that have facets only of the other kind.
    fn candidates(&self, entry: &Item, interior: Option<bool>, remedy: &str) -> Result<Vec<usize>> {
        let mut facets = match (entry.get("on"), entry.get("where")) {
            (Some(groups), _) => self.members(&groups, Members::Facets)?,
            (None, Some(_)) => (0..self.mesh.facet_count()).collect(),
            (None, None) => {
                return Err(entry
                    .error("the entry selects no facets", "add `on = \"GROUP\"` or `where = \"x == 0\"`"));
            }
        };
        facets.retain(|&facet| match interior {
            Some(true) => self.mesh.facet_cells(facet).1.is_some(),
            Some(false) => self.is_ever_on_surface(facet),
            None => true,
        });
        if facets.is_empty() {
            let cause = format!("the selection is empty: it has no {}facets", kind_of_facets(interior));
            return Err(entry.error(cause, remedy));
        }
        Ok(facets)
    }

    fn within_formula(&self, entry: &Item, candidates: &[usize]) -> Result<Selection> {
        let formula = entry.optional("where", |item| item.selector(self.scope))?;
        let whole = keep(candidates.to_vec(), |facet| {
            let Some(test) = &formula else { return Ok(true) };
            self.mesh.facet_vertices(facet).try_fold(true, |all, vertex| {
                Ok(all && test.finite_at(self.mesh.vertices()[vertex], 0.0, self.scope.dim)? != 0.0)
            })
        })?;
        Ok(Selection { whole, cut: Vec::new(), formula })
    }

    /// The exterior facets in which a formula holds somewhere, but not throughout.
    fn cut_by(&self, formula: &Scalar, candidates: &[usize], whole: &[usize]) -> Vec<usize> {
        let is_cut = |&facet: &usize| {
            let patch = self.patch(facet);
            let [low, high] = bounds_within(formula, patch.bounds());
            match whole.binary_search(&facet).is_ok() {
                true => low <= 0.0 && high >= 0.0 && self.has_hole(formula, facet),
                false => [low, high] != [0.0; 2] && patch.lattice().any(|x| holds(formula, x)),
            }
        };
        let exterior = candidates.iter().copied().filter(|&facet| self.is_ever_on_surface(facet));
        exterior.filter(is_cut).collect()
    }

    /// Whether a formula fails on some line through a facet. One that picks a curved surface fails within a facet too, but
    /// holds just above or below.
    fn has_hole(&self, formula: &Scalar, facet: usize) -> bool {
        let width = self.mesh.facet_area(facet).powf(1.0 / (self.scope.dim - 1) as f64);
        let normal = self.mesh.facet_normal(facet);
        let line = |x: Point| {
            let [x, y, z] =
                [0, 1, 2].map(|i| hull([-BULGE, BULGE].map(|share| x[i] + share * width * normal[i])));
            [x, y, z, [0.0; 2]]
        };
        self.patch(facet).lattice().any(|x| !holds(formula, x) && bounds_within(formula, line(x)) == [0.0; 2])
    }

    pub fn patch(&self, facet: usize) -> Patch {
        Patch::new(&self.mesh, facet, self.is_axisymmetric)
    }

    fn require_whole_facets(
        &self,
        entry: &Item,
        selection: &Selection,
        interior: Option<bool>,
    ) -> Result<()> {
        let Some(item) = entry.get("where").filter(|_| selection.whole.is_empty()) else { return Ok(()) };
        let kind = kind_of_facets(interior);
        let cause =
            format!("the selection is empty: no {kind}facet has all its vertices where the formula holds");
        let hint = if interior == Some(false) { "; `interior = true` picks interior facets" } else { "" };
        Err(item.error(cause, self.span() + hint))
    }

    /// The members of one group or of a list of groups.
    fn members(&self, groups: &Item, of: Members) -> Result<Vec<usize>> {
        let cell_groups = &Vec::from_iter(self.mesh.cell_groups());
        let facet_groups = &Vec::from_iter(self.mesh.facet_groups());
        let (wanted, others) =
            if of == Members::Facets { (facet_groups, cell_groups) } else { (cell_groups, facet_groups) };
        let (kind, other_kind) = if of == Members::Facets { ("facet", "cells") } else { ("cell", "facets") };
        let mut members = Vec::new();
        for item in groups.one_or_many() {
            let name = item.text()?;
            let found = matching(wanted, &name, item.integer());
            if found.is_empty() {
                let label = |group: &&Group| group.name().map_or_else(|| group.to_string(), String::from);
                let labels: Vec<_> = match item.integer() {
                    Some(_) => wanted.iter().map(|group| group.to_string()).collect(),
                    None => wanted.iter().map(label).collect(),
                };
                let mut cause = format!("the mesh has no {kind} group `{}`", clip(&name));
                cause.extend(
                    matching(others, &name, item.integer())
                        .first()
                        .map(|_| format!(": that is a group of {other_kind}")),
                );
                let hint = if labels.is_empty() { "; select with `where` instead" } else { "" };
                return Err(item.error(cause, suggest(&name, &format!("{kind} groups"), &labels) + hint));
            }
            members.extend(found.iter().flat_map(|group| group.members()));
        }
        if members.is_empty() {
            return Err(groups.error("the selection is empty", format!("name a group that has {kind}s")));
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }
}

/// Those of a `where` in a box.
fn bounds_within(formula: &Scalar, sides: [Bounds; 4]) -> Bounds {
    formula.formula().map_or_else(|| [formula.at([0.0; 3], 0.0); 2], |formula| formula.bounds(sides))
}

/// Whether a point is within a `where`.
pub(super) fn holds(formula: &Scalar, x: [f64; 3]) -> bool {
    formula.at(x, 0.0).abs() > 0.0
}

fn kind_of_facets(interior: Option<bool>) -> &'static str {
    interior.map_or("", |interior| if interior { "interior " } else { "exterior " })
}

/// The groups that a name or number means. Accents may be encoded either way, as macOS and Windows differ.
fn matching<'a>(groups: &[&'a Group], name: &str, number: Option<i64>) -> Vec<&'a Group> {
    let composed = compose(name);
    let numbered = |group: &Group, number: Option<i64>| number.is_some() && group.number() == number;
    let tests: [&dyn Fn(&Group) -> bool; 4] = [
        &|group| numbered(group, number),
        &|group| group.name() == Some(name),
        &|group| group.name().is_some_and(|known| compose(known) == composed),
        &|group| numbered(group, name.parse().ok()),
    ];
    let found =
        tests.iter().map(|test| groups.iter().copied().filter(|group| test(group)).collect::<Vec<_>>());
    found.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

fn keep(indices: Vec<usize>, holds: impl Fn(usize) -> Result<bool>) -> Result<Vec<usize>> {
    indices
        .into_iter()
        .filter_map(|index| holds(index).map(|holds| holds.then_some(index)).transpose())
        .collect()
}
