//! A case as the user gave it: a tree of values, each of which knows where it was written.

mod build;
mod error;
mod item;
mod keys;
mod per_cell;
mod scalar;
mod schedule;
mod syntax;
mod table_file;
mod value;

use std::io::Read;
use std::path::{Path, PathBuf};

use poroform::Mesh;

pub use build::{Boundary, Material, Well};
pub use error::InputError;
pub(crate) use error::Origin;
use error::Span;
pub(crate) use item::{Item, Range};
pub(crate) use per_cell::CellReader;
pub(crate) use scalar::{Scalar, Scope};
use value::Data;
pub use value::Value;

pub(crate) type Result<T> = std::result::Result<T, InputError>;

/// The newest version of the case format.
const VERSION: i64 = 1;
const MAX_CASE_BYTES: u64 = 32 << 20;
/// The tables that repeat.
const LISTS: [&str; 3] = ["material", "boundary", "well"];
/// Setting the second key of a table removes the third, which it replaces.
const REPLACEMENTS: [[&str; 3]; 5] = [
    ["mesh", "box", "file"],
    ["mesh", "box", "unit"],
    ["mesh", "file", "box"],
    ["output", "every", "times"],
    ["output", "times", "every"],
];

/// A Biot problem as its user describes it, in a case file or in code.
///
/// Reading checks only the syntax. Keys, units and physics are checked when the case is run, by the same
/// rules wherever a value came from. `docs/case-reference.md` lists the keys.
///
/// ```
/// use poroform_models::{Boundary, Case, Material};
///
/// let sand = Material::everywhere()
///     .bulk_modulus("1 MPa")
///     .poisson_ratio(0.25)
///     .biot_coefficient(1)
///     .porosity(0.3)
///     .permeability("1 D");
/// let column = Case::new()
///     .box_mesh([1.0], [20])
///     .fluid(1000, "1 cP")
///     .material(sand)
///     .initial_pressure(0)
///     .boundary(Boundary::on("left").displacement("x", 0))
///     .boundary(Boundary::on("right").pressure(0).load("1 kPa"))
///     .time(1, "2 min")
///     .probe("middle", [0.5])
///     .with("initial.state", "unloaded");
/// ```
#[derive(Clone, Debug)]
pub struct Case {
    root: Value,
    /// What paths are relative to.
    folder: PathBuf,
    mesh: Option<Mesh>,
    /// The first mistake made in building, reported when the case is resolved.
    mistake: Option<InputError>,
    /// On how its file was read.
    notices: Vec<String>,
}

impl Default for Case {
    fn default() -> Self {
        Self::new()
    }
}

impl Case {
    /// An empty case, to fill in code. Its paths are relative to the working directory.
    pub fn new() -> Self {
        Self { root: Value::table(), folder: PathBuf::new(), mesh: None, mistake: None, notices: Vec::new() }
    }

    /// Reads a case file in any common encoding, then applies each override as [`set`](Self::set) does.
    pub fn read(path: impl AsRef<Path>, overrides: &[String]) -> std::result::Result<Self, InputError> {
        let path = path.as_ref();
        let (text, notice) = read_text(path, "case", MAX_CASE_BYTES, &Origin::default())?;
        let mut case = Self::from_text(&text, path.display().to_string(), path.parent().unwrap_or(path))?;
        case.notices.extend(notice);
        overrides.iter().try_for_each(|setting| case.set(setting))?;
        Ok(case)
    }

    /// Parses the text of a case file, whose paths are relative to `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> std::result::Result<Self, InputError> {
        Self::from_text(text.trim_start_matches('\u{feff}'), "case".into(), folder.as_ref())
    }

    /// Applies `KEY=VALUE`, as `--set` does: a dotted path, then a TOML value or bare text.
    ///
    /// Numbers in the path index lists from 0, and missing tables are created. The value `none` removes
    /// the key.
    pub fn set(&mut self, setting: &str) -> std::result::Result<(), InputError> {
        let (path, value, span) = syntax::parse_setting(setting)?;
        self.assign(&path, value, Some(&span))
    }

    /// The root table, once its version and the names of its keys have been checked.
    pub(crate) fn checked(&self) -> Result<Item<'_>> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let root = Item::root(self);
        if let Some(item) = root.get("version") {
            let version = item.count(1)?;
            if version > VERSION as u64 {
                let cause = format!(
                    "the case is in format version {version}, but this program reads up to {VERSION}"
                );
                return Err(item.error(cause, "upgrade Poroform"));
            }
        }
        keys::check(&root, "")?;
        Ok(root)
    }

    /// The mesh that was given in code.
    pub(crate) fn given_mesh(&self) -> Option<&Mesh> {
        self.mesh.as_ref()
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Every dotted key and its value, as written.
    pub(crate) fn inputs(&self) -> Vec<(String, String)> {
        let given =
            self.mesh.iter().map(|mesh| ("mesh".into(), format!("{} cells, from code", mesh.cell_count())));
        let mut inputs = given.collect();
        keys::flatten(&Item::root(self), "", &mut inputs);
        inputs
    }

    fn from_text(text: &str, name: String, folder: &Path) -> Result<Self> {
        // Text copied from a web page has no-break spaces, which TOML refuses.
        let text = text.replace(['\u{a0}', '\u{202f}'], " ");
        let mut root = syntax::parse_document(&Span::whole(Some(name), text))?;
        for list in LISTS {
            if root.get(list).is_some() {
                root.slot(list, None).make_list();
            }
        }
        Ok(Self { root, folder: folder.into(), ..Self::new() })
    }

    fn assign(&mut self, path: &[String], value: Option<Value>, span: Option<&Span>) -> Result<()> {
        let mut node = &mut self.root;
        for (depth, key) in path.iter().enumerate() {
            let removes = value.is_none() && depth + 1 == path.len();
            let is_list =
                matches!(node.data, Data::List(_)) || depth == 1 && LISTS.contains(&path[0].as_str());
            if !is_list {
                if value.is_none() && (removes || node.get(key).is_none()) {
                    if node.get(key).is_none() {
                        keys::check_path(path, span)?;
                    }
                    node.remove(key);
                    return Ok(());
                }
                let replaced =
                    REPLACEMENTS.iter().filter(|[a, b, _]| depth == 1 && path[0] == *a && key == b);
                replaced.filter(|_| value.is_some()).for_each(|[.., old]| node.remove(old));
                node = node.slot(key, span);
                continue;
            }
            let list = path[..depth].join(".");
            let items = node.make_list();
            let count = items.len();
            let Some(index) = key.parse().ok().filter(|&index| index < count + usize::from(value.is_some()))
            else {
                let origin = Origin { key: path.join("."), span: span.cloned() };
                let cause = format!("`{list}` is a list of {count}, with no entry `{key}`");
                let remedy = format!("entries are numbered from `{list}.0`, and `{list}.{count}` adds one");
                return Err(origin.error(cause).remedy(remedy));
            };
            if removes {
                items.remove(index);
                return Ok(());
            } else if index == count {
                items.push(Value { span: span.cloned(), ..Value::table() });
            }
            node = &mut items[index];
        }
        *node = value.expect("a removal has returned");
        if path[0] == "mesh" && path.get(1).is_none_or(|key| key != "unit") {
            self.mesh = None;
        }
        Ok(())
    }
}

/// Reads and decodes a file, of which `origin` is the mention. A guessed encoding comes with a notice.
fn read_text(path: &Path, kind: &str, limit: u64, origin: &Origin) -> Result<(String, Option<String>)> {
    let refuse = |cause: &dyn std::fmt::Display| {
        origin.error(format!("cannot read the {kind} {}: {cause}", path.display()))
    };
    let too_large = || refuse(&format!("it is past the {kind} size limit of {} MiB", limit >> 20));
    let unreadable = |cause| refuse(&cause).remedy("check the path, and that the file may be read");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        return Err(too_large());
    }
    let text = poroform::io::decode_text(&bytes).map_err(|cause| refuse(&cause))?;
    let notice = poroform::io::encoding_notice(&bytes).map(|notice| format!("{}: {notice}", path.display()));
    Ok((text.into_owned(), notice))
}
