//! What a run is busy with, for another thread to show while a long solve goes on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts the iterations of linear solvers, for the progress line. Clones share the count.
#[derive(Clone, Debug, Default)]
pub struct Activity(Arc<AtomicUsize>);

impl Activity {
    /// Shows that the run is alive.
    pub fn count_iteration(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    /// The iterations since the last restart.
    pub(crate) fn iterations(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn restart(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}
