//! Copies this rank's rows into PETSc's matrices.

use super::numbering::{HELD, Numbering};
use crate::Result;
use crate::parallel::binding::Mat;
use crate::solve::system::Term;

/// Takes some entries of one row: its number, their columns and their values.
pub type Visit<'a> = &'a mut dyn FnMut(i32, &[i32], &[f64]) -> Result<()>;

/// The columns of a matrix.
pub struct Columns {
    pub first: i32,
    pub own: usize,
    pub total: i32,
    pub block: usize,
    pub positions: Option<Vec<f64>>,
}

impl Columns {
    pub fn of(numbering: &Numbering) -> Self {
        let block = numbering.block();
        let positions = numbering.positions();
        Self { first: numbering.first, own: numbering.own.len(), total: numbering.total, block, positions }
    }
}

/// Makes a matrix from entries that are listed twice: once to count them, and once to add them.
pub fn build(rows: &Numbering, columns: &Columns, entries: &dyn Fn(Visit) -> Result<()>) -> Result<Mat> {
    let mut room = [vec![0; rows.own.len()], vec![0; rows.own.len()]];
    let mut tie_entries = vec![0.0; rows.ties.len()];
    entries(&mut |row, indices, _| {
        if let Some(tie) = rows.ties.iter().position(|tie| tie.0 == row) {
            tie_entries[tie] += indices.len() as f64;
        } else if let Some(place) = rows.place(row) {
            let is_other =
                |column: i32| column < columns.first || column >= columns.first + columns.own as i32;
            indices
                .iter()
                .filter(|&&column| column != HELD)
                .for_each(|&column| room[usize::from(is_other(column))][place] += 1);
        }
        Ok(())
    })?;
    let communicator = rows.space.mesh().communicator();
    for ((row, _), count) in rows.ties.iter().zip(communicator.sums(tie_entries)) {
        rows.place(*row)
            .into_iter()
            .for_each(|place| room.iter_mut().for_each(|room| room[place] = count as i32));
    }
    for (room, limit) in room.iter_mut().zip([columns.own as i32, columns.total - columns.own as i32]) {
        room.iter_mut().for_each(|count| *count = limit.min(*count));
    }
    communicator.barrier()?;
    let mut matrix =
        Mat::new(communicator.size() > 1, columns.own, [rows.block(), columns.block], [&room[0], &room[1]])?;
    fill(&mut matrix, entries)?;
    columns.positions.as_ref().map_or(Ok(()), |positions| matrix.set_positions(positions)).map(|()| matrix)
}

pub fn fill(matrix: &mut Mat, entries: &dyn Fn(Visit) -> Result<()>) -> Result<()> {
    entries(&mut |row, columns, values| matrix.add(row, columns, values))?;
    matrix.assemble()
}

/// The entries of the terms between two fields, scaled, and on the diagonal those of the identity.
pub fn entries(terms: &[&Term], [rows, columns]: [&Numbering; 2], scale: f64, visit: Visit) -> Result<()> {
    let mut indices = Vec::new();
    let mut values = Vec::new();
    for (term, block) in
        terms.iter().flat_map(|term| term.matrix().blocks.iter().map(move |block| (term, block)))
    {
        let [height, width] = block.shape;
        for &unknown in rows
            .own
            .iter()
            .filter(|&&unknown| block.ranges[0].contains(&unknown) && rows.numbers[unknown] != HELD)
        {
            let node = (unknown - block.ranges[0].start) / height;
            let component = (unknown - block.ranges[0].start) % height;
            indices.clear();
            values.clear();
            for position in block.pattern.positions(node) {
                indices.extend(
                    &columns.numbers
                        [block.ranges[1].start + block.pattern.columns[position] as usize * width..][..width],
                );
                values.extend(
                    block.values[(position * height + component) * width..][..width]
                        .iter()
                        .map(|value| scale * term.scale * value),
                );
            }
            visit(rows.numbers[unknown], &indices, &values)?;
        }
    }
    // A zero keeps a place on the diagonal, which PETSc's smoothers and factorisations look for.
    let mut diagonal = rows.rows().filter(|_| std::ptr::eq(rows, columns));
    diagonal.try_for_each(|(_, row, is_free)| visit(row, &[row], &[f64::from(!is_free)]))
}

/// The mean of a field's diagonal, over all ranks.
pub fn mean_diagonal(terms: &[&Term], rows: &Numbering) -> f64 {
    let mut sum = 0.0;
    for term in terms {
        for block in term.matrix().blocks.iter().filter(|block| block.ranges[0] == block.ranges[1]) {
            let positions =
                (0..block.pattern.row_count()).filter_map(|node| block.pattern.position(node, node as u32));
            sum += term.scale
                * positions
                    .map(|position| block.values[position * block.shape[0].pow(2)] * block.shape[0] as f64)
                    .sum::<f64>();
        }
    }
    rows.space.mesh().communicator().sum(sum) / f64::from(rows.total)
}
