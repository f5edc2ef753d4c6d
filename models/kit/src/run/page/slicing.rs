//! Cuts cells and facets with planes, and samples fields on the polygons that this gives.

use poroform::{Mesh, Point};

use crate::error::Result;
use crate::plot::{Triangle, Window, dropping};

/// Fields are sampled at least so many times across a window, since they need not be linear in a cell.
const SAMPLES: f64 = 40.0;

/// Where the coordinate along an axis has a value.
#[derive(Clone, Copy)]
pub struct Plane {
    pub axis: usize,
    pub level: f64,
}

impl Plane {
    /// Where it crosses the edges of a facet.
    pub fn crossings(self, mesh: &Mesh, facet: usize) -> Vec<Point> {
        let ring: Vec<_> = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]).collect();
        let crossing = |(a, b): (&Point, &Point)| {
            let fraction = (self.level - a[self.axis]) / (b[self.axis] - a[self.axis]);
            let is_crossed = (a[self.axis] <= self.level) != (b[self.axis] <= self.level);
            is_crossed.then(|| [0, 1, 2].map(|axis| a[axis] + fraction * (b[axis] - a[axis])))
        };
        ring.iter().zip(ring.iter().cycle().skip(1)).filter_map(crossing).collect()
    }

    /// Its section of a cell, in order around it. Each corner comes twice.
    pub fn section(self, mesh: &Mesh, cell: usize) -> Vec<Point> {
        let is_below = |&vertex: &usize| mesh.vertices()[vertex][self.axis] <= self.level;
        let vertices = mesh.cell_vertices(cell);
        if vertices.iter().all(is_below) || !vertices.iter().any(is_below) {
            return Vec::new();
        }
        let mut points: Vec<_> =
            mesh.cell_facets(cell).flat_map(|facet| self.crossings(mesh, facet)).collect();
        let middle =
            [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let angle = |point: &Point| {
            let [x, y, _] = dropping(self.axis, [0, 1, 2].map(|axis| point[axis] - middle[axis]));
            y.atan2(x)
        };
        points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        points.into_iter().step_by(2).collect()
    }
}

/// A field at a point of a cell.
pub type Sample<'a> = Box<dyn Fn(usize, Point) -> f64 + 'a>;

/// Collective. For each field, rank 0 gets the triangles of a flat picture that looks along an `axis`, the farthest
/// first. `polygons` gives those of a cell.
pub fn sample(
    part: &Mesh,
    window: Window,
    axis: usize,
    polygons: impl Fn(usize) -> Vec<Vec<Point>>,
    fields: &[Sample],
) -> Result<Vec<Vec<Triangle>>> {
    // Each triangle sends its corners, and then each field there.
    let mut own = Vec::new();
    for cell in (0..part.cell_count()).filter(|&cell| part.owns(cell)) {
        for corners in polygons(cell).iter().flat_map(|polygon| small_triangles(polygon, &window, axis)) {
            own.extend(corners.map(|corner| dropping(axis, corner)).as_flattened());
            own.extend(fields.iter().flat_map(|field| corners.map(|corner| field(cell, corner))));
        }
    }
    let all = part.communicator().gather(&own)?;
    let mut rows: Vec<_> = all.as_chunks::<3>().0.chunks(3 + fields.len()).collect();
    rows.sort_by(|a, b| a[0][2].total_cmp(&b[0][2]));
    let of_field = |field: usize| {
        rows.iter()
            .map(|row| Triangle { corners: [row[0], row[1], row[2]], values: row[3 + field] })
            .collect()
    };
    Ok((0..fields.len()).map(of_field).collect())
}

/// Halves the triangles of a polygon until they are small, and drops those outside the window.
fn small_triangles(polygon: &[Point], window: &Window, axis: usize) -> Vec<[Point; 3]> {
    let mut pending: Vec<_> =
        (2..polygon.len()).map(|next| [polygon[0], polygon[next - 1], polygon[next]]).collect();
    let mut small = Vec::new();
    while let Some(mut corners) = pending.pop() {
        let seen = corners.map(|corner| dropping(axis, corner));
        if !window.meets(seen.into_iter()) {
            continue;
        }
        let length = |edge: usize| {
            let [x, y] = [0, 1].map(|way| (seen[edge][way] - seen[(edge + 1) % 3][way]) / window.size(way));
            x.hypot(y)
        };
        let longest = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        if SAMPLES * length(longest) <= 1.0 {
            small.push(corners);
            continue;
        }
        corners.rotate_left(longest);
        let [a, b, c] = corners;
        let middle = [0, 1, 2].map(|axis| (a[axis] + b[axis]) / 2.0);
        pending.extend([[a, middle, c], [middle, b, c]]);
    }
    small
}
