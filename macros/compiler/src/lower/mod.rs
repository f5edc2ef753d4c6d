//! Stage 4: lowers a checked integrand to a scalar graph.
//!
//! In the result, coefficients and geometry are differentiated on the reference cell. Test and trial
//! functions keep their physical derivatives, in which forms are sparser, until they are factored out.

mod geometry;
mod pull_back;
mod sides;
mod solve;

use poroform_elements::{CellKind, Point, Quadrature};
use rustc_hash::FxHashMap;

pub use sides::depends_on_sides;

use crate::checked::{Expr, Integral, Measure, Op, Role, Side, Variant};
use crate::differentiate::{Derivatives, Differentiator, Direction};
use crate::graph::{Field, Graph, Id, Jacobian, Leaf, Node, ONE, Owner, Routine, Site, Source, ZERO};

/// A graph that knows its cell.
pub struct Lowering {
    pub cell: CellKind,
    pub graph: Graph,
    /// The reference coordinates of fixed sites.
    pub points: Vec<Point>,
    jacobian: Jacobian,
    derivatives: Derivatives,
}

impl Lowering {
    fn new(cell: CellKind) -> Self {
        Self {
            cell,
            graph: Graph::new(),
            points: Vec::new(),
            jacobian: Jacobian::new(cell),
            derivatives: Derivatives::default(),
        }
    }

    /// With `plus` as the side that the form calls `'+'`.
    fn integrand(&mut self, variant: &Variant, integral: &Integral, plus: Side) -> Id {
        let integrand = self.values(variant, &[integral.integrand], plus)[0];
        self.on_reference_cell(integrand, integral.is_continuous)
    }

    fn values(&mut self, variant: &Variant, roots: &[Expr], plus: Side) -> Vec<Id> {
        let expressions = &variant.expressions;
        let nodes = expressions.reachable(roots.iter().copied()).into_iter();
        let partials = nodes.filter(|&expr| expressions.op(expr) == Op::Partial);
        let labelled = partials.map(|partial| expressions.operands(partial)[1]).collect();
        let mut walk = Walk { variant, context: self, plus, labelled, done: FxHashMap::default() };
        roots.iter().map(|&root| walk.lower(root, Side::Plus)).collect()
    }

    fn differentiator(&mut self) -> Differentiator<'_> {
        Differentiator {
            graph: &mut self.graph,
            jacobian: &mut self.jacobian,
            derivatives: &mut self.derivatives,
        }
    }

    fn differentiate(&mut self, root: Id, direction: Direction) -> Id {
        self.differentiator().take(root, direction)
    }
}

/// The graph of some values that know no mesh.
pub fn function(variant: &Variant, entries: &[Expr]) -> (Graph, Vec<Id>) {
    let mut context = Lowering::new(variant.cell);
    let values = context.values(variant, entries, Side::Plus);
    let values = context.graph.unmarked(&values);
    (context.graph, values)
}

/// A law of which an integral needs a second derivative, if there is one.
pub fn law_without_derivative(variant: &Variant, integral: &Integral) -> Option<usize> {
    variant.inputs.iter().find(|input| input.role == Role::Law)?;
    let mut context = Lowering::new(variant.cell);
    let integrand = context.integrand(variant, integral, Side::Plus);
    let graph = &context.graph;
    let in_systems = graph.systems.iter().flat_map(|system| system.outputs.iter().copied());
    graph.below(in_systems.chain([integrand])).into_iter().find_map(|id| match graph.node(id) {
        Node::Leaf(Leaf::Missing(input)) => Some(input),
        _ => None,
    })
}

pub struct Lowered {
    pub context: Lowering,
    pub integrand: Id,
    /// Physical measure per reference measure.
    pub scale: Id,
    pub rule: Quadrature,
}

pub fn integral(variant: &Variant, integral: &Integral) -> Lowered {
    let cell = variant.cell;
    let mut context = Lowering::new(cell);
    let integrand = context.integrand(variant, integral, Side::Plus);
    if let Some(part) = integral.nodes {
        let is_visited = |node: &Point| integral.measure == Measure::Cell || node[cell.dim() - 1] == 0.0;
        let points = Vec::from_iter(part.basis(cell).nodes().iter().copied().filter(is_visited));
        let rule = Quadrature { weights: vec![1.0; points.len()], points };
        return Lowered { context, integrand, scale: ONE, rule };
    }
    let scale = match integral.measure {
        Measure::Cell => context.volume_scale(Side::Plus),
        Measure::Exterior | Measure::Interior => context.area_scale(),
    };
    let rule = match integral.measure {
        Measure::Cell if integral.is_at_vertices => Quadrature::at_vertices(cell),
        Measure::Cell => Quadrature::on_cell(cell, integral.degree),
        _ if integral.is_at_vertices => Quadrature::at_facet_vertices(cell),
        _ => Quadrature::on_facet(cell, integral.degree),
    };
    Lowered { context, integrand, scale, rule }
}

struct Walk<'a> {
    variant: &'a Variant,
    context: &'a mut Lowering,
    plus: Side,
    /// The nodes that some `diff` names.
    labelled: Vec<Expr>,
    done: FxHashMap<(Expr, Side), Id>,
}

impl Walk<'_> {
    fn lower(&mut self, expr: Expr, side: Side) -> Id {
        if let Some(&id) = self.done.get(&(expr, side)) {
            return id;
        }
        let expressions = &self.variant.expressions;
        let inner_side = match expressions.op(expr) {
            Op::Restrict(chosen) if chosen == self.plus => Side::Plus,
            Op::Restrict(_) => Side::Minus,
            _ => side,
        };
        let operands =
            Vec::from_iter(expressions.operands(expr).iter().map(|&operand| self.lower(operand, inner_side)));
        let mut id = self.node(expr, side, &operands);
        if self.labelled.contains(&expr) {
            id = self.context.graph.label(expr, id);
        }
        self.done.insert((expr, side), id);
        id
    }

    fn node(&mut self, expr: Expr, side: Side, operands: &[Id]) -> Id {
        let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).copied().unwrap_or(ZERO));
        let expressions = &self.variant.expressions;
        let site = Site::on(side);
        let graph = &mut self.context.graph;
        match expressions.op(expr) {
            Op::Number(value) => graph.number(value),
            Op::Field { input, role, part, component, element } => {
                let source = Source { owner: owner(input, role), index: part, part: element };
                graph.leaf(Leaf::Physical(Field { source, site, component, axis: 0, derivative: [0; 3] }))
            }
            Op::Constant { input, component } => graph.leaf(Leaf::Constant { input, component }),
            Op::Function { input, component } => graph.leaf(Leaf::Function { input, component, site }),
            Op::Geometry(quantity) => self.context.geometry(quantity, side),
            Op::Add => graph.add(a, b),
            Op::Multiply => graph.multiply(a, b),
            Op::Divide => graph.divide(a, b),
            Op::Math(math) => graph.math(math, a, b),
            Op::Select => graph.select(a, b, c),
            Op::Restrict(_) | Op::Variable => a,
            Op::CellAverage => self.context.cell_average(
                a,
                side,
                expressions.quadrature_degree(expressions.operands(expr)[0]),
            ),
            Op::Unknown => graph.leaf(Leaf::Unknown(expr)),
            Op::Solve => self.context.solve(operands),
            Op::Principal(size) => graph.invoke(Routine::Principal(size), operands),
            Op::Spectral(entry) => self.context.differentiator().spectral(a, &operands[1..], entry),
            Op::Law { input } => {
                graph.invoke(Routine::Law { input, lens: self.variant.inputs[input].lens }, operands)
            }
            Op::Member(index) => graph.member(index, a),
            Op::Dx(axis) => self.context.differentiate(a, Direction::Axis(axis)),
            Op::Partial => self.context.differentiate(a, Direction::Label(expressions.operands(expr)[1])),
            Op::Gateaux { field, direction, role, parts } => {
                let towards = owner(direction, role);
                self.context.differentiate(a, Direction::Field { of: field, towards, parts })
            }
        }
    }
}

fn owner(input: usize, role: Role) -> Owner {
    match role {
        Role::Test => Owner::Test,
        Role::Trial => Owner::Trial,
        _ => Owner::Coefficient(input),
    }
}
