//! A safe interface to `shim.c`, through which all calls to MPI and PETSc go.
//!
//! Every `unsafe` block here is a foreign call. Neither library may be used by two threads at once, so the
//! thread that starts them is the only one admitted.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use super::{Krylov, Lines, Split};
use crate::{Error, ErrorKind, Result};

type Handle = *mut c_void;
type Product = extern "C" fn(*mut c_void, *const f64, *mut f64);

unsafe extern "C" {
    safe fn pf_message() -> *const c_char;
    fn pf_start(rank: &mut c_int, size: &mut c_int, at_exit: extern "C" fn()) -> c_int;
    fn pf_finish() -> c_int;
    fn pf_abort() -> c_int;
    fn pf_headers(outgoing: *const c_int, incoming: *mut c_int, patience: f64) -> c_int;
    fn pf_words(
        outgoing: *const u64,
        counts: *const c_int,
        starts: *const c_int,
        incoming: *mut u64,
        incoming_counts: *const c_int,
        incoming_starts: *const c_int,
    ) -> c_int;
    fn pf_mat_new(
        shared: c_int,
        shape: &[i32; 2],
        blocks: &[i32; 2],
        own: *const i32,
        other: *const i32,
        mat: &mut Handle,
    ) -> c_int;
    fn pf_mat_add(mat: Handle, row: i32, count: i32, columns: *const i32, values: *const f64) -> c_int;
    fn pf_mat_zero(mat: Handle) -> c_int;
    fn pf_mat_assemble(mat: Handle) -> c_int;
    fn pf_mat_set_positions(mat: Handle, count: i32, positions: *const f64) -> c_int;
    fn pf_mat_set_lines(mat: Handle, count: i32, lines: *const i32, is_flat: c_int) -> c_int;
    fn pf_mat_free(mat: Handle) -> c_int;
    fn pf_solver_new(
        shared: c_int,
        prefix: *const c_char,
        fields: c_int,
        field_names: *const *const c_char,
        blocks: *const Handle,
        counts: *const c_int,
        interpolations: *const Handle,
        names: *const *const c_char,
        made: &mut Handle,
    ) -> c_int;
    fn pf_solver_refresh(solver: Handle) -> c_int;
    fn pf_solver_apply(
        solver: Handle,
        vector: *mut f64,
        product: Product,
        context: *mut c_void,
        tolerance: f64,
        iterations: &mut c_int,
        verdict: &mut c_int,
        reason: &mut *const c_char,
    ) -> c_int;
    fn pf_solver_free(solver: Handle) -> c_int;
}

pub const IS_PRESENT: bool = true;

struct Started {
    thread: ThreadId,
    rank: usize,
    size: usize,
}

static STARTED: OnceLock<Result<Started>> = OnceLock::new();
static AT_EXIT: OnceLock<fn(Exiting)> = OnceLock::new();

/// Shows that the process is ending, when no other thread is at work any more.
#[derive(Clone, Copy)]
pub struct Exiting(());

fn check(code: c_int) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    // SAFETY: the shim's buffer is static, and always ends in a zero.
    let message = unsafe { CStr::from_ptr(pf_message()) }.to_string_lossy();
    Err(Error::new(ErrorKind::External, format!("PETSc failed with code {code} in {}", message.trim())))
}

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

fn admit(exiting: Option<Exiting>) -> Result<&'static Started> {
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

/// A PETSc object, as an address so that its owner can move between threads; only one is admitted.
struct Object {
    address: usize,
    free: unsafe extern "C" fn(Handle) -> c_int,
}

impl Object {
    fn handle(&self) -> Result<Handle> {
        admit(None).map(|_| std::ptr::with_exposed_provenance_mut(self.address))
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the object was made by the shim, and is freed once, by its own function.
        if let Ok(Err(error)) = self.handle().map(|handle| check(unsafe { (self.free)(handle) })) {
            eprintln!("error: {error}");
        }
    }
}

/// A sparse matrix whose rows are divided among all ranks if it is `shared`.
pub struct Mat {
    object: Object,
    local_rows: usize,
}

impl Mat {
    /// `room` bounds the entries of each local row: in this rank's columns, and in the others'.
    pub fn new(shared: bool, local_columns: usize, blocks: [usize; 2], room: [&[i32]; 2]) -> Result<Self> {
        admit(None)?;
        let [own_room, other_room] = room;
        assert_eq!(own_room.len(), other_room.len());
        let shape = [own_room.len() as i32, local_columns as i32];
        let mut handle = null_mut();
        // SAFETY: both arrays have an entry for each local row.
        check(unsafe {
            pf_mat_new(
                shared.into(),
                &shape,
                &blocks.map(|size| size as i32),
                own_room.as_ptr(),
                other_room.as_ptr(),
                &mut handle,
            )
        })?;
        Ok(Self {
            object: Object { address: handle.expose_provenance(), free: pf_mat_free },
            local_rows: own_room.len(),
        })
    }

    /// Adds to a row. Negative columns are skipped.
    pub fn add(&mut self, row: i32, columns: &[i32], values: &[f64]) -> Result<()> {
        let count = columns.len().min(values.len()) as i32;
        // SAFETY: both arrays have `count` entries. PETSc checks the indices.
        check(unsafe { pf_mat_add(self.object.handle()?, row, count, columns.as_ptr(), values.as_ptr()) })
    }

    pub fn zero(&mut self) -> Result<()> {
        // SAFETY: a live matrix.
        check(unsafe { pf_mat_zero(self.object.handle()?) })
    }

    pub fn assemble(&mut self) -> Result<()> {
        // SAFETY: a live matrix.
        check(unsafe { pf_mat_assemble(self.object.handle()?) })
    }

    /// Attaches rigid-body modes, from the coordinate that each local column stands for.
    pub fn set_positions(&mut self, positions: &[f64]) -> Result<()> {
        // SAFETY: the shim checks the count against the matrix before it reads.
        check(unsafe {
            pf_mat_set_positions(self.object.handle()?, positions.len() as i32, positions.as_ptr())
        })
    }

    /// Attaches the line of each local row, which makes its smoother solve along them.
    pub fn set_lines(&mut self, lines: &Lines) -> Result<()> {
        let Lines { of_rows, is_flat } = lines;
        // SAFETY: as above.
        check(unsafe {
            pf_mat_set_lines(self.object.handle()?, of_rows.len() as i32, of_rows.as_ptr(), (*is_flat).into())
        })
    }
}

/// A Krylov method with its preconditioner. PETSc keeps alive the matrices that it was given.
pub struct Solver {
    object: Object,
    size: usize,
}

/// What PETSc multiplies by.
struct Callback<'a> {
    size: usize,
    product: Multiply<'a>,
}

type Multiply<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]);

impl Solver {
    pub fn new(shared: bool, prefix: &str, splits: &[Split<Mat>]) -> Result<Self> {
        let text =
            |text: &str| CString::new(text).map_err(|_| Error::invalid("a name for PETSc holds a zero byte"));
        let subspaces = || splits.iter().flat_map(|split| &split.subspaces);
        let prefix = text(prefix)?;
        let field_names = splits.iter().map(|split| text(&split.name)).collect::<Result<Vec<_>>>()?;
        let names = subspaces().map(|(name, _)| text(name)).collect::<Result<Vec<_>>>()?;
        let [field_pointers, name_pointers] =
            [&field_names, &names].map(|names| names.iter().map(|name| name.as_ptr()).collect::<Vec<_>>());
        let blocks = splits
            .iter()
            .flat_map(|split| &split.blocks)
            .map(|block| block.as_ref().map_or(Ok(null_mut()), |block| block.object.handle()));
        let blocks = blocks.collect::<Result<Vec<_>>>()?;
        let interpolations = subspaces().map(|(_, mat)| mat.object.handle()).collect::<Result<Vec<_>>>()?;
        let counts: Vec<_> = splits.iter().map(|split| split.subspaces.len() as c_int).collect();
        let diagonal: Option<Vec<_>> =
            splits.iter().enumerate().map(|(index, split)| split.blocks.get(index)?.as_ref()).collect();
        let diagonal = diagonal
            .filter(|_| !splits.is_empty() && blocks.len() == splits.len().pow(2))
            .ok_or_else(|| Error::invalid("every field needs a diagonal block"))?;
        let mut handle = null_mut();
        // SAFETY: the lengths of the arrays agree with the number of fields and their counts, as the shim
        // expects, and all handles and names outlive the call.
        check(unsafe {
            pf_solver_new(
                shared.into(),
                prefix.as_ptr(),
                splits.len() as c_int,
                field_pointers.as_ptr(),
                blocks.as_ptr(),
                counts.as_ptr(),
                interpolations.as_ptr(),
                name_pointers.as_ptr(),
                &mut handle,
            )
        })?;
        Ok(Self {
            object: Object { address: handle.expose_provenance(), free: pf_solver_free },
            size: diagonal.iter().map(|block| block.local_rows).sum(),
        })
    }

    /// Takes note of new values in the blocks.
    pub fn refresh(&mut self) -> Result<()> {
        // SAFETY: a live solver.
        check(unsafe { pf_solver_refresh(self.object.handle()?) })
    }

    /// Replaces a residual by the preconditioner's correction, or with a `tolerance` by the Krylov method's.
    pub fn apply(
        &mut self,
        vector: &mut [f64],
        product: &mut dyn FnMut(&[f64], &mut [f64]),
        tolerance: Option<f64>,
    ) -> Result<Krylov> {
        extern "C" fn multiply(context: *mut c_void, x: *const f64, y: *mut f64) {
            // SAFETY: the context is the callback below, and PETSc lends two distinct vectors of its size.
            // Those of a rank with no rows may be null.
            unsafe {
                match &mut *context.cast::<Callback>() {
                    Callback { size: 0, product } => product(&[], &mut []),
                    Callback { size, product } => product(
                        std::slice::from_raw_parts(x, *size),
                        std::slice::from_raw_parts_mut(y, *size),
                    ),
                }
            }
        }
        assert_eq!(vector.len(), self.size);
        let mut callback = Callback { size: self.size, product };
        let mut iterations = 0;
        let mut verdict = 0;
        let mut reason = c"".as_ptr();
        // SAFETY: the vector has the solver's size, the callback outlives the call, and the reason is one of
        // PETSc's static strings.
        let reason = unsafe {
            check(pf_solver_apply(
                self.object.handle()?,
                vector.as_mut_ptr(),
                multiply,
                (&raw mut callback).cast(),
                tolerance.unwrap_or(0.0),
                &mut iterations,
                &mut verdict,
                &mut reason,
            ))?;
            CStr::from_ptr(reason).to_string_lossy()
        };
        Ok(Krylov {
            iterations: iterations as usize,
            is_within: verdict > 0,
            failure: (verdict < 0).then(|| reason.into()),
        })
    }
}
