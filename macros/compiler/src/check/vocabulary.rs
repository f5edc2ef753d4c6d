//! The names of the language's operators, and what each stands for.

use std::ops::RangeInclusive;

use super::algebra::Shaped;
use super::value::Tensor;
use crate::checked::{Expressions, Geometry, Math};

#[derive(Clone, Copy)]
pub enum Operator {
    Unary(fn(&mut Expressions, &Tensor) -> Shaped),
    Binary(fn(&mut Expressions, &Tensor, &Tensor) -> Shaped),
    Spatial(fn(&mut Expressions, &Tensor, usize) -> Shaped),
    Scalar(Geometry),
    Vector(fn(usize) -> Geometry),
    /// UFL's name for a symbol.
    Symbol(&'static str),
    Special(Special),
}

/// An operator with a rule of its own.
#[derive(Clone, Copy)]
pub enum Special {
    Dimension,
    Identity,
    SizedIdentity,
    /// UFL's wrappers around a list, which change nothing here.
    Wrapper,
    Split,
    Partial,
    FacetGradient,
    Jump,
    Average,
    CellAverage,
    Conditional,
    Variable,
    Diff,
    PolynomialDegree,
    Solve,
    Principal,
    Spectral,
    /// These make forms from forms.
    Derivative,
    Action,
    OfOneForm,
}

impl Special {
    fn argument_counts(self) -> RangeInclusive<usize> {
        match self {
            Self::Dimension | Self::Identity => 0..=0,
            Self::Jump => 1..=2,
            Self::Diff | Self::Action | Self::Solve | Self::Spectral => 2..=2,
            Self::Derivative => 2..=3,
            Self::Partial => 2..=4,
            Self::Conditional => 3..=3,
            _ => 1..=1,
        }
    }
}

impl Operator {
    pub fn argument_counts(self) -> RangeInclusive<usize> {
        match self {
            Self::Scalar(_) | Self::Vector(_) => 0..=0,
            Self::Unary(_) | Self::Spatial(_) | Self::Symbol("!") => 1..=1,
            Self::Binary(_) | Self::Symbol(_) => 2..=2,
            Self::Special(special) => special.argument_counts(),
        }
    }
}

const OPERATORS: &[(&str, Operator)] = &[
    ("inner", Operator::Binary(Expressions::inner)),
    ("dot", Operator::Binary(Expressions::dot)),
    ("outer", Operator::Binary(Expressions::outer)),
    ("cross", Operator::Binary(Expressions::cross)),
    ("elem_mult", Operator::Binary(Expressions::elem_mult)),
    ("elem_div", Operator::Binary(Expressions::elem_div)),
    ("elem_pow", Operator::Binary(Expressions::elem_pow)),
    ("perp", Operator::Unary(Expressions::perp)),
    ("transpose", Operator::Unary(Expressions::transpose)),
    ("tr", Operator::Unary(Expressions::trace)),
    ("det", Operator::Unary(Expressions::det)),
    ("inv", Operator::Unary(Expressions::inv)),
    ("cofac", Operator::Unary(Expressions::cofac)),
    ("padded", Operator::Unary(Expressions::padded)),
    ("dev", Operator::Unary(Expressions::dev)),
    ("sym", Operator::Unary(Expressions::sym)),
    ("skew", Operator::Unary(Expressions::skew)),
    ("grad", Operator::Spatial(Expressions::grad)),
    ("div", Operator::Spatial(Expressions::div)),
    ("curl", Operator::Spatial(Expressions::curl)),
    ("nabla_grad", Operator::Spatial(Expressions::nabla_grad)),
    ("nabla_div", Operator::Spatial(Expressions::nabla_div)),
    ("facet_grad", Operator::Special(Special::FacetGradient)),
    ("position", Operator::Vector(Geometry::Position)),
    ("facet_normal", Operator::Vector(Geometry::Normal)),
    ("cell_volume", Operator::Scalar(Geometry::CellVolume)),
    ("cell_diameter", Operator::Scalar(Geometry::CellDiameter)),
    ("circumradius", Operator::Scalar(Geometry::Circumradius)),
    ("facet_area", Operator::Scalar(Geometry::FacetArea)),
    ("lt", Operator::Symbol("<")),
    ("gt", Operator::Symbol(">")),
    ("le", Operator::Symbol("<=")),
    ("ge", Operator::Symbol(">=")),
    ("eq", Operator::Symbol("==")),
    ("ne", Operator::Symbol("!=")),
    ("And", Operator::Symbol("&&")),
    ("Or", Operator::Symbol("||")),
    ("Not", Operator::Symbol("!")),
    ("dim", Operator::Special(Special::Dimension)),
    ("identity", Operator::Special(Special::Identity)),
    ("Identity", Operator::Special(Special::SizedIdentity)),
    ("as_vector", Operator::Special(Special::Wrapper)),
    ("as_matrix", Operator::Special(Special::Wrapper)),
    ("as_tensor", Operator::Special(Special::Wrapper)),
    ("split", Operator::Special(Special::Split)),
    ("Dx", Operator::Special(Special::Partial)),
    ("jump", Operator::Special(Special::Jump)),
    ("avg", Operator::Special(Special::Average)),
    ("cell_avg", Operator::Special(Special::CellAverage)),
    ("conditional", Operator::Special(Special::Conditional)),
    ("variable", Operator::Special(Special::Variable)),
    ("diff", Operator::Special(Special::Diff)),
    ("polynomial_degree", Operator::Special(Special::PolynomialDegree)),
    ("solve", Operator::Special(Special::Solve)),
    ("principal", Operator::Special(Special::Principal)),
    ("spectral", Operator::Special(Special::Spectral)),
    ("derivative", Operator::Special(Special::Derivative)),
    ("lhs", Operator::Special(Special::OfOneForm)),
    ("rhs", Operator::Special(Special::OfOneForm)),
    ("system", Operator::Special(Special::OfOneForm)),
    ("action", Operator::Special(Special::Action)),
    ("adjoint", Operator::Special(Special::OfOneForm)),
];

/// None for a function of scalars, or an unknown name.
pub fn find(name: &str) -> Option<Operator> {
    OPERATORS.iter().find(|(known, _)| *known == name).map(|&(_, operator)| operator)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    let operators = OPERATORS.iter().map(|&(name, _)| name);
    let functions = Math::NAMED.iter().map(|&(name, _)| name);
    operators.chain(functions)
}

pub fn exists(name: &str) -> bool {
    names().any(|known| known == name)
}
