//! The ranks of an MPI job, and how an error on one of them reaches the others.
//!
//! Every exchange opens with one header from each rank to each. A rank that has failed, or is exiting,
//! says so there instead of a count. So it meets the others in whatever exchange they have reached, and
//! none is left waiting.

#[cfg_attr(feature = "petsc", path = "binding/mod.rs")]
#[cfg_attr(not(feature = "petsc"), path = "absent.rs")]
pub(crate) mod binding;

use std::cell::RefCell;

use crate::{Error, ErrorKind, Result};
use binding::Exiting;

const FAILED: i32 = -1;
const EXITING: i32 = -2;
/// This bit of a count says that its sender has more for some rank.
const MORE: i32 = 1 << 30;
/// After an error inside PETSc the others may be stuck there, so they are given this many seconds.
const PATIENCE: f64 = 10.0;
/// Where launchers say how many ranks they started.
const LAUNCHERS: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
const KINDS: [ErrorKind; 7] = [
    ErrorKind::InvalidInput,
    ErrorKind::Io,
    ErrorKind::Singular,
    ErrorKind::NotConverged,
    ErrorKind::TooLarge,
    ErrorKind::External,
    ErrorKind::NoSolution,
];

thread_local! {
    /// Another rank's error, until `agree` hands it over.
    static HEARD: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// One field of a PETSc solver: its row of blocks, and the interpolations from its subspaces.
#[cfg_attr(not(feature = "petsc"), allow(dead_code, reason = "only the binding reads it all"))]
pub(crate) struct Split<M> {
    pub name: String,
    pub blocks: Vec<Option<M>>,
    pub subspaces: Vec<(&'static str, M)>,
}

/// Which of a field's local rows its smoother solves together.
#[cfg_attr(not(feature = "petsc"), allow(dead_code, reason = "only the binding reads it"))]
pub(crate) struct Lines {
    pub of_rows: Vec<i32>,
    /// Whether most cells of the whole mesh are flat.
    pub is_flat: bool,
}

/// How a call to PETSc's Krylov method ended.
pub(crate) struct Krylov {
    pub iterations: usize,
    /// Whether the preconditioned residual is known to be within the tolerance.
    pub is_within: bool,
    pub failure: Option<String>,
}

/// The processes that share a mesh: all ranks of an MPI job, or this one alone.
///
/// Methods that combine values are *collective*: all ranks call them, in the same order, on the thread that
/// called [`world`](Self::world). If a rank fails instead, the others get NaN from them, and its error from
/// the next call that returns a `Result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Communicator {
    rank: usize,
    size: usize,
}

impl Default for Communicator {
    fn default() -> Self {
        Self::ALONE
    }
}

impl Communicator {
    /// This process by itself.
    pub const ALONE: Self = Self { rank: 0, size: 1 };

    /// The number of ranks that `mpirun` or the like has started, without starting MPI.
    pub fn launched() -> usize {
        LAUNCHERS.iter().find_map(|name| std::env::var(name).ok()?.parse().ok()).unwrap_or(1)
    }

    /// This process's number among the launched ranks, without starting MPI.
    pub fn launched_rank() -> usize {
        let ranks = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"];
        let rank = ranks.iter().find_map(|name| std::env::var(name).ok()?.parse().ok());
        rank.filter(|_| Self::launched() > 1).unwrap_or(0)
    }

    /// All ranks, or this process alone if no launcher started several. Several need the `petsc` feature.
    pub fn world() -> Result<Self> {
        if Self::launched() > 1 { Self::start() } else { Ok(Self::ALONE) }
    }

    pub(crate) fn start() -> Result<Self> {
        binding::start(leave).map(|(rank, size)| Self { rank, size })
    }

    /// This rank's number, from zero.
    pub fn rank(self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn size(self) -> usize {
        self.size
    }

    /// The sum over all ranks, with the same bits on each.
    pub fn sum(self, value: f64) -> f64 {
        self.sums([value])[0]
    }

    /// The sums of several values over all ranks, with the same bits on each.
    pub fn sums<T: AsMut<[f64]>>(self, mut values: T) -> T {
        self.combine(values.as_mut(), |a, b| a + b);
        values
    }

    /// The largest over all ranks, or NaN if any has that.
    pub fn max(self, value: f64) -> f64 {
        let mut values = [value];
        self.combine(&mut values, |a, b| if a > b || a.is_nan() { a } else { b });
        values[0]
    }

    pub(crate) fn combine(self, values: &mut [f64], join: fn(f64, f64) -> f64) {
        if self.size == 1 {
            return;
        }
        let own = values.iter().map(|value| value.to_bits()).collect();
        let all = self.exchange(vec![own; self.size]).unwrap_or_default();
        for (index, value) in values.iter_mut().enumerate() {
            let of_ranks = all.iter().filter_map(|words| words.get(index).copied().map(f64::from_bits));
            *value = of_ranks.reduce(join).unwrap_or(f64::NAN);
        }
    }

    /// On rank 0, the values of all ranks in turn; nothing on the others.
    pub fn gather(self, values: &[f64]) -> Result<Vec<f64>> {
        let mut outgoing = vec![Vec::new(); self.size];
        outgoing[0] = values.iter().map(|value| value.to_bits()).collect();
        Ok(self.exchange(outgoing)?.concat().into_iter().map(f64::from_bits).collect())
    }

    /// Makes a result the same on all ranks: if any has an error, all get that of the lowest.
    ///
    /// Call it before acting on an error that only some ranks may have, and before ending.
    pub fn agree<T>(self, result: Result<T>) -> Result<T> {
        if self.size == 1 {
            return result;
        }
        match (HEARD.take(), result) {
            (Some(error), _) => Err(error),
            (None, Ok(value)) => self.barrier().map(|()| value).inspect_err(|_| drop(HEARD.take())),
            (None, Err(error)) => {
                let patience = (error.kind() == ErrorKind::External).then_some(PATIENCE);
                let shared = binding::headers(&vec![FAILED; self.size], patience, None)
                    .and_then(|headers| self.hear(&headers, Some(&error), None));
                Err(shared.unwrap_or_else(|_| {
                    eprintln!("error: on rank {}: {error}", self.rank);
                    binding::abort()
                }))
            }
        }
    }

    /// Fails if another rank is known to have failed.
    pub(crate) fn check(self) -> Result<()> {
        HEARD.with_borrow(Clone::clone).filter(|_| self.size > 1).map_or(Ok(()), Err)
    }

    /// Waits for all ranks, and fails if one has.
    pub(crate) fn barrier(self) -> Result<()> {
        self.exchange(vec![Vec::new(); self.size]).map(drop)
    }

    /// Sends a list to each rank, and receives one from each.
    pub(crate) fn exchange(self, outgoing: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>> {
        if self.size == 1 {
            return Ok(outgoing);
        }
        self.check()?;
        // MPI counts a whole exchange in 32 bits, so long lists go in several rounds.
        let portion = i32::MAX as usize / 2 / self.size;
        let mut incoming = vec![Vec::new(); self.size];
        let mut outgoing = outgoing;
        loop {
            let rest: Vec<_> =
                outgoing.iter_mut().map(|list| list.split_off(portion.min(list.len()))).collect();
            let more = if rest.iter().all(Vec::is_empty) { 0 } else { MORE };
            let own_headers: Vec<_> = counts(&outgoing).iter().map(|count| count | more).collect();
            let headers = self.headers(&own_headers)?;
            let announced: Vec<_> = headers.iter().map(|header| header & !MORE).collect();
            let words = binding::words(&outgoing, &announced, None)?;
            incoming.iter_mut().zip(words).for_each(|(list, words)| list.extend(words));
            if headers.iter().all(|header| header & MORE == 0) {
                return Ok(incoming);
            }
            outgoing = rest;
        }
    }

    /// Rank 0's list, on every rank. It goes in runs, so that rank 0 never holds a copy for each of the others.
    pub(crate) fn broadcast(self, words: &[u64]) -> Result<Vec<u64>> {
        const RUN: usize = 1 << 16;
        let mut runs = words.chunks(RUN).filter(|_| self.rank == 0);
        let mut all = Vec::new();
        loop {
            let own = runs.next().unwrap_or_default().to_vec();
            let run = self.exchange(vec![own; self.size])?.swap_remove(0);
            all.extend(&run);
            if run.len() < RUN {
                return Ok(all);
            }
        }
    }

    /// Exchanges headers, and fails if another rank announces its error or its end instead.
    fn headers(self, outgoing: &[i32]) -> Result<Vec<i32>> {
        let headers = binding::headers(outgoing, None, None)?;
        if headers.iter().all(|&header| header >= 0) {
            return Ok(headers);
        }
        let error = self.hear(&headers, None, None)?;
        HEARD.set(Some(error.clone()));
        Err(error)
    }

    /// The error of the lowest rank that has announced one.
    fn hear(self, headers: &[i32], own: Option<&Error>, exiting: Option<Exiting>) -> Result<Error> {
        let Some(speaker) = headers.iter().position(|&header| header == FAILED) else {
            let rank = headers.iter().position(|&header| header == EXITING).unwrap_or_default();
            return Ok(Error::new(ErrorKind::External, format!("rank {rank} has ended")));
        };
        let message = own.filter(|_| speaker == self.rank).map_or(Vec::new(), encode);
        let outgoing = vec![message; self.size];
        let announced = binding::headers(&counts(&outgoing), None, exiting)?;
        let words = binding::words(&outgoing, &announced, exiting)?.concat();
        Ok(decode(&words))
    }
}

/// An error as words: its kind, and then the characters of its message.
fn encode(error: &Error) -> Vec<u64> {
    let kind = KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or_default();
    let mut words = vec![kind as u64];
    words.extend(error.to_string().chars().map(u64::from));
    words
}

fn decode(words: &[u64]) -> Error {
    let kind = KINDS[words[0] as usize];
    let message: String = words[1..].iter().filter_map(|&code| char::from_u32(code as u32)).collect();
    Error::new(kind, message)
}

fn counts(lists: &[Vec<u64>]) -> Vec<i32> {
    lists.iter().map(|list| list.len().min(i32::MAX as usize) as i32).collect()
}

/// Tells the others that this rank is exiting, as often as they ask, until all are.
fn leave(exiting: Exiting) {
    let Some((rank, size)) = binding::place(exiting) else { return };
    while let Ok(headers) = binding::headers(&vec![EXITING; size], None, Some(exiting)) {
        if headers.iter().all(|&header| header == EXITING)
            || (Communicator { rank, size }).hear(&headers, None, Some(exiting)).is_err()
        {
            break;
        }
    }
}
