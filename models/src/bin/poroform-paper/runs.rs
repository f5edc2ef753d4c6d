//! Runs cases, side by side or one at a time, and shows progress.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use poroform_kit::__private::{say, with_threads};
use poroform_kit::Result;
use poroform_models::{Case, Quantity, Record, Simulation};

/// What is kept of a finished simulation.
pub struct Run {
    /// One for each step, without the initial state.
    pub records: Vec<Record>,
    /// Of displacement and of pressure.
    pub unknowns: [usize; 2],
    /// Spent in setting up and stepping.
    pub seconds: f64,
    /// Whether each cell has a constant of its own beside a continuous part.
    pub enriched: Vec<bool>,
    /// The largest imbalance of each cell in any step, in kg/s.
    pub residuals: Vec<f64>,
    /// The final mean pressure of each cell.
    pub pressures: Vec<f64>,
}

impl Run {
    pub fn new(case: &Case) -> Result<Self> {
        Ok(Self::watch(case, |_| None::<()>)?.0)
    }

    /// Also gathers whatever `look` sees after each step.
    pub fn watch<T>(case: &Case, look: impl Fn(&Simulation) -> Option<T>) -> Result<(Self, Vec<T>)> {
        let mut start = Instant::now();
        let mut simulation = Simulation::new(case)?;
        let mut records = Vec::new();
        let mut seen = Vec::new();
        let mut seconds = 0.0;
        let mut residuals = vec![0.0; simulation.mesh().cell_count()];
        while let Some(record) = simulation.step()? {
            seconds += start.elapsed().as_secs_f64();
            records.push(record.clone());
            seen.extend(look(&simulation));
            for (worst, residual) in residuals.iter_mut().zip(simulation.cell_values(Quantity::MassResidual)?)
            {
                *worst = residual.abs().max(*worst);
            }
            start = Instant::now();
        }
        let space = simulation.pressure().space();
        let has_constant = |cell| space.part_ranges().len() == 2 && space.cell_unknowns(1, cell).count() == 1;
        let enriched = (0..residuals.len()).map(has_constant).collect();
        let unknowns = [simulation.displacement(), simulation.pressure()].map(|field| field.values().len());
        let pressures = simulation.cell_values(Quantity::Pressure)?;
        Ok((Self { records, unknowns, seconds, enriched, residuals, pressures }, seen))
    }

    /// Time and value, at each step.
    pub fn history(&self, column: &str) -> Vec<(f64, f64)> {
        self.records.iter().map(|record| (record.time(), record[column])).collect()
    }

    pub fn last(&self, column: &str) -> f64 {
        self.records.last().map_or(f64::NAN, |record| record[column])
    }

    pub fn recovery(&self) -> f64 {
        self.last("recovery_factor")
    }

    /// By how many per cent the recovery factor exceeds another run's, at each time that both have.
    pub fn gap(&self, other: &Self) -> Vec<(f64, f64)> {
        let pairs = self
            .records
            .iter()
            .filter_map(|a| Some((a, other.records.iter().find(|b| b.time() == a.time())?)));
        pairs.map(|(a, b)| (a.time(), percent(a["recovery_factor"], b["recovery_factor"]))).collect()
    }

    /// The gap that is furthest from zero.
    pub fn widest_gap(&self, other: &Self) -> f64 {
        extreme(self.gap(other).into_iter().map(|point| point.1))
    }

    /// The largest imbalance among the cells that are enriched, or among the others; NaN if there are none.
    pub fn residual_where(&self, enriched: bool) -> f64 {
        extreme(
            self.residuals.iter().zip(&self.enriched).filter(|cell| *cell.1 == enriched).map(|cell| *cell.0),
        )
    }

    pub fn residual(&self) -> f64 {
        extreme(self.residuals.iter().copied())
    }
}

/// By how many per cent `value` exceeds `base`.
pub fn percent(value: f64, base: f64) -> f64 {
    100.0 * (value / base - 1.0)
}

/// The value furthest from zero, or NaN if there is none.
pub fn extreme(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::NAN)
}

/// Does independent jobs with a thread each, which is faster than sharing out each one.
pub fn side_by_side<J: Sync, T: Send>(
    title: &str,
    jobs: &[J],
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    batch(title, jobs, rayon::current_num_threads(), Some(1), work)
}

/// Gives each job in turn the whole machine, so that it can be timed.
pub fn one_by_one<J: Sync, T: Send>(
    title: &str,
    jobs: &[J],
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    batch(title, jobs, 1, None, work)
}

fn batch<J: Sync, T: Send>(
    title: &str,
    jobs: &[J],
    workers: usize,
    threads: Option<u16>,
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let bar = ProgressBar::new(jobs.len() as u64).with_message(title.to_owned());
    if let Ok(style) = ProgressStyle::with_template("  {msg}  {bar:30} {pos} of {len} runs  {elapsed}") {
        bar.set_style(style);
    }
    bar.enable_steady_tick(std::time::Duration::from_millis(500));
    let line = |done| {
        say(format_args!("  {title}: {done} of {} runs, {:.0} s", jobs.len(), bar.elapsed().as_secs_f64()))
    };
    let next = AtomicUsize::new(0);
    let state = Mutex::new((Vec::new(), Instant::now()));
    let worker = || loop {
        let index = next.fetch_add(1, Relaxed);
        let Some(job) = jobs.get(index) else { break };
        let outcome = with_threads(threads, || work(job));
        if outcome.is_err() {
            next.store(jobs.len(), Relaxed);
        }
        let (outcomes, last_line) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
        outcomes.push((index, outcome));
        bar.inc(1);
        if bar.is_hidden() && last_line.elapsed().as_secs() >= 5 && outcomes.len() < jobs.len() {
            line(outcomes.len());
            *last_line = Instant::now();
        }
    };
    std::thread::scope(|scope| (0..workers.min(jobs.len())).for_each(|_| drop(scope.spawn(worker))));
    bar.finish_and_clear();
    let (mut outcomes, _) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    line(outcomes.len());
    outcomes.sort_by_key(|outcome| outcome.0);
    outcomes.into_iter().map(|outcome| outcome.1).collect()
}
