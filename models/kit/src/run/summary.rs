//! The main figures of a history, for the terminal and the report.

use crate::input::Pairs;
use crate::model::Model;
use crate::output::{Scale, Summary};
use crate::report::readable;
use crate::simulation::Simulation;
use crate::values::words::count;

pub fn of_run<M: Model>(simulation: &Simulation<M>, rows: &[Vec<f64>], seconds: f64) -> Pairs {
    let position = simulation.position;
    let mut lines =
        vec![("steps".into(), format!("{} to t = {}", count(position.steps), readable(position.time, "s")))];
    let columns = simulation.record().descriptions.iter().enumerate();
    for (index, column) in columns.filter(|(_, column)| column.place.is_none()) {
        let output = column.output;
        let mut values = rows.iter().map(|row| row[index]);
        let (prefix, value) = match output.summary {
            Summary::Last => ("", values.next_back().unwrap_or(0.0)),
            Summary::Sum => ("", values.sum()),
            Summary::Largest => ("largest ", values.reduce(f64::max).unwrap_or(0.0)),
            Summary::Nothing => continue,
        };
        let unit = output.unit(simulation.setup.total_dim);
        let text = if output.scale == Scale::Whole { count(value as usize) } else { readable(value, &unit) };
        let mut letters = output.title.chars();
        let title: String = letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
        lines.push((format!("{prefix}{title}"), text));
    }
    lines.push(("run time".into(), format!("{seconds:.2} s")));
    lines
}
