//! The mesh of a case, and the cells and facets that its entries select.

use poroform::{CellKind, Group, Mesh, MeshBuilder};

use super::reader::Reader;
use crate::case::{Case, Item, Result, Scope};
use crate::keys::common::leading::{BOX, BOX_CELLS, BOX_ORIGIN, BOX_SIZE, MESH_FILE, MESH_UNIT};
use crate::values::units::Measure;
use crate::values::words::{clip, compose, figure, suggest};

/// The most cells in a box, counted after it is cut into triangles or tetrahedra.
const MAX_BOX_CELLS: u64 = 20_000_000;

pub(super) struct Domain {
    pub mesh: Mesh,
    /// The coordinates of this mesh, without time.
    pub scope: Scope,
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
        let mesh = read_mesh(case, reader)?;
        let bounds = bounds(mesh.vertices().iter().copied());
        let extent = (0..3).map(|i| bounds[1][i] - bounds[0][i]).fold(0.0, f64::max);
        Ok(Self { scope: Scope { dim: mesh.dim(), extent, time: false }, mesh, bounds })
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
        let groups = entry.get("on");
        let formula = entry.get("where");
        let interior = entry.optional("interior", |item| item.flag())?.or(groups.is_none().then_some(false));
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
            return Err(
                entry.error(format!("the selection is empty: it has no {kind}facets"), "check `interior`")
            );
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

fn read_mesh(case: &Case, reader: &Reader) -> Result<Mesh> {
    let unit = reader.find(&MESH_UNIT);
    let factor =
        |unit: &Item| Measure::LENGTH.factor(&unit.text()?).map_err(|fault| unit.origin().blame(fault));
    let scale = unit.as_ref().map(factor).transpose()?.unwrap_or(1.0);
    let build = |source: Item, builder: poroform::Result<MeshBuilder>| {
        builder.and_then(MeshBuilder::build).map_err(|error| source.origin().error(error.to_string()))
    };
    if let Some(file) = reader.find(&MESH_FILE) {
        let builder = MeshBuilder::read(file.file()?);
        return build(file, builder.map(|mesh| mesh.map_vertices(|x| x.map(|x| x * scale))));
    }
    if let Some(unit) = unit.filter(|_| scale != 1.0) {
        return Err(unit
            .error("only a mesh file takes a unit", "write sizes with units: size = [\"2 km\", \"1 km\"]"));
    }
    if let Some(item) = reader.find(&BOX) {
        return build(item, read_box(reader)?);
    }
    let remedy = "under [mesh], add `file = \"domain.msh\"` or `box = { size = [1, 1], cells = [10, 10] }`";
    case.given_mesh().cloned().ok_or_else(|| reader.root.error("the case has no mesh", remedy))
}

fn read_box(reader: &Reader) -> Result<poroform::Result<MeshBuilder>> {
    let size = reader.require(&BOX_SIZE)?;
    let cells = reader.require(&BOX_CELLS)?;
    let (dim, kind, per_division) = match size.one_or_many().len() {
        1 => (1, CellKind::Interval, 1),
        2 => (2, CellKind::Triangle, 2),
        3 => (3, CellKind::Tetrahedron, 6),
        count => return Err(size.error(format!("the vector's length is {count}"), "give 1, 2 or 3 sizes")),
    };
    let size = size.vector(dim, BOX_SIZE.measure, BOX_SIZE.range)?;
    let corner = reader.find(&BOX_ORIGIN).map(|item| item.vector(dim, BOX_ORIGIN.measure, BOX_ORIGIN.range));
    let corner = corner.transpose()?.unwrap_or_default();
    let divisions = cells.components(dim)?.iter().map(|count| count.count(1)).collect::<Result<Vec<_>>>()?;
    let total = divisions.iter().fold(f64::from(per_division), |total, &count| total * count as f64);
    if total > MAX_BOX_CELLS as f64 {
        let cause = format!(
            "the box has {} cells, past the cell limit MAX_BOX_CELLS = {MAX_BOX_CELLS}",
            figure(total)
        );
        return Err(cells.error(cause, "use fewer divisions"));
    }
    let divisions: Vec<usize> = divisions.into_iter().map(|count| count as usize).collect();
    let grid = MeshBuilder::grid(kind, &size[..dim], &divisions);
    Ok(grid.map(|grid| grid.map_vertices(|x| [0, 1, 2].map(|i| x[i] + corner[i]))))
}
