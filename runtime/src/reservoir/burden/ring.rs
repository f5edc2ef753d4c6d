//! The rock at the levels of the reservoir: beside it out to flat sides, and in its inactive cells.

use super::body::{Body, Sheet, Zone};
use super::frame::Frame;
use super::plan::Plan;
use super::reservoir::Reservoir;
use crate::mesh::lattice::indices;

/// A place along a level axis, on the way from a node of the lattice to an outer side.
#[derive(Clone, Copy)]
struct Station {
    index: usize,
    /// The share of the way, and the side's coordinate.
    share: f64,
    goal: f64,
}

/// The places along one level axis, from side to side.
fn stations(reservoir: &Reservoir, plan: &Plan, frame: Frame, axis: usize) -> Vec<Station> {
    let last = reservoir.lattice.divisions[axis];
    let coordinates = || reservoir.points.iter().map(|&point| frame.coordinates(point)[axis]);
    let goals = [
        coordinates().fold(f64::MAX, f64::min) - plan.outward,
        coordinates().fold(f64::MIN, f64::max) + plan.outward,
    ];
    let beyond = |end: usize| {
        let name = ["left", "right", "front", "back"][frame.side(axis, end)];
        let is_bare = plan.bare_sides.iter().any(|side| side == name);
        let widths = if is_bare { &[] } else { &plan.beside[axis][end][..] };
        let total: f64 = widths.iter().sum();
        let share = move |count: usize| widths[..count].iter().sum::<f64>() / total;
        (1..=widths.len()).map(move |count| Station {
            index: end * last,
            share: share(count),
            goal: goals[end],
        })
    };
    let within = (0..=last).map(|index| Station { index, share: 0.0, goal: 0.0 });
    beyond(0).rev().chain(within).chain(beyond(1)).collect()
}

/// Adds the cells, and gives the lowest and the highest level of vertices.
pub(super) fn add(body: &mut Body, reservoir: &Reservoir, plan: &Plan, frame: Frame) -> [Sheet; 2] {
    let stations = [0, 1].map(|axis| stations(reservoir, plan, frame, axis));
    let lowest = add_sheet(body, reservoir, frame, &stations, 0);
    let mut lower = lowest.clone();
    for layer in 0..reservoir.lattice.divisions[2] {
        let upper = add_sheet(body, reservoir, frame, &stations, layer + 1);
        for [i, j, _] in indices([lower.counts[0] - 1, lower.bands(0), 1]) {
            let column = [division(&stations[0], i), division(&stations[1], j)];
            if let Some(zone) = zone(reservoir, column, layer) {
                let section = |row| {
                    [
                        lower.at(0, i, row),
                        lower.at(0, i + 1, row),
                        upper.at(0, i + 1, row),
                        upper.at(0, i, row),
                    ]
                };
                let corners = body.extrude(section, j);
                body.add_cell(&corners, zone);
            }
        }
        lower = upper;
    }
    [lowest, lower]
}

/// The division of the lattice between a station and the next, if that is within it. In 2D one axis has no next.
fn division(stations: &[Station], place: usize) -> Option<usize> {
    let index = stations[place].index;
    stations.get(place + 1).is_none_or(|next| next.index != index).then_some(index)
}

/// What a cell at a level of the reservoir belongs to, unless it is the reservoir's own.
fn zone(reservoir: &Reservoir, column: [Option<usize>; 2], layer: usize) -> Option<Zone> {
    let [Some(i), Some(j)] = column else { return Some(Zone::Side) };
    let is_filled = |k| reservoir.lattice.is_filled([i, j, k]);
    if is_filled(layer) {
        return None;
    }
    let has_below = (0..layer).any(is_filled);
    let has_above = (layer..reservoir.lattice.divisions[2]).any(is_filled);
    Some(match (has_below, has_above) {
        (true, false) => Zone::Over,
        (false, true) => Zone::Under,
        _ => Zone::Side,
    })
}

/// One level of the lattice, widened to the outer sides.
fn add_sheet(
    body: &mut Body,
    reservoir: &Reservoir,
    frame: Frame,
    stations: &[Vec<Station>; 2],
    level: usize,
) -> Sheet {
    let counts = [stations[0].len(), stations[1].len()];
    let mut vertex = |[i, j, _]: [usize; 3]| {
        let place = [stations[0][i], stations[1][j]];
        let start = reservoir.lattice.vertex([place[0].index, place[1].index, level]);
        if place.iter().all(|station| station.share == 0.0) {
            return start;
        }
        let point = reservoir.points[start];
        let from = frame.coordinates(point);
        let moved =
            [0, 1].map(|axis| (1.0 - place[axis].share) * from[axis] + place[axis].share * place[axis].goal);
        body.add_point(frame.point(moved, point[2]))
    };
    let sheet = Sheet { counts, vertices: indices([counts[0], counts[1], 1]).map(&mut vertex).collect() };
    body.mark_rim(&sheet);
    sheet
}
