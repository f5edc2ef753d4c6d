//! The mesh of a case, and the cells and facets that its entries select.

use poroform::{Group, Mesh};

use super::meshing::{self, Provenance};
use super::reader::Reader;
use crate::case::{Case, Item, Result, Scope};
use crate::keys::AXISYMMETRIC;
use crate::values::words::{clip, compose, figure, suggest};

pub(super) struct Domain {
    pub mesh: Mesh,
    /// The coordinates of this mesh, without time.
    pub scope: Scope,
    pub is_axisymmetric: bool,
    pub provenance: Provenance,
    /// The lowest and the highest coordinates.
    bounds: [[f64; 3]; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    Cells,
    Facets,
}

impl Domain {
    pub fn read(case: &Case, reader: &Reader) -> Result<Self> {
        let mut axis = reader.root.get(AXISYMMETRIC);
        let is_axisymmetric = axis.as_ref().map_or(Ok(false), Item::flag)?;
        let mut provenance = Provenance::default();
        let mesh = meshing::read(case, reader, is_axisymmetric, &mut provenance)?;
        let bounds = bounds(mesh.vertices().iter().copied());
        let extent = (0..3).map(|i| bounds[1][i] - bounds[0][i]).fold(0.0, f64::max);
        let domain = Self {
            scope: Scope { dim: mesh.dim(), extent, time: false },
            mesh,
            is_axisymmetric,
            provenance,
            bounds,
        };
        axis.take_if(|_| is_axisymmetric).map_or(Ok(()), |item| domain.check_axis(&item))?;
        Ok(domain)
    }

    fn check_axis(&self, item: &Item) -> Result<()> {
        if self.scope.dim != 2 {
            let cause =
                format!("only a 2D mesh can be turned about an axis, and this one is {}D", self.scope.dim);
            return Err(item.error(cause, "give a section, with the radius as x"));
        } else if self.bounds[0][0] < -1e-12 * self.scope.extent {
            return Err(
                item.error("x is the radius, but the mesh reaches beyond the axis x = 0", self.span())
            );
        }
        Ok(())
    }

    /// The dimension of the body that totals are for.
    pub fn total_dim(&self) -> usize {
        if self.is_axisymmetric { 3 } else { self.scope.dim }
    }

    /// The size along each axis.
    pub fn extents(&self) -> Vec<f64> {
        let [low, high] = self.bounds;
        (0..self.scope.dim).map(|axis| high[axis] - low[axis]).collect()
    }

    /// Where the mesh lies, for the remedy of a selection or point that misses it.
    pub fn span(&self) -> String {
        let [low, high] = self.bounds.map(|corner| corner.map(figure));
        let axes = (0..self.scope.dim).map(|i| format!("{} from {} to {}", AXES[i], low[i], high[i]));
        format!("the mesh spans {}, in metres", axes.collect::<Vec<_>>().join(", "))
    }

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

    /// The facets of a boundary entry, in order.
    pub fn facets(&self, entry: &Item) -> Result<Vec<usize>> {
        let interior = entry.optional("interior", |item| item.flag())?;
        self.facets_of_kind(
            entry,
            interior.or(entry.get("on").is_none().then_some(false)),
            "check `interior`",
        )
    }

    /// The facets of an entry that can only have interior ones.
    pub fn interior_facets(&self, entry: &Item) -> Result<Vec<usize>> {
        self.facets_of_kind(entry, Some(true), "name a group of facets that lie between cells")
    }

    /// `remedy` is for a selection that has facets only of the other kind.
    fn facets_of_kind(&self, entry: &Item, interior: Option<bool>, remedy: &str) -> Result<Vec<usize>> {
        let groups = entry.get("on");
        let formula = entry.get("where");
        let mut facets = match (&groups, &formula) {
            (Some(groups), _) => self.members(groups, Members::Facets)?,
            (None, Some(_)) => (0..self.mesh.facet_count()).collect(),
            (None, None) => {
                return Err(entry
                    .error("the entry selects no facets", "add `on = \"GROUP\"` or `where = \"x == 0\"`"));
            }
        };
        facets.retain(|&facet| {
            interior.is_none_or(|wanted| self.mesh.facet_cells(facet).1.is_some() == wanted)
        });
        let kind = interior.map_or("", |interior| if interior { "interior " } else { "exterior " });
        if facets.is_empty() {
            return Err(entry.error(format!("the selection is empty: it has no {kind}facets"), remedy));
        }
        let Some(item) = formula else { return Ok(facets) };
        let test = item.selector(self.scope)?;
        let facets = keep(facets, |facet| {
            self.mesh.facet_vertices(facet).try_fold(true, |all, vertex| {
                Ok(all && test.finite_at(self.mesh.vertices()[vertex], 0.0, self.scope.dim)? != 0.0)
            })
        })?;
        if facets.is_empty() {
            let cause = format!(
                "the selection is empty: no {kind}facet has all its vertices where the formula holds"
            );
            let hint = if interior == Some(false) { "; `interior = true` picks interior facets" } else { "" };
            return Err(item.error(cause, self.span() + hint));
        }
        Ok(facets)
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

const AXES: [&str; 3] = ["x", "y", "z"];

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

fn bounds(points: impl Iterator<Item = [f64; 3]>) -> [[f64; 3]; 2] {
    points.fold([[f64::MAX; 3], [f64::MIN; 3]], |[low, high], x| {
        [[0, 1, 2].map(|i| low[i].min(x[i])), [0, 1, 2].map(|i| high[i].max(x[i]))]
    })
}
