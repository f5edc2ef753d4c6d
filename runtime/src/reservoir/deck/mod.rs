//! Reads Eclipse decks and GRDECL files into conforming hexahedra.
//!
//! `parser` walks through the files with `scanner` and `keywords`, and fills the `contents`, whose arrays `operations`
//! change. What it does not read it passes over by its `shapes`. Then `corners` places the cells as the deck does,
//! `activity` picks those of the mesh, `nodes` joins them on each `pillar`, `dents` straightens those that are too
//! concave, `outskirts` tidies the pillars around them, `hexahedra` numbers them, and `properties` gives them their
//! arrays.

mod activity;
mod contents;
mod corners;
mod dents;
mod functions;
mod hexahedra;
mod keywords;
mod nodes;
mod operations;
mod outskirts;
mod parser;
mod pillar;
mod properties;
mod record;
mod scanner;
mod shapes;
mod skipping;
mod window;

use std::path::Path;

use activity::Activity;
use contents::Deck;
use corners::Corners;
use hexahedra::Hexahedra;
use nodes::Nodes;

use crate::mesh::Entity;
use crate::{Error, MeshBuilder};

/// Reads the deck whose main file has these bytes.
pub(crate) fn read(bytes: &[u8], path: &Path) -> crate::Result<MeshBuilder> {
    let deck = parser::parse(bytes, path)?;
    let file = path.display().to_string();
    into_builder(deck, file.clone()).map_err(|message| Error::invalid(format!("{file}: {message}")))
}

fn into_builder(mut deck: Deck, file: String) -> Result<MeshBuilder, String> {
    let grid = deck
        .window
        .ok_or("the file has no DIMENS or SPECGRID, so it is not an Eclipse deck with a grid")?
        .grid;
    let units = deck.units.unwrap_or(keywords::METRIC);
    let metres = deck.grid_unit.unwrap_or(units.length);
    let mut corners = Corners::take(&mut deck, grid, metres)?;
    tell_of_keywords(&mut deck);
    properties::fill_lower_layers(&mut deck, grid);
    let activity = Activity::new(&mut deck, &mut corners, metres)?;
    let mut nodes = Nodes::new(&corners, &activity);
    let is_reshaped = nodes.are_moved(&corners, &activity);
    deck.notices.extend(nodes.notice(&corners, &activity));
    deck.notices.extend(dents::straighten(&mut nodes, &activity));
    outskirts::untangle(&mut nodes, &activity);

    let hexahedra = Hexahedra::new(&activity);
    let mut builder = hexahedra.builder(&nodes);
    builder.facet_groups.extend(deck.faults.iter().filter_map(|(name, parts)| hexahedra.fault(name, parts)));
    let cells: Vec<_> = activity.cells().map(|at| activity.parent(at)).collect();
    let parents: Vec<_> = cells.iter().copied().map(Some).collect();
    builder.cell_data = properties::cell_data(&mut deck, units, grid.iter().product(), &parents);
    builder.cell_groups = properties::region_groups(&builder.cell_data);
    builder.is_in_metres = deck.has_runspec || deck.units.is_some() || deck.grid_unit.is_some();
    builder.is_reshaped = is_reshaped;
    builder.notices = deck.notices;
    builder.included_files = deck.included_files;
    builder.describe = Box::new(move |entity| match entity {
        Entity::Cell(cell) => format!("{} of {file}", window::cell_name(cells[cell], grid)),
        Entity::Facet { facet, .. } => format!("face {facet} of {file}"),
    });
    Ok(builder)
}

/// Gives notices of the keywords that are passed over, and of the units if none gives them.
fn tell_of_keywords(deck: &mut Deck) {
    for (keyword, place) in &deck.passed_over {
        let effect = match keyword.as_str() {
            "MAPAXES" => "x and y are the grid's own, not the map's",
            "PINCH" => "cells are joined across empty gaps, but across inactive layers of up to 1 mm only",
            "MINPV" | "MINPORV" | "MINPVV" => "cells of small pore volume stay active",
            "CARFIN" | "RADFIN" | "RADFIN4" | "REFINE" => "the local grid is left out",
            _ => "results may differ from those of a reservoir simulator",
        };
        deck.notices.push(format!("{keyword} ({place}) is not honoured, so {effect}"));
    }
    if !deck.has_runspec && deck.units.is_none() && deck.grid_unit.is_none() {
        let notice = "the file names no units, so lengths are taken as metres; if they are feet, put FIELD on its first line";
        deck.notices.push(notice.into());
    }
}
