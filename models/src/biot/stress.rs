//! The total and the effective stress: as means on cells, and at points.

use poroform::{AnyField, Point};
use poroform_kit::Result;
use rayon::prelude::*;

use super::Biot;
use super::equations::tensor::Matrix;
use super::equations::{Stress, add_scaled, difference};

/// All three axes have a stress, also in 1D and 2D.
fn padded(dim: usize, in_plane: Matrix, lateral: f64) -> Matrix {
    let entry = |i: usize, j: usize| match (i < dim && j < dim, i == j) {
        (true, _) => in_plane[i][j],
        (false, true) => lateral,
        (false, false) => 0.0,
    };
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
}

fn add_to_diagonal(stress: &mut Matrix, value: f64) {
    (0..3).for_each(|axis| stress[axis][axis] += value);
}

impl Biot {
    /// The part of some unknowns that adds to any initial stress.
    fn loading(&self, unknowns: &[f64]) -> Vec<f64> {
        match self.equations.problem.initial_stress {
            Some(_) => difference(unknowns, &self.initial),
            None => unknowns.to_vec(),
        }
    }

    /// The change of temperature since the start.
    pub(super) fn warming(&self) -> Result<Option<AnyField>> {
        let present = self.equations.heat.as_ref().zip(self.state.heat.as_ref());
        present.map(|(heat, state)| heat.field(heat.since_start(&state.temperature))).transpose()
    }

    /// Adds the stress that a change of temperature causes in a cell which is held.
    fn add_thermal(&self, stress: &mut Matrix, cell: usize, warming: f64) {
        let equations = &self.equations;
        if let Some(heat) = &equations.heat {
            let of_a_kelvin =
                heat.expansion.stress(&equations.problem, cell, equations.medium.cells.slots[cell]);
            add_scaled(stress.as_flattened_mut(), warming, of_a_kelvin.as_flattened());
        }
    }

    /// The mean stress that a displacement causes in each cell, at the present temperature.
    pub(super) fn elastic_stress(&self, displacement: &[f64]) -> Result<Vec<Matrix>> {
        let medium = &self.equations.medium;
        let dim = self.mesh().dim();
        let Stress { in_plane, lateral } = self.equations.forms.mean_stress(medium, displacement)?;
        let of_slot = |&slot: &usize| {
            let mut rows = [[0.0; 3]; 3];
            for (row, values) in
                rows.iter_mut().zip(in_plane.values()[slot * dim * dim..][..dim * dim].chunks(dim))
            {
                row[..dim].copy_from_slice(values);
            }
            padded(dim, rows, lateral.values()[slot])
        };
        let mut stresses: Vec<_> = medium.cells.slots.iter().map(of_slot).collect();
        if let Some((heat, state)) = self.equations.heat.as_ref().zip(self.state.heat.as_ref()) {
            let warming = medium.cells.by_cell(&heat.means_since_start(&state.temperature));
            stresses
                .iter_mut()
                .enumerate()
                .for_each(|(cell, stress)| self.add_thermal(stress, cell, warming[cell]));
        }
        Ok(stresses)
    }

    /// The mean total stress of each cell, and with that the effective one.
    pub(super) fn mean_stresses(&self) -> Result<MeanStresses> {
        let Self { equations, state, .. } = self;
        let problem = &equations.problem;
        let means = |unknowns: &[f64]| {
            let mut means = equations.cell_pressures(unknowns);
            equations.medium.cells.space.synchronize(&mut means);
            equations.medium.cells.by_cell(&means)
        };
        let pressures = means(&state.unknowns);
        let mut effective = self.elastic_stress(equations.split(&state.unknowns).displacement)?;
        if let Some(stress) = &problem.initial_stress {
            let at_centres =
                || (0..effective.len()).into_par_iter().map(|cell| stress.at(problem.centre(cell))).collect();
            let initial = self.initial_cell_stress.get_or_init(at_centres);
            for (cell, pressure) in means(&self.initial).into_iter().enumerate() {
                add_scaled(effective[cell].as_flattened_mut(), 1.0, initial[cell].as_flattened());
                add_to_diagonal(&mut effective[cell], problem.rock.biot_coefficient[cell] * pressure);
            }
        }
        let mut total = effective.clone();
        for ((stress, alpha), pressure) in total.iter_mut().zip(&problem.rock.biot_coefficient).zip(pressures)
        {
            add_to_diagonal(stress, -alpha * pressure);
        }
        Ok(MeanStresses { total, effective })
    }

    /// Collective. What some unknowns and a `warming` add to the total stress at points, each as its cell sees it.
    pub(super) fn added_stress_at(
        &self,
        unknowns: &[f64],
        warming: Option<&AnyField>,
        places: &[(usize, Point)],
    ) -> Result<Vec<Matrix>> {
        let equations = &self.equations;
        let mesh = self.mesh();
        let mut is_wanted = vec![false; mesh.cell_count()];
        places.iter().for_each(|&(cell, _)| is_wanted[cell] = true);
        let cells = mesh.cells_where(|cell| is_wanted[cell]);
        let loading = self.loading(unknowns);
        let Stress { in_plane, lateral } =
            equations.forms.stress_in(&equations.medium, equations.split(&loading).displacement, &cells)?;
        let fields = equations.solution(&loading)?;
        let at = |&(cell, point): &(usize, Point)| {
            let mut stress = padded(mesh.dim(), in_plane.in_cell(cell, point), lateral.in_cell(cell, point));
            add_to_diagonal(
                &mut stress,
                -equations.problem.rock.biot_coefficient[cell] * fields.in_cell(cell, point).1,
            );
            if let Some(warming) = warming {
                self.add_thermal(&mut stress, cell, warming.components_in_cell(cell, point)[0]);
            }
            stress
        };
        Ok(places.iter().map(at).collect())
    }

    /// Collective. The present total stress there.
    pub(super) fn total_stress_at(&self, places: &[(usize, Point)]) -> Result<Vec<Matrix>> {
        let mut stresses = self.added_stress_at(&self.state.unknowns, self.warming()?.as_ref(), places)?;
        if let Some(initial) = &self.equations.problem.initial_stress {
            for (stress, &(_, point)) in stresses.iter_mut().zip(places) {
                add_scaled(stress.as_flattened_mut(), 1.0, initial.at(point).as_flattened());
            }
        }
        Ok(stresses)
    }
}

/// For each cell, in the mesh's order.
pub(super) struct MeanStresses {
    pub total: Vec<Matrix>,
    pub effective: Vec<Matrix>,
}
