//! A safe interface to METIS, for ordering factorisations and for dividing meshes.
#![allow(unsafe_code)]

mod signals;

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use metis_sys::{METIS_NodeND, METIS_PartGraphKway, idx_t, rstatus_et_METIS_OK};

/// METIS draws from the C library's one random generator, so calls at the same time would not repeat.
static METIS: Mutex<()> = Mutex::new(());

/// A symmetric graph without loops, in compressed rows.
struct Graph {
    count: idx_t,
    starts: Vec<idx_t>,
    neighbours: Vec<idx_t>,
}

impl Graph {
    /// From each edge once, unless there are none or too many.
    fn new(count: usize, edges: impl Iterator<Item = (usize, usize)> + Clone) -> Option<Self> {
        let arcs = edges.filter(|(a, b)| a != b).flat_map(|(a, b)| [(a, b), (b, a)]);
        let mut next = vec![0usize; count + 1];
        arcs.clone().for_each(|(a, _)| next[a + 1] += 1);
        (0..count).for_each(|a| next[a + 1] += next[a]);
        let starts = next.iter().map(|&start| idx_t::try_from(start).ok()).collect::<Option<_>>()?;
        let mut neighbours = vec![0; next[count]];
        arcs.for_each(|(a, b)| {
            neighbours[next[a]] = b as idx_t;
            next[a] += 1;
        });
        Some(Self { count: count.try_into().ok()?, starts, neighbours })
            .filter(|graph| !graph.neighbours.is_empty())
    }
}

fn widen(indices: Vec<idx_t>) -> Vec<usize> {
    indices.into_iter().map(|index| index as usize).collect()
}

/// An elimination order and its inverse, which fill large factors much less than minimum degree does.
pub fn nested_dissection(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)> + Clone,
) -> Option<[Vec<usize>; 2]> {
    let mut graph = Graph::new(count, edges)?;
    let mut order = vec![0; count];
    let mut inverse = vec![0; count];
    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    let _signals = signals::KeepTermination::new();
    // SAFETY: a foreign call, on a valid graph. Both outputs have an entry for each vertex; weights and
    // options may be null.
    let status = unsafe {
        METIS_NodeND(
            &raw mut graph.count,
            graph.starts.as_mut_ptr(),
            graph.neighbours.as_mut_ptr(),
            null_mut(),
            null_mut(),
            order.as_mut_ptr(),
            inverse.as_mut_ptr(),
        )
    };
    (status == rstatus_et_METIS_OK).then(|| [order, inverse].map(widen))
}

/// The part of each vertex, for two or more parts of equal size with little weight between them.
/// `weight` must be symmetric, and at least one.
pub fn partition(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)> + Clone,
    weight: impl Fn(usize, usize) -> u8,
    parts: usize,
) -> Option<Vec<usize>> {
    let mut parts = idx_t::try_from(parts).ok().filter(|&parts| parts >= 2 && 8 * parts as usize <= count)?;
    let mut graph = Graph::new(count, edges)?;
    let mut weights_per_vertex = 1;
    let mut cut = 0;
    let mut owners = vec![0; count];
    let mut weights = Vec::with_capacity(graph.neighbours.len());
    for (vertex, ends) in graph.starts.windows(2).enumerate() {
        let neighbours = &graph.neighbours[ends[0] as usize..ends[1] as usize];
        weights.extend(neighbours.iter().map(|&other| idx_t::from(weight(vertex, other as usize))));
    }
    // METIS adds them up in its own integers.
    if weights.iter().try_fold(0, |sum: idx_t, &weight| sum.checked_add(weight)).is_none() {
        weights.fill(1);
    }
    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    let _signals = signals::KeepTermination::new();
    // SAFETY: as above, with a weight for each neighbour.
    let status = unsafe {
        METIS_PartGraphKway(
            &raw mut graph.count,
            &raw mut weights_per_vertex,
            graph.starts.as_mut_ptr(),
            graph.neighbours.as_mut_ptr(),
            null_mut(),
            null_mut(),
            weights.as_mut_ptr(),
            &raw mut parts,
            null_mut(),
            null_mut(),
            null_mut(),
            &raw mut cut,
            owners.as_mut_ptr(),
        )
    };
    (status == rstatus_et_METIS_OK).then(|| widen(owners))
}

#[cfg(unix)]
#[test]
fn sigterm_keeps_its_action_while_metis_works() {
    let side = 40;
    let edges = (0..side * side * side)
        .flat_map(move |a: usize| [1, side, side * side].map(|step| (a, a.saturating_sub(step))));
    let ordering = std::thread::spawn(move || nested_dissection(side * side * side, edges));
    let mut is_default = Vec::new();
    while !ordering.is_finished() {
        is_default.push(signals::action(libc::SIGTERM).sa_sigaction == libc::SIG_DFL);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(ordering.join().unwrap().is_some());
    assert!(4 * is_default.iter().filter(|&&is_default| is_default).count() >= 3 * is_default.len());
}
