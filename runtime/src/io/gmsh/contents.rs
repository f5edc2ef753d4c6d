//! The nodes, elements and group names of a file, in a form common to both formats.

use std::collections::{HashMap, HashSet};

use super::cursor::{Cursor, mismatch, parse};
use super::element_type::ElementType;
use super::error::{Place, Result, SAVE_AGAIN};
use crate::files::limits::MAX_NODES;
use crate::files::{decode_text, encoding_notice};
use crate::mesh::{MAX_CELLS, Shape};

/// Where an element came from, for messages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub number: u64,
    pub place: Place,
}

/// The elements of one shape, in the file's order.
#[derive(Default)]
pub(super) struct Elements {
    /// Indices into [`Nodes::points`].
    pub corners: Vec<u32>,
    /// The physical group of each in format 2, and its entity in format 4.
    pub owners: Vec<i32>,
    pub origins: Vec<Origin>,
    pub high_order: bool,
}

impl Elements {
    pub fn corners_of(&self, element: usize, shape: Shape) -> &[u32] {
        &self.corners[element * shape.corners()..][..shape.corners()]
    }
}

/// An entity that copies another.
pub(super) struct PeriodicEntity {
    pub dim: usize,
    pub rotation: Option<[[f64; 3]; 3]>,
    /// The numbers of a node, and of the one that it copies.
    pub pairs: Vec<[u64; 2]>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub nodes: Nodes,
    /// One list for each of [`Shape::ALL`].
    pub elements: [Elements; Shape::ALL.len()],
    /// Group names by dimension, which format 2.0 leaves out, and by number.
    pub names: HashMap<(Option<usize>, u32), String>,
    /// The physical groups of each owner, by dimension and number.
    pub groups: HashMap<(usize, i32), Vec<u32>>,
    /// The entities into which partitioning has cut the model.
    pub parts: HashSet<(usize, i32)>,
    /// In format 2, for each dimension, the partitions that all its elements so far belong to.
    pub common_partitions: [Option<Vec<u32>>; 4],
    /// On the encoding of the names in a binary file.
    pub notice: Option<String>,
    pub periodic: Vec<PeriodicEntity>,
    /// Why `$Periodic` could not be read.
    pub periodic_fault: Option<String>,
}

impl Contents {
    pub fn new(file_length: usize) -> Self {
        Self { nodes: Nodes { table_limit: file_length as u64 / 4, ..Nodes::default() }, ..Self::default() }
    }

    /// Checks a header's count. Nothing is reserved for it: the lists grow with what is really there.
    pub fn expect_nodes(&self, count: u64, place: Place) -> Result<()> {
        check_limit(count, self.nodes.points.len(), "nodes", ("MAX_NODES", MAX_NODES), place)
    }

    /// Checks a header's count of elements, and reserves nothing for it.
    pub fn expect_elements(&self, count: u64, place: Place) -> Result<()> {
        let present = self.elements.iter().map(|list| list.owners.len()).sum();
        check_limit(count, present, "elements", ("MAX_CELLS", MAX_CELLS), place)
    }

    /// Reads an element's nodes and keeps its corners.
    pub fn read_element(
        &mut self,
        cursor: &mut Cursor,
        ElementType { shape, nodes }: ElementType,
        owner: i32,
        origin: Origin,
    ) -> Result<()> {
        let list = &mut self.elements[shape as usize];
        let corners = shape.corners();
        for local in 0..nodes {
            let number = cursor.size("a node number")?;
            let Some(index) = self.nodes.index(number) else {
                // A file that was cut within this number is better described as truncated.
                cursor.line()?;
                let element = origin.number;
                return Err(origin.place.error(format!(
                    "element {element} uses node {number}, which is not among the nodes; {SAVE_AGAIN}"
                )));
            };
            if local < corners {
                list.corners.push(index);
            }
        }
        list.owners.push(owner);
        list.origins.push(origin);
        list.high_order |= nodes > corners;
        Ok(())
    }

    pub fn has_elements(&self) -> bool {
        self.elements.iter().any(|list| !list.owners.is_empty())
    }

    pub fn is_same_mesh(&self, other: &Self) -> bool {
        let mut lists = self.elements.iter().zip(&other.elements);
        self.nodes.points == other.nodes.points && lists.all(|(ours, theirs)| ours.corners == theirs.corners)
    }

    pub fn of_shape(&self, shape: Shape) -> &Elements {
        &self.elements[shape as usize]
    }

    /// Reads `$PhysicalNames`, which is text in every format.
    pub fn read_names(&mut self, cursor: &mut Cursor) -> Result<()> {
        for _ in 0..cursor.count_line("the number of names")?.0 {
            let (line, place) = cursor.line()?;
            let Some((key, name)) = parse_name(line) else {
                cursor.line()?;
                return Err(mismatch(place, "a dimension, a number and a name, as in `2 1 \"rock\"`", line));
            };
            self.notice = self.notice.take().or_else(|| encoding_notice(line));
            if !name.is_empty() {
                self.names.insert(key, name);
            }
        }
        Ok(())
    }

    pub fn name(&self, dim: usize, number: u32) -> Option<&String> {
        self.names.get(&(Some(dim), number)).or_else(|| self.names.get(&(None, number)))
    }
}

fn check_limit(count: u64, present: usize, what: &str, limit: (&str, usize), place: Place) -> Result<()> {
    let total = count.saturating_add(present as u64);
    let (name, limit) = limit;
    if total <= limit as u64 {
        return Ok(());
    }
    Err(place.error(format!(
        "the file declares {total} {what}, above the limit {name} = {limit}; use a coarser mesh, or if the \
         count is wrong, save the mesh from Gmsh again"
    )))
}

fn parse_name(line: &[u8]) -> Option<((Option<usize>, u32), String)> {
    // Binary files are not decoded as a whole.
    let line = decode_text(line).ok()?;
    let (first, rest) = line.split_once([' ', '\t'])?;
    let rest = rest.trim_start();
    let (dim, number, name) = match rest.split_once([' ', '\t']) {
        Some((number, name)) if !rest.starts_with('"') => {
            (Some(first.parse().ok()?), number, name.trim_start())
        }
        _ => (None, first, rest.starts_with('"').then_some(rest)?),
    };
    let name = match name.strip_prefix('"') {
        Some(quoted) => quoted.rsplit_once('"')?.0,
        None => name,
    };
    Some(((dim, parse::<i32>(number.as_bytes())?.unsigned_abs()), name.to_owned()))
}

/// The nodes in the file's order, and a map from their numbers to that order.
#[derive(Default)]
pub(super) struct Nodes {
    pub points: Vec<[f64; 3]>,
    /// Numbers below the limit index a table, which is thus never larger than the file. Others are hashed.
    table_limit: u64,
    table: Vec<Option<u32>>,
    hashed: HashMap<u64, u32>,
    numbered: u32,
}

impl Nodes {
    /// Reads the number of the next node that has none. Format 4 lists numbers ahead of coordinates.
    pub fn read_number(&mut self, cursor: &mut Cursor) -> Result<()> {
        let place = cursor.place();
        let number = cursor.size("a node number")?;
        let earlier = if number < self.table_limit {
            self.table.resize(self.table.len().max(number as usize + 1), None);
            self.table[number as usize].replace(self.numbered)
        } else {
            self.hashed.insert(number, self.numbered)
        };
        self.numbered += 1;
        if earlier.is_some() {
            cursor.line()?;
            return Err(place.error(format!("node {number} is defined twice; {SAVE_AGAIN}")));
        }
        Ok(())
    }

    pub fn read_point(&mut self, cursor: &mut Cursor) -> Result<()> {
        let place = cursor.place();
        let point =
            [cursor.real("an x coordinate")?, cursor.real("a y coordinate")?, cursor.real("a z coordinate")?];
        if !point.iter().all(|x| x.abs() < 1e100) {
            return Err(place.error(format!(
                "the coordinates {point:?} are not finite or are absurdly large; {SAVE_AGAIN}"
            )));
        }
        self.points.push(point);
        Ok(())
    }

    pub fn index(&self, number: u64) -> Option<u32> {
        if number < self.table_limit {
            *self.table.get(number as usize)?
        } else {
            self.hashed.get(&number).copied()
        }
    }
}
