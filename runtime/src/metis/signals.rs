//! Keeps METIS from taking SIGTERM, which it would answer by a long jump on whatever thread receives it.
//!
//! METIS pushes its handler on a stack at every call, unless that is full. So the stack is filled beforehand,
//! with the program's handler put back at once after each push.

#[cfg(unix)]
unsafe extern "C" {
    safe fn gk_sigtrap() -> std::ffi::c_int;
    safe fn gk_siguntrap() -> std::ffi::c_int;
}

/// For as long as this lives, SIGTERM does what it did before.
pub struct KeepTermination {
    #[cfg(unix)]
    before: [libc::sigaction; 2],
}

#[cfg(not(unix))]
impl KeepTermination {
    pub fn new() -> Self {
        Self {}
    }
}

#[cfg(unix)]
impl KeepTermination {
    /// METIS also takes SIGABRT, by which it returns when memory runs out.
    const SIGNALS: [libc::c_int; 2] = [libc::SIGTERM, libc::SIGABRT];

    pub fn new() -> Self {
        let before = Self::SIGNALS.map(action);
        while gk_sigtrap() != 0 {
            set_action(libc::SIGTERM, &before[0]);
        }
        Self { before }
    }
}

#[cfg(unix)]
impl Drop for KeepTermination {
    fn drop(&mut self) {
        while gk_siguntrap() != 0 {}
        // METIS puts back the handlers, but not their flags.
        Self::SIGNALS.into_iter().zip(&self.before).for_each(|(signal, action)| set_action(signal, action));
    }
}

#[cfg(unix)]
pub(super) fn action(signal: libc::c_int) -> libc::sigaction {
    // SAFETY: a foreign call that only fills in plain data, for which zeros are valid.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action);
        action
    }
}

#[cfg(unix)]
fn set_action(signal: libc::c_int, action: &libc::sigaction) {
    // SAFETY: a foreign call, with an action that the program had for this very signal.
    unsafe { libc::sigaction(signal, action, std::ptr::null_mut()) };
}
