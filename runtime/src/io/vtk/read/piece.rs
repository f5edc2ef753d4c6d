//! Gathers the points, cells and cell data of all the `<Piece>`s of a file.

use poroform_elements::Point;
use roxmltree::{Document, Node};

use super::cell_type;
use super::data::{self, ArrayReader, at};
use super::document::{Parts, SAVE_AGAIN};
use crate::files::limits::{MAX_VALUES, check_counts};
use crate::files::remedies::BY_PYVISTA;
use crate::files::scalar::{Scalar, index_below};
use crate::io::unstructured::hidden::{GHOST_TYPE, HIDDEN_CELL, HIDDEN_POINT, is_marked};
use crate::mesh::{CellArray, Elements, Shape};

/// A file's cells of every dimension, in its order.
#[derive(Default)]
pub(super) struct Grid {
    pub points: Vec<Point>,
    pub cells: Elements,
    pub arrays: Vec<CellArray>,
    /// The names of the arrays that the file stores as integers.
    pub integer_arrays: Vec<String>,
    /// The cells of VTK's empty type, which a blanked cell of a structured grid gets. They stand here as points.
    pub empty_rows: Vec<usize>,
    pub is_high_order: bool,
    pub piece_count: usize,
}

pub(super) fn read_all(xml: &Document, parts: &Parts) -> Result<Grid, String> {
    let root = xml.root_element();
    check_kind(root)?;
    let mut reader = ArrayReader::new(xml, &parts.appended)?;
    let mut grid = Grid::default();
    let mut hidden_points = Vec::new();
    for piece in children(child(root, "UnstructuredGrid")?, "Piece") {
        let point_count = data::count(piece, "NumberOfPoints", None)?;
        let cell_count = data::count(piece, "NumberOfCells", None)?;
        let total_points = grid.points.len().saturating_add(point_count);
        let total_cells = grid.cells.len().saturating_add(cell_count);
        check_counts(total_points, total_cells).map_err(|error| at(piece, error))?;
        if cell_count > 0 {
            grid.add_cells(&mut reader, child(piece, "Cells")?, cell_count, point_count)?;
            let hidden = hidden_points_of(&mut reader, piece, point_count)?;
            hidden_points.extend(hidden.into_iter().map(|point| grid.points.len() + point));
            grid.add_points(&mut reader, child(piece, "Points")?, point_count)?;
            grid.add_cell_data(&mut reader, piece, cell_count)?;
            grid.piece_count += 1;
        }
    }
    grid.mark_hidden(&hidden_points);
    Ok(grid)
}

/// The hidden ones among the `count` points of a piece, in order.
fn hidden_points_of(reader: &mut ArrayReader, piece: Node, count: usize) -> Result<Vec<usize>, String> {
    let mut arrays = children(piece, "PointData").flat_map(|section| children(section, "DataArray"));
    let Some(array) = arrays.find(|array| array.attribute("Name") == Some(GHOST_TYPE)) else {
        return Ok(Vec::new());
    };
    let marks = reader.read(array, count)?;
    Ok((0..count).filter(|&point| is_marked(marks[point], HIDDEN_POINT)).collect())
}

fn check_kind(root: Node) -> Result<(), String> {
    const JOIN: &str =
        "join them with `pyvista.read(\"FILE\").clean().save(\"mesh.vtu\")` (`pip install pyvista`)";
    match root.attribute("type").filter(|_| root.has_tag_name("VTKFile")) {
        Some("UnstructuredGrid") => Ok(()),
        Some("PUnstructuredGrid") => Err(format!("the file is a .pvtu, which only lists pieces; {JOIN}")),
        Some("Collection" | "vtkMultiBlockDataSet") => {
            Err("the file is a .pvd or .vtm, which only lists other files; give one of its .vtu files".into())
        }
        Some(kind) => {
            Err(format!("the file is VTK's {kind:.40}, but only UnstructuredGrid is read; {BY_PYVISTA}"))
        }
        None => Err(format!("the file has no `<VTKFile type=…>`, so it is not a VTU file; {SAVE_AGAIN}")),
    }
}

fn children<'a, 'b>(node: Node<'a, 'b>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn child<'a, 'b>(node: Node<'a, 'b>, tag: &'static str) -> Result<Node<'a, 'b>, String> {
    let missing = || at(node, format!("`<{}>` has no `<{tag}>`; {SAVE_AGAIN}", node.tag_name().name()));
    children(node, tag).next().ok_or_else(missing)
}

impl Grid {
    /// Marks as hidden the empty cells, and those that have any of these `points`, which are in order.
    fn mark_hidden(&mut self, points: &[usize]) {
        if points.is_empty() && self.empty_rows.is_empty() {
            return;
        }
        let known = self.arrays.iter().position(|array| array.name() == GHOST_TYPE);
        let index = known.unwrap_or(self.arrays.len());
        if known.is_none() {
            self.arrays.push(CellArray::new(GHOST_TYPE, 1, vec![0.0; self.cells.len()]));
        }
        let is_hidden = |point: &usize| points.binary_search(point).is_ok();
        let at_points =
            (0..self.cells.len()).filter(|&row| self.cells.get(row).corners.iter().any(is_hidden));
        let marks = &mut self.arrays[index].values;
        for row in at_points.chain(self.empty_rows.iter().copied()) {
            marks[row] = f64::from(marks[row] as u8 | HIDDEN_CELL);
        }
    }

    fn add_points(&mut self, reader: &mut ArrayReader, section: Node, count: usize) -> Result<(), String> {
        let array = child(section, "DataArray")?;
        let width = data::count(array, "NumberOfComponents", Some(3))?;
        if !(1..=3).contains(&width) {
            return Err(at(array, format!("the points have {width} coordinates each; {SAVE_AGAIN}")));
        }
        let coordinates = reader.read(array, count * width)?;
        let padded = |point: &[f64]| [0, 1, 2].map(|axis| point.get(axis).copied().unwrap_or(0.0));
        self.points.extend(coordinates.chunks_exact(width).map(padded));
        Ok(())
    }

    /// Adds the cells of a piece, whose `point_count` points are still to come.
    fn add_cells(
        &mut self,
        reader: &mut ArrayReader,
        section: Node,
        count: usize,
        point_count: usize,
    ) -> Result<(), String> {
        let named = |name: &str| {
            let found = children(section, "DataArray").find(|array| array.attribute("Name") == Some(name));
            found.ok_or_else(|| at(section, format!("the cells have no array `{name}`; {SAVE_AGAIN}")))
        };
        let types = reader.read(named("types")?, count)?;
        let ends = reader.read(named("offsets")?, count)?;
        let length = (ends[count - 1] as usize).min(MAX_VALUES + 1);
        let connectivity = reader.read(named("connectivity")?, length)?;
        let mut start = 0;
        for (number, end) in types.into_iter().zip(ends) {
            let row = self.cells.len();
            let fault = |cause: String| at(section, format!("cell {row} {cause}"));
            let points = index_below(end, length + 1).and_then(|end| connectivity.get(start..end));
            let points =
                points.ok_or_else(|| fault(format!("has the offset {end}, out of order; {SAVE_AGAIN}")))?;
            self.add_cell(number, points, point_count).map_err(fault)?;
            start += points.len();
        }
        Ok(())
    }

    fn add_cell(&mut self, number: f64, points: &[f64], point_count: usize) -> Result<(), String> {
        if number == cell_type::EMPTY {
            self.empty_rows.push(self.cells.len());
            self.cells.push(Shape::Point, [0]);
            return Ok(());
        }
        let (shape, corners) = cell_type::corners(number, points.len())?;
        if let Some(point) = points.iter().find(|&&point| index_below(point, point_count).is_none()) {
            return Err(format!(
                "uses point {point}, which is not among the {point_count} points; {SAVE_AGAIN}"
            ));
        }
        let first_point = self.points.len();
        self.cells.push(shape, corners.iter().map(|&corner| first_point + points[corner] as usize));
        self.is_high_order |= shape != Shape::Point && points.len() > corners.len();
        Ok(())
    }

    fn add_cell_data(&mut self, reader: &mut ArrayReader, piece: Node, count: usize) -> Result<(), String> {
        for array in children(piece, "CellData").flat_map(|section| children(section, "DataArray")) {
            let (Some(name), Some(scalar)) = (array.attribute("Name"), data::scalar(array)) else { continue };
            let width = data::count(array, "NumberOfComponents", Some(1))?.max(1);
            if name == GHOST_TYPE && width > 1 {
                return Err(at(array, format!("`{GHOST_TYPE}` has {width} components; {SAVE_AGAIN}")));
            }
            let mut values = reader.read(array, count.saturating_mul(width))?;
            if let Some(order) = named_order(array).filter(|_| width == 6) {
                values.as_chunks_mut::<6>().0.iter_mut().for_each(|own| *own = order.map(|place| own[place]));
            }
            match self.arrays.iter_mut().find(|known| known.name() == name) {
                Some(known) => known.values.extend(values),
                None => self.arrays.push(CellArray::new(name, width, values)),
            }
            if self.piece_count == 0 && !matches!(scalar, Scalar::Real(_)) {
                self.integer_arrays.push(name.into());
            }
        }
        match self.arrays.iter().find(|array| array.values().len() != self.cells.len() * array.components()) {
            Some(array) => Err(at(
                piece,
                format!(
                    "the cell array `{}` is not given just once in every piece; {SAVE_AGAIN}",
                    array.name()
                ),
            )),
            None => Ok(()),
        }
    }
}

/// Where an array that names its components has xx, yy, zz, xy, yz and xz, which is VTK's own order.
fn named_order(array: Node) -> Option<[usize; 6]> {
    let axes_of = |place: usize| {
        let name = array.attribute(format!("ComponentName{place}").as_str())?.to_lowercase();
        let mut axes: Vec<_> = name.chars().rev().take(2).collect();
        axes.sort_unstable();
        Some(String::from_iter(axes))
    };
    let place_of = |axes| (0..6).find(|&place| axes_of(place).as_deref() == Some(axes));
    let places: Option<Vec<_>> = ["xx", "yy", "zz", "xy", "yz", "xz"].into_iter().map(place_of).collect();
    places?.try_into().ok()
}
