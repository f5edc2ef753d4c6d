//! The `$Periodic` section: for each entity that copies another, the map between them and their pairs of nodes.

use std::collections::BTreeSet;

use super::contents::{Contents, PeriodicEntity};
use super::cursor::Cursor;
use super::error::Result;
use super::header::Version;
use crate::mesh::{Link, Links};

/// By rows, in homogeneous coordinates.
const AFFINE_LEN: usize = 16;

/// A mesh is of use without this section, so a fault in it is noted, and is an error only to those who ask for it.
pub(super) fn read(cursor: &mut Cursor, contents: &mut Contents, version: Version) -> Result<()> {
    let mut own = cursor.clone();
    // Format 2 has it as text, even in a binary file.
    own.binary = cursor.binary.filter(|_| matches!(version, Version::FourOne));
    let entities = read_entities(&mut own, version).and_then(|entities| own.end_section().map(|()| entities));
    match entities {
        Ok(entities) => {
            contents.periodic.extend(entities);
            own.binary = cursor.binary;
            *cursor = own;
            Ok(())
        }
        Err(error) => {
            contents.periodic_fault = Some(format!("`$Periodic` is passed over: {}", error.message));
            cursor.skip_section()
        }
    }
}

fn read_entities(cursor: &mut Cursor, version: Version) -> Result<Vec<PeriodicEntity>> {
    let count = cursor.record(|cursor| cursor.size("the number of periodic entities"))?;
    (0..count).map(|_| read_entity(cursor, version)).collect()
}

fn read_entity(cursor: &mut Cursor, version: Version) -> Result<PeriodicEntity> {
    let dim = cursor.record(|cursor| {
        let dim = cursor.dimension()?;
        cursor.int("an entity number")?;
        cursor.int("the number of the entity that it copies")?;
        Ok(dim)
    })?;
    cursor.start_record();
    let len = match version {
        Version::FourOne => cursor.size("the length of an affine map")?,
        Version::Two if cursor.eat_word(b"Affine") => AFFINE_LEN as u64,
        Version::Two => 0,
    };
    let affine = (0..len).map(|_| cursor.real("an entry of an affine map")).collect::<Result<Vec<_>>>()?;
    let rotation = (affine.len() == AFFINE_LEN)
        .then(|| [0, 1, 2].map(|row| [0, 1, 2].map(|column| affine[4 * row + column])));
    let count = cursor.record(|cursor| cursor.size("the number of pairs of nodes"))?;
    let pair = |cursor: &mut Cursor| Ok([cursor.size("a node number")?, cursor.size("a node number")?]);
    let pairs = (0..count).map(|_| cursor.record(pair)).collect::<Result<_>>()?;
    Ok(PeriodicEntity { dim, rotation, pairs })
}

/// The periodic links of the entities of one dimension, with the vertex of each node that the mesh has.
pub(super) fn links(contents: &Contents, dim: usize, vertex_of: impl Fn(u32) -> Option<usize>) -> Links {
    let indices = |entity: &PeriodicEntity| -> Vec<[u32; 2]> {
        let index = |number: u64| contents.nodes.index(number);
        entity.pairs.iter().filter_map(|&[copy, original]| Some([index(copy)?, index(original)?])).collect()
    };
    let lower = contents.periodic.iter().filter(|entity| entity.dim < dim);
    let rims: BTreeSet<_> = lower.flat_map(indices).flatten().collect();
    let link = |entity: &PeriodicEntity| {
        let mut pairs = indices(entity);
        if !pairs.as_flattened().iter().any(|node| rims.contains(node)) {
            pairs.extend(pairs_on_rim(&contents.nodes.points, &rims, entity.rotation, &pairs));
        }
        let pairs =
            pairs.into_iter().filter_map(|[copy, original]| Some([vertex_of(copy)?, vertex_of(original)?]));
        Link::new(entity.rotation, pairs.collect())
    };
    let known = contents.periodic.iter().filter(|entity| entity.dim == dim).map(link).collect();
    Links { known, fault: contents.periodic_fault.clone() }
}

/// For a file that lists only the inner nodes of an entity: the pairs among `rims` that are related as the first is.
fn pairs_on_rim(
    points: &[[f64; 3]],
    rims: &BTreeSet<u32>,
    rotation: Option<[[f64; 3]; 3]>,
    pairs: &[[u32; 2]],
) -> Vec<[u32; 2]> {
    let shift = |[copy, original]: [u32; 2]| {
        let [copy, original] =
            [copy, original].map(|node| points.get(node as usize).copied().unwrap_or([f64::NAN; 3]));
        let turned =
            rotation.map_or(original, |rows| rows.map(|row| (0..3).map(|i| row[i] * original[i]).sum()));
        let distance = (0..3).map(|i| (copy[i] - original[i]).abs()).sum::<f64>();
        ([0, 1, 2].map(|i| copy[i] - turned[i]), distance)
    };
    let Some((first, distance)) = pairs.first().copied().map(shift) else { return Vec::new() };
    let all = rims.iter().flat_map(|&copy| rims.iter().map(move |&original| [copy, original]));
    all.filter(|&pair| (0..3).all(|i| (shift(pair).0[i] - first[i]).abs() <= 1e-6 * distance)).collect()
}
