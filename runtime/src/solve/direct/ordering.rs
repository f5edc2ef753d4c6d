//! Nested dissection by METIS, which fills large factors much less than minimum degree does.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use faer::perm::Perm;
use faer::sparse::SymbolicSparseColMatRef;
use metis_sys::{METIS_NodeND, idx_t, rstatus_et_METIS_OK};

/// METIS draws from the C library's one random generator, so calls at the same time would not repeat.
static METIS: Mutex<()> = Mutex::new(());

/// An elimination order for one triangle of a symmetric pattern, unless METIS cannot find one.
#[allow(unsafe_code)]
pub fn nested_dissection(triangle: SymbolicSparseColMatRef<usize>) -> Option<Perm<usize>> {
    let size = triangle.ncols();
    idx_t::try_from(2 * triangle.compute_nnz()).ok()?;
    let edges = || {
        (0..size).flat_map(|a| {
            triangle.row_idx_of_col(a).filter(move |&b| b != a).flat_map(move |b| [(a, b), (b, a)])
        })
    };
    let mut starts: Vec<idx_t> = vec![0; size + 1];
    edges().for_each(|(a, _)| starts[a + 1] += 1);
    (0..size).for_each(|a| starts[a + 1] += starts[a]);
    let (mut next, mut neighbours) = (starts.clone(), vec![0; starts[size] as usize]);
    edges().for_each(|(a, b)| {
        neighbours[next[a] as usize] = b as idx_t;
        next[a] += 1;
    });
    if neighbours.is_empty() {
        return None;
    }
    let (mut count, mut order, mut inverse) = (idx_t::try_from(size).ok()?, vec![0; size], vec![0; size]);
    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: a foreign call. The graph is symmetric, has no loops, and has `count + 1` offsets into its
    // neighbours; both outputs have `count` entries; weights and options may be null.
    let status = unsafe {
        METIS_NodeND(
            &raw mut count,
            starts.as_mut_ptr(),
            neighbours.as_mut_ptr(),
            null_mut(),
            null_mut(),
            order.as_mut_ptr(),
            inverse.as_mut_ptr(),
        )
    };
    let widen = |indices: Vec<idx_t>| indices.into_iter().map(|index| index as usize).collect();
    (status == rstatus_et_METIS_OK).then(|| Perm::new_checked(widen(order), widen(inverse), size))
}
