//! The cells that a well passes through, and how freely each gives fluid to it.
//!
//! A cell's mean pressure is the true pressure at some distance from the well, which depends on the element,
//! the penalty and the shape of the cells around. No formula covers them all, so it is measured: steady flow
//! to the well is solved on a patch of the mesh, and compared with the exact solution.

mod exact;
mod metric;
mod patch;
mod pieces;
mod steady;

use crate::error::Result;
use crate::problem::{Problem, Well};
use crate::values::words::{figure, point};
use exact::Exact;
use metric::Metric;
use patch::Patch;
use pieces::Piece;

/// Rock that is tighter by this factor counts as sealed, and gets a calibration of its own.
const CONTRAST: f64 = 10.0;
/// So does rock whose anisotropy differs by this factor.
const SHAPE_CONTRAST: f64 = 2.0;
/// The last calibration serves for all the rock that is left, which is the tightest.
const MAX_CALIBRATIONS: usize = 4;
/// A bore that is wide for its cells draws on up to this many rings of cells around them.
const MAX_RINGS: usize = 3;
/// The cell's pressure must be that of a distance at least this many times the radius.
const MARGIN: f64 = 1.2;

pub struct Perforation {
    pub cell: usize,
    /// The volume per second, for each pascal by which the cell's mean pressure exceeds the well's.
    pub index: f64,
}

/// A cell may be listed more than once. Without a radius, only the ratios of the indices have a meaning.
pub fn perforations(problem: &Problem, well: &Well) -> Result<Vec<Perforation>> {
    let mut pieces = pieces::cut(&problem.mesh, well)?;
    let Some(radius) = well.radius else {
        let of_piece = |piece: &Piece| {
            let share = |&cell: &usize| {
                let metric = Metric::of(problem, cell);
                Perforation { cell, index: metric.mobility * piece.strength(&problem.mesh, cell, &metric) }
            };
            piece.cells.iter().map(share).collect::<Vec<_>>()
        };
        return Ok(pieces.iter().flat_map(of_piece).collect());
    };
    loop {
        let narrow = match calibrate(problem, well, radius, &pieces)? {
            Ok(perforations) => return Ok(perforations),
            Err(narrow) => narrow,
        };
        if let Some(&worst) = narrow.iter().find(|&&piece| pieces[piece].rings == MAX_RINGS) {
            let cause = format!(
                "the radius of well `{}`, {} m, is too large for the cells near {}",
                well.name,
                figure(radius),
                point(&pieces[worst].at(0.5)[..problem.mesh.dim()])
            );
            let remedy = "check the radius and its unit; use cells wider than the bore; or mesh the bore as a \
                          hole, with a `pressure` or an `outflow` on its wall";
            return Err(well.origin.error(cause).remedy(remedy).into());
        }
        narrow.into_iter().for_each(|piece| pieces[piece].widen(problem));
    }
}

/// The perforations, or else the pieces whose cells are too narrow to have a positive index.
fn calibrate(
    problem: &Problem,
    well: &Well,
    radius: f64,
    pieces: &[Piece],
) -> Result<Result<Vec<Perforation>, Vec<usize>>> {
    let (mesh, mut perforations, mut narrow) = (&problem.mesh, Vec::new(), Vec::new());
    let mut left: Vec<_> = (pieces.iter().enumerate())
        .flat_map(|(number, piece)| {
            piece.cells.iter().map(move |&cell| (number, cell, Metric::of(problem, cell)))
        })
        .collect();
    left.sort_by(|a, b| b.2.mobility.total_cmp(&a.2.mobility));
    for round in 1..=MAX_CALIBRATIONS {
        let Some(&(_, _, metric)) = left.first() else { break };
        let alike: Vec<_>;
        (alike, left) = left.into_iter().partition(|(_, _, other)| {
            round == MAX_CALIBRATIONS
                || (CONTRAST * other.mobility > metric.mobility && metric.mismatch(other) < SHAPE_CONTRAST)
        });
        let tight =
            alike.iter().fold(metric.mobility / CONTRAST, |low, (_, _, own)| low.min(0.5 * own.mobility));
        let mut numbers: Vec<_> = alike.iter().map(|perforation| perforation.0).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let around: Vec<_> = numbers.iter().map(|&number| &pieces[number]).collect();
        let patch = Patch::new(problem, &metric, &around, tight);
        let exact = Exact::new(&metric, &well.path, &patch);

        let mut sinks = vec![0.0; patch.cells.len()];
        for (piece, cell) in
            pieces.iter().flat_map(|piece| piece.cells.iter().map(move |&cell| (piece, cell)))
        {
            if let Ok(local) = patch.cells.binary_search(&cell) {
                sinks[local] += patch.copies(mesh, &metric, piece) * piece.strength(mesh, cell, &metric);
            }
        }
        let pressures = steady::cell_pressures(problem, &metric, &patch, &exact, &sinks)?;
        for (number, cell, own) in alike {
            let (piece, Ok(local)) = (&pieces[number], patch.cells.binary_search(&cell)) else { continue };
            let drop = |radius| {
                let in_bore = [1.0, 3.0, 5.0].map(|sixths| exact.pressure(piece.at(sixths / 6.0), radius));
                pressures[local] - in_bore.iter().sum::<f64>() / 3.0
            };
            let flow = own.mobility * patch.copies(mesh, &metric, piece) * piece.strength(mesh, cell, &own);
            if drop(MARGIN * radius) > 0.0 {
                perforations.push(Perforation { cell, index: flow / drop(radius) });
            } else {
                narrow.push(number);
            }
        }
    }
    narrow.sort_unstable();
    narrow.dedup();
    Ok(if narrow.is_empty() { Ok(perforations) } else { Err(narrow) })
}
