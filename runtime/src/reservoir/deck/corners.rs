//! The corners of a deck's cells as the deck has them, in metres, whichever keywords gave them.

use poroform_elements::Point;

use super::contents::Deck;
use super::window::cell_name;
use crate::files::remedies::BY_XTGEO;
use crate::mesh::lattice::{flat_index, indices};

/// A corner-point grid: straight pillars, and the depth of each corner of each cell on its pillar.
pub(super) struct Corners {
    pub grid: [usize; 3],
    /// Two points of each pillar, each as x, y and depth.
    pillars: Vec<f64>,
    /// In the order of ZCORN.
    depths: Vec<f64>,
}

impl Corners {
    /// Takes the geometry out of a deck, whose unit of length is so many `metres`.
    pub fn take(deck: &mut Deck, grid: [usize; 3], metres: f64) -> Result<Self, String> {
        let mut corners = match (deck.geometry.remove("COORD"), deck.geometry.remove("ZCORN")) {
            (Some(pillars), Some(depths)) => Self { grid, pillars, depths },
            (None, None) => from_blocks(deck, grid, metres)?,
            _ => return Err("the deck has only one of COORD and ZCORN, but needs both".into()),
        };
        for value in corners.pillars.iter_mut().chain(&mut corners.depths) {
            *value *= metres;
            if value.is_nan() || value.abs() > 1e50 {
                return Err("the grid has coordinates that are absurdly large".into());
            }
        }
        Ok(corners)
    }

    /// The depth of a `corner`, which is 0 or 1 along each of i, j and k.
    pub fn depth(&self, cell: [usize; 3], corner: [usize; 3]) -> f64 {
        self.depths[self.index(cell, corner)]
    }

    fn index(&self, cell: [usize; 3], corner: [usize; 3]) -> usize {
        let doubled = [0, 1, 2].map(|axis| 2 * cell[axis] + corner[axis]);
        flat_index(doubled, self.grid.map(|count| 2 * count))
    }

    /// Lowers each corner of these cells of one column that lies above the one before it, as OPM Flow does, and gives
    /// the largest change.
    pub fn remove_overlaps(&mut self, cells: impl Iterator<Item = [usize; 3]>) -> f64 {
        let mut largest = 0.0f64;
        let mut deepest = [[f64::MIN; 2]; 2];
        for cell in cells {
            for corner @ [a, b, _] in indices([2; 3]) {
                let index = self.index(cell, corner);
                largest = largest.max(deepest[a][b] - self.depths[index]);
                deepest[a][b] = deepest[a][b].max(self.depths[index]);
                self.depths[index] = deepest[a][b];
            }
        }
        largest
    }

    /// Adds a layer that spans the gap below each layer that `has_gap`.
    pub fn insert_gap_layers(&mut self, has_gap: &[bool]) {
        if !has_gap.contains(&true) {
            return;
        }
        let surface = 4 * self.grid[0] * self.grid[1];
        let mut depths = Vec::new();
        for (k, &has_gap) in has_gap.iter().enumerate() {
            depths.extend(&self.depths[2 * k * surface..][..2 * surface]);
            if has_gap {
                depths.extend(&self.depths[(2 * k + 1) * surface..][..2 * surface]);
            }
        }
        self.grid[2] = depths.len() / (2 * surface);
        self.depths = depths;
    }

    /// The area of a cell's top, seen from above.
    pub fn plan_area(&self, cell: [usize; 3]) -> f64 {
        let point =
            |[a, b]: [usize; 2]| self.on_pillar(cell[0] + a, cell[1] + b, self.depth(cell, [a, b, 0]));
        let [p, q, r, s] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(point);
        ((r[0] - p[0]) * (s[1] - q[1]) - (r[1] - p[1]) * (s[0] - q[0])).abs() / 2.0
    }

    /// How far the top of `lower` lies below the bottom of `upper`, at the pillar where that is most.
    pub fn gap(&self, upper: [usize; 3], lower: [usize; 3]) -> f64 {
        self.spans(lower, upper).into_iter().map(|span| -span).fold(f64::MIN, f64::max)
    }

    /// The thickness of a cell at its thickest corner.
    pub fn greatest_thickness(&self, cell: [usize; 3]) -> f64 {
        self.spans(cell, cell).into_iter().fold(f64::MIN, f64::max)
    }

    /// How far the bottom of `lower` lies below the top of `upper`, at each of their four pillars.
    pub fn spans(&self, upper: [usize; 3], lower: [usize; 3]) -> [f64; 4] {
        [[0, 0], [1, 0], [0, 1], [1, 1]]
            .map(|[a, b]| self.depth(lower, [a, b, 1]) - self.depth(upper, [a, b, 0]))
    }

    /// The point of a pillar at a depth, with z up.
    pub fn on_pillar(&self, i: usize, j: usize, depth: f64) -> Point {
        let (top, bottom) = self.pillars[6 * (i + (self.grid[0] + 1) * j)..][..6].split_at(3);
        let length = bottom[2] - top[2];
        let along = if length.abs() < 1e-9 { 0.0 } else { (depth - top[2]) / length };
        let [x, y] = [0, 1].map(|axis| top[axis] + along * (bottom[axis] - top[axis]));
        [x, y, 0.0 - depth]
    }
}

fn from_blocks(deck: &mut Deck, grid: [usize; 3], metres: f64) -> Result<Corners, String> {
    let [nx, ny, _] = grid;
    let (xs, x_shift) = pillar_positions(&sizes(deck, grid, 0)?, grid, 0);
    let (ys, y_shift) = pillar_positions(&sizes(deck, grid, 1)?, grid, 1);
    let shift = x_shift.max(y_shift) * metres;
    if shift > 1e-6 {
        deck.notices.push(format!(
            "DX or DY differs between rows or layers; corners are moved sideways by up to {shift:.3} m to join the cells"
        ));
    }
    let pillars = xs.into_iter().zip(ys).flat_map(|(x, y)| [x, y, 0.0, x, y, 1.0]).collect();
    let heights = sizes(deck, grid, 2)?;
    let levels = deck.geometry.remove("DEPTHZ");
    let tops = tops(deck, &heights, grid, levels.is_some(), metres)?;
    let depth = |doubled: [usize; 3]| {
        let cell = flat_index(doubled.map(|index| index / 2), grid);
        let pillar = doubled[0].div_ceil(2) + (nx + 1) * doubled[1].div_ceil(2);
        let level = levels.as_ref().map_or(0.0, |levels| levels[pillar]);
        level + tops[cell] + (doubled[2] % 2) as f64 * heights[cell]
    };
    let depths = indices([2 * nx, 2 * ny, 2 * grid[2]]).map(depth).collect();
    Ok(Corners { grid, pillars, depths })
}

/// The size of each cell along an axis. One that has none takes that of the cell above it.
fn sizes(deck: &mut Deck, grid: [usize; 3], axis: usize) -> Result<Vec<f64>, String> {
    let name = ["DX", "DY", "DZ"][axis];
    let by_index = deck.geometry.get(&format!("{name}V"));
    let by_index = by_index.map(|sizes| indices(grid).map(|at| sizes[at[axis]]).collect());
    let Some(mut sizes) = deck.arrays.remove(name).or(by_index) else {
        return Err(
            match deck.passed_over.keys().find(|keyword| ["GDFILE", "IMPORT"].contains(&keyword.as_str())) {
                Some(keyword) => format!(
                    "the grid comes through {keyword} from a binary file, which is not read; {BY_XTGEO}"
                ),
                None => {
                    format!("the deck has no {name}; a grid needs COORD and ZCORN, or DX, DY, DZ and TOPS")
                }
            },
        );
    };
    fill_from_above(&mut sizes, grid);
    match sizes.iter().position(|&size| size.is_nan() || size < 0.0) {
        Some(cell) => Err(format!("{name} is negative or missing in {}", cell_name(cell, grid))),
        None => Ok(sizes),
    }
}

/// Gives each cell without a value that of the cell above it, and counts those that gain one.
pub(super) fn fill_from_above(values: &mut [f64], [nx, ny, _]: [usize; 3]) -> usize {
    let mut count = 0;
    for cell in nx * ny..values.len() {
        if values[cell].is_nan() && !values[cell - nx * ny].is_nan() {
            values[cell] = values[cell - nx * ny];
            count += 1;
        }
    }
    count
}

/// The depth of the top of each cell, or its depth below the top of the grid if that is given `by_pillar`.
///
/// As in OPM Flow, each block lies on the one below it, whatever TOPS says of the lower layers. Blocks exchange fluid
/// with their neighbours in k even if TOPS parts them, which cells can only do if they touch.
fn tops(
    deck: &mut Deck,
    heights: &[f64],
    grid: [usize; 3],
    by_pillar: bool,
    metres: f64,
) -> Result<Vec<f64>, String> {
    let layer = grid[0] * grid[1];
    let mut tops = deck.arrays.remove("TOPS").unwrap_or_else(|| vec![f64::NAN; heights.len()]);
    if by_pillar {
        tops.fill(f64::NAN);
        tops[..layer].fill(0.0);
    }
    if let Some(cell) = tops[..layer].iter().position(|top| top.is_nan()) {
        return Err(format!("TOPS is missing in {}", cell_name(cell, grid)));
    }
    let mut shift = 0.0f64;
    for cell in layer..tops.len() {
        let stacked = tops[cell - layer] + heights[cell - layer];
        // One value for a whole column, as from EQUALS, is meant for its top.
        if tops[cell] != tops[cell % layer] {
            shift = shift.max((tops[cell] - stacked).abs() * metres);
        }
        tops[cell] = stacked;
    }
    if shift > 1e-3 {
        deck.notices.push(format!(
            "TOPS puts lower layers up to {shift:.3} m from the cells above them; as in OPM Flow they are stacked \
             under the top layer with their own DZ, and flow crosses between them. To keep their depths, give the \
             rock between them as inactive layers"
        ));
    }
    Ok(tops)
}

/// The coordinate along a level axis of each pillar, as the mean of the corners on it, and the farthest that a corner
/// lies from that.
fn pillar_positions(sizes: &[f64], grid: [usize; 3], axis: usize) -> (Vec<f64>, f64) {
    let mut starts = vec![0.0; sizes.len()];
    let stride = [1, grid[0]][axis];
    for (cell, _) in indices(grid).enumerate().filter(|(_, at)| at[axis] > 0) {
        starts[cell] = starts[cell - stride] + sizes[cell - stride];
    }
    let mut shift = 0.0f64;
    let position = |[i, j, _]: [usize; 3]| {
        let on_pillar =
            (0..grid[2]).flat_map(|k| cells_at([i, j, k], grid).filter(|(_, corner)| corner[2] == 0));
        let coordinate = |(at, corner): ([usize; 3], [usize; 3])| {
            let cell = flat_index(at, grid);
            starts[cell] + corner[axis] as f64 * sizes[cell]
        };
        let coordinates: Vec<_> = on_pillar.map(coordinate).collect();
        let middle = mean(coordinates.iter().copied()).unwrap_or_default();
        shift = coordinates.iter().fold(shift, |shift, x| shift.max((x - middle).abs()));
        middle
    };
    let positions = indices([grid[0] + 1, grid[1] + 1, 1]).map(position).collect();
    (positions, shift)
}

/// The cells around a node, each with the corner that it has there.
pub(super) fn cells_at(
    node: [usize; 3],
    grid: [usize; 3],
) -> impl Iterator<Item = ([usize; 3], [usize; 3])> + Clone {
    let with_corner = move |corner: [usize; 3]| {
        let cell = [0, 1, 2].map(|axis| node[axis].wrapping_sub(corner[axis]));
        (0..3).all(|axis| cell[axis] < grid[axis]).then_some((cell, corner))
    };
    indices([2; 3]).filter_map(with_corner)
}

/// A mean that is exact if all the values are equal.
pub(super) fn mean(mut values: impl Iterator<Item = f64>) -> Option<f64> {
    let first = values.next()?;
    let (sum, count) = values.fold((0.0, 1.0), |(sum, count), value| (sum + (value - first), count + 1.0));
    Some(first + sum / count)
}
