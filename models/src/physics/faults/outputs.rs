//! The results of faults: columns of the history, and the arrays of their own files.

use std::collections::BTreeMap;

use poroform::{Mesh, Point};
use poroform_kit::{Fields, Output, Row};

use super::sliding::{OnFacet, Sliding};
use super::tractions::{FaultFacet, Tractions};

const SLIP_TENDENCY: Output = Output::new("slip_tendency", "Slip tendency", "");
const COULOMB_CHANGE: Output = Output::new("coulomb_change", "Coulomb change", "Pa");
const SLIP: Output = Output::new("slip", "Largest slip", "m");
const OPENING: Output = Output::new("opening", "Largest opening", "m");
const SLIP_AREA: Output = Output::new("slip_area", "Area that has slipped", "m²").per_thickness();
const MOMENT: Output = Output::new("moment", "Moment", "N m").per_thickness();

/// An array that is written for faults, and not pictured.
const fn on_faults(name: &'static str, unit: &'static str) -> Output {
    Output::new(name, name, unit).without_figure()
}

pub fn row(tractions: &Tractions, sliding: Option<&Sliding>, row: &mut Row) {
    let totals = sliding.map(Sliding::totals);
    for (index, fault) in tractions.faults.iter().enumerate().filter(|(_, fault)| fault.strength.is_some()) {
        row.add_for("Fault", &fault.name, SLIP_TENDENCY, tractions.largest(index, FaultFacet::slip_tendency));
        row.add_for(
            "Fault",
            &fault.name,
            COULOMB_CHANGE,
            tractions.largest(index, FaultFacet::coulomb_change),
        );
        let Some(own) = totals.as_ref().filter(|_| fault.sliding().is_some()).map(|all| all[index]) else {
            continue;
        };
        for (output, value) in
            [(SLIP, own.slip), (OPENING, own.opening), (SLIP_AREA, own.area), (MOMENT, own.moment)]
        {
            row.add_for("Fault", &fault.name, output, value);
        }
    }
}

pub fn fields(mesh: &Mesh, tractions: &Tractions, sliding: Option<&Sliding>, fields: &mut Fields) {
    // Of two faults that share a facet, the later has it.
    let by_facet: BTreeMap<_, _> = tractions.facets.iter().map(|facet| (facet.facet, facet)).collect();
    let scalars = |value: &dyn Fn(&FaultFacet) -> f64| by_facet.values().map(|facet| value(facet)).collect();
    let vectors =
        |value: fn(&FaultFacet) -> Point| by_facet.values().flat_map(|facet| value(facet)).collect();
    let has_friction = |facet: &FaultFacet| facet.strength.is_some();
    let mut arrays = vec![
        (on_faults("fault", ""), scalars(&|facet| facet.fault as f64)),
        (on_faults("normal", ""), vectors(|facet| facet.normal)),
        (on_faults("traction", "Pa"), vectors(|facet| facet.present.traction)),
        (on_faults("pressure", "Pa"), scalars(&|facet| facet.present.pressure)),
        (on_faults("effective_normal_stress", "Pa"), scalars(&|facet| facet.effective_normal(facet.present))),
        (on_faults("shear_stress", "Pa"), scalars(&|facet| facet.shear(facet.present))),
        (on_faults("coulomb_stress", "Pa"), scalars(&|facet| facet.coulomb_stress(facet.present))),
        (SLIP_TENDENCY, scalars(&|facet| if has_friction(facet) { facet.slip_tendency() } else { f64::NAN })),
        (COULOMB_CHANGE, scalars(&FaultFacet::coulomb_change)),
    ];
    if let Some(sliding) = sliding {
        let found = Vec::from_iter(by_facet.keys().map(|&facet| sliding.on_facet(facet).unwrap_or_default()));
        let scalars = |value: fn(&OnFacet) -> f64| found.iter().map(value).collect();
        arrays.extend([
            (on_faults("slip", "m"), found.iter().flat_map(|facet| facet.slip).collect()),
            (on_faults("opening", "m"), scalars(|facet| facet.opening)),
            (on_faults("state", ""), scalars(|facet| f64::from(facet.state as u8))),
        ]);
    }
    fields.set_facets(&mesh.facets_where(|facet| by_facet.contains_key(&facet)), arrays);
}
