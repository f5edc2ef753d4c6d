//! The values that expressions have while they are checked.

use std::rc::Rc;

use crate::checked::{Expr, Measure, Side};
use crate::diagnostics::Place;
use crate::parse::ast;

/// What an expression of the language stands for.
#[derive(Clone)]
pub enum Evaluated<'a> {
    Tensor(Tensor),
    /// A scalar that is one or zero.
    Condition(Tensor),
    /// The members of a mixed function, with its input if it is a whole one.
    Tuple(Vec<Evaluated<'a>>, Option<usize>),
    Side(Side),
    Region(usize),
    Measures(Vec<Domain>),
    Form(Vec<Term>),
    Helper(&'a ast::Helper, Scope<'a>),
    /// A Rust closure, by its input.
    Law(usize),
    /// Stands for anything whose error has been reported.
    Poison,
}

impl Evaluated<'_> {
    pub fn describe(&self) -> String {
        match self {
            Self::Tensor(tensor) => describe_shape(&tensor.shape),
            Self::Condition(_) => "a condition".into(),
            Self::Tuple(_, Some(_)) => "a mixed function".into(),
            Self::Tuple(_, None) => "a tuple".into(),
            Self::Side(_) => "a side".into(),
            Self::Region(_) => "a region".into(),
            Self::Measures(_) => "a measure".into(),
            Self::Form(_) => "a form".into(),
            Self::Helper(..) => "a helper function".into(),
            Self::Law(_) => "a law".into(),
            Self::Poison => "invalid".into(),
        }
    }

    /// What it is, if it is an input or a member of one, just as it was declared.
    pub fn declared(&self) -> Option<Declared> {
        match self {
            Self::Tensor(tensor) => tensor.input,
            Self::Tuple(_, input) => input.map(|input| Declared { input, member: None }),
            _ => None,
        }
    }

    /// Moves the blame for what the value holds to where it is used, which is where it can be fixed.
    pub fn used_at(mut self, expr: &ast::Expr) -> Self {
        if let Self::Tensor(tensor) | Self::Condition(tensor) = &mut self {
            for blame in tensor.facts.0[..Fact::MixedArity as usize].iter_mut().flatten() {
                *blame = Blame::of(expr);
            }
        }
        self
    }
}

pub fn describe_shape(shape: &[usize]) -> String {
    let sizes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×");
    match shape.len() {
        0 => "a scalar".into(),
        1 => format!("a vector of {sizes}"),
        2 => format!("a {sizes} matrix"),
        _ => format!("a {sizes} tensor"),
    }
}

/// A whole input, or one member of a mixed one.
#[derive(Clone, Copy)]
pub struct Declared {
    pub input: usize,
    pub member: Option<usize>,
}

/// Entries in row-major order.
#[derive(Clone)]
pub struct Tensor {
    pub shape: Vec<usize>,
    pub entries: Vec<Expr>,
    pub facts: Facts,
    pub input: Option<Declared>,
    /// Whether `diff` may differentiate with respect to it.
    pub is_variable: bool,
}

impl Tensor {
    pub fn new(shape: Vec<usize>, entries: Vec<Expr>) -> Self {
        Self { shape, entries, facts: Facts::default(), input: None, is_variable: false }
    }

    pub fn scalar(entry: Expr) -> Self {
        Self::new(Vec::new(), vec![entry])
    }

    /// The value of a scalar.
    pub fn only_entry(&self) -> Expr {
        self.entries[0]
    }
}

/// Something in a value that limits where it may be used.
#[derive(Clone, Copy)]
pub enum Fact {
    /// It has two values on an interior facet.
    TwoValued,
    /// It has one value there, but its derivatives have two.
    Continuous,
    Restricted,
    OnFacet,
    /// It cannot be differentiated in space.
    Opaque,
    /// It is an unknown of the `solve` that it stands in, and exists at one point only.
    Unknown,
    MixedArity,
}

#[derive(Clone)]
pub struct Blame {
    pub place: Place,
    pub what: String,
}

impl Blame {
    pub fn of(expr: &ast::Expr) -> Self {
        Self { place: expr.place, what: expr.describe() }
    }
}

/// For each fact that holds, the first token that made it so.
#[derive(Clone, Default)]
pub struct Facts([Option<Blame>; 7]);

impl Facts {
    pub fn get(&self, fact: Fact) -> Option<&Blame> {
        self.0[fact as usize].as_ref()
    }

    pub fn set(&mut self, fact: Fact, blame: Blame) {
        self.0[fact as usize].get_or_insert(blame);
    }

    pub fn clear(&mut self, fact: Fact) -> Option<Blame> {
        self.0[fact as usize].take()
    }

    pub fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            if mine.is_none() {
                mine.clone_from(theirs);
            }
        }
    }
}

/// A measure with its options.
#[derive(Clone, Copy, PartialEq)]
pub struct Domain {
    pub measure: Measure,
    pub region: Option<usize>,
    pub degree: Option<usize>,
    pub is_at_vertices: bool,
    pub is_continuous: bool,
}

impl Domain {
    pub fn whole(measure: Measure) -> Self {
        Self { measure, region: None, degree: None, is_at_vertices: false, is_continuous: true }
    }
}

/// One integral of a form.
#[derive(Clone)]
pub struct Term {
    pub integrand: Expr,
    pub domain: Domain,
    pub place: Place,
    /// The sum that gave the integrand terms of different arity.
    pub mixed_at: Option<Place>,
}

/// The names in sight, newest first.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<Named<'a>>>);

struct Named<'a> {
    name: &'a str,
    value: Evaluated<'a>,
    earlier: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub fn bind(&mut self, name: &'a str, value: Evaluated<'a>) {
        let earlier = std::mem::take(self);
        self.0 = Some(Rc::new(Named { name, value, earlier }));
    }

    fn entries(&self) -> impl Iterator<Item = &Named<'a>> {
        std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref())
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries().map(|entry| entry.name)
    }

    pub fn get(&self, name: &str) -> Option<&Evaluated<'a>> {
        self.entries().find(|entry| entry.name == name).map(|entry| &entry.value)
    }
}
