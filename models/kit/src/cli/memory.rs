//! Ends a run that is short of memory with a message and exit status 1, where Rust and the C library would abort.
//!
//! A run can be killed at any moment, so it needs no cleaning up, for which there would be no memory.
#![allow(unsafe_code, reason = "foreign calls, to the C library's allocator and for signals")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

const MESSAGE: &str = "error: memory ran short. Finished steps are kept.\n  help: raise the limit (`ulimit -v`) or \
                       lower --threads, and go on with --resume; or use a coarser mesh\n";

/// The system's allocator, but a failure ends the program at once, with a message and exit status 1.
///
/// [`main`](crate::main) gives that status and message without it too, but only after Rust has printed its own
/// complaint, and perhaps a backtrace.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: poroform_kit::Allocator = poroform_kit::Allocator;
/// # fn main() {}
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Allocator;

// SAFETY: each method passes its arguments to the system's allocator, whose contract is the same, and never unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: a foreign call, under the caller's promises.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: a foreign call, under the caller's promises.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: a foreign call, under the caller's promises.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: a foreign call, under the caller's promises.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up() } else { block }
}

/// It allocates nothing, and may be called from a signal handler.
#[cold]
fn give_up() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    // Threads tend to run short together. The first one ends them all.
    while IS_ENDING.swap(true, Ordering::Relaxed) {
        std::thread::yield_now();
    }
    platform::exit_with(MESSAGE)
}

/// Also covers what no allocator of Rust sees: the start of a thread, and libraries in C.
pub(super) fn end_cleanly_when_short() {
    let former = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| if was_memory_refused() { give_up() } else { former(panic) }));
    platform::catch_aborts();
}

/// Whether the last call to the system that failed on this thread did so for lack of memory.
fn was_memory_refused() -> bool {
    std::io::Error::last_os_error().kind() == std::io::ErrorKind::OutOfMemory
}

#[cfg(unix)]
mod platform {
    use super::{give_up, was_memory_refused};

    pub fn exit_with(message: &str) -> ! {
        // SAFETY: foreign calls that are safe in a signal handler, on a text that is valid for its length.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(1)
        }
    }

    pub fn catch_aborts() {
        // SAFETY: a foreign call, with a handler that neither allocates nor locks.
        unsafe { libc::signal(libc::SIGABRT, on_abort as extern "C" fn(libc::c_int) as libc::sighandler_t) };
    }

    /// Printing a backtrace hides the cause of an abort, so under a limit memory is taken to be the cause.
    extern "C" fn on_abort(signal: libc::c_int) {
        if was_memory_refused() || is_memory_limited() {
            give_up();
        }
        // SAFETY: foreign calls that are safe in a signal handler, and give the signal its usual effect.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    fn is_memory_limited() -> bool {
        [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
            // SAFETY: a foreign call that only fills in plain data.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            limit.rlim_cur != libc::RLIM_INFINITY
        })
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io::Write;

    pub fn exit_with(message: &str) -> ! {
        let _ = std::io::stderr().write_all(message.as_bytes());
        std::process::exit(1)
    }

    pub fn catch_aborts() {}
}

/// The test starts itself again, as a program with Rust's own allocator.
#[cfg(target_os = "linux")]
#[test]
fn without_the_allocator_only_a_lack_of_memory_ends_with_the_message() {
    const FAILURE: &str = "POROFORM_TEST_FAILURE";
    if let Ok(failure) = std::env::var(FAILURE) {
        end_cleanly_when_short();
        let too_many = std::hint::black_box(1 << 60);
        let mut bytes = Vec::<u8>::new();
        match failure.as_str() {
            "abort" => bytes.reserve(too_many),
            "panic" => bytes.try_reserve(too_many).unwrap(),
            _ => panic!("a mistake of the model"),
        }
        std::hint::black_box(bytes);
        return;
    }
    for (failure, status) in [("abort", 1), ("panic", 1), ("mistake", 101)] {
        let mut command = std::process::Command::new("sh");
        command.args(["-c", "ulimit -v 4000000 && exec \"$0\" without_the_allocator"]);
        let output = command.arg(std::env::current_exe().unwrap()).env(FAILURE, failure).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{failure}");
        assert_eq!(output.stderr.ends_with(MESSAGE.as_bytes()), status == 1, "{failure}");
    }
}
