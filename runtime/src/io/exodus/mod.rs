//! Reads Exodus meshes in classic netCDF and netCDF-4.
//!
//! `netcdf` gives the file's variables, `blocks` its elements, `sets` its groups of facets, and `arrays` the
//! attributes and variables of its elements.

mod arrays;
mod blocks;
mod label;
mod netcdf;
mod sets;

use blocks::Blocks;
use netcdf::{NetCdf, SAVE_AGAIN};
use poroform_elements::Point;

use super::unstructured::{BY_CORNERS, hidden, tidy};
use crate::files::limits::check_counts;
use crate::mesh::{Entity, Group, MixedMesh};

pub(super) fn read(bytes: &[u8], file: &str) -> Result<MixedMesh, String> {
    let source = &NetCdf::open(bytes)?;
    if source.dimension("num_el_blk") == 0 {
        return Err("the file is netCDF but has no element blocks, so it is not an Exodus mesh".into());
    }
    check_counts(source.dimension("num_nodes"), source.dimension("num_elem"))?;
    let points = points(source)?;
    let blocks = Blocks::read(source, points.len())?;
    let dim = blocks.dim()?;
    let rows: Vec<_> = blocks.of_dim(dim).flat_map(|block| block.rows.clone()).collect();

    let mut mesh = MixedMesh::new(points, blocks.elements.select(rows.iter().copied()));
    add_blocks(&mut mesh, &blocks);
    sets::add_side_sets(&mut mesh, source, &blocks)?;
    sets::add_node_sets(&mut mesh, source)?;
    sets::add_facet_blocks(&mut mesh, &blocks);
    arrays::add(&mut mesh, source, &blocks)?;
    if source.dimension("num_elems_global") > source.dimension("num_elem") {
        mesh.notices.push("the file is one piece of a decomposed mesh; join the pieces with `epu`".into());
    }
    let file = file.to_owned();
    mesh.describe = Box::new(move |entity| match entity {
        Entity::Cell(cell) => format!("element {} ({file})", rows[cell] + 1),
        Entity::Facet { facet, .. } => format!("member {} ({file})", facet + 1),
    });
    hidden::drop_cells(&mut mesh)?;
    tidy(&mut mesh, false)?;
    Ok(mesh)
}

/// Old files have all coordinates in one variable, axis after axis.
fn points(source: &NetCdf) -> Result<Vec<Point>, String> {
    let count = source.dimension("num_nodes");
    let dim = source.dimension("num_dim");
    if !(1..=3).contains(&dim) {
        return Err(format!("the file has {dim} space dimensions; {SAVE_AGAIN}"));
    }
    let coordinates = if source.has("coord") {
        source.numbers("coord", dim * count)?
    } else {
        let axes = ["coordx", "coordy", "coordz"][..dim].iter().map(|name| source.numbers(name, count));
        axes.collect::<Result<Vec<_>, _>>()?.concat()
    };
    let point = |node| [0, 1, 2].map(|axis| if axis < dim { coordinates[axis * count + node] } else { 0.0 });
    Ok((0..count).map(point).collect())
}

/// Makes a group of each block of cells, and tells what is lost of the blocks.
fn add_blocks(mesh: &mut MixedMesh, blocks: &Blocks) {
    let dim = mesh.dim();
    let mut first = 0;
    for block in blocks.of_dim(dim) {
        let members = (first..first + block.rows.len()).collect();
        mesh.cell_groups.push(Group::new(block.label.name.clone(), Some(block.label.id), members));
        first += block.rows.len();
    }
    if blocks.of_dim(dim).any(|block| block.is_high_order) {
        mesh.notices.push(BY_CORNERS.to_owned());
    }
    for block in (0..dim - 1).flat_map(|lower| blocks.of_dim(lower)) {
        mesh.notices.push(format!("block {} is left out, as it holds {}", block.label, block.shape.plural()));
    }
}
