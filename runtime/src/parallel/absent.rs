//! Takes the place of the binding in a build without PETSc. Nothing here can be reached but the error.

use super::{Krylov, Lines, Split};
use crate::{Error, Result};

pub const IS_PRESENT: bool = false;

#[derive(Clone, Copy)]
pub enum Exiting {}

fn absent<T>() -> Result<T> {
    Err(Error::invalid(
        "this build of Poroform has no PETSc or MPI; install them, and build with `--features petsc`",
    ))
}

pub fn start(_: fn(Exiting)) -> Result<(usize, usize)> {
    absent()
}

pub fn abort() -> ! {
    std::process::abort()
}

pub fn headers(_: &[i32], _: Option<f64>, _: Option<Exiting>) -> Result<Vec<i32>> {
    absent()
}

pub fn words(_: &[Vec<u64>], _: &[i32], _: Option<Exiting>) -> Result<Vec<Vec<u64>>> {
    absent()
}

pub enum Mat {}

impl Mat {
    pub fn new(_: bool, _: usize, _: [usize; 2], _: [&[i32]; 2]) -> Result<Self> {
        absent()
    }

    pub fn add(&mut self, _: i32, _: &[i32], _: &[f64]) -> Result<()> {
        match *self {}
    }

    pub fn zero(&mut self) -> Result<()> {
        match *self {}
    }

    pub fn assemble(&mut self) -> Result<()> {
        match *self {}
    }

    pub fn set_lines(&mut self, _: &Lines) -> Result<()> {
        match *self {}
    }

    pub fn set_positions(&mut self, _: &[f64]) -> Result<()> {
        match *self {}
    }
}

pub enum Solver {}

impl Solver {
    pub fn new(_: bool, _: &str, _: &[Split<Mat>]) -> Result<Self> {
        absent()
    }

    pub fn refresh(&mut self) -> Result<()> {
        match *self {}
    }

    pub fn apply(
        &mut self,
        _: &mut [f64],
        _: &mut dyn FnMut(&[f64], &mut [f64]),
        _: Option<f64>,
    ) -> Result<Krylov> {
        match *self {}
    }
}

pub fn place(exiting: Exiting) -> Option<(usize, usize)> {
    match exiting {}
}
