//! Typed reading of the values in a case. Every refusal points at the value.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::value::{Data, Value};
use super::{InputError, Origin, Result, TableFiles};
use crate::values::words::{clip, fold, join, nearest, suggest};

/// What the user should know of how a case was read. Clones share the list.
#[derive(Clone, Default)]
pub(crate) struct Notices(Arc<Mutex<Told>>);

#[derive(Default)]
struct Told {
    in_order: Vec<String>,
    seen: HashSet<String>,
}

impl Notices {
    /// Adds a notice, unless it is there already.
    pub fn add(&self, notice: String) {
        let mut notices = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if notices.seen.insert(notice.clone()) {
            notices.in_order.push(notice);
        }
    }

    pub fn all(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).in_order.clone()
    }
}

/// A value of a case, with its dotted key.
#[derive(Clone)]
pub(crate) struct Item<'a> {
    pub(super) value: &'a Value,
    pub(super) key: String,
    /// The whole case, and what its paths are relative to.
    top: &'a Value,
    folder: &'a Path,
    notices: Notices,
    pub(super) tables: TableFiles,
}

impl<'a> Item<'a> {
    /// The top of a case, whose paths are relative to `folder`.
    pub(super) fn root(top: &'a Value, folder: &'a Path, notices: &Notices) -> Self {
        Self {
            value: top,
            key: String::new(),
            top,
            folder,
            notices: notices.clone(),
            tables: TableFiles::default(),
        }
    }

    /// Reads each file only once among all items that share `tables`.
    pub fn with_tables(self, tables: &TableFiles) -> Self {
        Self { tables: tables.clone(), ..self }
    }

    /// The value at a dotted path from the top of the case.
    pub fn at_top(&self, path: &str) -> Option<Self> {
        Self::root(self.top, self.folder, &self.notices).with_tables(&self.tables).get(path)
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        let key = join(&self.key, &clip(key));
        Self {
            value,
            key,
            top: self.top,
            folder: self.folder,
            notices: self.notices.clone(),
            tables: self.tables.clone(),
        }
    }

    pub fn notify(&self, notice: String) {
        self.notices.add(notice);
    }

    /// Much as it was written.
    pub fn written(&self) -> String {
        self.value.to_string()
    }

    /// Whether it is a number that says nothing of its unit.
    pub fn is_bare_number(&self) -> bool {
        matches!(self.value.data, Data::Integer(_) | Data::Number(_))
    }

    pub fn origin(&self) -> Origin {
        Origin { key: self.key.clone(), span: self.value.span.clone() }
    }

    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.origin().error(cause).remedy(remedy)
    }

    pub fn mismatch(&self, expected: &str, remedy: impl Into<String>) -> InputError {
        self.error(format!("expected {expected}, but found `{}`", clip(&self.value.to_string())), remedy)
    }

    pub(super) fn unknown_key(&self, key: &str, remedy: String) -> InputError {
        let origin = Origin { key: self.key.clone(), span: self.value.key_span.clone() };
        origin.error(format!("unknown key `{}`", clip(key))).remedy(remedy)
    }

    /// The value at a dotted path below this one.
    pub fn get(&self, path: &str) -> Option<Self> {
        let value = path.split('.').try_fold(self.value, Value::get)?;
        Some(self.child(path, value))
    }

    /// Reads the value at `path`, if there is one.
    pub fn optional<T>(&self, path: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(path).map(read).transpose()
    }

    /// The value at `path`. `example` shows what to write if it is missing.
    pub fn require(&self, path: &str, example: &str) -> Result<Self> {
        self.get(path).ok_or_else(|| {
            let (table, key) = path.rsplit_once('.').unwrap_or(("", path));
            let place = if table.is_empty() { String::new() } else { format!(" under [{table}]") };
            let cause = format!("`{}` is missing", join(&self.key, path));
            self.get(table)
                .unwrap_or(self.clone())
                .error(cause, format!("add a value such as `{key} = {example}`{place}"))
        })
    }

    /// Refuses a table that has both of two rival keys.
    pub fn refuse_both(&self, first: &str, second: &str) -> Result<()> {
        let (Some(one), Some(other)) = (self.get(first), self.get(second)) else { return Ok(()) };
        let remedy = "keep one of them; `--set KEY=none` removes a key";
        Err(other
            .error(format!("`{first}` and `{second}` are both given"), remedy)
            .note(&one.origin(), "the other is here"))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value.data, Data::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value.data, Data::List(_))
    }

    pub fn is_word(&self, word: &str) -> bool {
        match &self.value.data {
            Data::Text(text) => fold(text) == fold(word),
            Data::Flag(flag) => flag.to_string() == word,
            _ => false,
        }
    }

    /// The keys and values of a table, in the order written.
    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        if !self.is_table() {
            return Err(self.mismatch("a table", "write `{ key = value, … }`"));
        }
        Ok(self.value.entries().iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// Refuses a table with any key but these.
    pub fn allow_only(&self, valid: &[&str]) -> Result<()> {
        match self.entries()?.into_iter().find(|(key, _)| !valid.contains(key)) {
            Some((key, item)) => Err(item.unknown_key(key, suggest(key, "keys here", valid))),
            None => Ok(()),
        }
    }

    /// The items of a list; any other value counts as a list of one.
    pub fn one_or_many(&self) -> Vec<Self> {
        match &self.value.data {
            Data::List(items) => {
                items.iter().enumerate().map(|(i, item)| self.child(&i.to_string(), item)).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// The entries of `[[key]]`.
    pub fn repeated(&self, key: &str) -> Vec<Self> {
        self.get(key).map_or(Vec::new(), |list| list.one_or_many())
    }

    /// The entry of `[[key]]` with an index, in a time that does not depend on how many there are.
    pub fn entry(&self, key: &str, index: usize) -> Option<Self> {
        let list = self.get(key)?;
        match &list.value.data {
            Data::List(items) => Some(list.child(&index.to_string(), items.get(index)?)),
            _ => (index == 0).then_some(list),
        }
    }

    /// One item for each axis.
    pub fn components(&self, dim: usize) -> Result<Vec<Self>> {
        let items = self.one_or_many();
        if items.len() != dim {
            let cause = format!("the vector's length is {}, but the mesh is {dim}D", items.len());
            let remedy = format!(
                "give {dim} component{}: [{}]",
                if dim > 1 { "s" } else { "" },
                ["x", "y", "z"][..dim].join(", ")
            );
            return Err(self.error(cause, remedy));
        }
        Ok(items)
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value.data {
            Data::Flag(flag) => Ok(flag),
            _ => Err(self.mismatch("true or false", "write it without quotes")),
        }
    }

    /// The value, if it is written as a whole number.
    pub fn integer(&self) -> Option<i64> {
        match self.value.data {
            Data::Integer(number) => Some(number),
            Data::Number(number) if number.fract() == 0.0 => Some(number as i64),
            _ => None,
        }
    }

    /// Text, or the digits of a whole number.
    pub fn text(&self) -> Result<String> {
        match (&self.value.data, self.integer()) {
            (Data::Text(text), _) if text.trim().is_empty() => {
                Err(self.error("the text is empty", "fill it in"))
            }
            (Data::Text(text), _) => Ok(text.trim().into()),
            (_, Some(number)) => Ok(number.to_string()),
            _ => Err(self.mismatch("text", "put it in quotes")),
        }
    }

    /// The meaning of one of several words.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        choices.iter().find(|choice| self.is_word(choice.0)).map(|choice| choice.1).ok_or_else(|| {
            let found = clip(&self.value.to_string());
            let words = choices.iter().map(|choice| choice.0);
            self.error(
                format!("unknown choice `{found}`"),
                suggest(&found, "choices", &words.collect::<Vec<_>>()),
            )
        })
    }

    /// An existing file, named relative to the case. A path written on Windows serves elsewhere too.
    pub fn file(&self) -> Result<PathBuf> {
        let folder = self.folder;
        let name = self.text()?;
        let paths = [folder.join(&name), folder.join(name.replace('\\', "/"))];
        if let Some(path) = paths.iter().find(|path| path.is_file()) {
            return Ok(path.clone());
        }
        let [path, _] = paths;
        let siblings = Path::new(".").join(path.parent().unwrap_or(folder)).read_dir().into_iter().flatten();
        let siblings: Vec<_> =
            siblings.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
        let wanted = path.file_name().unwrap_or_default().to_string_lossy();
        let near = nearest(&wanted, siblings.iter().map(String::as_str).filter(|s| *s != wanted));
        let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? "));
        Err(self.error(
            format!("there is no file {}", path.display()),
            guess + "Paths are relative to the case file",
        ))
    }
}
