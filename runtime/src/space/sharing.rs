//! On a distributed mesh, which rank owns each node, and which others have copies of it.
//!
//! A node belongs to the lowest rank among the cells that have it.

use std::sync::Arc;

use super::{ABSENT, NodeMap};
use crate::Result;
use crate::mesh::Mesh;

const UNKNOWN: u64 = u64::MAX;

pub(crate) struct Sharing {
    /// The part's node numbers, with only this rank's nodes present: the rows that it assembles.
    pub rows: Arc<NodeMap>,
    pub is_own: Vec<bool>,
    /// For each rank, the nodes whose values go to it, and those whose values come from it.
    pub(super) sends: Vec<Vec<u64>>,
    pub(super) receives: Vec<Vec<u32>>,
}

/// For each rank, the cells of ours that it has copies of, and our copies of its cells.
struct Copies([Vec<Vec<usize>>; 2]);

impl Sharing {
    /// Nothing for a mesh that is not distributed.
    pub fn of(mesh: &Mesh, map: &NodeMap) -> Result<Option<Arc<Self>>> {
        let share = |owners| {
            mesh.memo()
                .get_for(&map.life, map.id, || Self::new(mesh, owners, map).map(Arc::new))
                .as_ref()
                .clone()
        };
        mesh.distribution().map(|distribution| share(&distribution.owners)).transpose()
    }

    fn new(mesh: &Mesh, owners: &[u32], map: &NodeMap) -> Result<Self> {
        let communicator = mesh.communicator();
        let copies = mesh.memo().get(0, || Copies::new(mesh, owners));
        let Copies([lent, borrowed]) = copies.as_ref().as_ref().map_err(Clone::clone)?;
        let mut lowest = vec![u32::MAX; map.count];
        for (cell, &owner) in owners.iter().enumerate() {
            map.of(cell)
                .iter()
                .filter(|&&node| node != ABSENT)
                .for_each(|&node| lowest[node as usize] = owner.min(lowest[node as usize]));
        }
        let is_own: Vec<_> = lowest.iter().map(|&rank| rank as usize == communicator.rank()).collect();
        // Each node's owner and its number there. A first round tells every rank of all nodes on its own
        // cells, and a second passes that on to the copies of those cells.
        let mut homes: Vec<_> = (0..)
            .zip(&is_own)
            .map(|(node, &own)| if own { (communicator.rank() as u64) << 32 | node } else { UNKNOWN })
            .collect();
        let nodes = |cells: &[usize]| {
            cells.iter().flat_map(|&cell| map.of(cell)).map(|&node| node as usize).collect::<Vec<_>>()
        };
        for _ in 0..2 {
            let outgoing = lent
                .iter()
                .map(|cells| {
                    nodes(cells).into_iter().map(|node| homes.get(node).copied().unwrap_or(UNKNOWN)).collect()
                })
                .collect();
            for (cells, incoming) in borrowed.iter().zip(communicator.exchange(outgoing)?) {
                for (node, home) in
                    nodes(cells).into_iter().zip(incoming).filter(|&(node, _)| node < map.count)
                {
                    homes[node] = homes[node].min(home);
                }
            }
        }
        let mut wanted = vec![Vec::new(); communicator.size()];
        let mut receives = vec![Vec::new(); communicator.size()];
        for (node, &home) in
            (0..).zip(&homes).filter(|&(node, &home)| !is_own[node as usize] && home != UNKNOWN)
        {
            wanted[(home >> 32) as usize].push(home & u64::from(u32::MAX));
            receives[(home >> 32) as usize].push(node);
        }
        Ok(Self {
            rows: Arc::new(map.masked(&is_own)),
            sends: communicator.exchange(wanted)?,
            receives,
            is_own,
        })
    }
}

impl Copies {
    fn new(mesh: &Mesh, owners: &[u32]) -> Result<Self> {
        let mut borrowed = vec![Vec::new(); mesh.communicator().size()];
        (0..mesh.cell_count())
            .filter(|&cell| !mesh.owns(cell))
            .for_each(|cell| borrowed[owners[cell] as usize].push(cell));
        let asked = mesh.communicator().exchange(
            borrowed
                .iter()
                .map(|cells| cells.iter().map(|&cell| mesh.whole_cell(cell) as u64).collect())
                .collect(),
        )?;
        let wholes = mesh.distribution().map_or(&[][..], |distribution| &distribution.whole_cells);
        let lent = asked
            .iter()
            .map(|cells| {
                cells.iter().map(|&whole| wholes.partition_point(|&other| other < whole as usize)).collect()
            })
            .collect();
        Ok(Self([lent, borrowed]))
    }
}
