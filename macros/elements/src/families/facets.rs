//! The families that exist on facets only. A cell has the nodes of all its facets, and shares each with the cell beyond.

use super::lagrange::max_lagrange_degree;
use super::points::MAX_DEGREE;
use crate::family::Definition;
use crate::polynomial::{Function, in_component};
use crate::{Basis, CellKind, Continuity, Family, Group, Lagrange, Mapping, Point, Quadrature, reference};

/// The nodes of `FacetDG` lie at this share of the way from the middle of a facet to those of Lagrange, so each is on one facet.
pub const FACET_DG_REACH: f64 = 0.5;

/// Lagrange functions on facets, which are continuous wherever facets meet.
pub const FACET_CG: Family = Family(&Definition {
    name: "FacetCG",
    mapping: Mapping::Identity,
    continuity: Continuity::OnFacets,
    degrees: |cell| Some(1..=max_lagrange_degree(cell)),
    polynomial_degree: |_, degree| degree,
    basis: continuous,
});

/// Polynomials on each facet.
pub const FACET_DG: Family = Family(&Definition {
    name: "FacetDG",
    mapping: Mapping::Identity,
    continuity: Continuity::OnFacets,
    degrees: |cell| Some(0..=max_lagrange_degree(cell)),
    polynomial_degree: |_, degree| degree,
    basis: discontinuous,
});

/// One value at each point of each facet's rule of that degree.
pub const FACET_QUADRATURE: Family = Family(&Definition {
    name: "FacetQuadrature",
    mapping: Mapping::Identity,
    continuity: Continuity::OnFacets,
    degrees: |_| Some(0..=MAX_DEGREE),
    polynomial_degree: |_, degree| degree,
    basis: |cell, degree| {
        Basis::of_points(cell, on_all_facets(cell, &Quadrature::on_facet(cell, degree).points))
    },
});

fn continuous(cell: CellKind, degree: usize) -> Basis {
    let lagrange = Lagrange::new(cell, degree);
    let nodes = lagrange.nodes().to_vec();
    let is_on_a_facet = |(node, _): &(Point, _)| reference::overshoot(cell, *node) > -1e-9;
    let (groups, functions) = (nodes.into_iter().zip(lagrange.into_polynomials()).filter(is_on_a_facet))
        .map(|(node, polynomial)| (Group::value_at(node), in_component(0, polynomial)))
        .unzip();
    Basis::new(cell, groups, functions)
}

/// Its functions are those on facet 0, which is all that kernels see. The nodes of other facets have zero there.
fn discontinuous(cell: CellKind, degree: usize) -> Basis {
    // A point has one value, as the constants of an interval do.
    let (facet, degree) =
        reference::facet_kind(cell).map_or((CellKind::Interval, 0), |facet| (facet, degree));
    let lagrange = Lagrange::new(facet, degree);
    let centre = reference::centre(facet);
    let drawn_in = |node: &Point| [0, 1, 2].map(|i| centre[i] + FACET_DG_REACH * (node[i] - centre[i]));
    let nodes = Vec::from_iter(lagrange.nodes().iter().map(drawn_in));
    let span = Vec::from_iter(lagrange.into_polynomials().into_iter().map(|scalar| in_component(0, scalar)));
    let mut functions =
        Basis::dual(facet, &span, nodes.iter().copied().map(Group::value_at).collect()).into_functions();
    let nodes = on_all_facets(cell, &nodes);
    functions.resize(nodes.len(), Function::default());
    Basis::new(cell, nodes.into_iter().map(Group::value_at).collect(), functions)
}

/// Some points of facet 0, on each facet in turn.
fn on_all_facets(cell: CellKind, points: &[Point]) -> Vec<Point> {
    let on_facet = |facet| points.iter().map(move |&point| reference::on_facet(cell, facet, point));
    (0..reference::facets(cell).len()).flat_map(on_facet).collect()
}
