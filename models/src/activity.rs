//! What a run is busy with, for another thread to show while a long solve goes on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts the iterations of all linear solvers. Clones share the count.
#[derive(Clone, Default)]
pub struct Activity(Arc<AtomicUsize>);

impl Activity {
    pub fn count_iteration(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    /// Those since the last restart.
    pub fn iterations(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub fn restart(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}
