//! One row of the history, as a model fills it in.

use std::collections::{HashMap, HashSet};

use poroform::{AnyField, Communicator, ErrorKind, Point};

use crate::error::{Error, Result};
use crate::input::Probe;
use crate::output::{Column, Output, Place, TIME};

/// The kind of place that a probe is.
pub(crate) const PROBE: &str = "Probe";

/// A row of the history. Columns come in the order in which they are added, after the time.
pub struct Row<'a> {
    probes: &'a [Probe],
    ranks: Communicator,
    pub(crate) columns: Vec<Column>,
    pub(crate) values: Vec<f64>,
    /// The columns that are the values of fields at probes.
    probed_fields: Vec<std::ops::Range<usize>>,
}

impl<'a> Row<'a> {
    pub(crate) fn new(time: f64, probes: &'a [Probe], ranks: Communicator) -> Self {
        Self {
            probes,
            ranks,
            columns: vec![Column { output: TIME, place: None }],
            values: vec![time],
            probed_fields: Vec::new(),
        }
    }

    /// The names of the columns, no two of which may be the same.
    pub(crate) fn names(&self) -> Result<Vec<String>> {
        let names = Vec::from_iter(self.columns.iter().map(Column::name));
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            let message = format!("the history has two columns `{name}`; rename one");
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        Ok(names)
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
        let outputs: Vec<_> = fields.iter().flat_map(|(_, outputs)| outputs.iter().copied()).collect();
        let mut values = Vec::new();
        for probe in self.probes {
            let Some(own) = probe.cell else { continue };
            for (field, outputs) in fields {
                // On the edge of a field that has only some cells, it counts, and not the zero beside it.
                let has_field = |&cell: &usize| field.space().cell_unknowns(0, cell).next().is_some();
                let cell = [own].iter().chain(&probe.cells).copied().find(has_field).unwrap_or(own);
                let components = field.components_in_cell(cell, probe.point);
                values.extend(
                    (0..outputs.len()).map(|index| components.get(index).copied().unwrap_or(f64::NAN)),
                );
            }
        }
        let first = self.columns.len();
        self.add_probe_values(&outputs, &values);
        self.probed_fields.push(first..self.columns.len());
    }

    /// A scalar field at each of the case's probes, unless a condition that holds weakly gives its value there. `given`
    /// is asked with each cell that touches a probe, and the probe's point.
    pub fn add_held_probes(
        &mut self,
        field: &AnyField,
        output: Output,
        given: impl Fn(usize, Point) -> Option<f64>,
    ) {
        let first = self.values.len();
        self.add_probes(&[(field, &[output])]);
        let own = |(probe, &value): (&Probe, &f64)| match probe.cell {
            Some(_) => probe.cells.iter().find_map(|&cell| given(cell, probe.point)).unwrap_or(value),
            None => 0.0,
        };
        let values = Vec::from_iter(self.probes.iter().zip(&self.values[first..]).map(own));
        self.values[first..].copy_from_slice(&self.ranks.sums(values));
    }

    /// Puts the totals first, then the fields at each probe, then other values at each probe, and then those of each
    /// other place.
    pub(crate) fn group_by_place(&mut self) {
        let mut places = HashMap::new();
        let mut rank = |(index, column): (usize, &Column)| {
            let Some(Place { kind, name }) = &column.place else { return (0, 0) };
            let is_field = self.probed_fields.iter().any(|columns| columns.contains(&index));
            let class = if is_field { 1 } else { 2 + usize::from(*kind != PROBE) };
            (class, *places.entry((class, *kind, name.clone())).or_insert(index))
        };
        let ranks: Vec<_> = self.columns.iter().enumerate().map(&mut rank).collect();
        let mut all: Vec<_> =
            ranks.into_iter().zip(self.columns.drain(..).zip(self.values.drain(..))).collect();
        all.sort_by_key(|(rank, _)| *rank);
        (self.columns, self.values) = all.into_iter().map(|(_, entry)| entry).unzip();
    }

    /// The cell and the point of each probe that lies in this rank's own cells.
    pub fn probe_places(&self) -> Vec<(usize, Point)> {
        self.probes.iter().filter_map(|probe| Some((probe.cell?, probe.point))).collect()
    }

    /// Values that are no field: those of all `outputs`, for each of the [places](Self::probe_places) in turn.
    pub fn add_probe_values(&mut self, outputs: &[Output], values: &[f64]) {
        let first = self.values.len();
        let mut values = values.iter().copied();
        for probe in self.probes {
            for &output in outputs {
                let value = probe.cell.map_or(0.0, |_| values.next().unwrap_or(f64::NAN));
                self.add_for(PROBE, &probe.name, output, value);
            }
        }
        self.ranks.sums(&mut self.values[first..]);
    }
}
