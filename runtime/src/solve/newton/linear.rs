//! The solver of each step's linear system.

use crate::Result;
use crate::solve::automatic::Automatic;
use crate::solve::krylov::Krylov;
use crate::solve::system::System;

pub enum Linear {
    Automatic(Box<Automatic>),
    Chosen(Krylov),
}

impl Linear {
    pub fn solve(&mut self, system: &System, vector: &mut [f64]) -> Result<()> {
        match self {
            Self::Automatic(solver) => solver.solve(system, vector),
            Self::Chosen(solver) => solver.prepare_and_solve(system, vector).map(drop),
        }
    }
}
