//! Ties a periodic copy to an original whose mesh cuts across its own, by the mortar method.
//!
//! The jump between the two is orthogonal to multipliers that hold the constants, so a uniform flux passes unchanged.
//! Multipliers of `CG` are dual to its basis, as Wohlmuth's are, so each equation is local.

use std::collections::{BTreeMap, BTreeSet};

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use poroform_elements::{Mapping, Part, Point};

use super::super::relations::Combination;
use super::tie::{Tie, rounded_if_whole};
use crate::mesh::{Covered, Mesh, Periodicity, difference, dot};
use crate::space::{ABSENT, SpacePart, support};
use crate::{Error, Result};

/// Facets whose normals have a smaller cosine meet at a crease, where the flux jumps.
const CREASE: f64 = 0.95;
/// A basis function whose integral is a smaller share of its facet has none, as at the vertex of a quadratic triangle.
const MASSLESS: f64 = 1e-9;

pub(super) struct Mortar<'a> {
    pub mesh: &'a Mesh,
    pub part: &'a SpacePart,
    pub periodicity: &'a Periodicity,
    pub tie: Tie<'a>,
}

/// A quadrature point on a facet of the copy, and its place on the original.
struct Station {
    weight: f64,
    at: Point,
    original: usize,
    at_original: Point,
}

/// A weighted sum of the values at nodes of the copy, less one of those on the original.
#[derive(Clone, Default)]
struct Jump([BTreeMap<u32, f64>; 2]);

/// One node of one facet of the copy.
struct Trace {
    node: u32,
    position: Point,
    /// The integral of its basis function over the facet.
    mass: f64,
    /// The trace's value, less that of the original's projection onto the facet.
    jump: Jump,
}

impl Mortar<'_> {
    pub fn equations(&self, copy: &[Covered]) -> Result<Vec<Combination>> {
        let family = self.part.part.family;
        if family.mapping() == Mapping::Covariant && self.mesh.dim() == 3 {
            return Err(Error::invalid(
                "`N1curl` can be periodic in three dimensions only if one side's mesh matches or refines the other's",
            ));
        }
        if family.is_continuous() { self.of_nodal_values(copy) } else { Ok(self.of_facet_moments(copy)) }
    }

    fn stations(&self, covered: &Covered) -> Vec<Station> {
        let mesh = self.mesh;
        let kind = mesh.cell_kind();
        let degree = self.part.part.polynomial_degree(kind) * if kind.is_simplex() { 2 } else { 4 };
        let within = |facet: usize, point: Point| mesh.to_reference(mesh.facet_cells(facet).0, point);
        let mut stations = Vec::new();
        for overlap in &covered.overlaps {
            let original = overlap.original;
            let station = |(point, weight): (Point, f64)| {
                let at_original = within(original, self.periodicity.taken_back(point))?;
                Some(Station { weight, at: within(covered.facet, point)?, original, at_original })
            };
            stations.extend(overlap.rule(mesh.dim(), degree).into_iter().filter_map(station));
        }
        stations
    }

    /// The local nodes on a facet, of the cell that it bounds.
    fn locals_on(&self, facet: usize) -> (usize, Vec<usize>) {
        let (side, _) = self.mesh.sides(facet);
        (side.cell as usize, self.part.nodes.on_facet(side.local).collect())
    }

    /// Each facet of `RT`, `BDM`, `N1curl` and `CR` has its own unknowns, whose traces serve as multipliers.
    fn of_facet_moments(&self, copy: &[Covered]) -> Vec<Combination> {
        // On a curved side the overlaps do not quite add up to the facets, and no flux may get lost by that.
        let mut covered_areas = BTreeMap::new();
        for covered in copy {
            for overlap in &covered.overlaps {
                *covered_areas.entry(covered.facet).or_insert(0.0) += overlap.area;
                *covered_areas.entry(overlap.original).or_insert(0.0) += overlap.area;
            }
        }
        let stretch = |facet: usize| self.mesh.facet_area(facet) / covered_areas[&facet];
        let mut equations = Vec::new();
        for covered in copy {
            let (cell, locals) = self.locals_on(covered.facet);
            let nodes = self.part.nodes.of(cell);
            let stations = self.stations(covered);
            for node in locals.iter().map(|&local| nodes[local]).filter(|&node| node != ABSENT) {
                let mut jump = Jump::default();
                for station in &stations {
                    let own = self.traces(covered.facet, station.at, false);
                    let other = self.traces(station.original, station.at_original, true);
                    let weight =
                        station.weight * own.iter().find(|term| term.0 == node).map_or(0.0, |term| term.1);
                    let scales = match self.part.part.family.is_mapped() {
                        true => [covered.facet, station.original].map(stretch),
                        false => [1.0; 2],
                    };
                    jump.add_terms(0, weight * scales[0], own);
                    jump.add_terms(1, weight * scales[1], other);
                }
                equations.extend(self.equations_of(node, &jump));
            }
        }
        equations
    }

    /// The continuous component of each basis function of a facet's cell, in the directions of the copy.
    fn traces(&self, facet: usize, at: Point, is_original: bool) -> Vec<(u32, f64)> {
        let (cell, _) = self.mesh.facet_cells(facet);
        let sign = if is_original { -1.0 } else { 1.0 };
        let normal = self.mesh.facet_normal(facet).map(|entry| sign * entry);
        let direction = match self.part.part.family.mapping() {
            Mapping::Identity => [1.0, 0.0, 0.0],
            Mapping::Contravariant => normal,
            Mapping::Covariant => {
                // A mirrored copy runs the other way round.
                let [a, b, _] = self.periodicity.rotation();
                let handedness = if is_original { a[0] * b[1] - a[1] * b[0] } else { 1.0 };
                [-handedness * normal[1], handedness * normal[0], 0.0]
            }
        };
        let functions = self.part.on_cell(self.mesh, cell).functions(&self.part.tabulate([0; 3], at));
        let values = functions.into_iter().map(|function| dot(function, direction));
        self.part.nodes.of(cell).iter().copied().zip(values).collect()
    }

    /// Nodes on the rim have no multiplier, since other sides and conditions claim them too. The nearest inner node takes
    /// over their share of the constant.
    fn of_nodal_values(&self, copy: &[Covered]) -> Result<Vec<Combination>> {
        let rim = self.rim_nodes(copy)?;
        let is_inner = |trace: &&Trace| trace.node != ABSENT && !rim.contains(&trace.node);
        let traces: Vec<_> = copy.iter().map(|covered| self.projected(covered)).collect();
        let mut at_vertices = BTreeMap::<usize, Vec<usize>>::new();
        for (index, covered) in copy.iter().enumerate() {
            self.mesh
                .facet_vertices(covered.facet)
                .for_each(|vertex| at_vertices.entry(vertex).or_default().push(index));
        }
        let mut jumps = BTreeMap::<u32, Jump>::new();
        let mut equations = Vec::new();
        for (index, covered) in copy.iter().enumerate() {
            // In two dimensions a neighbour lies beyond a vertex at which the flux may jump.
            let touching = self.mesh.facet_vertices(covered.facet).flat_map(|vertex| &at_vertices[&vertex]);
            let is_beside = |other: usize| {
                self.mesh.dim() == 3 && is_smooth(self.mesh, [covered.facet, copy[other].facet])
            };
            let near = touching
                .filter(|&&other| other == index || is_beside(other))
                .flat_map(|&other| &traces[other]);
            let hosts: Vec<_> = near.filter(is_inner).filter(|trace| trace.mass > 0.0).collect();
            let mut unhosted = Jump::default();
            for trace in &traces[index] {
                if is_inner(&trace) {
                    let weight =
                        if trace.mass > 0.0 { trace.mass } else { self.mesh.facet_area(covered.facet) };
                    jumps.entry(trace.node).or_default().add(weight, &trace.jump);
                    continue;
                }
                let distance = |host: &Trace| {
                    let offset = difference(host.position, trace.position);
                    dot(offset, offset)
                };
                match hosts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                    Some(host) => jumps.entry(host.node).or_default().add(trace.mass, &trace.jump),
                    None => unhosted.add(trace.mass, &trace.jump),
                }
            }
            if hosts.is_empty() && !covered.is_matched(self.mesh) {
                equations.extend(self.equations_of(ABSENT, &unhosted));
            }
        }
        let mut all = self.of_shared_nodes(&rim)?;
        all.extend(jumps.iter().flat_map(|(&node, jump)| self.equations_of(node, jump)));
        all.extend(equations);
        Ok(all)
    }

    /// Projects the original onto the functions of one facet of the copy.
    fn projected(&self, covered: &Covered) -> Vec<Trace> {
        let (cell, locals) = self.locals_on(covered.facet);
        let basis = &self.part.nodes.basis;
        let count = locals.len();
        let mut mass_matrix = Mat::<f64>::zeros(count, count);
        let mut moments = vec![Jump::default(); count];
        for station in self.stations(covered) {
            let values: Vec<_> = locals.iter().map(|&local| basis.value(local, [0; 3], station.at)).collect();
            let other = self.traces(station.original, station.at_original, true);
            for (row, value) in values.iter().enumerate() {
                (0..count)
                    .for_each(|column| mass_matrix[(row, column)] += station.weight * value * values[column]);
                moments[row].add_terms(1, station.weight * value, other.iter().copied());
            }
        }
        let inverse = mass_matrix.partial_piv_lu().inverse();
        let trace = |(row, &local): (usize, &usize)| {
            let node = self.part.nodes.of(cell)[local];
            let mut jump = Jump::default();
            jump.add_terms(0, 1.0, [(node, 1.0)]);
            (0..count).for_each(|column| jump.add(inverse[(row, column)], &moments[column]));
            let mass: f64 = mass_matrix.row(row).iter().sum();
            let has_mass = mass.abs() > MASSLESS * self.mesh.facet_area(covered.facet);
            let position = self.mesh.to_physical(cell, basis.nodes()[local]);
            Trace { node, position, mass: if has_mass { mass } else { 0.0 }, jump }
        };
        locals.iter().enumerate().map(trace).collect()
    }

    /// The nodes on the border of the copy or on a crease. In two dimensions a vertex that both sides have is one
    /// too, so that the flux may jump there, as between layers.
    fn rim_nodes(&self, copy: &[Covered]) -> Result<BTreeSet<u32>> {
        let mesh = self.mesh;
        let mut at_ridges = BTreeMap::<BTreeSet<usize>, Vec<usize>>::new();
        for covered in copy {
            let vertices: Vec<_> = mesh.facet_vertices(covered.facet).collect();
            for first in 0..vertices.len() {
                let ridge = (first..first + mesh.dim() - 1).map(|index| vertices[index % vertices.len()]);
                at_ridges.entry(ridge.collect()).or_default().push(covered.facet);
            }
        }
        let shape = Part::GEOMETRY.basis(mesh.cell_kind());
        let mut rim = BTreeSet::new();
        for (ridge, facets) in &at_ridges {
            let is_border = !matches!(facets[..], [a, b] if is_smooth(mesh, [a, b]));
            for &facet in facets {
                let (cell, locals) = self.locals_on(facet);
                for local in locals {
                    let at = self.part.nodes.basis.nodes()[local];
                    let vertices = mesh.cell_vertices(cell);
                    let is_on_ridge =
                        support(&shape, at).iter().all(|(vertex, _)| ridge.contains(&vertices[*vertex]));
                    if is_on_ridge && (is_border || mesh.dim() == 2 && self.is_at_vertex(cell, at)?) {
                        rim.insert(self.part.nodes.of(cell)[local]);
                    }
                }
            }
        }
        Ok(rim)
    }

    /// Whether a place on the copy repeats a vertex of the original.
    fn is_at_vertex(&self, cell: usize, at: Point) -> Result<bool> {
        let (_, source) = self.periodicity.source(cell, at)?;
        let weights = Part::GEOMETRY.basis(self.mesh.cell_kind()).values([0; 3], source);
        Ok(rounded_if_whole(weights.into_iter().enumerate().collect()).len() == 1)
    }

    /// Equates each node on the rim with the original's, if that has one in the same place.
    fn of_shared_nodes(&self, rim: &BTreeSet<u32>) -> Result<Vec<Combination>> {
        let mut pending = rim.clone();
        let mut equations = Vec::new();
        for (cell, sampling) in self.part.samplings_on(self.periodicity.copy()) {
            if !pending.remove(&sampling.nodes[0]) {
                continue;
            }
            // Two meshes of a curved rim part between their vertices.
            let Ok(source) = self.periodicity.source(cell, sampling.points[0]) else { continue };
            let weights = self.tie.weights_at(source);
            if weights.len() == 1 {
                equations.extend(self.tie.of_values(&[(sampling.nodes[0], 1.0)], &weights));
            }
        }
        Ok(equations)
    }

    /// Makes a jump vanish in each component, by giving the value at one node of the copy.
    fn equations_of(&self, node: u32, Jump([own, other]): &Jump) -> Vec<Combination> {
        let largest = own.values().fold(0.0, |largest, weight| weight.abs().max(largest));
        let scaled = |terms: &BTreeMap<u32, f64>| {
            let terms = terms.iter().map(|(&node, weight)| (node, weight / largest));
            Vec::from_iter(terms.filter(|(_, weight)| weight.abs() > 1e-13))
        };
        let mut own = scaled(own);
        own.sort_by_key(|term| term.0 != node);
        self.tie.of_values(&own, &scaled(other))
    }
}

impl Jump {
    fn add_terms(&mut self, side: usize, factor: f64, terms: impl IntoIterator<Item = (u32, f64)>) {
        for (node, weight) in terms {
            *self.0[side].entry(node).or_insert(0.0) += factor * weight;
        }
    }

    fn add(&mut self, factor: f64, other: &Self) {
        for (side, terms) in other.0.iter().enumerate() {
            self.add_terms(side, factor, terms.iter().map(|(&node, &weight)| (node, weight)));
        }
    }
}

fn is_smooth(mesh: &Mesh, facets: [usize; 2]) -> bool {
    let [a, b] = facets.map(|facet| mesh.facet_normal(facet));
    dot(a, b) >= CREASE
}
