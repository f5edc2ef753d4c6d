//! The syntax tree of a block.

use std::fmt;

use poroform_elements::{Family, Shape};
use proc_macro2::{Ident, TokenStream};

use crate::diagnostics::Place;

pub struct Module {
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    pub cells: Vec<Name>,
    pub lists: Vec<SpaceList>,
    pub items: Vec<Item>,
    /// Whether the `for` clause could be read. If not, the items cannot be checked.
    pub has_header: bool,
}

/// `Q in [..]`, or `(V, Q) in [(.., ..), ..]`. Each choice has one space for each variable.
pub struct SpaceList {
    pub variables: Vec<Name>,
    pub choices: Vec<Vec<Space>>,
    /// For each choice, the cells after its `on`. Without any it is for all.
    pub cells: Vec<Vec<Name>>,
}

#[derive(Clone)]
pub struct Name {
    pub ident: Ident,
    pub text: String,
    pub place: Place,
}

impl Name {
    /// Whether it cannot name a Rust item. Generated items start with `__`.
    pub fn is_reserved(&self) -> bool {
        syn::parse_str::<syn::Ident>(&self.text).is_err()
            || self.text == "gen"
            || self.text.starts_with("__")
            || self.text.starts_with("r#")
    }
}

pub struct Item {
    pub attributes: TokenStream,
    pub kind: ItemKind,
}

pub enum ItemKind {
    Inputs {
        keyword: Keyword,
        patterns: Vec<Pattern>,
        space: Option<Space>,
    },
    Let(Binding),
    Helper(Helper),
    Form {
        name: Name,
        kind: FormKind,
        value: Expr,
    },
    /// An item with a syntax error, and the names that it seems to define.
    Broken {
        names: Vec<Name>,
        is_form: bool,
    },
}

pub enum FormKind {
    /// `form`
    Assembled,
    /// `operator`
    Operator,
    /// `expression`, with the space to evaluate into.
    Expression(Space),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Test,
    Trial,
    Coefficient,
    Constant,
    Function,
    Region,
}

pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
}

pub struct Helper {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub bindings: Vec<Binding>,
    pub result: Expr,
}

pub enum Pattern {
    Name(Name),
    Tuple(Vec<Name>, Place),
}

impl Pattern {
    pub fn names(&self) -> &[Name] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Tuple(names, _) => names,
        }
    }
}

#[derive(Clone)]
pub struct Space {
    pub kind: SpaceKind,
    pub place: Place,
}

#[derive(Clone)]
pub enum SpaceKind {
    /// One that is written without a degree has zero.
    Family {
        family: Family,
        degree: usize,
    },
    /// `Vector<..>`, `Tensor<..>` or `SymmetricTensor<..>`.
    Shaped {
        shape: Shape,
        of: Box<Space>,
    },
    Sum(Box<[Space; 2]>),
    Mixed(Vec<Space>),
    /// A variable of the `for` clause, or the shape of a constant or function.
    Named(String),
}

impl Space {
    pub fn mentions(&self, variable: &str) -> bool {
        match &self.kind {
            SpaceKind::Family { .. } => false,
            SpaceKind::Shaped { of, .. } => of.mentions(variable),
            SpaceKind::Sum(terms) => terms.iter().any(|term| term.mentions(variable)),
            SpaceKind::Mixed(members) => members.iter().any(|member| member.mentions(variable)),
            SpaceKind::Named(name) => name == variable,
        }
    }
}

/// Its spelling in forms, and the name of its type.
pub fn shape_name(shape: Shape) -> &'static str {
    match shape {
        Shape::Single | Shape::Vector(_) => "Vector",
        Shape::Tensor(_) => "Tensor",
        Shape::Symmetric(_) => "SymmetricTensor",
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            SpaceKind::Family { family, degree } if family.has_degrees() => {
                write!(f, "{}<{degree}>", family.name())
            }
            SpaceKind::Family { family, .. } => f.write_str(family.name()),
            SpaceKind::Shaped { shape, of } => match shape.stated_len() {
                Some(len) => write!(f, "{}<{of}, {len}>", shape_name(*shape)),
                None => write!(f, "{}<{of}>", shape_name(*shape)),
            },
            SpaceKind::Sum(terms) => write!(f, "{} + {}", terms[0], terms[1]),
            SpaceKind::Mixed(all) => {
                write!(f, "({})", all.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            SpaceKind::Named(name) => f.write_str(name),
        }
    }
}

pub struct Expr {
    pub kind: ExprKind,
    pub place: Place,
}

pub enum ExprKind {
    Number(f64),
    Side(char),
    Name(String),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    /// A prefix or infix operator, with the place of its symbol.
    Operator(&'static str, Place, Vec<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// `name = value` among the arguments of a call.
    Keyword(Name, Box<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    /// `.T` or `.dx`.
    Member(Box<Expr>, Name),
    /// Already reported.
    Error,
}

impl Expr {
    /// How a message refers to this expression.
    pub fn describe(&self) -> String {
        match &self.kind {
            ExprKind::Name(name) => format!("`{name}`"),
            ExprKind::Call(callee, arguments) => match (&callee.kind, arguments.as_slice()) {
                (ExprKind::Name(name), []) => format!("`{name}()`"),
                (ExprKind::Name(name), [Self { kind: ExprKind::Name(only), .. }]) => {
                    format!("`{name}({only})`")
                }
                (ExprKind::Name(name), [Self { kind: ExprKind::Side(side), .. }]) => {
                    format!("`{name}('{side}')`")
                }
                (ExprKind::Name(name), _) => format!("`{name}(..)`"),
                _ => "this expression".into(),
            },
            _ => "this expression".into(),
        }
    }
}
