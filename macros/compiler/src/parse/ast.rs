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
    /// The items of the module's libraries, and then its own.
    pub items: Vec<Item>,
    pub groups: Vec<Group>,
    /// The path after each `use`.
    pub imports: Vec<TokenStream>,
    /// Whether the `for` clause could be read. If not, the items cannot be checked.
    pub has_header: bool,
}

impl Module {
    /// The spaces of the coefficients in a group.
    pub fn spaces_in(&self, group: usize) -> impl Iterator<Item = &Space> {
        let members = self.items.iter().filter(move |item| item.group == Some(group));
        members.filter_map(|item| match &item.kind {
            ItemKind::Inputs { keyword: Keyword::Coefficient, space, .. } => space.as_ref(),
            _ => None,
        })
    }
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
    pub fn is_reserved(&self) -> bool {
        is_reserved(&self.text)
    }
}

/// Whether a word cannot name a Rust item. Generated items start with `__`.
pub fn is_reserved(word: &str) -> bool {
    syn::parse_str::<syn::Ident>(word).is_err()
        || word == "gen"
        || word.starts_with("__")
        || word.starts_with("r#")
}

/// `inputs Name { .. }`: inputs that are bound once, in one struct.
pub struct Group {
    pub attributes: TokenStream,
    pub name: Name,
    /// Whether a library has defined its struct.
    pub is_imported: bool,
}

impl Group {
    /// The name of the field by which forms take it: its own, in snake case.
    pub fn field(&self) -> String {
        let mut field = String::new();
        for letter in self.name.text.chars() {
            if letter.is_uppercase() && !field.is_empty() {
                field.push('_');
            }
            field.extend(letter.to_lowercase());
        }
        field
    }
}

pub struct Item {
    pub attributes: TokenStream,
    /// The group that holds these inputs.
    pub group: Option<usize>,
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
        /// Whether it has `#[cold]`, and so gets no SIMD.
        is_cold: bool,
    },
    /// `pointwise`: a function of constants, for many points at once.
    Pointwise {
        name: Name,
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
    /// `expression`, with the space to evaluate into, and any measure after `on`.
    Expression { space: Space, measure: Option<Expr> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Test,
    Trial,
    Coefficient,
    Constant,
    Function,
    Region,
    /// With the numbers that it takes and gives.
    Law([usize; 2]),
}

pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
}

pub struct Helper {
    /// Whether it is `pub`, and so becomes a Rust function too.
    pub is_exported: bool,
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
    /// The variables in it, with repeats.
    pub fn variables(&self) -> Vec<&str> {
        match &self.kind {
            SpaceKind::Family { .. } => Vec::new(),
            SpaceKind::Shaped { of, .. } => of.variables(),
            SpaceKind::Sum(terms) => terms.iter().flat_map(Self::variables).collect(),
            SpaceKind::Mixed(members) => members.iter().flat_map(Self::variables).collect(),
            SpaceKind::Named(name) => vec![name],
        }
    }

    pub fn mentions(&self, variable: &str) -> bool {
        self.variables().contains(&variable)
    }

    /// Whether it is just this word.
    pub fn is_named(&self, word: &str) -> bool {
        matches!(&self.kind, SpaceKind::Named(name) if name == word)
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
                Some(len) => write!(f, "{}<{of}, {len}>", shape.name()),
                None => write!(f, "{}<{of}>", shape.name()),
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
    /// `|a, b| ..`, a helper with no name of its own.
    Closure(Box<Helper>),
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
