//! Cells that are slightly concave at a corner load, and integrals over them are right.

use poroform::{Burden, CellKind, Mesh, MeshBuilder, Result, Space, forms};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::*;

forms! {
    mod gauss for Cell in [Tetrahedron, Hexahedron] {
        test w: DG<0>;

        // By the divergence theorem each cell gets zero. The points are five along each axis.
        let x = position();
        let n = facet_normal();
        form balance = 3 * w * dx(degree = 8) - w * dot(x, n) * ds(degree = 8)
            - jump(w) * dot(x, n('+')) * dS(degree = 8);
    }
}

/// A box of 200 by 100 by 30 m in 2 by 2 by 3 cells, whose middle pillar is at a `share` of the way from a corner to
/// the centre. Below a half, the cell in that corner is concave. Mirrors choose the corner.
fn dented(share: f64, [mirrors_x, mirrors_y]: [bool; 2]) -> Result<Mesh> {
    let x = if mirrors_x { 200.0 - 100.0 * share } else { 100.0 * share };
    let y = if mirrors_y { 100.0 - 50.0 * share } else { 50.0 * share };
    let pillar = |index: u8| {
        let [x, y] =
            if index == 4 { [x, y] } else { [100.0 * f64::from(index % 3), 50.0 * f64::from(index / 3)] };
        format!("{x} {y} 0 {x} {y} 1\n")
    };
    let pillars: String = (0..9).map(pillar).collect();
    read(
        "a.DATA",
        format!("METRIC\nDIMENS\n2 2 3 /\nCOORD\n{pillars}/\nZCORN\n16*100 32*110 32*120 16*130 /"),
    )
}

const MIRRORS: [[bool; 2]; 4] = [[false, false], [true, false], [false, true], [true, true]];

fn check_integrals(mesh: &Mesh) -> Result<()> {
    let balance = gauss::balance { test: &Space::new(mesh)? }.assemble()?;
    let largest = balance.into_iter().map(f64::abs).fold(0.0, f64::max);
    assert!(largest < 1e-12 * volume(mesh), "{largest}");
    Ok(())
}

#[test]
fn a_slightly_concave_cell_keeps_its_corners() -> Result<()> {
    let mesh = &dented(0.49, [false; 2])?;
    assert!(mesh.notices().is_empty());
    assert_close(mesh.cell_volume(0), 0.49 * 100.0 * 50.0 * 10.0);
    assert_eq!(mesh.locate([48.0, 24.0, -105.0]), Some(0));
    assert_eq!(mesh.locate([49.6, 25.0, -105.0]), Some(3));
    Ok(())
}

#[test]
fn concave_cells_integrate_exactly_also_when_cut_or_wrapped() -> Result<()> {
    for share in [0.5, 0.495, 0.49, 0.47, 0.44] {
        for mirrors in MIRRORS {
            let mesh = dented(share, mirrors)?;
            let wrapped = mesh.with_burden(&Burden::new())?;
            for whole in [&wrapped, &wrapped.to_simplices()?] {
                burden::check_box(whole);
                assert_close(volume_in(whole, "reservoir"), 6e5);
                check_integrals(whole)?;
            }
            for inner in [&mesh, &mesh.to_simplices()?] {
                assert_close(volume(inner), 6e5);
                assert_close(area_in(inner, "top"), 2e4);
                assert_close(area(&inner.boundary()), 58e3);
                check_integrals(inner)?;
            }
        }
    }
    assert_notes(&dented(0.44, [false; 2])?, &["straightened", "cell (1, 1, 1)"]);
    Ok(())
}

#[test]
fn a_cell_that_turns_inside_out_is_refused() {
    for share in [0.3, -0.2] {
        assert_refused(dented(share, [false; 2]), &["cell (1, 1, 1) of", "a.DATA", "degenerate"]);
    }
}

#[test]
fn thin_warped_cells_on_leaning_pillars_are_cut() -> Result<()> {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    for [mirrors_x, mirrors_y] in MIRRORS.repeat(5) {
        let heights: Vec<f64> = (0..9).map(|_| rng.random_range(0.0..40.0)).collect();
        let place = |[i, j, k]: [f64; 3]| {
            let dent = |is_mirrored: bool| if is_mirrored { 1.505 } else { 0.495 };
            let [x, y] = if [i, j] == [1.0; 2] { [dent(mirrors_x), dent(mirrors_y)] } else { [i, j] };
            let z = heights[(i + 3.0 * j) as usize] + k;
            [100.0 * x, 100.0 * y + 1.4 * z, z]
        };
        let grid = MeshBuilder::grid(CellKind::Hexahedron, &[2.0, 2.0, 4.0], &[2, 2, 4])?;
        let cut = &grid.map_vertices(place).build()?.to_simplices()?;
        assert_close(volume(cut), 16e4);
        assert_eq!(cut.boundary().len(), 80);
    }
    Ok(())
}

#[test]
fn a_concave_quadrilateral_has_its_area() -> Result<()> {
    let corners = vec![[0.49, 0.49, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    let mesh = &MeshBuilder::new(CellKind::Quadrilateral, corners, vec![0, 1, 2, 3]).build()?;
    assert_close(volume(mesh), 0.49);
    assert_close(volume(&mesh.to_simplices()?), 0.49);
    Ok(())
}
