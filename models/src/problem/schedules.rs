//! How the steps of a run meet the tables in time of its case.

use poroform::TimeLoop;

use super::{Control, Fields, Problem, Scalar};
use crate::values::time_table::{Between, TimeTable};
use crate::values::words::figure;

/// A peak counts as missed if it stands out from the ends of its step by this share of the table's range.
const PULSE: f64 = 0.1;

impl Problem {
    /// The steps. They land on output times and on jumps, and under error control on every row of a table,
    /// since a step that is free to grow could pass over a whole feature.
    pub fn clock(&self) -> poroform::Result<TimeLoop> {
        let time = self.time;
        let tables = self.flows().chain(self.levels()).filter_map(Scalar::table);
        let landed_on = tables.filter(|table| table.between == Between::Held || time.tolerance.is_some());
        let switches = self.wells.iter().filter_map(|well| well.open.as_ref()?.table());
        let mut stops: Vec<_> =
            landed_on.chain(switches).flat_map(|table| table.rows()).map(|row| row[0]).collect();
        if let Fields::Times(times) = &self.output.fields {
            stops.extend(times);
        }
        Ok(TimeLoop::new(time.step, time.end)?.growing(time.growth, time.longest_step()).landing_on(stops))
    }

    /// The values of which a step takes the mean.
    fn flows(&self) -> impl Iterator<Item = &Scalar> {
        let rates =
            self.wells.iter().map(|well| &well.control).filter(|control| matches!(control, Control::Rate(_)));
        let outflows = self.boundaries.outflow.iter().map(|condition| &condition.value);
        rates.map(Control::value).chain(outflows).chain(self.source.varying())
    }

    /// Those that a step takes at its end.
    fn levels(&self) -> impl Iterator<Item = &Scalar> {
        let in_wells = self
            .wells
            .iter()
            .map(|well| &well.control)
            .filter(|control| matches!(control, Control::Pressure(_)));
        let on_facets = self.boundaries.pressure.iter().map(|condition| &condition.value);
        let limits = self.wells.iter().filter_map(|well| well.pressure_limit.as_ref());
        in_wells.map(Control::value).chain(limits).chain(on_facets).chain(self.boundaries.mechanical_values())
    }

    /// A notice for each table with a peak that no step would see.
    pub(super) fn missed_pulses(&self) -> Vec<String> {
        let tables: Vec<_> = self.levels().filter_map(|value| Some((value, value.table()?))).collect();
        let Some(clock) = self.clock().ok().filter(|_| !tables.is_empty()) else { return Vec::new() };
        let ends: Vec<f64> =
            std::iter::once(0.0).chain(clock.map(|step| step.end).take(super::MAX_STEPS)).collect();
        let notice = |(value, table): (&Scalar, &TimeTable)| {
            let time = missed_peak(table, &ends)?;
            Some(format!(
                "the steps pass over the peak of {} at t = {} s; shorten them, set time.tolerance, or write `steps` for `table`",
                value.origin.key(),
                figure(time)
            ))
        };
        tables.into_iter().filter_map(notice).collect()
    }
}

fn missed_peak(table: &TimeTable, ends: &[f64]) -> Option<f64> {
    if table.between == Between::Held {
        return None;
    }
    let values = || table.rows().iter().map(|row| row[1]);
    let margin = PULSE * (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min));
    let is_missed = |&&[time, value]: &&[f64; 2]| {
        let next = ends.partition_point(|&end| end < time);
        if next == 0 || next == ends.len() {
            return false;
        }
        let before = table.at(ends[next - 1]);
        let after = table.at(ends[next]);
        value > before.max(after) + margin || value < before.min(after) - margin
    };
    table.rows().iter().find(is_missed).map(|row| row[0])
}
