//! The results of faults: columns of the history, and the arrays of their own files.

use std::collections::BTreeMap;

use poroform::{Mesh, Point};
use poroform_kit::{Fields, Output, Row};

use super::tractions::{FaultFacet, Tractions};

const SLIP_TENDENCY: Output = Output::new("slip_tendency", "Slip tendency", "");
const COULOMB_CHANGE: Output = Output::new("coulomb_change", "Coulomb change", "Pa");

/// An array that is written for faults, and not pictured.
const fn on_faults(name: &'static str, unit: &'static str) -> Output {
    Output::new(name, name, unit).without_figure()
}

pub fn row(tractions: &Tractions, row: &mut Row) {
    for (index, fault) in tractions.faults.iter().enumerate().filter(|(_, fault)| fault.strength.is_some()) {
        row.add_for("Fault", &fault.name, SLIP_TENDENCY, tractions.largest(index, FaultFacet::slip_tendency));
        row.add_for(
            "Fault",
            &fault.name,
            COULOMB_CHANGE,
            tractions.largest(index, FaultFacet::coulomb_change),
        );
    }
}

pub fn fields(mesh: &Mesh, tractions: &Tractions, fields: &mut Fields) {
    // Of two faults that share a facet, the later has it.
    let by_facet: BTreeMap<_, _> = tractions.facets.iter().map(|facet| (facet.facet, facet)).collect();
    let scalars = |value: &dyn Fn(&FaultFacet) -> f64| by_facet.values().map(|facet| value(facet)).collect();
    let vectors =
        |value: fn(&FaultFacet) -> Point| by_facet.values().flat_map(|facet| value(facet)).collect();
    let has_friction = |facet: &FaultFacet| facet.strength.is_some();
    let arrays = vec![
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
    fields.set_facets(&mesh.facets_where(|facet| by_facet.contains_key(&facet)), arrays);
}
