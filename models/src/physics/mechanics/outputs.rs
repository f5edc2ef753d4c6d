//! The results of mechanics: columns of the history, arrays of the fields, and pictures of the report.

use poroform::{Dynamic, Field, Point};
use poroform_kit::coupled::{At, add_scaled, difference};
use poroform_kit::{Fields, Output, Result, Row, Summary};

use super::input::MechanicsInput;
use super::keys::DisplacementFrom;
use super::origin::Origin;
use super::recovery;
use super::stress::Stress;
use crate::medium::cells::Cellwise;
use crate::medium::vectors::along;
use crate::medium::{self, Domain};

const MEAN_STRAIN: Output =
    Output::new("mean_volumetric_strain", "Mean volumetric strain", "").summary(Summary::Nothing);
const PROBED_DISPLACEMENT: [Output; 3] = [
    Output::new("ux", "Displacement in x", "m"),
    Output::new("uy", "Displacement in y", "m"),
    Output::new("uz", "Displacement in z", "m"),
];
/// With its row and column. A mesh has the first 3, 4 or 6.
const PROBED_STRESS: [(Output, usize, usize); 6] = [
    (Output::new("sxx", "Total stress xx", "Pa"), 0, 0),
    (Output::new("syy", "Total stress yy", "Pa"), 1, 1),
    (Output::new("szz", "Total stress zz", "Pa"), 2, 2),
    (Output::new("sxy", "Total stress xy", "Pa"), 0, 1),
    (Output::new("syz", "Total stress yz", "Pa"), 1, 2),
    (Output::new("sxz", "Total stress xz", "Pa"), 0, 2),
];
const DISPLACEMENT: Output = Output::new("displacement", "Displacement", "m");
const TOTAL_STRESS: Output = Output::new("total_stress", "Mean total stress", "Pa");
const EFFECTIVE_STRESS: Output = Output::new("effective_stress", "Mean effective stress", "Pa");
const MOVEMENT: Output = Output::new("movement", "Displacement change", "m");
const SUBSIDENCE: Output = Output::new("subsidence", "Subsidence", "m");
const STRESS_CHANGE: Output = Output::new("stress_change", "Effective stress change", "Pa");
const STRAIN_CHANGE: Output = Output::new("strain_change", "Volume change", "");
const VOLUMETRIC_STRAIN: Output = Output::new("volumetric_strain", "Volumetric strain", "");
const PRESENT: Output = Output::new("present", "Present", "");

pub struct Outputs<'a> {
    pub domain: &'a Domain,
    pub input: &'a MechanicsInput,
    pub stress: Stress<'a>,
    pub origin: &'a Origin,
    pub at: &'a At<'a>,
}

impl Outputs<'_> {
    fn displacement_from(&self, origin: DisplacementFrom) -> Result<Field<Dynamic<Point>>> {
        let values = self.at.values(medium::DISPLACEMENT);
        Ok(self.domain.spaces.displacement.field(match origin {
            DisplacementFrom::Initial if !self.origin.has_settled() => {
                difference(values, self.at.initial(medium::DISPLACEMENT))
            }
            _ => self.origin.displacement(values),
        })?)
    }

    /// Collective. The mean of each cell, in the mesh's order.
    pub fn volumetric_strains(&self) -> Vec<f64> {
        self.domain.cells.by_cell(self.strains(self.at.values(medium::DISPLACEMENT)).values())
    }

    /// Collective.
    fn strains(&self, displacement: &[f64]) -> Cellwise {
        let strains = self.origin.strains(self.domain, displacement);
        self.domain.where_present(self.stress.elasticity.phase, |cell| strains[self.domain.cells.slots[cell]])
    }

    /// Collective. The nine components of each cell's mean in turn.
    pub fn stresses(&self, is_effective: bool) -> Result<Vec<f64>> {
        Ok(self.stress.in_cells(self.at, is_effective)?.as_flattened().concat())
    }

    pub fn row(&self, row: &mut Row) -> Result<()> {
        let Self { domain, input, stress, at, .. } = self;
        let (medium, phase) = (&domain.medium, stress.elasticity.phase);
        let dim = medium.mesh.dim();
        let volume = domain.cells.integral(domain.where_present(phase, |_| 1.0).values());
        row.add(
            MEAN_STRAIN,
            domain.cells.integral(self.strains(at.values(medium::DISPLACEMENT)).values()) / volume,
        );
        stress.laws.into_iter().for_each(|laws| laws.row(row));
        let displacement = self.displacement_from(input.displacement_from)?;
        let in_rock =
            |(cell, point): (usize, Point)| (medium.cell_at(phase, cell, point).unwrap_or(cell), point);
        let places = Vec::from_iter(row.probe_places().into_iter().map(in_rock));
        if medium.phases.moves_cells() {
            let moved = |&(cell, point): &(usize, Point)| match medium.has(phase, cell) {
                true => displacement.in_cell(cell, point),
                false => Point::default(),
            };
            let values = Vec::from_iter(places.iter().flat_map(|place| moved(place).into_iter().take(dim)));
            row.add_probe_values(&PROBED_DISPLACEMENT[..dim], &values);
        } else {
            row.add_probes(&[(&displacement, &PROBED_DISPLACEMENT[..dim])]);
        }
        if input.probe_stress {
            let components = &PROBED_STRESS[..[3, 4, 6][dim - 1]];
            let mut values = Vec::new();
            for (mut added, &(_, point)) in
                recovery::added_stresses(*stress, at, &places)?.into_iter().zip(&places)
            {
                add_scaled(
                    added.as_flattened_mut(),
                    1.0,
                    stress.elasticity.initial_stress_at(point).as_flattened(),
                );
                values.extend(components.iter().map(|&(_, i, j)| added[i][j]));
            }
            row.add_probe_values(&Vec::from_iter(components.iter().map(|&(output, ..)| output)), &values);
        }
        Ok(())
    }

    pub fn arrays(&self, fields: &mut Fields) -> Result<()> {
        let displacement = self.displacement_from(self.input.displacement_from)?;
        fields.add(DISPLACEMENT, &displacement);
        fields.add_cells(TOTAL_STRESS, self.stresses(false)?);
        fields.add_cells(EFFECTIVE_STRESS, self.stresses(true)?);
        fields.add_cells(VOLUMETRIC_STRAIN, self.volumetric_strains());
        if self.domain.medium.phases.moves_cells() {
            let present = self.domain.where_present(self.stress.elasticity.phase, |_| 1.0);
            fields.add_cells(PRESENT, self.domain.cells.by_cell(present.values()));
        }
        self.stress.laws.map_or(Ok(()), |laws| laws.fields(fields))
    }

    /// Pictures show changes, since settlement under the initial loads would hide all else.
    pub fn pictures(&self, fields: &mut Fields) -> Result<()> {
        let Self { domain, stress, at, .. } = self;
        let change = self.displacement_from(DisplacementFrom::Initial)?;
        let [total, since_start] =
            [at.values(medium::DISPLACEMENT), change.values()].map(|values| self.strains(values));
        let strains = domain.cells.space.per_cell(|cell| {
            let has_origin =
                self.origin.has_settled() || !domain.medium.has_always_had(stress.elasticity.phase, cell);
            if has_origin { &total } else { &since_start }.values()[domain.cells.slots[cell]]
        });
        stress.laws.map_or(Ok(()), |laws| laws.fields(fields))?;
        fields.add(MOVEMENT, &change);
        fields.add_cells(STRESS_CHANGE, stress.effective_changes(at)?.as_flattened().concat());
        fields.add_cells(STRAIN_CHANGE, domain.cells.by_cell(strains.values()));
        match domain.medium.phases.cells(stress.elasticity.phase, domain.mesh()) {
            Some(cells) if domain.medium.phases.moves_cells() => fields.show_only(cells),
            _ => fields.set_map(SUBSIDENCE, &change, along(domain.mesh().dim() - 1, -1.0)),
        }
        Ok(())
    }
}
