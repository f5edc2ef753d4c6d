//! The pairs of nodes that face each other across sliding faults, with the gaps and the forces between them.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use poroform::{FacetNode, FacetQuadrature, FacetSet, Point, Space};
use poroform_kit::Result;

use super::bernstein::Bernstein;
use super::forms::on_faults;
use crate::medium::Domain;
use crate::medium::vectors::{minus, norm, plus, unit};
use crate::physics::faults::fault::Fault;

/// Where a fault folds back on itself, a pair keeps at least this share of its area.
const LEAST_AREA: f64 = 0.1;

pub struct Pairs {
    pub domain: Arc<Domain>,
    pub all: Vec<Pair>,
    /// In the order of their numbers.
    pub facets: Vec<Facet>,
    /// All of them, with the first cell of each as `'+'`.
    pub set: FacetSet,
    pub points: Space<FacetQuadrature<5>>,
    /// The area that each point stands for.
    pub weights: Vec<f64>,
}

#[derive(Default)]
pub struct Pair {
    /// The first unknown of the node on each side.
    pub nodes: [usize; 2],
    /// From the first side to the second.
    pub normal: Point,
    /// The integral of its polynomial, and what its normal sees of that at a bend.
    pub surface: f64,
    pub area: f64,
    /// Its coefficient of the gap, as a sum over the gaps at the nodes of some pairs.
    pub gap: Vec<(usize, f64)>,
    /// Whether this rank counts it in sums.
    pub is_own: bool,
}

pub struct Facet {
    pub index: usize,
    /// Of two faults that share it, the later.
    pub fault: usize,
    pub polynomials: Arc<Bernstein>,
    /// For each node. None at a tip, where the sides are one.
    pub slots: Vec<Option<Slot>>,
    pub points: Vec<usize>,
}

/// A pair as one facet has it.
#[derive(Clone, Copy)]
pub struct Slot {
    pub pair: usize,
    /// One if the facet's first cell has the pair's first node, and else minus one.
    pub sign: f64,
    pub area: f64,
}

impl Facet {
    /// With the place of each among the facet's nodes.
    pub fn paired(&self) -> impl Iterator<Item = (usize, Slot)> {
        self.slots.iter().enumerate().filter_map(|(node, slot)| Some((node, (*slot)?)))
    }
}

impl Pairs {
    /// Collective.
    pub fn new(domain: &Arc<Domain>, faults: &[Fault], parting: &FacetSet) -> Result<Self> {
        let set = parting.with_any_plus_side();
        let points = Space::new(domain.mesh())?.on_facets(&set)?;
        let mut weights =
            on_faults::weights { test: &points, geometry: &domain.cells.geometry, facets: &set }
                .assemble()?;
        points.synchronize(&mut weights);
        let mut pairs =
            Self { domain: domain.clone(), all: Vec::new(), facets: Vec::new(), set, points, weights };

        let sliding = faults.iter().enumerate().filter(|(_, fault)| fault.sliding().is_some());
        let owners: BTreeMap<_, _> = sliding
            .flat_map(|(index, fault)| fault.facets.indices().iter().map(move |&facet| (facet, index)))
            .collect();
        let (mut numbers, mut shapes) = Default::default();
        for (facet, fault) in owners {
            pairs.add_facet(facet, fault, &mut numbers, &mut shapes);
        }
        let mut is_own = vec![false; domain.spaces.displacement.unknown_count()];
        domain.spaces.displacement.own_unknowns().for_each(|unknown| is_own[unknown] = true);
        let ranks = pairs.ranks_of_nodes(&is_own);
        for pair in &mut pairs.all {
            pair.area = norm(pair.normal).max(LEAST_AREA * pair.surface);
            pair.normal = unit(pair.normal);
            pair.is_own = ranks[pair.nodes[0]].min(ranks[pair.nodes[1]]) == domain.ranks().rank() as f64;
        }
        Ok(pairs)
    }

    /// Collective. For each unknown, the rank that owns it.
    fn ranks_of_nodes(&self, is_own: &[bool]) -> Vec<f64> {
        let rank = self.domain.ranks().rank() as f64;
        let mut ranks = Vec::from_iter(is_own.iter().map(|&is_own| if is_own { rank } else { -1.0 }));
        self.domain.spaces.displacement.synchronize(&mut ranks);
        ranks
    }

    fn add_facet(
        &mut self,
        index: usize,
        fault: usize,
        numbers: &mut HashMap<[usize; 2], usize>,
        shapes: &mut HashMap<Vec<[i32; 4]>, Arc<Bernstein>>,
    ) {
        let Domain { medium, spaces, .. } = &*self.domain;
        let (first, Some(second)) = medium.mesh.facet_cells(index) else { return };
        let [near, far] = [first, second].map(|cell| spaces.displacement.nodes_on_facet(0, index, cell));
        let points = self.points.nodes_on_facet(0, index, first);
        let is_quadrilateral = medium.mesh.facet_vertices(index).len() == 4;
        let polynomials = shapes
            .entry(near.iter().chain(&points).map(place).collect())
            .or_insert_with(|| {
                Bernstein::new(medium.discretization.degree + 1, is_quadrilateral, &near, &points).into()
            })
            .clone();
        let points = Vec::from_iter(points.iter().map(|point| point.first_unknown));

        let mut slot = |(node, values): (&FacetNode, &Vec<f64>)| {
            let opposite = far.iter().find(|other| place(other) == place(node))?.first_unknown;
            let nodes = [node.first_unknown.min(opposite), node.first_unknown.max(opposite)];
            if nodes[0] == nodes[1] {
                return None;
            }
            let pair = *numbers.entry(nodes).or_insert_with(|| {
                self.all.push(Pair { nodes, ..Pair::default() });
                self.all.len() - 1
            });
            let area = points.iter().zip(values).map(|(&point, value)| self.weights[point] * value).sum();
            Some(Slot { pair, sign: if opposite == nodes[1] { 1.0 } else { -1.0 }, area })
        };
        let slots = near.iter().zip(&polynomials.at_points).map(&mut slot).collect();
        let facet = Facet { index, fault, polynomials, slots, points };
        for (node, slot) in facet.paired() {
            let term = |(other, its): (usize, Slot)| {
                (its.pair, slot.sign * its.sign * facet.polynomials.coefficients[node][other])
            };
            let pair = &mut self.all[slot.pair];
            pair.surface += slot.area;
            pair.normal = plus(pair.normal, slot.sign * slot.area, medium.mesh.facet_normal(index));
            pair.gap = facet.paired().map(term).filter(|(_, factor)| factor.abs() > 1e-9).collect();
        }
        self.facets.push(facet);
    }

    /// The components of a node in a vector of the displacement's unknowns.
    pub fn read(&self, values: &[f64], node: usize) -> Point {
        [0, 1, 2].map(|axis| if axis < self.domain.mesh().dim() { values[node + axis] } else { 0.0 })
    }

    /// For each pair, what its second node has more than its first.
    pub fn differences(&self, values: &[f64]) -> Vec<Point> {
        self.all
            .iter()
            .map(|Pair { nodes, .. }| minus(self.read(values, nodes[1]), self.read(values, nodes[0])))
            .collect()
    }

    /// Adds a vector to the second node of a pair, and takes it from the first.
    pub fn add_across(&self, pair: usize, vector: Point, values: &mut [f64]) {
        let [first, second] = self.all[pair].nodes;
        for (axis, entry) in vector.into_iter().enumerate().take(self.domain.mesh().dim()) {
            values[first + axis] -= entry;
            values[second + axis] += entry;
        }
    }

    /// The coefficients of the gap that a displacement has.
    pub fn gaps(&self, displacement: &[f64]) -> Vec<Point> {
        let at_nodes = self.differences(displacement);
        self.all.iter().map(|pair| combined(&pair.gap, &at_nodes)).collect()
    }

    /// Adds the forces on the nodes that some tractions resist.
    pub fn add_forces(&self, tractions: impl Iterator<Item = Point>, forces: &mut [f64]) {
        for (pair, traction) in self.all.iter().zip(tractions) {
            for &(other, factor) in &pair.gap {
                self.add_across(other, traction.map(|entry| factor * pair.area * entry), forces);
            }
        }
    }

    /// For each pair, the mean of a value that is known at the points of the facets.
    pub fn means<const N: usize>(&self, value: impl Fn(&Facet, usize, f64) -> [f64; N]) -> Vec<[f64; N]> {
        let mut means = vec![[0.0; N]; self.all.len()];
        for facet in &self.facets {
            for (node, Slot { pair, sign, .. }) in facet.paired() {
                for (&point, polynomial) in facet.points.iter().zip(&facet.polynomials.at_points[node]) {
                    let share = self.weights[point] * polynomial / self.all[pair].surface;
                    means[pair]
                        .iter_mut()
                        .zip(value(facet, point, sign))
                        .for_each(|(mean, value)| *mean += share * value);
                }
            }
        }
        means
    }

    /// Collective. Over the pairs of all ranks.
    pub fn integral(&self, value: impl Fn(usize) -> f64) -> f64 {
        let own = self.all.iter().enumerate().filter(|(_, pair)| pair.is_own);
        self.domain.ranks().sum(own.map(|(index, pair)| pair.area * value(index)).sum())
    }

    /// Collective. The same, of a value that is not negative.
    pub fn largest(&self, value: impl Fn(usize) -> f64) -> f64 {
        let own = (0..self.all.len()).filter(|&pair| self.all[pair].is_own);
        self.domain.ranks().max(own.map(value).fold(0.0, f64::max))
    }
}

/// A sum of multiples of some vectors.
pub fn combined(terms: &[(usize, f64)], vectors: &[Point]) -> Point {
    terms.iter().fold([0.0; 3], |sum, &(index, factor)| plus(sum, factor, vectors[index]))
}

/// Where a node lies on its facet, in whole numbers that can be compared.
fn place(node: &FacetNode) -> [i32; 4] {
    node.shares.map(|share| (share * 3.6e5).round() as i32)
}
