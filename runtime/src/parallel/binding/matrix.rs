//! PETSc's sparse matrices.

use std::ptr::null_mut;

use super::ffi::{
    check, pf_mat_add, pf_mat_assemble, pf_mat_free, pf_mat_new, pf_mat_set_lines, pf_mat_set_positions,
    pf_mat_zero,
};
use super::mpi::admit;
use super::object::Object;
use crate::Result;
use crate::parallel::Lines;

/// A sparse matrix whose rows are divided among all ranks if it is `shared`.
pub struct Mat {
    pub(super) object: Object,
    pub(super) local_rows: usize,
}

impl Mat {
    /// `room` bounds the entries of each local row: in this rank's columns, and in the others'.
    pub fn new(shared: bool, local_columns: usize, blocks: [usize; 2], room: [&[i32]; 2]) -> Result<Self> {
        admit(None)?;
        let [own_room, other_room] = room;
        assert_eq!(own_room.len(), other_room.len());
        let shape = [own_room.len() as i32, local_columns as i32];
        let mut handle = null_mut();
        // SAFETY: both arrays have an entry for each local row.
        check(unsafe {
            pf_mat_new(
                shared.into(),
                &shape,
                &blocks.map(|size| size as i32),
                own_room.as_ptr(),
                other_room.as_ptr(),
                &mut handle,
            )
        })?;
        Ok(Self {
            object: Object { address: handle.expose_provenance(), free: pf_mat_free },
            local_rows: own_room.len(),
        })
    }

    /// Adds to a row. Negative columns are skipped.
    pub fn add(&mut self, row: i32, columns: &[i32], values: &[f64]) -> Result<()> {
        let count = columns.len().min(values.len()) as i32;
        // SAFETY: both arrays have `count` entries. PETSc checks the indices.
        check(unsafe { pf_mat_add(self.object.handle()?, row, count, columns.as_ptr(), values.as_ptr()) })
    }

    pub fn zero(&mut self) -> Result<()> {
        // SAFETY: a live matrix.
        check(unsafe { pf_mat_zero(self.object.handle()?) })
    }

    pub fn assemble(&mut self) -> Result<()> {
        // SAFETY: a live matrix.
        check(unsafe { pf_mat_assemble(self.object.handle()?) })
    }

    /// Attaches rigid-body modes, from the coordinate that each local column stands for.
    pub fn set_positions(&mut self, positions: &[f64]) -> Result<()> {
        // SAFETY: the shim checks the count against the matrix before it reads.
        check(unsafe {
            pf_mat_set_positions(self.object.handle()?, positions.len() as i32, positions.as_ptr())
        })
    }

    /// Attaches the line of each local row, which makes its smoother solve along them.
    pub fn set_lines(&mut self, lines: &Lines) -> Result<()> {
        let Lines { of_rows, is_flat } = lines;
        // SAFETY: as above.
        check(unsafe {
            pf_mat_set_lines(self.object.handle()?, of_rows.len() as i32, of_rows.as_ptr(), (*is_flat).into())
        })
    }
}
