//! `lines.csv`: the probes' values along lines, with a row for each point and time.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use poroform::io::write_atomically;

use super::csv::{self, Record, cell, number};
use super::history::failure;
use crate::error::Result;
use crate::model::{Model, PROBE};
use crate::simulation::Simulation;

/// How the header starts, which tells the file from a user's own of that name.
const OPENING: &str = "time,line,distance,x";

pub struct Lines {
    path: PathBuf,
}

impl Lines {
    pub fn in_folder(folder: &Path) -> Self {
        Self { path: folder.join("lines.csv") }
    }

    /// Drops the rows after a time, or without one the whole file.
    pub fn shorten(&self, time: Option<f64>) -> Result<()> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
            bytes => bytes.map_err(|cause| failure(&self.path, cause))?,
        };
        let text = String::from_utf8_lossy(&bytes);
        let Some(time) = time else {
            let removed = if text.starts_with(OPENING) { fs::remove_file(&self.path) } else { Ok(()) };
            return removed.map_err(|cause| failure(&self.path, cause));
        };
        let is_kept = |line: &Record| {
            let is_early = line.cells[0].parse().is_ok_and(|at: f64| at <= time);
            line.is_whole() && (is_early || line.text.starts_with(OPENING))
        };
        let kept: String = csv::records(&text).take_while(is_kept).map(|line| line.text).collect();
        Ok(write_atomically(&self.path, |file| file.write_all(kept.as_bytes()))?)
    }

    /// Collective. Adds the rows of the present state.
    pub fn add<M: Model>(&self, simulation: &Simulation<M>) -> Result<()> {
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
        self.append(&csv::row(header), &text).map_err(|cause| failure(&self.path, cause))
    }

    /// A file with other columns is started afresh.
    fn append(&self, header: &str, rows: &str) -> std::io::Result<()> {
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(&self.path)?;
        let mut first_line = String::new();
        std::io::BufRead::read_line(&mut std::io::BufReader::new(&file), &mut first_line).ok();
        if first_line != header {
            return fs::write(&self.path, [header, rows].concat());
        }
        file.write_all(rows.as_bytes())
    }
}
