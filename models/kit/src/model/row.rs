//! One row of the history, as a model fills it in.

use poroform::{AnyField, Communicator};

use crate::input::Probe;
use crate::output::{Column, Output, Place, TIME};

/// A row of the history. Columns come in the order in which they are added, after the time.
pub struct Row<'a> {
    probes: &'a [Probe],
    ranks: Communicator,
    pub(crate) columns: Vec<Column>,
    pub(crate) values: Vec<f64>,
}

impl<'a> Row<'a> {
    pub(crate) fn new(time: f64, probes: &'a [Probe], ranks: Communicator) -> Self {
        Self { probes, ranks, columns: vec![Column { output: TIME, place: None }], values: vec![time] }
    }

    /// A value for the whole model. On several ranks it must be the same on all, as a functional's is.
    pub fn add(&mut self, output: Output, value: f64) {
        self.columns.push(Column { output, place: None });
        self.values.push(value);
    }

    /// A value for one of several things of a `kind`, such as `"Well"`. Its column is `NAME.OUTPUT`.
    pub fn add_for(&mut self, kind: &'static str, name: &str, output: Output, value: f64) {
        self.columns.push(Column { output, place: Some(Place { kind, name: name.into() }) });
        self.values.push(value);
    }

    /// The values of some fields at each of the case's probes. A field has an output for each of its components.
    pub fn add_probes(&mut self, fields: &[(&AnyField, &[Output])]) {
        let first = self.values.len();
        for probe in self.probes {
            for (field, outputs) in fields {
                let components =
                    probe.cell.map(|cell| field.components_in_cell(cell, probe.point)).unwrap_or_default();
                for (index, &output) in outputs.iter().enumerate() {
                    self.add_for(
                        "Probe",
                        &probe.name,
                        output,
                        components.get(index).copied().unwrap_or(if probe.cell.is_some() {
                            f64::NAN
                        } else {
                            0.0
                        }),
                    );
                }
            }
        }
        self.ranks.sums(&mut self.values[first..]);
    }
}
