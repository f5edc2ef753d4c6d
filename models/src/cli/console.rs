//! What the terminal shows: a bar if it is interactive, and a line now and then if it is a log.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::biot::Record;
use crate::run::Observer;
use crate::run::summary::Pairs;
use crate::values::words::figure;

const BAR_STEPS: f64 = 10_000.0;
const LOG_INTERVAL: Duration = Duration::from_secs(2);

/// Writes a line to standard error. A closed pipe is no reason to stop a run.
pub fn say(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Names and values in two columns. Users' text loses its control characters.
pub fn table(pairs: &Pairs) -> String {
    let width = pairs.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let line =
        |(name, value): &(String, String)| format!("  {name:width$}  {value}").replace(char::is_control, " ");
    pairs.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub struct Console {
    quiet: bool,
    bar: ProgressBar,
    end: f64,
    last_line: Instant,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, bar: ProgressBar::hidden(), end: 1.0, last_line: Instant::now() }
    }
}

impl Observer for Console {
    fn started(&mut self, sizes: &Pairs, end: f64) {
        self.end = end;
        if !self.quiet {
            say(table(sizes));
            if let Ok(style) = ProgressStyle::with_template("  {bar:30} {percent:>3}%  {msg}  {elapsed}")
                && std::io::stderr().is_terminal()
            {
                self.bar = ProgressBar::new(BAR_STEPS as u64).with_style(style).with_message("initial state");
                self.bar.enable_steady_tick(Duration::from_millis(500));
            }
        }
    }

    fn notice(&mut self, notice: &str) {
        if !self.quiet {
            self.bar.suspend(|| say(format_args!("notice: {}", notice.replace(char::is_control, " "))));
        }
    }

    fn stepped(&mut self, record: &Record) {
        let (fraction, message) = (
            record.time() / self.end,
            format!("t = {} s, {} iterations", figure(record.time()), record["iterations"]),
        );
        if !self.bar.is_hidden() {
            self.bar.set_position((fraction * BAR_STEPS) as u64);
            self.bar.set_message(message);
        } else if !self.quiet && self.last_line.elapsed() >= LOG_INTERVAL {
            say(format_args!("  {:3.0}%  {message}", 100.0 * fraction));
            self.last_line = Instant::now();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
