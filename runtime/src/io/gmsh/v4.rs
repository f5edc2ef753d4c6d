//! The sections of format 4.1, where elements belong to entities and entities to physical groups.

use super::contents::{Contents, Origin};
use super::cursor::Cursor;
use super::element_type::ElementType;
use super::error::{Place, Result, SAVE_AGAIN};

pub(super) fn read_entities(cursor: &mut Cursor, contents: &mut Contents, partitioned: bool) -> Result<()> {
    if partitioned {
        cursor.record(|cursor| cursor.size("the number of partitions"))?;
        let ghosts = cursor.record(|cursor| cursor.size("the number of ghost entities"))?;
        for _ in 0..ghosts {
            cursor.start_record();
            cursor.int("a ghost entity")?;
            cursor.int("a partition")?;
        }
    }
    let counts = read_four_sizes(cursor, "a number of entities")?.0;
    for (dim, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            cursor.record(|cursor| read_entity(cursor, contents, dim, partitioned))?;
        }
    }
    Ok(())
}

fn read_entity(cursor: &mut Cursor, contents: &mut Contents, dim: usize, partitioned: bool) -> Result<()> {
    let entity = cursor.int("an entity number")?;
    let mut is_interface = false;
    if partitioned {
        is_interface = cursor.int("the parent's dimension")? > dim as i32;
        cursor.int("the parent's number")?;
        read_list(cursor, "a partition")?;
        contents.parts.insert((dim, entity));
    }
    cursor.skip_reals(if dim == 0 { 3 } else { 6 }, "a coordinate")?;
    // A sign only gives an orientation.
    let mut groups: Vec<_> =
        read_list(cursor, "a physical group")?.into_iter().map(i32::unsigned_abs).collect();
    groups.sort_unstable();
    groups.dedup();
    if dim > 0 {
        read_list(cursor, "a bounding entity")?;
    }
    // An interface between partitions may carry its parent's groups, which are of another dimension.
    contents.groups.insert((dim, entity), if is_interface { Vec::new() } else { groups });
    Ok(())
}

pub(super) fn read_nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    let ([blocks, total, ..], place) = read_four_sizes(cursor, "a count or a node number")?;
    contents.expect_nodes(total, place)?;
    let mut found = 0;
    for _ in 0..blocks {
        let block = BlockHeader::read(cursor, "0 or 1, for parametric coordinates")?;
        contents.expect_nodes(block.count, block.place)?;
        for _ in 0..block.count {
            cursor.start_record();
            contents.nodes.read_number(cursor)?;
        }
        let parameters = if block.kind == 0 { 0 } else { block.dim };
        for _ in 0..block.count {
            cursor.record(|cursor| {
                contents.nodes.read_point(cursor)?;
                cursor.skip_reals(parameters, "a parametric coordinate")
            })?;
        }
        found += block.count;
    }
    check_total(total, found, "nodes", place)
}

pub(super) fn read_elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    let ([blocks, total, ..], place) = read_four_sizes(cursor, "a count or an element number")?;
    contents.expect_elements(total, place)?;
    let mut found = 0;
    for _ in 0..blocks {
        let BlockHeader { dim, entity, kind, count, place } = BlockHeader::read(cursor, "an element type")?;
        contents.expect_elements(count, place)?;
        let kind = ElementType::from_number(kind, place)?;
        if kind.shape.dim() != dim {
            let shapes = kind.shape.plural();
            return Err(place.error(format!("an entity of dimension {dim} holds {shapes}; {SAVE_AGAIN}")));
        }
        for _ in 0..count {
            cursor.record(|cursor| {
                let origin = Origin { place: cursor.place(), number: cursor.size("an element number")? };
                contents.read_element(cursor, kind, entity, origin)
            })?;
        }
        found += count;
    }
    check_total(total, found, "elements", place)
}

/// The header of one entity's nodes or elements.
struct BlockHeader {
    place: Place,
    dim: usize,
    entity: i32,
    /// The type of the elements, or whether the nodes are parametric.
    kind: i32,
    count: u64,
}

impl BlockHeader {
    fn read(cursor: &mut Cursor, kind: &str) -> Result<Self> {
        cursor.record(|cursor| {
            Ok(Self {
                place: cursor.place(),
                dim: cursor.dimension()?,
                entity: cursor.int("an entity number")?,
                kind: cursor.int(kind)?,
                count: cursor.size("the size of a block")?,
            })
        })
    }
}

fn read_four_sizes(cursor: &mut Cursor, what: &str) -> Result<([u64; 4], Place)> {
    cursor.record(|cursor| {
        let place = cursor.place();
        Ok(([cursor.size(what)?, cursor.size(what)?, cursor.size(what)?, cursor.size(what)?], place))
    })
}

fn read_list(cursor: &mut Cursor, what: &str) -> Result<Vec<i32>> {
    let mut list = Vec::new();
    for _ in 0..cursor.size("the length of a list")? {
        list.push(cursor.int(what)?);
    }
    Ok(list)
}

fn check_total(declared: u64, found: u64, what: &str, place: Place) -> Result<()> {
    if declared == found {
        return Ok(());
    }
    Err(place.error(format!("the section declares {declared} {what} but holds {found}; {SAVE_AGAIN}")))
}
