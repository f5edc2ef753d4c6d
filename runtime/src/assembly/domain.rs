//! The cells or facets of one integral, in locality order, and the nodes that each of them reaches.

use std::sync::Arc;

use poroform_elements::{Turns, reference};
use rayon::prelude::*;

use super::kernel::Measure;
use crate::memo::Memo;
use crate::mesh::{CellSet, FacetSet, Mesh, Side};
use crate::space::{ABSENT, NodeMap};

/// Entities are handed out in batches of the widest SIMD width.
pub const BATCH: usize = 8;
/// Rows are divided into this many shares, which threads own.
pub const SHARES: usize = 64;

/// A cell, turned by one of its symmetries.
#[derive(Clone, Copy, Default)]
struct View {
    cell: u32,
    symmetry: u8,
}

pub struct Domain {
    symmetries: Vec<Vec<usize>>,
    /// The `'+'` and `'-'` cell of each entity.
    entities: Vec<[View; 2]>,
    /// For each batch, how far along the mesh's order it ends.
    pub progress: Vec<u32>,
    memo: Memo,
}

/// The nodes of one map on one side of each entity.
pub struct Table {
    pub per_entity: usize,
    entity_count: usize,
    /// For each batch and each local node, that of each entity. The last batch is filled up with absent ones.
    nodes: Vec<[u32; BATCH]>,
    pub batches: Vec<Reach>,
    /// For a mapped family.
    pub directions: Option<Directions>,
}

/// The turns of one side of each entity of a domain.
pub struct Directions {
    pub turns: Arc<Turns>,
    /// For each local node, the group that starts there and its size.
    pub groups: Vec<Option<(usize, usize)>>,
    /// For each entity, up to the end of the last batch.
    pub codes: Vec<u8>,
}

/// The rows that a batch touches.
#[derive(Clone, Copy)]
pub struct Reach {
    /// One bit for each share.
    pub shares: u64,
    /// One past the highest node.
    pub end: u32,
}

impl Reach {
    /// Of some among `count` nodes.
    fn of(nodes: &[u32], count: usize) -> Self {
        let mut reach = Self { shares: 0, end: 0 };
        let mut share_of_last = 0..0;
        for &node in nodes.iter().filter(|&&node| node != ABSENT) {
            reach.end = reach.end.max(node + 1);
            if !share_of_last.contains(&(node as usize)) {
                let share = node as usize * SHARES / count;
                share_of_last = share_start(share, count)..share_start(share + 1, count);
                reach.shares |= 1 << share;
            }
        }
        reach
    }
}

/// The first of `count` nodes in a share.
pub fn share_start(share: usize, count: usize) -> usize {
    (share * count).div_ceil(SHARES)
}

/// Each cell's place in the mesh's order.
struct Ranks(Vec<u32>);

impl Domain {
    pub fn whole(mesh: &Mesh, measure: Measure) -> Arc<Self> {
        mesh.memo().get(measure as u64, || match measure {
            Measure::Cell => Self::of_cells(mesh, mesh.order().iter().copied()),
            Measure::Exterior => Self::of_facets(&mesh.boundary(), measure),
            Measure::Interior => {
                Self::of_facets(&mesh.facets_where(|facet| mesh.facet_cells(facet).1.is_some()), measure)
            }
        })
    }

    pub fn cells(set: &CellSet) -> Arc<Self> {
        set.memo().get(0, || Self::of_cells(set.mesh(), set.indices().iter().map(|&cell| cell as u32)))
    }

    /// The cells that have any of some nodes.
    pub fn of_nodes(mesh: &Mesh, nodes: &NodeMap) -> Arc<Self> {
        let has_any = |&cell: &u32| nodes.of(cell as usize).iter().any(|&node| node != ABSENT);
        struct Covered(Arc<Domain>);
        let find = || Covered(Self::of_cells(mesh, mesh.order().iter().copied().filter(has_any)).into());
        mesh.memo().get_for(&nodes.life, nodes.id, find).0.clone()
    }

    pub fn facets(set: &FacetSet, measure: Measure) -> Arc<Self> {
        set.memo().get(measure as u64, || Self::of_facets(set, measure))
    }

    fn of_cells(mesh: &Mesh, cells: impl Iterator<Item = u32>) -> Self {
        Self::new(mesh, cells.map(|cell| [View { cell, symmetry: 0 }; 2]).collect())
    }

    fn of_facets(set: &FacetSet, measure: Measure) -> Self {
        let mesh = set.mesh();
        let kind = set.mesh().cell_kind();
        // A symmetry is known by the vertices that it puts on facet 0.
        let code = |locals: &mut dyn Iterator<Item = usize>| locals.fold(0, |code, local| code * 8 + local);
        let mut by_facet = vec![0; 1 << 12];
        for (index, symmetry) in (0..).zip(reference::symmetries(kind)) {
            by_facet[code(&mut symmetry.into_iter().take(kind.facet_vertex_count()))] = index;
        }
        // The cell of `side`, with the facet's vertices in the order that `leader` has them.
        let view = |side: Side, leader: Side| {
            let own = mesh.cell_vertices(side.cell as usize);
            let leading = mesh.cell_vertices(leader.cell as usize);
            let facet = reference::facets(kind)[usize::from(leader.local)].iter();
            let vertex =
                |v: usize| if side == leader { leading[v] } else { mesh.vertex_across(leader, leading[v]) };
            let mut locals =
                facet.map(|&v| vertex(v)).filter_map(|wanted| own.iter().position(|&w| w == wanted));
            View { cell: side.cell, symmetry: by_facet[code(&mut locals)] }
        };
        let mut entities = Vec::with_capacity(set.len());
        for &facet in set.indices() {
            match (set.sides(facet), measure) {
                ((plus, Some(minus)), Measure::Interior) => {
                    entities.push([view(plus, plus), view(minus, plus)])
                }
                ((plus, minus), _) => {
                    let sides =
                        [plus].into_iter().chain(minus).filter(|side| set.is_seen_from(side.cell as usize));
                    entities.extend(sides.map(|side| [view(side, side); 2]))
                }
            }
        }
        Self::new(mesh, entities)
    }

    fn new(mesh: &Mesh, mut entities: Vec<[View; 2]>) -> Self {
        let ranks = mesh.memo().get(0, || {
            let mut ranks = vec![0; mesh.cell_count()];
            mesh.order().iter().zip(0..).for_each(|(&cell, rank)| ranks[cell as usize] = rank);
            Ranks(ranks)
        });
        // By the later cell, so that a facet finds both of its cells' rows recently used.
        let Ranks(ranks) = &*ranks;
        let rank = |[plus, minus]: &[View; 2]| ranks[plus.cell as usize].max(ranks[minus.cell as usize]);
        entities.sort_by_cached_key(rank);
        let progress = entities.chunks(BATCH).map(|batch| rank(&batch[batch.len() - 1])).collect();
        Self {
            symmetries: reference::symmetries(mesh.cell_kind()),
            entities,
            progress,
            memo: Memo::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.entities.len()
    }

    /// Whether an entity counts on this rank, as it does on just one.
    pub fn is_own(&self, mesh: &Mesh, entity: usize) -> bool {
        let [plus, _] = self.entities[entity];
        mesh.owns(plus.cell as usize)
    }

    /// The `'+'` cell of an entity, and the facet that it is turned to.
    pub fn place(&self, mesh: &Mesh, entity: usize) -> (usize, usize) {
        let [plus, _] = self.entities[entity];
        (plus.cell as usize, mesh.listed_facet(self.facet_in_front(mesh, plus)))
    }

    fn facet_in_front(&self, mesh: &Mesh, View { cell, symmetry }: View) -> usize {
        let vertices = &self.symmetries[usize::from(symmetry)][..mesh.cell_kind().facet_vertex_count()];
        let mut facets = reference::facets(mesh.cell_kind()).iter();
        let local = facets.position(|own| vertices.iter().all(|v| own.contains(v))).unwrap_or(0);
        mesh.facet_of(Side { cell, local: local as u8 })
    }

    /// Whether some cell has two interior facets or more, and all are in this domain of interior facets.
    pub fn surrounds_a_cell(&self, mesh: &Mesh) -> bool {
        struct Surrounds(bool);
        let find = || {
            let mut counts = vec![0; mesh.cell_count()];
            self.entities.iter().flatten().for_each(|view| counts[view.cell as usize] += 1);
            let interior =
                |cell| mesh.cell_facets(cell).filter(|&facet| mesh.facet_cells(facet).1.is_some()).count();
            Surrounds((0..mesh.cell_count()).any(|cell| counts[cell] >= interior(cell).max(2)))
        };
        self.memo.get(0, find).0
    }

    pub fn table(&self, map: &NodeMap, side: usize) -> Arc<Table> {
        self.memo.get_for(&map.life, 2 * map.id + side as u64, || {
            let turned = self
                .entities
                .iter()
                .map(|views| usize::from(views[side].symmetry))
                .max()
                .map_or(0, |last| last + 1);
            let orders: Vec<_> =
                self.symmetries[..turned].iter().map(|symmetry| map.basis.node_order(symmetry)).collect();
            let per_entity = map.per_cell();
            let mut nodes = vec![[ABSENT; BATCH]; self.len().div_ceil(BATCH) * per_entity];
            let fill = |(nodes, entities): (&mut [[u32; BATCH]], &[[View; 2]])| {
                for (lane, views) in entities.iter().enumerate() {
                    let own = map.of(views[side].cell as usize);
                    let order = &orders[usize::from(views[side].symmetry)];
                    nodes.iter_mut().zip(order).for_each(|(lanes, &local)| lanes[lane] = own[local]);
                }
                Reach::of(nodes.as_flattened(), map.count)
            };
            let batches = nodes.par_chunks_mut(per_entity).zip(self.entities.par_chunks(BATCH));
            let batches = batches.with_min_len(512).map(fill).collect();
            Table {
                per_entity,
                entity_count: self.len(),
                nodes,
                batches,
                directions: self.directions(map, side),
            }
        })
    }

    fn directions(&self, map: &NodeMap, side: usize) -> Option<Directions> {
        let orientation = map.orientation.as_ref()?;
        let code = |views: &[View; 2]| {
            let View { cell, symmetry } = views[side];
            orientation.code(cell as usize, &self.symmetries[usize::from(symmetry)])
        };
        let mut codes: Vec<_> = self.entities.iter().map(code).collect();
        codes.resize(self.len().next_multiple_of(BATCH), 0);
        let mut groups = vec![None; map.per_cell()];
        for (group, (nodes, _)) in map.basis.groups().enumerate() {
            groups[nodes.start] = Some((group, nodes.len()));
        }
        Some(Directions { turns: orientation.turns.clone(), groups, codes })
    }

    /// The vertices of the `'-'` cells, as rows of [`Positions`](super::gather::Positions). A cell beyond a seam has
    /// copies of its own, which lie beside the `'+'` cell.
    pub fn minus_vertices(&self, mesh: &Mesh, vertices: &NodeMap) -> Arc<Table> {
        let plain = self.table(vertices, 1);
        if mesh.seams().is_empty() {
            return plain;
        }
        self.memo.get(u64::MAX, || {
            let per_entity = plain.per_entity;
            let mut nodes = plain.nodes.clone();
            for (entity, [_, minus]) in self.entities.iter().enumerate() {
                let facet = self.facet_in_front(mesh, *minus);
                let Some(seam) = mesh.seam_at(facet) else { continue };
                let side = usize::from(facet != mesh.listed_facet(facet));
                let first = vertices.count + (2 * seam + side) * per_entity;
                let batch = &mut nodes[entity / BATCH * per_entity..][..per_entity];
                for (lanes, &local) in batch.iter_mut().zip(&self.symmetries[usize::from(minus.symmetry)]) {
                    lanes[entity % BATCH] = (first + local) as u32;
                }
            }
            Table { per_entity, entity_count: self.len(), nodes, batches: Vec::new(), directions: None }
        })
    }
}

impl Table {
    pub fn entity_count(&self) -> usize {
        self.entity_count
    }

    /// For each local node, the nodes of the whole batch that an entity is in.
    #[inline(always)]
    pub fn batch_of(&self, entity: usize) -> &[[u32; BATCH]] {
        &self.nodes[entity / BATCH * self.per_entity..][..self.per_entity]
    }

    /// Some local nodes of the `W` entities from `first` on. Past the last entity they are absent.
    #[inline(always)]
    pub fn lanes<const W: usize>(&self, first: usize, locals: &[u8]) -> impl Iterator<Item = &[u32; W]> {
        let batch = self.batch_of(first);
        locals.iter().map(move |&local| &batch[usize::from(local)].as_chunks::<W>().0[first % BATCH / W])
    }
}

#[test]
fn the_tables_of_a_restricted_space_go_when_it_has_gone() -> crate::Result<()> {
    let mesh = Mesh::unit_box(poroform_elements::CellKind::Triangle, 4)?;
    let domain = Domain::whole(&mesh, Measure::Cell);
    let table = || {
        let map = NodeMap::continuous(&mesh, 1).restricted(&mesh.cells_where(|cell| cell < 5), &[]);
        Arc::downgrade(&domain.table(&map, 0))
    };
    let first = table();
    let _second = table();
    assert!(first.upgrade().is_none());
    Ok(())
}
