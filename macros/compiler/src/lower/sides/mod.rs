//! Decides whether an integral over `dS` changes when `'+'` and `'-'` are exchanged.
//!
//! Both integrands are evaluated exactly, modulo a prime, so no term is too small to count. Leaves are unrelated, but
//! for what the two cells share on their facet. A function of scalars keeps only its symmetries, so integrands that differ
//! get a second hearing at real leaves.

mod real;

use poroform_elements::{Continuity, Mapping};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::checked::{Integral, Math, Measure, Side, Variant};
use crate::graph::modular::{
    self, HALF, blend, difference, negative, product, reciprocal, sign, sum, unknown,
};
use crate::graph::{Field, Graph, Id, Leaf, Node, Owner, Site, ZERO};

/// Enough to meet all outcomes of several conditions at once.
const SAMPLES: u64 = 512;

pub fn depends_on_sides(variant: &Variant, integral: &Integral) -> bool {
    if integral.measure != Measure::Interior {
        return false;
    }
    let mut context = Lowering::new(variant.cell);
    let roots = [Side::Plus, Side::Minus].map(|plus| {
        let integrand = context.integrand(variant, integral, plus);
        context.with_arguments_pulled_back(integrand)
    });
    let area = context.area_scale();
    let graph = &context.graph;
    let nodes = graph.below(roots.into_iter().chain([area]));
    let sample = |seed, branching| {
        let normal_axis = variant.cell.dim() - 1;
        let values = FxHashMap::default();
        Sample { graph, normal_axis, is_continuous: integral.is_continuous, seed, branching, values }
    };
    let differs = |sample: &Sample| sample.values[&roots[0]] != sample.values[&roots[1]];
    if !differs(&sample(0, Branching::Blended).evaluated(&nodes)) {
        return false;
    }
    let samples = (1..=SAMPLES).map(|seed| sample(seed, Branching::Decided).evaluated(&nodes));
    let leaf = |seed, id| sample(seed, Branching::Decided).value_of(id);
    samples.filter(|sample| sample.is_real(area)).any(|sample| differs(&sample))
        && !real::agree_on_all_branches(graph, &nodes, roots, leaf)
}

/// How a sample treats the sign of a value, on which every condition rests.
#[derive(Clone, Copy, PartialEq)]
enum Branching {
    /// It is any odd function. Integrands that agree then do so for all outcomes, which one sample proves.
    Blended,
    /// It is one or minus one, as a normal of unit length needs.
    Decided,
}

/// The value of each node at one pseudo-random point.
struct Sample<'a> {
    graph: &'a Graph,
    /// The reference axis that leaves the facet.
    normal_axis: usize,
    is_continuous: bool,
    seed: u64,
    branching: Branching,
    values: FxHashMap<Id, u64>,
}

impl Lowering {
    fn with_arguments_pulled_back(&mut self, root: Id) -> Id {
        let mut new = FxHashMap::default();
        for id in self.graph.below([root]) {
            let value = match self.graph.node(id) {
                Node::Leaf(Leaf::Physical(field)) => self.in_reference_terms(field),
                _ => self.graph.rebuild(id, &new),
            };
            new.insert(id, value);
        }
        new[&root]
    }
}

impl Sample<'_> {
    fn evaluated(mut self, nodes: &[Id]) -> Self {
        self.values.insert(ZERO, 0);
        for &id in nodes {
            let value = self.value_of(id);
            self.values.insert(id, value);
        }
        self
    }

    /// Whether a node that is a square root has a positive argument.
    fn is_real(&self, root: Id) -> bool {
        match self.graph.node(root) {
            Node::Math(Math::Sqrt, square, _) => sign(self.values[&square]) == 1,
            _ => true,
        }
    }

    fn value_of(&self, id: Id) -> u64 {
        let of = |operand: Id| self.values[&operand];
        match self.graph.node(id) {
            Node::Number(bits) => modular::number(bits),
            Node::Leaf(Leaf::Reference(field)) if self.is_shared(field) => {
                unknown((self.seed, Field { site: Site::on(Side::Plus), ..field }))
            }
            Node::Leaf(Leaf::Reference(field)) => unknown((self.seed, field)),
            Node::Leaf(leaf) => unknown((self.seed, leaf)),
            Node::Negate(a) => negative(of(a)),
            Node::Add(a, b) => sum(of(a), of(b)),
            Node::Multiply(a, b) => product(of(a), of(b)),
            Node::Reciprocal(a) => reciprocal(of(a)),
            Node::Math(math @ (Math::Min | Math::Max), ..) => self.extreme(math, id),
            Node::Math(math, a, b) => self.function(math, of(a), of(b)),
            Node::Select(condition, a, b) => blend(of(condition), of(a), of(b)),
            Node::Label(_, a) | Node::Framed(_, a, _) => of(a),
            Node::List(first, rest) => unknown([of(first), of(rest)]),
            Node::Call(routine, arguments) => unknown((routine, of(arguments))),
            Node::Member(index, call) => unknown((of(call), index)),
        }
    }

    /// Both cells present the facet alike, so they agree on a continuous component and on its derivatives along the facet.
    fn is_shared(&self, field: Field) -> bool {
        let family = field.source.part.family;
        let is_component_shared = match (family.continuity(), family.mapping()) {
            (Continuity::Full | Continuity::Global | Continuity::OnFacets, _) => true,
            (Continuity::Partial, Mapping::Contravariant) => field.axis == self.normal_axis,
            (Continuity::Partial, Mapping::Covariant) => field.axis != self.normal_axis,
            _ => false,
        };
        let is_whole = self.is_continuous || field.source.owner == Owner::Geometry || family.is_on_facets();
        let is_on_facet = field.site.fixed.is_none() && field.derivative[self.normal_axis] == 0;
        is_component_shared && is_whole && is_on_facet
    }

    fn function(&self, math: Math, a: u64, b: u64) -> u64 {
        let opaque = |x: u64| unknown((self.seed, math, x));
        match math {
            Math::Sqrt => modular::root(a),
            Math::Sign => self.sign(a),
            Math::Abs => product(self.sign(a), a),
            Math::Less => self.is_positive(difference(b, a)),
            Math::LessEqual => difference(1, self.is_positive(difference(a, b))),
            Math::Equal if a == b => 1,
            Math::Equal => self.is_positive(opaque(product(difference(a, b), difference(a, b)))),
            Math::Exp => product(opaque(a), reciprocal(opaque(negative(a)))),
            Math::Ln => difference(opaque(a), opaque(reciprocal(a))),
            Math::Cos | Math::Cosh => sum(opaque(a), opaque(negative(a))),
            Math::Sin | Math::Tan | Math::Asin | Math::Atan | Math::Sinh | Math::Tanh | Math::Erf => {
                difference(opaque(a), opaque(negative(a)))
            }
            Math::Acos | Math::Atan2 | Math::Pow | Math::Min | Math::Max => unknown((self.seed, math, a, b)),
        }
    }

    /// Signs modulo a prime are not transitive, so the operands of nested maxima are taken in one fixed order.
    fn extreme(&self, math: Math, id: Id) -> u64 {
        let is_link = |id| matches!(self.graph.node(id), Node::Math(other, ..) if other == math);
        let links = self.graph.pending_below([id], |id| !is_link(id));
        let operands = links.into_iter().flat_map(|link| self.graph.node(link).operands());
        let mut values: Vec<_> = operands.filter(|&id| !is_link(id)).map(|id| self.values[&id]).collect();
        values.sort_unstable_by_key(|&value| (value.min(negative(value)), value));
        values.dedup();
        let choose = |a, b| {
            let is_first_larger = self.is_positive(difference(a, b));
            if math == Math::Max { blend(is_first_larger, a, b) } else { blend(is_first_larger, b, a) }
        };
        values.into_iter().reduce(choose).unwrap_or(0)
    }

    fn is_positive(&self, value: u64) -> u64 {
        if value == 0 { 0 } else { product(HALF, sum(1, self.sign(value))) }
    }

    fn sign(&self, value: u64) -> u64 {
        match self.branching {
            Branching::Decided => sign(value),
            Branching::Blended => difference(unknown(value), unknown(negative(value))),
        }
    }
}
