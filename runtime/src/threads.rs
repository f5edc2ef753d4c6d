//! Runs tasks on rayon's pool. Its own iterators are compiled anew for each closure, which took a quarter of this
//! crate's build; here that happens once.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    if count == 1 || rayon::current_num_threads() == 1 {
        (0..count).for_each(task);
    } else {
        (0..count).into_par_iter().for_each(task);
    }
}

/// A task, or its result. Only one thread ever comes for it.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn replace(&self, value: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), value)
    }
}

/// Does some work for each task. Tasks should be long enough to be worth a thread.
pub fn for_each<T: Send>(tasks: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let slots: Vec<_> = tasks.into_iter().map(|task| Slot(Mutex::new(Some(task)))).collect();
    run(slots.len(), &|index| {
        if let Some(task) = slots[index].replace(None) {
            work(task);
        }
    });
}

/// The result of each task, in order.
pub fn map<T: Send, R: Send>(tasks: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let mut slots: Vec<_> = tasks.into_iter().map(|task| (Some(task), None)).collect();
    for_each(&mut slots, |(task, result)| *result = task.take().map(&work));
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// A value for each index below `count`, where each is little work. A task makes `run` of them.
pub fn tabulate<R: Send>(count: usize, run: usize, value: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let runs =
        map((0..count).step_by(run), |first| Vec::from_iter((first..count.min(first + run)).map(&value)));
    let mut all = Vec::with_capacity(count);
    runs.into_iter().for_each(|mut run| all.append(&mut run));
    all
}
