//! Lets upper layers keep derived data with a mesh or a set, which need not know its type.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

type Entries = HashMap<(TypeId, u64), Entry>;

struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    owner: Option<Weak<()>>,
}

/// Values that are computed once for each type and key.
#[derive(Default)]
pub(crate) struct Memo(Mutex<Entries>);

/// Shows a memo whether something that it keeps values for still exists.
#[derive(Default)]
pub(crate) struct Life(Arc<()>);

/// A copy starts empty, since its owner is about to change.
impl Clone for Memo {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Memo {
    pub fn get<T: Any + Send + Sync>(&self, key: u64, compute: impl FnOnce() -> T) -> Arc<T> {
        self.get_or_insert(key, None, compute)
    }

    /// For a value that is of no use once its owner has gone. It is dropped when the next is added.
    pub fn get_for<T: Any + Send + Sync>(
        &self,
        owner: &Life,
        key: u64,
        compute: impl FnOnce() -> T,
    ) -> Arc<T> {
        self.get_or_insert(key, Some(owner), compute)
    }

    fn get_or_insert<T: Any + Send + Sync>(
        &self,
        key: u64,
        owner: Option<&Life>,
        compute: impl FnOnce() -> T,
    ) -> Arc<T> {
        let key = (TypeId::of::<T>(), key);
        let known = self.entries().get(&key).map(|entry| entry.value.clone());
        // Not computed under the lock: `compute` may use this memo, or wait for other threads.
        let value = known.unwrap_or_else(|| {
            let entry =
                Entry { value: Arc::new(compute()), owner: owner.map(|owner| Arc::downgrade(&owner.0)) };
            let mut entries = self.entries();
            entries.retain(|_, entry| entry.owner.as_ref().is_none_or(|owner| owner.strong_count() > 0));
            entries.entry(key).or_insert(entry).value.clone()
        });
        value.downcast().expect("the key holds the type")
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
