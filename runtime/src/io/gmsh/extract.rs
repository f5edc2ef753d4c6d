//! Picks the cells, vertices and groups of a mesh out of a file's contents.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use poroform_elements::CellKind;

use super::contents::{Contents, Elements, Origin};
use super::element_type::Shape;
use super::error::{GmshError, Result};
use super::header::Version;

const ENTITIES: [&str; 4] = ["Point", "Curve", "Surface", "Volume"];
const UNUSED: u32 = u32::MAX;

/// A mesh as its file describes it, before any facets are found.
pub(super) struct GmshMesh {
    pub kind: CellKind,
    /// The nodes that are corners of cells, in the file's order, with zeros beyond the mesh's dimension.
    pub vertices: Vec<[f64; 3]>,
    /// The vertices of each cell in turn.
    pub cells: Vec<u32>,
    pub cell_origins: Vec<Origin>,
    pub cell_groups: Vec<Group>,
    pub facet_groups: Vec<Group>,
    pub notices: Vec<String>,
}

pub(super) struct Group {
    pub number: u32,
    pub name: Option<String>,
    /// Cells in ascending order, or the vertices of each facet in turn.
    pub members: Vec<u32>,
    /// One for each facet.
    pub origins: Vec<Origin>,
}

pub(super) fn extract(contents: &Contents, version: Version) -> Result<GmshMesh> {
    let (shape, kind) = cell_shape(contents)?;
    let dim = kind.dim();
    let elements = contents.of_shape(shape);
    check_all_parts_present(contents, elements, dim)?;

    let (mut vertices, vertex_of) = used_nodes(&contents.nodes.points, &elements.corners);
    flatten(&mut vertices, shape)?;

    let Cells { corners: cells, origins: cell_origins, of_elements } =
        distinct_cells(elements, shape, version, &vertex_of);

    let cell_groups = group_elements(contents, shape).into_iter().map(|(number, elements)| {
        let mut members: Vec<_> = elements.into_iter().map(|element| of_elements[element as usize]).collect();
        members.sort_unstable();
        members.dedup();
        Group { number, name: contents.name(dim, number).cloned(), members, origins: Vec::new() }
    });
    let cell_groups = cell_groups.collect();
    let facet_groups = facet_groups(contents, shape, &vertex_of)?;
    let mut mesh =
        GmshMesh { kind, vertices, cells, cell_origins, cell_groups, facet_groups, notices: Vec::new() };
    mesh.notices = notices(contents, &mesh, shape);
    mesh.notices.extend(missing_part(contents, shape));
    mesh.notices.extend(contents.notice.clone());
    Ok(mesh)
}

struct Cells {
    /// The vertices of each cell in turn.
    corners: Vec<u32>,
    origins: Vec<Origin>,
    /// The cell that each element of the file is.
    of_elements: Vec<u32>,
}

/// One cell for each element that does not repeat an earlier one.
fn distinct_cells(elements: &Elements, shape: Shape, version: Version, vertex_of: &[u32]) -> Cells {
    let first = match version {
        Version::Two => first_appearances(&elements.corners, shape.corners()),
        Version::FourOne => (0..elements.owners.len() as u32).collect(),
    };
    let mut cells = Cells { corners: Vec::new(), origins: Vec::new(), of_elements: Vec::new() };
    for (element, corners) in elements.corners.chunks_exact(shape.corners()).enumerate() {
        let original = first[element] as usize;
        if original == element {
            cells.of_elements.push(cells.origins.len() as u32);
            cells.corners.extend(corners.iter().map(|&node| vertex_of[node as usize]));
            cells.origins.push(elements.origins[element]);
        } else {
            cells.of_elements.push(cells.of_elements[original]);
        }
    }
    cells
}

fn cell_shape(contents: &Contents) -> Result<(Shape, CellKind)> {
    let mut present =
        Shape::ALL.into_iter().rev().filter(|&shape| !contents.of_shape(shape).owners.is_empty());
    let Some((shape, kind)) = present.next().and_then(|shape| Some((shape, shape.cell_kind()?))) else {
        return Err(GmshError::new(
            "the file has no cells (lines, triangles, quadrilaterals, tetrahedra or hexahedra); either it is \
             truncated, or the model was not meshed before saving, or its domain has no physical group",
        ));
    };
    let Some(other) = present.find(|other| other.dim() == shape.dim()) else { return Ok((shape, kind)) };
    let count = |shape| contents.of_shape(shape).owners.len();
    let (many, few) = if count(shape) < count(other) { (other, shape) } else { (shape, other) };
    let first = contents.of_shape(few).origins[0];
    Err(first.place.error(format!(
        "the mesh mixes {} {} with {} {} such as element {}, but all cells must be of one kind; in Gmsh, \
         recombine the whole mesh or none of it",
        count(many),
        many.plural(),
        count(few),
        few.plural(),
        first.number
    )))
}

/// A mesh saved as one file to each partition lists all its entities in every file.
fn check_all_parts_present(contents: &Contents, cells: &Elements, dim: usize) -> Result<()> {
    let present: HashSet<_> = cells.owners.chunk_by(PartialEq::eq).map(|run| run[0]).collect();
    let saves_all = contents.groups.values().all(Vec::is_empty);
    let is_saved = |part| saves_all || contents.groups.get(part).is_some_and(|groups| !groups.is_empty());
    let mut expected =
        contents.parts.iter().filter(|&part @ &(part_dim, _)| part_dim == dim && is_saved(part));
    if expected.any(|(_, entity)| !present.contains(entity)) {
        return Err(GmshError::new(
            "the file holds only a part of a partitioned mesh; save the whole mesh in one file, with \
             `Mesh.PartitionSplitMeshFiles = 0`",
        ));
    }
    Ok(())
}

/// The points that `corners` refer to, and the new index of every point.
fn used_nodes(points: &[[f64; 3]], corners: &[u32]) -> (Vec<[f64; 3]>, Vec<u32>) {
    let mut vertex_of = vec![UNUSED; points.len()];
    corners.iter().for_each(|&node| vertex_of[node as usize] = 0);
    let mut vertices = Vec::new();
    for (vertex, &point) in vertex_of.iter_mut().zip(points).filter(|(vertex, _)| **vertex != UNUSED) {
        *vertex = vertices.len() as u32;
        vertices.push(point);
    }
    (vertices, vertex_of)
}

/// Zeroes the coordinates beyond the mesh's dimension, which must be constant up to round-off.
fn flatten(vertices: &mut [[f64; 3]], shape: Shape) -> Result<()> {
    let dim = shape.dim();
    let ranges = [0, 1, 2].map(|axis| {
        vertices.iter().fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x[axis]), high.max(x[axis])))
    });
    let size = ranges[..dim].iter().map(|(low, high)| high - low).fold(0.0, f64::max);
    for (axis, (low, high)) in ranges.into_iter().enumerate().skip(dim) {
        if high - low > 1e-7 * size + 1e-14 * high.abs() {
            let (target, whole) =
                [("along the x axis", "surface"), ("in a plane z = const", "volume")][dim - 1];
            return Err(GmshError::new(format!(
                "the cells are {}, so the mesh must lie {target}, but {} runs from {low} to {high}. If they \
                 bound a {whole}, that probably has no physical group or was not meshed: add a `Physical {}` \
                 and run `gmsh -{}`. Otherwise rotate the geometry",
                shape.plural(),
                ["x", "y", "z"][axis],
                ENTITIES[dim + 1],
                dim + 1
            )));
        }
    }
    vertices.iter_mut().for_each(|vertex| vertex[dim..].fill(0.0));
    Ok(())
}

/// For each element, the first with the same corners: format 2 repeats an element for each of its
/// groups, reversed if the group reverses its entity.
fn first_appearances(corners: &[u32], width: usize) -> Vec<u32> {
    struct Sortable {
        lowest: u64,
        element: u32,
    }
    let mut sorted = corners.to_vec();
    sorted.chunks_exact_mut(width).for_each(<[u32]>::sort_unstable);
    let key = |element: u32| &sorted[element as usize * width..][..width];
    // The two lowest corners settle most comparisons without a jump in memory.
    let lowest = sorted.chunks_exact(width).map(|key| u64::from(key[0]) << 32 | u64::from(key[1]));
    let mut order: Vec<_> = lowest.zip(0..).map(|(lowest, element)| Sortable { lowest, element }).collect();
    order.sort_unstable_by(|a, b| {
        let by_corners = || key(a.element).cmp(key(b.element));
        a.lowest.cmp(&b.lowest).then_with(by_corners).then(a.element.cmp(&b.element))
    });
    let mut first = vec![0; order.len()];
    for repeats in order.chunk_by(|a, b| a.lowest == b.lowest && key(a.element) == key(b.element)) {
        let earliest = repeats[0].element;
        for repeat in repeats {
            first[repeat.element as usize] = earliest;
        }
    }
    first
}

/// The elements of one shape in each physical group.
fn group_elements(contents: &Contents, shape: Shape) -> BTreeMap<u32, Vec<u32>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    let mut start = 0;
    for run in contents.of_shape(shape).owners.chunk_by(PartialEq::eq) {
        let end = start + run.len() as u32;
        for &number in contents.groups.get(&(shape.dim(), run[0])).into_iter().flatten() {
            groups.entry(number).or_default().extend(start..end);
        }
        start = end;
    }
    groups
}

fn facet_groups(contents: &Contents, cell: Shape, vertex_of: &[u32]) -> Result<Vec<Group>> {
    let dim = cell.dim() - 1;
    let fits =
        |shape: Shape| cell.cell_kind().is_some_and(|kind| kind.facet_vertex_count() == shape.corners());
    let mut groups = Vec::new();
    for shape in Shape::ALL.into_iter().filter(|shape| shape.dim() == dim) {
        let elements = contents.of_shape(shape);
        for (number, facets) in group_elements(contents, shape) {
            let name = contents.name(dim, number).cloned();
            let mut group = Group { number, name, members: Vec::new(), origins: Vec::new() };
            for facet in facets.into_iter().map(|facet| facet as usize) {
                let corners = &elements.corners[facet * shape.corners()..][..shape.corners()];
                let vertices = corners.iter().map(|&node| vertex_of[node as usize]);
                if !fits(shape) || vertices.clone().any(|vertex| vertex == UNUSED) {
                    return Err(stray_facet(elements.origins[facet], &group, dim));
                }
                group.members.extend(vertices);
                group.origins.push(elements.origins[facet]);
            }
            groups.push(group);
        }
    }
    Ok(groups)
}

/// The error for an element of dimension `dim` that is in a group but is not a facet of the mesh.
fn stray_facet(origin: Origin, group: &Group, dim: usize) -> GmshError {
    let label = group.name.as_ref().map_or(group.number.to_string(), |name| format!("`{name}`"));
    let part = ENTITIES[dim];
    let whole = ENTITIES[dim + 1];
    origin.place.error(format!(
        "element {} of the group {label} is not a side of any cell; in Gmsh, put the domain beside it in a \
         `Physical {whole}`, and join it to that domain (`{part} {{…}} In {whole} {{…}}` or `BooleanFragments`)",
        origin.number
    ))
}

/// What shows that the file holds only a part of its domain, if anything does.
fn missing_part(contents: &Contents, shape: Shape) -> Option<String> {
    let dim = shape.dim();
    if let Some([partition, ..]) = contents.common_partitions[dim].as_deref() {
        return Some(format!(
            "all cells are in partition {partition}, so the file seems to be one piece of a larger mesh; save the \
             whole in one file, with `Mesh.PartitionSplitMeshFiles = 0`"
        ));
    }
    let present: HashSet<_> =
        contents.of_shape(shape).owners.chunk_by(PartialEq::eq).map(|run| run[0]).collect();
    let listed = contents.groups.keys().filter(|(of, _)| *of == dim && contents.parts.is_empty());
    let missing: BTreeSet<_> =
        listed.map(|&(_, entity)| entity).filter(|entity| !present.contains(entity)).collect();
    let first = missing.first()?;
    let others = if missing.len() > 1 { format!(" and {} more", missing.len() - 1) } else { String::new() };
    Some(format!(
        "the file has no cells for {} {first}{others} of its model, so it may hold only a part of the domain; Gmsh \
         saves only what is in a `Physical {}`",
        ENTITIES[dim].to_lowercase(),
        ENTITIES[dim]
    ))
}

fn notices(contents: &Contents, mesh: &GmshMesh, shape: Shape) -> Vec<String> {
    let dim = shape.dim();
    let mut notices = Vec::new();
    if contents.of_shape(shape).high_order {
        notices.push(
            "elements of second or higher order are read by their corners only, so curved sides become straight"
                .to_owned(),
        );
    }
    if let Some(top) =
        contents.groups.keys().map(|&(entity_dim, _)| entity_dim).max().filter(|&top| top > dim)
    {
        notices.push(format!(
            "the model is {top}D but the file has no {top}D elements, so it is read as {dim}D; if that is not \
             meant, add a `Physical {}` and run `gmsh -{top}`",
            ENTITIES[top]
        ));
    }
    let numbers = |groups: &[Group]| groups.iter().map(|group| group.number).collect::<HashSet<_>>();
    let filled = [(dim, numbers(&mesh.cell_groups)), (dim - 1, numbers(&mesh.facet_groups))];
    let empty: BTreeSet<_> = (contents.names.iter())
        .filter(|((of, number), _)| {
            filled.iter().any(|(dim, filled)| *of == Some(*dim) && !filled.contains(number))
        })
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    if !empty.is_empty() {
        notices.push(format!(
            "groups with no elements are left out: {}. Format 2.2 loses all groups under `Mesh.SaveAll`; if \
             that is the cause, turn it off or save in format 4.1",
            Vec::from_iter(empty).join(", ")
        ));
    }
    notices
}
