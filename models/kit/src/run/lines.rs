//! `lines.csv`: the probes' values along lines, with a row for each point and time.

use std::fs::{self, File, OpenOptions};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use poroform::io::write_atomically;

use super::csv::{self, Record, cell, number};
use super::history::failure;
use super::inventory::{LINES, LINES_OPENING as OPENING, is_taken};
use super::room::Room;
use crate::error::Result;
use crate::model::{Model, PROBE};
use crate::simulation::Simulation;

pub struct Lines {
    path: PathBuf,
}

impl Lines {
    pub fn in_folder(folder: &Path) -> Self {
        Self { path: folder.join(LINES) }
    }

    /// Drops the rows after a time.
    pub fn shorten(&self, time: f64) -> Result<()> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
            bytes => bytes.map_err(|cause| failure(&self.path, cause))?,
        };
        let text = String::from_utf8_lossy(&bytes);
        if !text.starts_with(OPENING) {
            return Ok(());
        }
        let is_kept = |line: &Record| {
            let is_early = line.cells[0].parse().is_ok_and(|at: f64| at <= time);
            line.is_whole() && (is_early || line.text.starts_with(OPENING))
        };
        let kept: String = csv::records(&text).take_while(is_kept).map(|line| line.text).collect();
        Ok(write_atomically(&self.path, |file| file.write_all(kept.as_bytes()))?)
    }

    /// Collective. Adds the rows of the present state.
    pub fn add<M: Model>(&self, simulation: &Simulation<M>, room: &mut Room) -> Result<()> {
        let setup = &simulation.setup;
        if setup.stations.is_empty() {
            return Ok(());
        }
        let row = simulation.row_at(&setup.station_probes)?;
        if setup.mesh.communicator().rank() > 0 {
            return Ok(());
        }
        let dim = setup.mesh.dim();
        let mut header = Vec::from_iter(
            ["time", "line", "distance", "x", "y", "z"][..3 + dim].iter().map(|name| cell(name)),
        );
        let mut values = vec![Vec::new(); setup.stations.len()];
        for (column, &value) in row.columns.iter().zip(&row.values) {
            let Some(place) = column.place.as_ref().filter(|place| place.kind == PROBE) else { continue };
            let Ok(station) = place.name.parse::<usize>() else { continue };
            values[station].push(if setup.stations[station].is_inside { value } else { f64::NAN });
            if station == 0 {
                header.push(cell(column.output.name));
            }
        }
        let mut text = String::new();
        for (station, values) in setup.stations.iter().zip(values) {
            let numbers = [&[station.distance], &station.point[..dim], &values].concat();
            let opening = [number(simulation.position.time), cell(&station.line)];
            text += &csv::row(opening.into_iter().chain(numbers.into_iter().map(number)));
        }
        self.append(&csv::row(header), &text, room)
    }

    /// A file with other columns gives way to a new one.
    fn append(&self, header: &str, rows: &str, room: &mut Room) -> Result<()> {
        let mut opening = vec![0; header.len()];
        let is_read = File::open(&self.path).and_then(|mut file| file.read_exact(&mut opening)).is_ok();
        if is_read && opening == header.as_bytes() {
            let file = OpenOptions::new().append(true).open(&self.path);
            let appended = file.and_then(|mut file| file.write_all(rows.as_bytes()));
            return appended.map_err(|cause| failure(&self.path, cause));
        }
        if is_taken(&self.path) {
            room.move_out_of_the_way(&[&self.path])?;
        }
        Ok(write_atomically(&self.path, |file| file.write_all([header, rows].concat().as_bytes()))?)
    }
}
