//! Tells a program's user of what is valid, but is most likely a mistake.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

type Handler = Arc<dyn Fn(&str) + Send + Sync>;

static HANDLER: Mutex<Option<Handler>> = Mutex::new(None);
static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// Sends warnings to a function instead of the standard error, in the whole process.
///
/// Each is given once. They are of a constraint on an empty set, a symmetric factorisation of what is not symmetric,
/// the norm of a gradient that does not exist, and a result that has lost most digits to round-off.
pub fn on_warning(handler: impl Fn(&str) + Send + Sync + 'static) {
    *HANDLER.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(handler));
}

pub(crate) fn warn_once(message: String) {
    if !TOLD.lock().unwrap_or_else(PoisonError::into_inner).insert(message.clone()) {
        return;
    }
    let handler = HANDLER.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match handler {
        Some(handler) => handler(&message),
        None => eprintln!("warning: {message}"),
    }
}
