//! Lets upper layers keep derived data with a mesh or a set, which need not know its type.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Entries = HashMap<(TypeId, u64), Arc<dyn Any + Send + Sync>>;

/// Values that are computed once for each type and key.
#[derive(Default)]
pub(crate) struct Memo(Mutex<Entries>);

impl Memo {
    pub fn get<T: Any + Send + Sync>(&self, key: u64, compute: impl FnOnce() -> T) -> Arc<T> {
        let key = (TypeId::of::<T>(), key);
        let known = self.entries().get(&key).cloned();
        // Not computed under the lock: `compute` may use this memo, or wait for other threads.
        let value = known.unwrap_or_else(|| {
            let value = Arc::new(compute());
            self.entries().entry(key).or_insert(value).clone()
        });
        value.downcast().expect("the key holds the type")
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
