//! The tree of values that a case is, whether it came from a file, a flag or code.

use std::fmt;
use std::sync::Arc;

use super::error::Span;

/// Anything that a case file can hold under a key.
///
/// Numbers are in SI, and text is a number with a unit, a formula or a name. Arrays are vectors and lists.
/// A value is checked only when the case is resolved.
///
/// ```
/// use poroform_kit::Value;
///
/// let stiffness = Value::from("2 GPa");
/// let drawdown = Value::time_table([("0", "10 MPa"), ("30 day", "5 MPa")]);
/// let permeability = Value::lognormal("12 mD", "140 mD^2", 1).with("correlation_length", [20.0, 2.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Value {
    pub(super) data: Data,
    pub(super) span: Option<Span>,
    pub(super) key_span: Option<Span>,
}

#[derive(Clone, Debug)]
pub(super) enum Data {
    Flag(bool),
    Integer(i64),
    Number(f64),
    Text(String),
    List(Vec<Value>),
    /// In the order written.
    Table(Vec<(String, Value)>),
    PerCell(Arc<[f64]>),
}

impl Value {
    /// A material value in SI for each cell of the whole mesh, in the mesh's order.
    pub fn per_cell(values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(Data::PerCell(values.into_iter().collect()))
    }

    /// Rows of time and value: linear between them, and constant beyond.
    pub fn time_table(rows: impl IntoIterator<Item = (impl Into<Self>, impl Into<Self>)>) -> Self {
        Self::table().with("table", Self::rows(rows))
    }

    /// Rows of time and value, each of which holds until the next time. Steps land on those times.
    pub fn time_steps(rows: impl IntoIterator<Item = (impl Into<Self>, impl Into<Self>)>) -> Self {
        Self::table().with("steps", Self::rows(rows))
    }

    fn rows(rows: impl IntoIterator<Item = (impl Into<Self>, impl Into<Self>)>) -> Vec<[Self; 2]> {
        rows.into_iter().map(|(time, value)| [time.into(), value.into()]).collect()
    }

    /// A normal random field. Add `min`, `max` or `correlation_length` by [`with`](Self::with).
    pub fn normal(mean: impl Into<Self>, variance: impl Into<Self>, seed: u32) -> Self {
        Self::table()
            .with("random", "normal")
            .with("mean", mean)
            .with("variance", variance)
            .with("seed", seed)
    }

    /// A lognormal random field. `mean` and `variance` are those of the value, not of its logarithm.
    pub fn lognormal(mean: impl Into<Self>, variance: impl Into<Self>, seed: u32) -> Self {
        Self::normal(mean, variance, seed).with("random", "lognormal")
    }

    /// An empty table, to fill by [`with`](Self::with).
    pub fn table() -> Self {
        Self::new(Data::Table(Vec::new()))
    }

    /// This table with `key` set. Any other kind of value is replaced by a table.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Self>) -> Self {
        *self.slot(key, None) = value.into();
        self
    }

    pub(super) fn new(data: Data) -> Self {
        Self { data, span: None, key_span: None }
    }

    pub(super) fn entries(&self) -> &[(String, Self)] {
        if let Data::Table(entries) = &self.data { entries } else { &[] }
    }

    /// The value under a key of this table.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub(super) fn remove(&mut self, key: &str) {
        if let Data::Table(entries) = &mut self.data {
            entries.retain(|entry| entry.0 != key);
        }
    }

    /// The value under `key`. What has to be created for it is a table that comes from `span`.
    pub(super) fn slot(&mut self, key: &str, span: Option<&Span>) -> &mut Self {
        let fresh = Self { span: span.cloned(), key_span: span.cloned(), ..Self::table() };
        if !matches!(self.data, Data::Table(_)) {
            *self = fresh.clone();
        }
        let Data::Table(entries) = &mut self.data else { unreachable!("made a table above") };
        let index = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
            entries.push((key.into(), fresh));
            entries.len() - 1
        });
        &mut entries[index].1
    }

    /// The items of this list. A table that is not empty becomes a list of itself.
    pub(super) fn make_list(&mut self) -> &mut Vec<Self> {
        match &self.data {
            Data::List(_) => {}
            Data::Table(entries) if entries.is_empty() => self.data = Data::List(Vec::new()),
            _ => self.data = Data::List(vec![self.clone()]),
        }
        let Data::List(items) = &mut self.data else { unreachable!("made a list above") };
        items
    }
}

/// On one line, much as in a case file, with numbers as they were typed.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let span = self.span.as_ref().filter(|span| span.document.file.is_some());
        let typed = span.and_then(|span| span.document.text.get(span.bytes.clone()?));
        let inner = |value: &Self| match &value.data {
            Data::Text(text) => format!("{text:?}"),
            _ => value.to_string(),
        };
        match (&self.data, typed) {
            (Data::Integer(_) | Data::Number(_), Some(typed)) => f.write_str(typed),
            (Data::Integer(number), _) => write!(f, "{number}"),
            (Data::Number(number), _) => write!(f, "{number:?}"),
            (Data::Flag(flag), _) => write!(f, "{flag}"),
            (Data::Text(text), _) => f.write_str(text),
            (Data::PerCell(values), _) => write!(f, "{} values, one per cell", values.len()),
            (Data::List(items), _) => {
                write!(f, "[{}]", items.iter().map(inner).collect::<Vec<_>>().join(", "))
            }
            (Data::Table(entries), _) => {
                let entries: Vec<_> =
                    entries.iter().map(|(key, value)| format!("{key} = {}", inner(value))).collect();
                write!(f, "{{ {} }}", entries.join(", "))
            }
        }
    }
}

macro_rules! convert {
    ($($source:ty => $data:expr;)*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::new($data(value))
            }
        }
    )*};
}

convert! {
    bool => Data::Flag;
    f64 => Data::Number;
    i64 => Data::Integer;
    i32 => |number: i32| Data::Integer(number.into());
    u32 => |number: u32| Data::Integer(number.into());
    usize => |number: usize| Data::Integer(number.try_into().unwrap_or(i64::MAX));
    String => Data::Text;
    &str => |text: &str| Data::Text(text.into());
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::new(Data::List(items.into_iter().map(Into::into).collect()))
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}
