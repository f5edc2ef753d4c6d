//! Picks the cells, vertices and groups of a mesh out of a file's contents.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::contents::{Contents, Origin};
use super::error::{GmshError, Result};
use super::header::Version;
use super::periodic;
use crate::io::unstructured::BY_CORNERS;
use crate::mesh::{Elements, FacetGroup, Group, Links, MixedMesh, Shape};

const ENTITIES: [&str; 4] = ["Point", "Curve", "Surface", "Volume"];
const UNUSED: u32 = u32::MAX;

/// A mesh as its file describes it, with the place of each element.
pub(super) struct GmshMesh {
    pub mesh: MixedMesh,
    pub cell_origins: Vec<Origin>,
    /// For each facet of each group.
    pub facet_origins: Vec<Vec<Origin>>,
    pub links: Links,
}

pub(super) fn extract(contents: &Contents, version: Version) -> Result<GmshMesh> {
    let shapes = cell_shapes(contents)?;
    let dim = shapes[0].dim();
    check_all_parts_present(contents, dim)?;

    let corners = shapes.iter().flat_map(|&shape| &contents.of_shape(shape).corners);
    let (mut vertices, vertex_of) = used_nodes(&contents.nodes.points, corners);
    flatten(&mut vertices, shapes[0])?;

    let cells = distinct_cells(contents, &shapes, version, &vertex_of);
    let cell_groups = cell_groups(contents, &shapes, &cells);
    let (facet_groups, facet_origins) = facet_groups(contents, &shapes, &vertex_of)?;
    let mut mesh = MixedMesh { cell_groups, facet_groups, ..MixedMesh::new(vertices, cells.list) };
    mesh.notices = notices(contents, &mesh);
    mesh.notices.extend(missing_part(contents, dim));
    mesh.notices.extend(contents.notice.clone());
    mesh.notices.extend(contents.periodic_fault.clone());
    let vertex = |node: u32| {
        vertex_of.get(node as usize).filter(|&&vertex| vertex != UNUSED).map(|&vertex| vertex as usize)
    };
    let links = periodic::links(contents, dim - 1, vertex);
    Ok(GmshMesh { mesh, cell_origins: cells.origins, facet_origins, links })
}

fn shapes_of(dim: usize) -> impl Iterator<Item = Shape> {
    Shape::ALL.into_iter().filter(move |shape| shape.dim() == dim)
}

/// The shapes of the highest dimension that the file has.
fn cell_shapes(contents: &Contents) -> Result<Vec<Shape>> {
    let present = |dim| shapes_of(dim).filter(|&shape| !contents.of_shape(shape).owners.is_empty()).collect();
    (1..=3).rev().map(present).find(|shapes: &Vec<_>| !shapes.is_empty()).ok_or_else(|| {
        GmshError::new(
            "the file has no cells (lines, triangles, quadrilaterals, tetrahedra or hexahedra); either it is \
             truncated, or the model was not meshed before saving, or its domain has no physical group",
        )
    })
}

#[derive(Default)]
struct Cells {
    list: Elements,
    origins: Vec<Origin>,
    /// For each shape, the cell that each of its elements is.
    of_elements: [Vec<usize>; Shape::ALL.len()],
}

/// One cell for each element that does not repeat an earlier one, in the file's order.
fn distinct_cells(contents: &Contents, shapes: &[Shape], version: Version, vertex_of: &[u32]) -> Cells {
    let firsts = Shape::ALL.map(|shape| match version {
        Version::Two if shapes.contains(&shape) => {
            Some(first_appearances(&contents.of_shape(shape).corners, shape.corners()))
        }
        _ => None,
    });
    let mut cells = Cells::default();
    loop {
        let next_origin = |&shape: &Shape| {
            let element = cells.of_elements[shape as usize].len();
            Some((shape, element, *contents.of_shape(shape).origins.get(element)?))
        };
        let next = shapes.iter().filter_map(next_origin).min_by_key(|(.., origin)| origin.place.position());
        let Some((shape, element, origin)) = next else { return cells };
        let of_elements = &mut cells.of_elements[shape as usize];
        let original = firsts[shape as usize].as_ref().map_or(element, |first| first[element] as usize);
        if original == element {
            of_elements.push(cells.list.len());
            let corners = contents.of_shape(shape).corners_of(element, shape);
            cells.list.push(shape, corners.iter().map(|&node| vertex_of[node as usize] as usize));
            cells.origins.push(origin);
        } else {
            of_elements.push(of_elements[original]);
        }
    }
}

fn cell_groups(contents: &Contents, shapes: &[Shape], cells: &Cells) -> Vec<Group> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for &shape in shapes {
        let cell_of = &cells.of_elements[shape as usize];
        for (number, elements) in group_elements(contents, shape) {
            groups
                .entry(number)
                .or_default()
                .extend(elements.iter().map(|&element| cell_of[element as usize]));
        }
    }
    let name = |number| contents.name(shapes[0].dim(), number).cloned();
    groups
        .into_iter()
        .map(|(number, members)| Group::new(name(number), Some(number.into()), members))
        .collect()
}

/// The groups of format 2, or the entities of format 4, that have elements of a dimension.
fn owners(contents: &Contents, dim: usize) -> HashSet<i32> {
    let runs = shapes_of(dim).flat_map(|shape| contents.of_shape(shape).owners.chunk_by(PartialEq::eq));
    runs.map(|run| run[0]).collect()
}

/// A mesh saved as one file to each partition lists all its entities in every file.
fn check_all_parts_present(contents: &Contents, dim: usize) -> Result<()> {
    let present = owners(contents, dim);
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
fn used_nodes<'a>(points: &[[f64; 3]], corners: impl Iterator<Item = &'a u32>) -> (Vec<[f64; 3]>, Vec<u32>) {
    let mut vertex_of = vec![UNUSED; points.len()];
    corners.for_each(|&node| vertex_of[node as usize] = 0);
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

/// The groups of facets, and the origins of the facets of each.
fn facet_groups(
    contents: &Contents,
    cell_shapes: &[Shape],
    vertex_of: &[u32],
) -> Result<(Vec<FacetGroup>, Vec<Vec<Origin>>)> {
    let dim = cell_shapes[0].dim() - 1;
    let mut groups = BTreeMap::new();
    for shape in shapes_of(dim) {
        let fits = cell_shapes.iter().flat_map(|cell| cell.sides()).any(|side| side.len() == shape.corners());
        let elements = contents.of_shape(shape);
        for (number, facets) in group_elements(contents, shape) {
            let name = contents.name(dim, number);
            let (group, origins) = groups.entry(number).or_insert_with(|| {
                (FacetGroup::new(name.cloned(), Some(number.into()), Elements::default()), Vec::new())
            });
            for facet in facets.into_iter().map(|facet| facet as usize) {
                let vertices = elements.corners_of(facet, shape).iter().map(|&node| vertex_of[node as usize]);
                if !fits || vertices.clone().any(|vertex| vertex == UNUSED) {
                    let label = name.map_or(number.to_string(), |name| format!("`{name}`"));
                    return Err(stray_facet(elements.origins[facet], &label, dim));
                }
                group.facets.push(shape, vertices.map(|vertex| vertex as usize));
                origins.push(elements.origins[facet]);
            }
        }
    }
    Ok(groups.into_values().unzip())
}

/// The error for an element of dimension `dim` that is in a group but is not a facet of the mesh.
fn stray_facet(origin: Origin, label: &str, dim: usize) -> GmshError {
    let part = ENTITIES[dim];
    let whole = ENTITIES[dim + 1];
    origin.place.error(format!(
        "element {} of the group {label} is not a side of any cell; in Gmsh, put the domain beside it in a \
         `Physical {whole}`, and join it to that domain (`{part} {{…}} In {whole} {{…}}` or `BooleanFragments`)",
        origin.number
    ))
}

/// What shows that the file holds only a part of its domain, if anything does.
fn missing_part(contents: &Contents, dim: usize) -> Option<String> {
    if let Some([partition, ..]) = contents.common_partitions[dim].as_deref() {
        return Some(format!(
            "all cells are in partition {partition}, so the file seems to be one piece of a larger mesh; save the \
             whole in one file, with `Mesh.PartitionSplitMeshFiles = 0`"
        ));
    }
    let present = owners(contents, dim);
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

fn notices(contents: &Contents, mesh: &MixedMesh) -> Vec<String> {
    let dim = mesh.dim();
    let mut notices = Vec::new();
    if shapes_of(dim).any(|shape| contents.of_shape(shape).high_order) {
        notices.push(BY_CORNERS.to_owned());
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
    let cell_numbers: HashSet<_> = mesh.cell_groups.iter().filter_map(Group::number).collect();
    let facet_numbers: HashSet<_> =
        mesh.facet_groups.iter().filter_map(|group| group.label.number()).collect();
    let filled = [(dim, cell_numbers), (dim - 1, facet_numbers)];
    let empty: BTreeSet<_> = (contents.names.iter())
        .filter(|((of, number), _)| {
            filled.iter().any(|(dim, filled)| *of == Some(*dim) && !filled.contains(&i64::from(*number)))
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
