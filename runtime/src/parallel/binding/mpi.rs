//! Starts and ends MPI, and passes messages.

use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use super::ffi::{check, pf_abort, pf_finish, pf_headers, pf_start, pf_words};
use crate::{Error, ErrorKind, Result};

pub(super) struct Started {
    thread: ThreadId,
    rank: usize,
    size: usize,
}

static STARTED: OnceLock<Result<Started>> = OnceLock::new();
static AT_EXIT: OnceLock<fn(Exiting)> = OnceLock::new();

/// Shows that the process is ending, when no other thread is at work any more.
#[derive(Clone, Copy)]
pub struct Exiting(());

/// Starts MPI and PETSc unless they are running, and gives this rank and the number of ranks.
pub fn start(at_exit: fn(Exiting)) -> Result<(usize, usize)> {
    extern "C" fn finish() {
        AT_EXIT.get().into_iter().for_each(|last_words| last_words(Exiting(())));
        // SAFETY: this handler is registered only after a successful start, and runs once.
        if let Err(error) = check(unsafe { pf_finish() }) {
            eprintln!("error: {error}");
        }
    }
    AT_EXIT.get_or_init(|| at_exit);
    STARTED.get_or_init(|| {
        let mut rank = 0;
        let mut size = 0;
        // SAFETY: called once, with places for its two results.
        check(unsafe { pf_start(&mut rank, &mut size, finish) })?;
        Ok(Started { thread: thread::current().id(), rank: rank as usize, size: size as usize })
    });
    admit(None).map(|started| (started.rank, started.size))
}

/// This rank and the number of ranks, for a process that is ending.
pub fn place(exiting: Exiting) -> Option<(usize, usize)> {
    admit(Some(exiting)).ok().map(|started| (started.rank, started.size))
}

pub(super) fn admit(exiting: Option<Exiting>) -> Result<&'static Started> {
    match STARTED.get() {
        Some(Ok(started)) if exiting.is_some() || started.thread == thread::current().id() => Ok(started),
        Some(Err(error)) => Err(error.clone()),
        _ => Err(Error::invalid("MPI and PETSc may be used only by the thread that first used them")),
    }
}

/// Ends all ranks at once.
pub fn abort() -> ! {
    if admit(None).is_ok() {
        // SAFETY: MPI is running.
        unsafe { pf_abort() };
    }
    std::process::abort()
}

/// One number to and from every rank. With some `patience`, fails after so many seconds, and the caller
/// must then abort.
pub fn headers(outgoing: &[i32], patience: Option<f64>, exiting: Option<Exiting>) -> Result<Vec<i32>> {
    assert_eq!(outgoing.len(), admit(exiting)?.size);
    let mut incoming = vec![0; outgoing.len()];
    let outgoing = outgoing.to_vec();
    // SAFETY: both arrays have an entry for each rank. If MPI may still be using them, they are never freed.
    match check(unsafe { pf_headers(outgoing.as_ptr(), incoming.as_mut_ptr(), patience.unwrap_or(0.0)) }) {
        Ok(()) => Ok(incoming),
        Err(error) => Err(error).inspect_err(|_| std::mem::forget([outgoing, incoming])),
    }
}

/// Words to every rank, and the announced numbers of words from them.
pub fn words(outgoing: &[Vec<u64>], announced: &[i32], exiting: Option<Exiting>) -> Result<Vec<Vec<u64>>> {
    let size = admit(exiting)?.size;
    assert_eq!(outgoing.len(), size);
    assert_eq!(announced.len(), size);
    assert!(announced.iter().all(|&count| count >= 0));
    let counts: Vec<_> = outgoing.iter().map(|words| words.len() as i32).collect();
    let starts = |counts: &[i32]| {
        counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect::<Vec<_>>()
    };
    let flat = outgoing.concat();
    let total = announced.iter().map(|&count| count as usize).sum::<usize>();
    if flat.len().max(total) > i32::MAX as usize {
        return Err(Error::new(ErrorKind::TooLarge, "a message between ranks is longer than MPI allows"));
    }
    let mut incoming = vec![0; total];
    let own_starts = starts(&counts);
    let incoming_starts = starts(announced);
    // SAFETY: counts and starts have an entry for each rank, and describe exactly the two buffers.
    check(unsafe {
        pf_words(
            flat.as_ptr(),
            counts.as_ptr(),
            own_starts.as_ptr(),
            incoming.as_mut_ptr(),
            announced.as_ptr(),
            incoming_starts.as_ptr(),
        )
    })?;
    Ok(incoming_starts
        .iter()
        .zip(announced)
        .map(|(&start, &count)| incoming[start as usize..][..count as usize].to_vec())
        .collect())
}
