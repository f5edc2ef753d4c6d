//! How the steps of a run meet the tables in time of its case.

use poroform::{Point, TimeLoop};

use super::MAX_STEPS;
use super::output::FieldTimes;
use super::shared::Shared;
use crate::case::Scalar;
use crate::keys::Timing;
use crate::values::time_table::{Between, TimeTable};
use crate::values::words::figure;

/// A peak counts as missed if it stands out from the ends of its step by this share of the table's range.
const PULSE: f64 = 0.1;

/// A value that may vary in time, and how steps take it.
pub(super) struct Schedule {
    pub value: Scalar,
    pub timing: Timing,
}

/// The steps. They land on output times and on jumps, and under error control on every row of a table, since a step
/// that is free to grow could pass over a whole feature.
pub(super) fn clock(
    Shared { time, field_times: fields, phases, .. }: &Shared,
    schedules: &[Schedule],
) -> poroform::Result<TimeLoop> {
    let mut stops = phases.starts().to_vec();
    for Schedule { value, timing } in schedules {
        let Some(table) = value.table() else { continue };
        stops.extend(value.onset());
        if table.between == Between::Held || *timing == Timing::Exact || !time.has_rows() {
            stops.extend(table.rows().iter().map(|&[time, _]| time));
        }
    }
    if let FieldTimes::Listed(times) = fields {
        stops.extend(times);
    }
    Ok(TimeLoop::new(time.step(), time.end())?.growing(time.growth(), time.longest_step()).landing_on(stops))
}

/// What steps of second order must heed, since they take the data at two times only.
#[derive(Default)]
pub(crate) struct Course {
    /// In order, the times on which steps land: the rows of all tables, where their flows turn round, the times of output, and the end.
    pub stops: Vec<f64>,
    /// In order, the times at which a table jumps or a phase begins. The start is one.
    pub jumps: Vec<f64>,
    /// Each formula in time, at some of the points where it holds.
    pub formulas: Vec<(Scalar, Point)>,
}

impl Course {
    pub(super) fn new(
        Shared { time, field_times: fields, phases, .. }: &Shared,
        schedules: &[Schedule],
        formulas: Vec<(Scalar, Point)>,
    ) -> Self {
        let mut stops = [phases.starts(), &[time.end()]].concat();
        let mut jumps = [phases.starts(), &[0.0]].concat();
        for Schedule { value, .. } in schedules {
            let Some(table) = value.table() else { continue };
            let times = table.rows().iter().map(|&[time, _]| time);
            stops.extend(times.clone());
            if value.is_flow && table.between != Between::Held {
                stops.extend(table.rows().windows(2).filter_map(|pair| reversal(pair[0], pair[1])));
            }
            jumps.extend(times.filter(|_| table.between == Between::Held).chain(value.onset()));
        }
        if let FieldTimes::Listed(times) = fields {
            stops.extend(times);
        }
        for times in [&mut stops, &mut jumps] {
            times.retain(|stop| (0.0..=time.end()).contains(stop));
            times.sort_by(f64::total_cmp);
            times.dedup();
        }
        Self { stops, jumps, formulas }
    }
}

/// The time between two rows at which a flow turns round.
fn reversal([start, first]: [f64; 2], [end, last]: [f64; 2]) -> Option<f64> {
    (first * last < 0.0).then(|| start + (end - start) * first / (first - last))
}

/// A notice for each table with a peak that no step would see.
pub(super) fn missed_pulses(clock: &TimeLoop, schedules: &[Schedule]) -> Vec<String> {
    let levels = schedules.iter().filter(|schedule| schedule.timing == Timing::AtEnd);
    let tables: Vec<_> =
        levels.filter_map(|schedule| Some((&schedule.value, schedule.value.table()?))).collect();
    if tables.is_empty() {
        return Vec::new();
    }
    let ends: Vec<f64> =
        std::iter::once(0.0).chain(clock.clone().map(|step| step.end).take(MAX_STEPS)).collect();
    let notice = |(value, table): (&Scalar, &TimeTable)| {
        let time = figure(missed_peak(table, &ends)?);
        Some(format!(
            "the steps pass over the peak of {} at t = {time} s; shorten them, or write `steps` for \
             `table`",
            value.origin.key()
        ))
    };
    tables.into_iter().filter_map(notice).collect()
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
