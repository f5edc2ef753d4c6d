//! What every family must satisfy on the reference cell.

use super::*;
use crate::{Basis, CellKind, Part, Turns, along, order_code, reference};

fn every_basis() -> Vec<(Part, Basis)> {
    let mut all = Vec::new();
    for family in ALL {
        for cell in reference::CELLS {
            let parts = family.degrees(cell).into_iter().flatten().map(|degree| Part::new(family, degree));
            all.extend(parts.map(|part| (part, part.basis(cell))));
        }
    }
    all
}

#[test]
fn nodes_are_counted() {
    let counts =
        [(RT, 1, [3, 4]), (RT, 2, [8, 15]), (BDM, 1, [6, 12]), (N1CURL, 1, [3, 6]), (N1CURL, 2, [8, 20])];
    for (family, degree, expected) in counts {
        let count = |cell| Part::new(family, degree).basis(cell).nodes().len();
        assert_eq!([CellKind::Triangle, CellKind::Tetrahedron].map(count), expected, "{family:?}");
    }
    assert!(every_basis().iter().all(|(_, basis)| basis.nodes().len() < 256));
}

#[test]
fn each_function_has_one_for_its_own_unknown_only() {
    for (part, basis) in every_basis().into_iter().filter(|(_, basis)| basis.nodes().len() < 50) {
        for (nodes, group) in basis.groups() {
            for (unknown, node) in nodes.enumerate() {
                if part.family == FACET_DG && group.position[basis.cell().dim() - 1] != 0.0 {
                    continue;
                }
                for function in 0..basis.nodes().len() {
                    let value = group.apply(unknown, |at| basis.vector(function, [0; 3], at));
                    assert!((value - f64::from(function == node)).abs() < 1e-12, "{part:?}");
                }
            }
        }
    }
}

#[test]
fn derivatives_match_differences() {
    let point = [0.21, 0.13, 0.34];
    let h = 1e-5;
    for (part, basis) in every_basis().into_iter().filter(|(part, _)| part.rule().is_none()) {
        for axis in 0..basis.cell().dim() {
            for (component, base) in [(0, [0; 3]), (0, along(0)), (1, [0; 3])] {
                let at = |step: f64| {
                    basis.components(
                        component,
                        base,
                        [0, 1, 2].map(|a| point[a] + step * f64::from(a == axis)),
                    )
                };
                let exact = basis.components(component, [0, 1, 2].map(|a| base[a] + along(axis)[a]), point);
                for ((exact, ahead), behind) in exact.iter().zip(at(h)).zip(at(-h)) {
                    assert!((exact - (ahead - behind) / (2.0 * h)).abs() < 1e-6, "{part:?}");
                }
            }
        }
    }
}

#[test]
fn symmetries_permute_the_nodes() {
    for (part, basis) in every_basis() {
        for symmetry in reference::symmetries(basis.cell()) {
            let mut order = basis.node_order(&symmetry);
            assert!(!part.family.is_lagrange() || part.degree == 0 || order.starts_with(&symmetry));
            order.sort();
            assert!(order.into_iter().eq(0..basis.nodes().len()), "{part:?}");
        }
    }
}

#[test]
fn an_ascending_cell_is_not_turned() {
    for (part, basis) in every_basis().into_iter().filter(|(part, _)| part.family.is_mapped()) {
        let turns = Turns::new(&basis, part.family.mapping());
        let turn = turns.of(order_code(&[3, 5, 8, 13][..basis.cell().vertex_count()]));
        for matrix in turn.forward.iter().chain(&turn.backward) {
            for (i, row) in matrix.iter().enumerate() {
                assert!(row.iter().enumerate().all(|(j, &entry)| entry == f64::from(i == j)), "{part:?}");
            }
        }
    }
}
