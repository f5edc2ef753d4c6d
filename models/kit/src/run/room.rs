//! Makes room in a folder for the files of a run, and loses nothing that is there.

use std::fs;
use std::path::{Path, PathBuf};

use super::earlier;
use super::history::failure;
use super::inventory::{self, Entry, FIELD_SERIES, Kind, is_taken};
use crate::checkpoint::Progress;
use crate::error::Result;
use crate::input::{FieldTimes, Setup};

/// What becomes of earlier results that are in the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Earlier {
    Keep,
    Drop,
}

/// Only rank 0 uses it, while it holds the folder's lock.
pub struct Room {
    folder: PathBuf,
    facet_series: &'static str,
    earlier: Earlier,
    /// On what has been moved.
    pub notices: Vec<String>,
}

impl Room {
    pub fn new(folder: &Path, facet_series: &'static str, earlier: Earlier) -> Self {
        Self { folder: folder.into(), facet_series, earlier, notices: Vec::new() }
    }

    fn entries(&self) -> Result<Vec<Entry>> {
        inventory::take(&self.folder, self.facet_series).map_err(|cause| failure(&self.folder, cause))
    }

    /// Refuses a run that may overwrite, move or delete one of its own inputs.
    pub fn protect_inputs(&self, setup: &Setup) -> Result<()> {
        let may_write = |kind: Kind| match kind {
            Kind::Checkpoint | Kind::Report | Kind::History => true,
            Kind::Lines => !setup.stations.is_empty(),
            Kind::List(_) | Kind::Member(..) => setup.field_times != FieldTimes::Every(0),
        };
        let mut entries = self.entries()?;
        entries.retain(|entry| entry.is_result || may_write(entry.kind));
        entries.extend(
            inventory::take(&earlier::unfinished(&self.folder), self.facet_series).unwrap_or_default(),
        );
        setup.files.protect(paths(&entries), "choose another folder with --out, or read a copy of that file")
    }

    /// Takes all earlier results out of the folder, and users' files that have the names which every run writes.
    pub fn for_new_run(&mut self) -> Result<()> {
        let mut entries = self.entries()?;
        entries.retain(|entry| match entry.kind {
            Kind::Checkpoint | Kind::Report => true,
            // Locking the folder makes an empty one.
            Kind::History => entry.path.metadata().is_ok_and(|about| about.len() > 0),
            _ => entry.is_result,
        });
        // Results that a killed run had begun to keep stay whole.
        let is_half_moved = earlier::unfinished(&self.folder).is_dir();
        if self.earlier == Earlier::Drop && !is_half_moved {
            for entry in entries.extract_if(.., |entry| entry.is_result) {
                fs::remove_file(&entry.path).map_err(|cause| failure(&entry.path, cause))?;
            }
        }
        if !is_half_moved && !entries.iter().any(|entry| entry.is_result) {
            return self.move_out_of_the_way(&paths(&entries));
        }
        let kept = earlier::move_aside(&self.folder, &paths(&entries))?;
        self.notices.extend(kept.map(|kept| {
            format!("the earlier results are moved to {}; --overwrite drops them instead", kept.display())
        }));
        Ok(())
    }

    /// Removes the report, which a resumed run outdates. `loses_steps` says that the results go on for more than the
    /// one step beyond the checkpoint which a kill can leave.
    pub fn for_resumed_run(&mut self, progress: &Progress, loses_steps: bool) -> Result<()> {
        let (results, mut others): (Vec<_>, Vec<_>) =
            self.entries()?.into_iter().partition(|entry| entry.is_result);
        if loses_steps && self.earlier == Earlier::Keep {
            let kept = earlier::copy_aside(&self.folder, &paths(&results))?;
            self.notices.extend(kept.map(|kept| {
                format!(
                    "the results go on beyond the checkpoint, so a copy of them is kept in {}",
                    kept.display()
                )
            }));
        }
        for report in results.iter().filter(|entry| entry.kind == Kind::Report) {
            fs::remove_file(&report.path).map_err(|cause| failure(&report.path, cause))?;
        }
        others.retain(|entry| match entry.kind {
            Kind::Report => true,
            Kind::List(FIELD_SERIES) => !progress.field_times.is_empty(),
            Kind::List(series) => results.iter().any(|entry| entry.kind == Kind::Member(series, 0)),
            _ => false,
        });
        self.move_out_of_the_way(&paths(&others))
    }

    /// Whether a run has written files of a series.
    pub fn has_series(&self, series: &'static str) -> Result<bool> {
        let is_of_it = |entry: &Entry| [Kind::List(series), Kind::Member(series, 0)].contains(&entry.kind);
        Ok(self.entries()?.iter().any(|entry| entry.is_result && is_of_it(entry)))
    }

    /// Before a member of a series is written. Another series of that name leaves as a whole from there on.
    pub fn for_member(&mut self, series: &'static str, number: usize, rank_count: usize) -> Result<()> {
        let pieces = (0..rank_count).map(|rank| format!("_rank{rank}.vtu"));
        let endings = pieces.chain([".vtu".into(), ".pvtu".into()]);
        let mut names = Vec::from_iter(endings.map(|ending| format!("{series}_{number:06}{ending}")));
        names.extend((number == 0).then(|| format!("{series}.pvd")));
        if !names.iter().any(|name| is_taken(&self.folder.join(name))) {
            return Ok(());
        }
        let mut entries = self.entries()?;
        entries.retain(|entry| match entry.kind {
            Kind::List(of) => of == series && number == 0,
            Kind::Member(of, later) => of == series && later >= number,
            _ => false,
        });
        self.move_out_of_the_way(&paths(&entries))
    }

    /// Moves files that this run cannot use, and whose names it needs.
    pub fn move_out_of_the_way(&mut self, files: &[&Path]) -> Result<()> {
        let Some(kept) = earlier::move_aside(&self.folder, files)? else { return Ok(()) };
        let what = match files {
            [] => "the files that an interrupted run set aside are".into(),
            [file] => format!("{} is in the way of the results, so it is", file.display()),
            [file, rest @ ..] => format!(
                "{} and {} more are in the way of the results, so they are",
                file.display(),
                rest.len()
            ),
        };
        self.notices.push(format!("{what} moved to {}", kept.display()));
        Ok(())
    }
}

fn paths(entries: &[Entry]) -> Vec<&Path> {
    entries.iter().map(|entry| entry.path.as_path()).collect()
}
