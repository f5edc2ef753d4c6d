//! The element blocks of an Exodus file.

use std::ops::Range;

use super::label::Label;
use super::netcdf::{NetCdf, SAVE_AGAIN};
use crate::files::remedies::BY_SCRIPT;
use crate::files::scalar::index_below;
use crate::mesh::{Elements, Shape};

pub(super) struct Block {
    /// The block's place among the blocks, from 1, which the names of its variables hold.
    pub ordinal: usize,
    pub label: Label,
    pub shape: Shape,
    pub is_shell: bool,
    pub is_high_order: bool,
    /// The block's elements among those of the file.
    pub rows: Range<usize>,
}

/// The blocks that have elements.
#[derive(Default)]
pub(super) struct Blocks {
    list: Vec<Block>,
    pub elements: Elements,
}

impl Blocks {
    pub fn read(source: &NetCdf, node_count: usize) -> Result<Self, String> {
        let mut blocks = Self::default();
        for (ordinal, label) in (1..).zip(Label::read_all(source, "num_el_blk", "eb")?) {
            let context = format!("block {label}");
            blocks.add(source, ordinal, label, node_count).map_err(|cause| format!("{context}: {cause}"))?;
        }
        let declared = source.dimension("num_elem");
        let found = blocks.elements.len();
        if declared != found {
            return Err(format!(
                "the file declares {declared} elements but its blocks hold {found}; {SAVE_AGAIN}"
            ));
        }
        Ok(blocks)
    }

    fn add(
        &mut self,
        source: &NetCdf,
        ordinal: usize,
        label: Label,
        node_count: usize,
    ) -> Result<(), String> {
        let count = source.dimension(&format!("num_el_in_blk{ordinal}"));
        if count == 0 {
            return Ok(());
        }
        let variable = format!("connect{ordinal}");
        let kind = match source.attribute(&variable, "elem_type") {
            Some(kind) => kind.to_uppercase(),
            None if source.has(&format!("facconn{ordinal}")) => "NFACED".into(),
            None => return Err(format!("it has no type of element; {SAVE_AGAIN}")),
        };
        let width = source.dimension(&format!("num_nod_per_el{ordinal}"));
        let shape = shape(&kind, width)?;
        if width < shape.corners() {
            return Err(format!("its {} have {width} nodes each; {SAVE_AGAIN}", shape.plural()));
        }
        let start = self.elements.len();
        for nodes in source.numbers(&variable, count.saturating_mul(width))?.chunks_exact(width) {
            if let Some(node) = nodes.iter().find(|&&node| index_below(node - 1.0, node_count).is_none()) {
                let element = self.elements.len() + 1;
                return Err(format!(
                    "element {element} uses node {node}, which is not among the nodes; {SAVE_AGAIN}"
                ));
            }
            self.elements.push(shape, nodes[..shape.corners()].iter().map(|&node| node as usize - 1));
        }
        let is_shell = kind.contains("SHELL") && shape.dim() == 2;
        let is_high_order = width > shape.corners();
        self.list.push(Block { ordinal, label, shape, is_shell, is_high_order, rows: start..start + count });
        Ok(())
    }

    /// The highest dimension of any element.
    pub fn dim(&self) -> Result<usize, String> {
        let dim = self.list.iter().map(|block| block.shape.dim()).max().filter(|&dim| dim > 0);
        dim.ok_or_else(|| format!("the file has no elements other than points; {SAVE_AGAIN}"))
    }

    pub fn of_dim(&self, dim: usize) -> impl Iterator<Item = &Block> {
        self.list.iter().filter(move |block| block.shape.dim() == dim)
    }

    pub fn holding(&self, row: usize) -> &Block {
        &self.list[self.list.partition_point(|block| block.rows.end <= row)]
    }
}

/// As in the Exodus library, the first letters of a type decide.
fn shape(kind: &str, nodes: usize) -> Result<Shape, String> {
    Ok(match (kind.get(..3).unwrap_or(kind), nodes) {
        ("SPH" | "CIR", _) => Shape::Point,
        ("BAR" | "BEA" | "TRU" | "EDG" | "ROD" | "LIN", _) | ("SHE", 2) => Shape::Line,
        ("TRI", _) | ("SHE", 3 | 6 | 7) => Shape::Triangle,
        ("QUA" | "SHE", _) => Shape::Quadrilateral,
        ("TET", _) => Shape::Tetrahedron,
        ("HEX", _) => Shape::Hexahedron,
        ("WED", _) => Shape::Prism,
        ("PYR", _) => Shape::Pyramid,
        ("NSI" | "NFA", _) => {
            return Err(format!("it holds polygons or polyhedra, which are not read; {BY_SCRIPT}"));
        }
        _ => return Err(format!("the type of element `{kind:.40}` is not supported; {SAVE_AGAIN}")),
    })
}
