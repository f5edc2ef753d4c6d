//! Expresses physical derivatives through derivatives on the reference cell.

use std::collections::BTreeMap;

use poroform_elements::{Derivative, along};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::checked::Side;
use crate::differentiate::{Direction, raised};
use crate::graph::{Field, Id, Leaf, Node, ONE, Owner, ZERO};

impl Lowering {
    /// The reference derivatives that add up to a physical one, each with its factor.
    pub fn pull_back(&mut self, field: Field) -> Vec<(Field, Id)> {
        let family = field.source.part.family;
        if !family.is_mapped() {
            return self.by_reference_axes(field, ONE);
        }
        let mut terms = Vec::new();
        for axis in 0..self.cell.dim() {
            let entry = [axis, field.component];
            let factor =
                self.jacobian.push_forward(&mut self.graph, family.mapping(), field.site.side, entry);
            terms.extend(self.by_reference_axes(Field { component: 0, axis, ..field }, factor));
        }
        terms
    }

    /// A physical derivative as a sum over reference ones.
    pub(super) fn in_reference_terms(&mut self, field: Field) -> Id {
        let terms = self.pull_back(field).into_iter();
        let pairs: Vec<_> =
            terms.map(|(field, factor)| (self.graph.leaf(Leaf::Reference(field)), factor)).collect();
        self.graph.add_products(ZERO, pairs)
    }

    /// The chain rule, for a physical derivative of a factor times a function on the reference cell.
    fn by_reference_axes(&mut self, field: Field, factor: Id) -> Vec<(Field, Id)> {
        let mut terms: BTreeMap<Derivative, Id> = BTreeMap::from([([0; 3], factor)]);
        for axis in (0..3).flat_map(|axis| std::iter::repeat_n(axis, field.derivative[axis].into())) {
            for (derivative, factor) in std::mem::take(&mut terms) {
                let mut found = vec![(derivative, ONE, self.differentiate(factor, Direction::Axis(axis)))];
                for reference in 0..self.cell.dim() {
                    found.push((
                        raised(derivative, along(reference)),
                        factor,
                        self.jacobian.inverse(&mut self.graph, field.site.side, reference, axis),
                    ));
                }
                for (derivative, a, b) in found {
                    let sum = terms.entry(derivative).or_insert(ZERO);
                    *sum = self.graph.add_products(*sum, [(a, b)]);
                }
            }
        }
        terms.retain(|&derivative, factor| {
            // A function on facet 0 counts as constant across it.
            let leaves_its_facet =
                field.source.part.family.is_on_facets() && derivative[self.cell.dim() - 1] > 0;
            *factor != ZERO && !leaves_its_facet && !field.source.part.vanishes(self.cell, derivative)
        });
        let term =
            |(derivative, factor)| (Field { derivative, ..field }, self.at_fixed(factor, field.site.fixed));
        terms.into_iter().map(term).collect()
    }

    /// Pulls the coefficients back, drops the marks, and gives what is continuous a single side, so
    /// that its jump cancels.
    pub(super) fn on_reference_cell(&mut self, root: Id, are_fields_continuous: bool) -> Id {
        let mut new = FxHashMap::default();
        for id in self.graph.below([root]) {
            let value = match self.graph.node(id) {
                Node::Label(_, inner) | Node::Framed(_, inner, _) => new[&inner],
                Node::Leaf(leaf) => match one_sided(leaf, are_fields_continuous) {
                    Leaf::Physical(field) if matches!(field.source.owner, Owner::Coefficient(_)) => {
                        self.in_reference_terms(field)
                    }
                    leaf => self.graph.leaf(leaf),
                },
                _ => self.graph.rebuild(id, &new),
            };
            new.insert(id, value);
        }
        new[&root]
    }
}

fn one_sided(mut leaf: Leaf, are_fields_continuous: bool) -> Leaf {
    let is_continuous = |field: &Field| {
        let is_whole = are_fields_continuous || field.source.owner == Owner::Geometry;
        let family = field.source.part.family;
        family.is_on_facets() || (is_whole && family.is_continuous() && field.derivative == [0; 3])
    };
    let site = match &mut leaf {
        Leaf::Physical(field) | Leaf::Reference(field) if is_continuous(field) => &mut field.site,
        Leaf::Function { site, .. } => site,
        _ => return leaf,
    };
    if site.fixed.is_none() {
        site.side = Side::Plus;
    }
    leaf
}
