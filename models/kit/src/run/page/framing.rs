//! Which part of a mesh the pictures show, and where they slice it. All ranks agree on it.

use poroform::{CellSet, Mesh, Point};

use crate::model::Fields;
use crate::plot::Window;

/// A flat picture shows this share of the focus's size around it.
const MARGIN: f64 = 0.15;
/// A map reaches so many times the focus's depth beyond it, and a section this share of that below it.
const REACH: f64 = 1.5;
const BELOW: f64 = 0.3;
/// A slice is kept this share of the window away from the planes that facets are likely to lie in.
const NUDGE: f64 = 1e-6;
/// A flat picture closes in on the finer half of the cells if they take less than this share of each axis.
const CROWDED: f64 = 0.25;
const MAX_HALVINGS: i32 = 20;

pub struct Framing {
    focus: Option<CellSet>,
    /// Whether `near` is less than the mesh.
    pub is_close: bool,
    /// Around the focus, or around crowded cells.
    pub near: Window,
    /// From the focus up to the surface.
    pub wide: Window,
    /// The slices pass through it.
    pub centre: Point,
}

impl Framing {
    /// Collective.
    pub fn new(part: &Mesh, fields: &Fields) -> Self {
        let ranks = part.communicator();
        let within_burden = || part.cells_in("burden").and_then(|_| part.cells_in("reservoir")).ok();
        let is_anywhere = |holds: bool| ranks.max(f64::from(holds)) > 0.0;
        let is_a_part =
            |cells: &CellSet| is_anywhere(!cells.is_empty()) & is_anywhere(cells.len() < part.cell_count());
        let focus = fields.focus.clone().filter(is_a_part).or_else(|| within_burden().filter(is_a_part));
        let all = part.cells_where(|_| true);
        let whole = window_of(&all);
        let cells = focus.as_ref().unwrap_or(&all);
        let tight = window_of(cells);
        let up = part.dim() - 1;
        let depth = whole.bounds[up][1] - tight.bounds[up][0];
        let mut wide = tight.widened([REACH * depth; 3], &whole);
        wide.bounds[up][0] = (tight.bounds[up][0] - BELOW * REACH * depth).max(whole.bounds[up][0]);
        let margin = if part.dim() == 2 { MARGIN } else { 0.0 };
        let crowd = if focus.is_none() && part.dim() == 2 { crowd(part, &whole) } else { None };
        let near = crowd.unwrap_or(tight.widened([0, 1, 2].map(|axis| margin * tight.size(axis)), &whole));
        let centre = centre(cells, &tight, &fields.paths);
        Self { is_close: focus.is_some() || crowd.is_some(), focus, near, wide, centre }
    }

    pub fn has_focus(&self) -> bool {
        self.focus.is_some()
    }

    pub fn holds(&self, cell: usize) -> bool {
        self.focus.as_ref().is_none_or(|cells| cells.contains(cell))
    }
}

fn window_of(cells: &CellSet) -> Window {
    let part = cells.mesh();
    let ranks = part.communicator();
    let along = |axis: usize| {
        let vertices = cells.indices().iter().flat_map(|&cell| part.cell_vertices(cell));
        let coordinates = vertices.map(|&vertex| part.vertices()[vertex][axis]);
        let low = coordinates.clone().fold(f64::MAX, f64::min);
        [-ranks.max(-low), ranks.max(coordinates.fold(f64::MIN, f64::max))]
    };
    Window { bounds: [0, 1, 2].map(along), ..Window::of(part) }
}

/// A small square that holds half of the cells, as around a borehole, if there is one.
fn crowd(part: &Mesh, whole: &Window) -> Option<Window> {
    let mut sums = sums_within(part, whole);
    let total = sums[2];
    let mut window = *whole;
    for halvings in 1..=MAX_HALVINGS {
        let [x, y, count] = sums;
        let middle = Window::around(2, [[x / count, y / count, 0.0]].into_iter());
        let radius = whole.size(0).max(whole.size(1)) / 2f64.powi(halvings);
        let smaller = Window { bounds: middle.widened([radius; 3], whole).bounds, ..*whole };
        sums = sums_within(part, &smaller);
        if sums[2] < total / 2.0 {
            break;
        }
        window = smaller;
    }
    (0..2).all(|axis| window.size(axis) < CROWDED * whole.size(axis)).then_some(window)
}

/// Of x, y and one, over the centroids within a flat window.
fn sums_within(part: &Mesh, window: &Window) -> [f64; 3] {
    let mut sums = [0.0; 3];
    for centroid in (0..part.cell_count()).filter(|&cell| part.owns(cell)).map(|cell| part.centroid(cell)) {
        if window.meets(std::iter::once(centroid)) {
            sums = [sums[0] + centroid[0], sums[1] + centroid[1], sums[2] + 1.0];
        }
    }
    part.communicator().sums(sums)
}

/// The mean of the cells, which leans to where they are finest, or the middle of the path that is nearest to that.
fn centre(cells: &CellSet, window: &Window, paths: &[(String, Vec<Point>)]) -> Point {
    let part = cells.mesh();
    let mut sums = [0.0; 4];
    for &cell in cells.indices().iter().filter(|&&cell| part.owns(cell)) {
        let [x, y, z] = part.centroid(cell);
        sums.iter_mut().zip([x, y, z, 1.0]).for_each(|(sum, term)| *sum += term);
    }
    let sums = part.communicator().sums(sums);
    let mut centre = [0, 1, 2].map(|axis| sums[axis] / sums[3]);
    let distance = |point: &&Point| (point[0] - centre[0]).hypot(point[1] - centre[1]);
    let ends = paths.iter().filter_map(|(_, points)| points.last());
    if let Some(end) = ends.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        centre[..2].copy_from_slice(&end[..2]);
    }
    [0, 1, 2].map(|axis| {
        let nudge = NUDGE * window.size(axis);
        (centre[axis] + nudge).min(window.bounds[axis][1] - nudge)
    })
}
