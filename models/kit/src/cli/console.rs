//! What the terminal shows: a bar if it is interactive, and a line now and then if it is a log.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::activity::Activity;
use crate::input::Pairs;
use crate::run::Observer;
use crate::values::words::figure;

const BAR_STEPS: f64 = 10_000.0;
const BAR_INTERVAL: Duration = Duration::from_millis(200);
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
    status: Arc<Mutex<Status>>,
    /// The thread that shows the status, and what ends it by being dropped.
    ticker: Option<(JoinHandle<()>, Sender<()>)>,
}

#[derive(Default)]
struct Status {
    fraction: f64,
    stage: String,
    activity: Activity,
}

impl Status {
    fn message(&self) -> String {
        match self.activity.iterations() {
            0 => self.stage.clone(),
            count => format!("{}; linear iteration {count}", self.stage),
        }
    }
}

fn lock(status: &Mutex<Status>) -> MutexGuard<'_, Status> {
    status.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let status = Status { stage: "preparing the case".into(), ..Status::default() };
        let mut console = Self {
            quiet,
            bar: ProgressBar::hidden(),
            end: 1.0,
            status: Arc::new(Mutex::new(status)),
            ticker: None,
        };
        if !quiet {
            console.start_ticking();
        }
        console
    }

    /// Shows the status from a thread of its own, so that it moves however long a solve takes.
    fn start_ticking(&mut self) {
        let style = ProgressStyle::with_template("  {bar:30} {percent:>3}%  {msg}  {elapsed}");
        if let Some(style) = style.ok().filter(|_| std::io::stderr().is_terminal()) {
            self.bar = ProgressBar::with_draw_target(Some(BAR_STEPS as u64), ProgressDrawTarget::stderr())
                .with_style(style);
        }
        let bar = self.bar.clone();
        let status = self.status.clone();
        let interval = if bar.is_hidden() { LOG_INTERVAL } else { BAR_INTERVAL };
        let (stop, stopped) = channel();
        let tick = move || {
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                show(&bar, &status);
            }
        };
        // A run can do without it.
        self.ticker = std::thread::Builder::new().spawn(tick).ok().map(|thread| (thread, stop));
    }

    fn enter(&self, stage: String) {
        let mut status = lock(&self.status);
        status.stage = stage;
        status.activity.restart();
    }
}

fn show(bar: &ProgressBar, status: &Mutex<Status>) {
    let status = lock(status);
    let fraction = status.fraction;
    let message = status.message();
    drop(status);
    if bar.is_hidden() {
        say(format_args!("  {:3.0}%  {message}", 100.0 * fraction));
    } else {
        bar.set_position((fraction * BAR_STEPS) as u64);
        bar.set_message(message);
    }
}

impl Observer for Console {
    fn started(&mut self, sizes: &Pairs, end: f64, activity: Activity) {
        self.end = end;
        lock(&self.status).activity = activity;
        self.enter("initial state".into());
        if !self.quiet {
            self.bar.suspend(|| say(table(sizes)));
        }
    }

    fn notice(&mut self, notice: &str) {
        if !self.quiet {
            self.bar.suspend(|| say(format_args!("notice: {}", notice.replace(char::is_control, " "))));
        }
    }

    fn reached(&mut self, time: f64) {
        lock(&self.status).fraction = time / self.end;
        self.enter(format!("t = {} s", figure(time)));
    }

    fn solved(&mut self) {
        self.enter("writing the report".into());
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        if let Some((thread, stop)) = self.ticker.take() {
            drop(stop);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
