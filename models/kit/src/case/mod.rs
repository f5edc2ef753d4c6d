//! A case as the user gave it: a tree of values, each of which knows where it was written.

mod cell_name;
mod equivalent;
mod error;
mod files;
mod item;
mod mesh_array;
mod names;
mod per_cell;
mod scalar;
mod schedule;
mod syntax;
mod table_file;
mod value;

use std::path::{Path, PathBuf};

use poroform::Mesh;

pub(crate) use cell_name::describe_cell;
pub(crate) use equivalent::refuse_bare_numbers;
pub(crate) use error::Result;
use error::Span;
pub use error::{InputError, Origin};
pub(crate) use files::TableFiles;
use files::read_text;
pub(crate) use item::{Item, Notices};
pub(crate) use mesh_array::MeshArray;
pub(crate) use per_cell::CellReader;
pub use scalar::Scalar;
pub(crate) use scalar::Scope;
use value::Data;
pub use value::Value;

use crate::keys::{Key, Schema};

/// The newest version of the case format.
const VERSION: i64 = 1;
const MAX_CASE_BYTES: u64 = 32 << 20;
/// The keys under `mesh` that each give a whole mesh.
const MESH_SOURCES: [&str; 3] = ["file", "box", "grid"];
/// The keys under `output` that each say when fields are written.
const FIELD_TIMES: [&str; 2] = ["every", "times"];

/// The other keys of a table that setting one removes.
fn replaced_by(table: &str, key: &str) -> Vec<&'static str> {
    let mut rivals = match table {
        "mesh" if MESH_SOURCES.contains(&key) => MESH_SOURCES.to_vec(),
        "output" if FIELD_TIMES.contains(&key) => FIELD_TIMES.to_vec(),
        _ => return Vec::new(),
    };
    rivals.retain(|&rival| rival != key);
    // Only a file has a unit.
    if rivals.contains(&"file") {
        rivals.push("unit");
    }
    rivals
}

/// A problem as its user describes it, in a case file or in code.
///
/// Reading checks only the syntax. Keys, units and physics are checked when the case is run, by the same rules
/// wherever a value came from. Each constructor takes the [`KEYS`](crate::Model::KEYS) of the model.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) schema: Schema,
    root: Value,
    /// The case file, if it was read from one.
    file: Option<PathBuf>,
    /// What paths are relative to.
    folder: PathBuf,
    mesh: Option<Mesh>,
    /// The first mistake made in building, reported when the case is resolved.
    mistake: Option<InputError>,
    /// On how its file was read.
    notices: Vec<String>,
}

impl Case {
    /// An empty case, to fill in code. Its paths are relative to the working directory.
    pub fn new(keys: &[Key]) -> Self {
        Self {
            schema: Schema::new(keys),
            root: Value::table(),
            file: None,
            folder: PathBuf::new(),
            mesh: None,
            mistake: None,
            notices: Vec::new(),
        }
    }

    /// Reads a case file in any common encoding.
    pub fn read(keys: &[Key], path: impl AsRef<Path>) -> std::result::Result<Self, InputError> {
        let path = path.as_ref();
        let (text, notice) = read_text(path, "case", MAX_CASE_BYTES, &Origin::default())?;
        let mut case =
            Self::new(keys).with_text(&text, path.display().to_string(), path.parent().unwrap_or(path))?;
        case.notices.extend(notice);
        case.file = Some(path.into());
        Ok(case)
    }

    /// Parses the text of a case file, whose paths are relative to `folder`.
    pub fn parse(
        keys: &[Key],
        text: &str,
        folder: impl AsRef<Path>,
    ) -> std::result::Result<Self, InputError> {
        Self::new(keys).with_text(text.trim_start_matches('\u{feff}'), "case".into(), folder.as_ref())
    }

    /// Sets any key by its dotted path, such as `time.end` or `material.0.porosity`.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        let path = syntax::parse_path(key, &Origin { key: key.into(), span: None });
        let outcome = path.and_then(|path| self.assign(&path, Some(value.into()), None));
        self.mistake = self.mistake.or(outcome.err());
        self
    }

    /// Uses a mesh from memory, in metres, in place of any other.
    #[must_use]
    pub fn with_mesh(mut self, mesh: Mesh) -> Self {
        if self.root.get("mesh").is_some() {
            let table = self.root.slot("mesh", None);
            MESH_SOURCES.iter().for_each(|key| table.remove(key));
            table.remove("unit");
        }
        Self { mesh: Some(mesh), ..self }
    }

    /// Adds an entry to a repeated table, such as `material`.
    #[must_use]
    pub fn with_entry(mut self, list: &str, entry: Value) -> Self {
        self.root.slot(list, None).make_list().push(entry);
        self
    }

    /// Adds a point whose values go into the history.
    #[must_use]
    pub fn with_probe(mut self, name: &str, at: impl Into<Value>) -> Self {
        *self.root.slot("output", None).slot("probes", None).slot(name, None) = at.into();
        self
    }

    /// Whether a key outside any list is given as this word, in any case.
    pub fn has_word(&self, key: Key, word: &str) -> bool {
        self.root_item(&Notices::default()).get(key.path).is_some_and(|item| item.is_word(word))
    }

    /// Applies `KEY=VALUE`, as `--set` does: a dotted path, then a TOML value or bare text.
    ///
    /// Numbers in the path index lists from 0, and missing tables are created. The value `none` removes
    /// the key.
    pub fn set(&mut self, setting: &str) -> std::result::Result<(), InputError> {
        let (path, value, span) = syntax::parse_setting(setting)?;
        self.assign(&path, value, Some(&span))
    }

    /// Checks the version and the names of the keys, and gives the notices so far.
    pub(crate) fn check(&self) -> Result<Notices> {
        if let Some(fault) = self.schema.first_fault() {
            return Err(Origin::default().error(fault).remedy("mend the model"));
        }
        self.mistake.clone().map_or(Ok(()), Err)?;
        let notices = Notices::default();
        self.notices.iter().for_each(|notice| notices.add(notice.clone()));
        let root = self.root_item(&notices);
        if let Some(item) = root.get("version") {
            let version = item.count(1)?;
            if version > VERSION as u64 {
                let cause = format!(
                    "the case is in format version {version}, but this program reads up to {VERSION}"
                );
                return Err(item.error(cause, "upgrade the program"));
            }
        }
        names::check(&self.schema, &root, "")?;
        Ok(notices)
    }

    /// The top of the case, for typed reading.
    pub(crate) fn root_item(&self, notices: &Notices) -> Item<'_> {
        Item::root(&self.root, &self.folder, notices)
    }

    /// The mesh that was given in code.
    pub(crate) fn given_mesh(&self) -> Option<&Mesh> {
        self.mesh.as_ref()
    }

    /// The case file, and every file that it names.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::from_iter(self.file.clone());
        names::add_files(&self.root_item(&Notices::default()), &mut files);
        files
    }

    /// Every dotted key and its value, as written.
    pub(crate) fn inputs(&self) -> Vec<(String, String)> {
        let given =
            self.mesh.iter().map(|mesh| ("mesh".into(), format!("{} cells, from code", mesh.cell_count())));
        let mut inputs = given.collect();
        names::flatten(&self.schema, &self.root_item(&Notices::default()), "", &mut inputs);
        inputs
    }

    fn with_text(self, text: &str, name: String, folder: &Path) -> Result<Self> {
        // Text copied from a web page has no-break spaces, which TOML refuses.
        let text = text.replace(['\u{a0}', '\u{202f}'], " ");
        let mut root = syntax::parse_document(&Span::whole(Some(name), text))?;
        for list in self.schema.tables() {
            if self.schema.is_list(list) && root.get(list).is_some() {
                root.slot(list, None).make_list();
            }
        }
        Ok(Self { root, folder: folder.into(), ..self })
    }

    fn assign(&mut self, path: &[String], value: Option<Value>, span: Option<&Span>) -> Result<()> {
        let mut node = &mut self.root;
        for (depth, key) in path.iter().enumerate() {
            let removes = value.is_none() && depth + 1 == path.len();
            let is_list = matches!(node.data, Data::List(_)) || depth == 1 && self.schema.is_list(&path[0]);
            if !is_list {
                if value.is_none() && (removes || node.get(key).is_none()) {
                    if node.get(key).is_none() {
                        names::check_path(&self.schema, path, span)?;
                    }
                    node.remove(key);
                    return Ok(());
                }
                if depth == 1 && value.is_some() {
                    replaced_by(&path[0], key).into_iter().for_each(|old| node.remove(old));
                }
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
        if path[0] == "mesh" && path.get(1).is_none_or(|key| MESH_SOURCES.contains(&key.as_str())) {
            self.mesh = None;
        }
        Ok(())
    }
}
