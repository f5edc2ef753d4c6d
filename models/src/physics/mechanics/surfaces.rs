//! Tells the facets of rollers that make one curved surface from those that meet in an edge.
//!
//! A slight bend is always part of a curve. A sharper one is if the surface bends on in the same way at the other end of one
//! of its two facets, as on a coarse arc. Between faces that are flat beyond it, it is an edge.

use std::collections::{HashMap, HashSet};

use poroform::Mesh;
use poroform_kit::Condition;

use crate::medium::vectors::dot;

/// The cosines of 25°, up to which a bend is slight, and of 65°, from which on it is always an edge.
pub const SMOOTH_COSINE: f64 = 0.906;
const EDGE_COSINE: f64 = 0.42;
/// A facet is a mere step in a surface if those on both sides are so many times as large.
const SLIVER: f64 = 100.0;

/// The sharper bends that are part of a curve, as pairs of facets of the whole mesh.
#[derive(Clone, Debug, Default)]
pub struct Curves(HashSet<[usize; 2]>);

/// The facets of some rollers at each of their vertices.
pub struct Fans<'a> {
    mesh: &'a Mesh,
    at_vertices: HashMap<usize, Vec<usize>>,
}

impl Curves {
    /// Whether two facets that touch are of one surface.
    pub fn joins(&self, mesh: &Mesh, first: usize, second: usize) -> bool {
        cosine(mesh, first, second) > SMOOTH_COSINE
            || self.0.contains(&[first, second].map(|facet| mesh.whole_facet(facet)))
    }
}

impl<'a> Fans<'a> {
    pub fn of(mesh: &'a Mesh, rollers: &[Condition]) -> Self {
        let mut at_vertices = HashMap::<usize, Vec<usize>>::new();
        for &facet in rollers.iter().flat_map(|roller| roller.facets.indices()) {
            mesh.facet_vertices(facet).for_each(|vertex| at_vertices.entry(vertex).or_default().push(facet));
        }
        Self { mesh, at_vertices }
    }

    fn at(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.at_vertices.get(&vertex).into_iter().flatten().copied()
    }

    /// Those that touch a facet, with repeats.
    pub fn around(&self, facet: usize) -> impl Iterator<Item = usize> {
        self.mesh.facet_vertices(facet).flat_map(|vertex| self.at(vertex))
    }

    /// On the whole mesh.
    pub fn curves(&self) -> Curves {
        let angle = |first, second| cosine(self.mesh, first, second).clamp(-1.0, 1.0).acos();
        let bends_on = |from: usize, facet: usize| {
            let bend = angle(from, facet);
            self.around(facet).any(|beyond| {
                (bend / 2.0..EDGE_COSINE.acos()).contains(&angle(facet, beyond))
                    && angle(from, beyond) > bend + 0.75 * angle(facet, beyond)
            })
        };
        let mut pairs = HashSet::new();
        for fan in self.at_vertices.values() {
            for (&first, &second) in
                fan.iter().flat_map(|first| fan.iter().map(move |second| (first, second)))
            {
                let is_sharper = (EDGE_COSINE..=SMOOTH_COSINE).contains(&cosine(self.mesh, first, second));
                if is_sharper && bends_on(first, second) {
                    pairs.extend([[first, second], [second, first]]);
                }
            }
        }
        Curves(pairs)
    }

    /// Whether a facet is a sliver across a surface, as where a layer pinches out. Holding it would pin that surface.
    pub fn is_step(&self, facet: usize) -> bool {
        let mesh = self.mesh;
        let is_across = |&other: &usize| {
            mesh.facet_area(other) > SLIVER * mesh.facet_area(facet)
                && cosine(mesh, facet, other) < SMOOTH_COSINE
        };
        self.around(facet).filter(is_across).any(|surface| {
            let is_on_it = |vertex| {
                self.at(vertex).filter(is_across).any(|other| cosine(mesh, surface, other) > SMOOTH_COSINE)
            };
            mesh.facet_vertices(facet).all(is_on_it)
        })
    }
}

fn cosine(mesh: &Mesh, first: usize, second: usize) -> f64 {
    dot(mesh.facet_normal(first), mesh.facet_normal(second))
}
