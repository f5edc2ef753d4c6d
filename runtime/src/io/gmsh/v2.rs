//! The sections of formats 2.0 to 2.2, where each element names its physical group.

use super::contents::{Contents, Origin};
use super::cursor::Cursor;
use super::element_type::ElementType;
use super::error::{Result, SAVE_AGAIN};

pub(super) fn read_nodes(cursor: &mut Cursor, contents: &mut Contents, parametric: bool) -> Result<()> {
    let (count, place) = cursor.count_line("the number of nodes")?;
    contents.expect_nodes(count, place)?;
    for _ in 0..count {
        cursor.record(|cursor| {
            contents.nodes.read_number(cursor)?;
            contents.nodes.read_point(cursor)?;
            if parametric {
                let dim = cursor.dimension()?;
                cursor.int("an entity number")?;
                // Only curves and surfaces have parameters in this format.
                cursor.skip_reals(if dim == 3 { 0 } else { dim }, "a parametric coordinate")?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub(super) fn read_elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    let (mut remaining, place) = cursor.count_line("the number of elements")?;
    contents.expect_elements(remaining, place)?;
    if cursor.binary.is_none() {
        return (0..remaining).try_for_each(|_| cursor.record(|cursor| read_element(cursor, contents, None)));
    }
    while remaining > 0 {
        let place = cursor.place();
        let kind = ElementType::from_number(cursor.int("an element type")?, place)?;
        let count = cursor.size("the number of elements")?;
        let tags = cursor.size("the number of tags")?;
        remaining = remaining.checked_sub(count).ok_or_else(|| {
            place.error(format!("a block has {count} elements where {remaining} remain; {SAVE_AGAIN}"))
        })?;
        (0..count).try_for_each(|_| read_element(cursor, contents, Some((kind, tags))))?;
    }
    Ok(())
}

/// Binary files give the type and the number of tags once for a `block` of elements.
fn read_element(
    cursor: &mut Cursor,
    contents: &mut Contents,
    block: Option<(ElementType, u64)>,
) -> Result<()> {
    let place = cursor.place();
    let number = cursor.size("an element number")?;
    let (kind, tags) = match block {
        Some(block) => block,
        None => {
            let kind = cursor.int("an element type")?;
            let tags = cursor.size("the number of tags")?;
            (ElementType::from_number(kind, place)?, tags)
        }
    };
    let group = if tags > 0 { cursor.int("a physical group")? } else { 0 };
    // After the entity come the number of partitions, and those: negative where the element is a ghost.
    let mut partitions = Vec::new();
    for index in 1..tags {
        let tag = cursor.int("a tag")?;
        partitions.extend((index >= 3 && tag != 0).then_some(tag.unsigned_abs()));
    }
    let common = contents.common_partitions[kind.shape.dim()].get_or_insert_with(|| partitions.clone());
    common.retain(|partition| partitions.contains(partition));
    // Zero stands for no group, and a sign only gives an orientation.
    if group != 0 && contents.of_shape(kind.shape).owners.last() != Some(&group) {
        contents.groups.entry((kind.shape.dim(), group)).or_insert_with(|| vec![group.unsigned_abs()]);
    }
    contents.read_element(cursor, kind, group, Origin { number, place })
}
