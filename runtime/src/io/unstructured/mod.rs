//! The steps that VTU and Exodus share, from a file's points and cells to a mesh in its own dimension.

pub(super) mod hidden;

use poroform_elements::Point;

use crate::mesh::{Entity, MixedMesh};

pub(super) const BY_CORNERS: &str =
    "elements of second or higher order are read by their corners only, so curved sides become straight";

const AXES: [&str; 3] = ["x", "y", "z"];

/// Keeps only the corners of cells, and turns a mesh of lower dimension into the first axes. The mesh must be able
/// to describe its cells and facets.
pub(super) fn tidy(mesh: &mut MixedMesh, is_in_pieces: bool) -> Result<(), String> {
    drop_unused_points(mesh)?;
    if let Some(point) = mesh.points.iter().find(|point| !point.iter().all(|x| x.abs() < 1e100)) {
        return Err(format!(
            "the coordinates {point:?} are not finite or are absurdly large; save the mesh again"
        ));
    }
    join_points(mesh, is_in_pieces)?;
    flatten(mesh)
}

fn renumber(mesh: &mut MixedMesh, numbers: &[usize]) {
    let facets = mesh.facet_groups.iter_mut().flat_map(|group| &mut group.facets.corners);
    mesh.cells.corners.iter_mut().chain(facets).for_each(|vertex| *vertex = numbers[*vertex]);
}

fn drop_unused_points(mesh: &mut MixedMesh) -> Result<(), String> {
    let mut is_used = vec![false; mesh.points.len()];
    mesh.cells.corners.iter().for_each(|&vertex| is_used[vertex] = true);
    for (group, members) in mesh.facet_groups.iter().enumerate() {
        if let Some(facet) =
            members.facets.iter().position(|facet| facet.corners.iter().any(|&v| !is_used[v]))
        {
            return Err(format!(
                "{} is not a side of any cell, as it has points of its own; join it to the cells, or remove it",
                (mesh.describe)(Entity::Facet { group, facet })
            ));
        }
    }
    let mut numbers = vec![0; is_used.len()];
    let mut points = Vec::new();
    for old in (0..is_used.len()).filter(|&old| is_used[old]) {
        numbers[old] = points.len();
        points.push(mesh.points[old]);
    }
    mesh.points = points;
    renumber(mesh, &numbers);
    Ok(())
}

/// The least and the greatest coordinate along each axis.
fn ranges(points: &[Point]) -> [[f64; 2]; 3] {
    let range = |axis: usize| {
        points.iter().fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x[axis]), high.max(x[axis])])
    };
    [0, 1, 2].map(range)
}

/// Points at one place are one vertex if the file is in pieces or gives each cell its own. Otherwise they may be
/// meant as a crack.
fn join_points(mesh: &mut MixedMesh, is_in_pieces: bool) -> Result<(), String> {
    let shares_no_points = mesh.cells.corners.len() == mesh.points.len();
    if !is_in_pieces && !shares_no_points {
        return Ok(());
    }
    let firsts = first_at_same_place(&mesh.points);
    let count = (0..firsts.len()).filter(|&point| firsts[point] != point).count();
    if count > 0 {
        mesh.notices
            .push(format!("{count} points that repeat others are merged with them, to join the cells"));
    }
    renumber(mesh, &firsts);
    drop_unused_points(mesh)
}

/// For each point, the first that lies at the same place up to rounding.
fn first_at_same_place(points: &[Point]) -> Vec<usize> {
    let largest = ranges(points).as_flattened().iter().fold(0.0, |largest, x| x.abs().max(largest));
    let tolerance = 16.0 * f64::EPSILON * largest;
    let mut order: Vec<_> = (0..points.len()).collect();
    // Coordinates that are close along an axis get one rank, so that places can be compared exactly.
    let mut ranks = vec![[0; 3]; points.len()];
    for axis in 0..3 {
        order.sort_unstable_by(|&a, &b| points[a][axis].total_cmp(&points[b][axis]));
        let runs = order.chunk_by(|&a, &b| points[b][axis] - points[a][axis] <= tolerance);
        for (rank, run) in runs.enumerate() {
            run.iter().for_each(|&point| ranks[point][axis] = rank);
        }
    }
    order.sort_unstable_by_key(|&point| (ranks[point], point));
    let mut firsts = vec![0; points.len()];
    for run in order.chunk_by(|&a, &b| ranks[a] == ranks[b]) {
        run.iter().for_each(|&point| firsts[point] = run[0]);
    }
    firsts
}

/// Moves the axes along which a 1D or 2D mesh extends to the front, and zeroes the others.
fn flatten(mesh: &mut MixedMesh) -> Result<(), String> {
    let dim = mesh.dim();
    if dim == 3 {
        return Ok(());
    }
    let ranges = ranges(&mesh.points);
    let size = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let is_constant = ranges.map(|[low, high]| high - low <= 1e-7 * size + 1e-14 * high.abs());
    let mut axes = [0, 1, 2];
    if is_constant[dim..].contains(&false) {
        axes.sort_by_key(|&axis| is_constant[axis]);
    }
    if !is_constant[axes[dim]] {
        let target = ["along a coordinate axis", "in a plane where x, y or z is constant"][dim - 1];
        return Err(format!(
            "the cells are {}, so the mesh must lie {target}, but x, y and z run through {ranges:?}. If they bound \
             a domain, mesh that. Otherwise rotate the geometry",
            mesh.cells.get(0).shape.plural()
        ));
    }
    for point in &mut mesh.points {
        *point = axes.map(|axis| point[axis]);
        point[dim..].fill(0.0);
    }
    if axes != [0, 1, 2] {
        turn_arrays(mesh, axes);
    }
    Ok(())
}

fn turn_arrays(mesh: &mut MixedMesh, axes: [usize; 3]) {
    let moved = (0..mesh.dim()).filter(|&new| axes[new] != new);
    let moves: Vec<_> = moved.map(|new| format!("{} is read as {}", AXES[axes[new]], AXES[new])).collect();
    let mut notice =
        format!("the mesh does not lie in the first axes, so the file's {}", moves.join(" and its "));
    for array in &mut mesh.cell_data.arrays {
        let name = array.name().to_owned();
        match turned_components(array.components(), axes) {
            Some(sources) => {
                for row in array.values.chunks_exact_mut(sources.len()) {
                    let before = row.to_vec();
                    row.iter_mut().zip(&sources).for_each(|(value, &source)| *value = before[source]);
                }
                notice += &format!("; the components of `{name}` follow");
            }
            None if array.components() <= 2 => {}
            None => notice += &format!("; the components of `{name}` stay as in the file"),
        }
    }
    mesh.notices.push(notice);
}

/// For a vector or a tensor in 3D, the file's component that each of its components is once the axes are moved.
fn turned_components(count: usize, axes: [usize; 3]) -> Option<Vec<usize>> {
    // VTK orders a symmetric tensor as xx, yy, zz, xy, yz, xz.
    const SYMMETRIC: [[usize; 3]; 3] = [[0, 3, 5], [3, 1, 4], [5, 4, 2]];
    const ENTRIES: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]];
    match count {
        3 => Some(axes.into()),
        6 => Some(ENTRIES.map(|[row, column]| SYMMETRIC[axes[row]][axes[column]]).into()),
        9 => Some((0..9).map(|entry| 3 * axes[entry / 3] + axes[entry % 3]).collect()),
        _ => None,
    }
}
