//! VTK output. It leaves files in `target/tmp/vtk`, which `check_cells.py` then opens with VTK's own reader.

use std::fs;
use std::path::{Path, PathBuf};

use poroform::CellKind::{self, Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::io::{Pvd, Vtu};
use poroform::{CG, DG, EG, Element, Mesh, MeshBuilder, Point, Result, Space, Tensor, Vector};

const AWKWARD: &str = "a<b> & \"c\" 'd' é水";

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("vtk").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    folder
}

/// The unit box with its middle vertices moved, and with every third cell mirrored.
fn mesh(kind: CellKind) -> Result<Mesh> {
    let grid = Mesh::unit_box(kind, 2)?;
    let shift =
        |point: &Point| point.map(|x| if x == 0.5 { 0.45 + 0.04 * point.iter().sum::<f64>() } else { x });
    let mirror: &[usize] = if kind.is_simplex() { &[1, 0, 2, 3] } else { &[1, 0, 3, 2, 5, 4, 7, 6] };
    let corners = (0..grid.cell_count()).flat_map(|cell| (0..kind.vertex_count()).map(move |v| (cell, v)));
    let cells = corners.map(|(cell, v)| grid.cell_vertices(cell)[if cell % 3 == 0 { mirror[v] } else { v }]);
    MeshBuilder::new(kind, grid.vertices().iter().map(shift).collect(), cells.collect()).build()
}

/// The functions here are those of `check_cells.py`.
fn write<E: Element<Value = f64>>(folder: &Path, mesh: &Mesh, family: &str, degree: i32) -> Result<()> {
    let space = Space::<E>::new(mesh)?;
    let kind = mesh.cell_kind();
    let mut scalar = space.interpolate(|[x, y, z]| (0.3 + x - 0.7 * y + 0.4 * z).powi(degree));
    if family != "CG" {
        let steps = space.per_cell(|cell| cell as f64);
        scalar.values_mut().iter_mut().zip(steps.values()).for_each(|(value, step)| *value += step);
    }
    let vector = Space::<Vector<CG<1>>>::new(mesh)?.interpolate(|point| point);
    let tensor = Space::<Tensor<DG<0>>>::new(mesh)?
        .per_cell(|cell| [0, 1, 2].map(|i| [0, 1, 2].map(|j| (cell + 3 * i + j) as f64)));
    let path = folder.join(format!("{kind}-{family}-{degree}.vtu"));
    Vtu::new(mesh).field("scalar", &scalar).field(AWKWARD, &vector).field("tensor", &tensor).write(&path)?;

    let points = match family {
        "CG" => space.unknown_count(),
        _ => mesh.cell_count() * space.cell_unknowns(0, 0).count(),
    };
    assert!(fs::read_to_string(path).unwrap().contains(&format!("NumberOfPoints=\"{points}\"")));
    Ok(())
}

#[test]
fn points_are_shared_unless_a_field_jumps() -> Result<()> {
    let folder = &empty_folder("cells");
    for kind in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        let mesh = &mesh(kind)?;
        write::<CG<1>>(folder, mesh, "CG", 1)?;
        write::<CG<2>>(folder, mesh, "CG", 2)?;
        write::<EG<1>>(folder, mesh, "EG", 1)?;
        write::<DG<2>>(folder, mesh, "DG", 2)?;
        if kind.is_simplex() {
            write::<CG<3>>(folder, mesh, "CG", 3)?;
            write::<DG<3>>(folder, mesh, "DG", 3)?;
        }
    }
    Ok(())
}

#[test]
fn a_series_escapes_its_names_and_prunes_only_its_own_files() -> Result<()> {
    let folder = empty_folder("series");
    let mesh = mesh(Interval)?;
    let path = folder.join("R&D's run 1.5.pvd");
    let member = |i| folder.join(format!("R&D's run 1.5_00000{i}.vtu"));
    let mut series = Pvd::new(&path);
    for time in [0.0, 1e-9, 0.1 + 0.2, 4.0] {
        series.add(time, &Vtu::new(&mesh).cell_values("tab\tand\0", &[time; 2]))?;
    }
    assert!(series.add(f64::NAN, &Vtu::new(&mesh)).is_err());
    let list = fs::read_to_string(&path).unwrap();
    assert!(
        list.contains(r#""0.30000000000000004" part="0" file="R&#38;D&#39;s run 1.5_000002.vtu""#),
        "{list}"
    );
    assert!(fs::read_to_string(member(0)).unwrap().contains("Name=\"tab&#9;and\u{fffd}\""));

    fs::write(member(3), "someone else's").unwrap();
    Pvd::resuming(&path, series.times()[..2].to_vec()).prune()?;
    assert_eq!([0, 1, 2, 3].map(|i| member(i).exists()), [true, true, false, true]);
    assert_eq!(fs::read_to_string(&path).unwrap().matches("<DataSet ").count(), 2);
    Ok(())
}

#[test]
fn mistakes_are_errors_and_write_nothing() -> Result<()> {
    let folder = empty_folder("mistakes");
    let other = mesh(Triangle)?;
    let mesh = &mesh(Triangle)?;
    let p = &Space::<CG<1>>::new(mesh)?.zero();
    let mixed = &Space::<(CG<1>, CG<1>)>::new(mesh)?.zero();
    for (file, words) in [
        (Vtu::new(&other).field("p", p), "`p` belongs to another mesh"),
        (Vtu::new(mesh).field("w", mixed), "split()"),
        (Vtu::new(mesh).field("p", p).cell_values("p", &[0.0; 8]), "used twice"),
        (Vtu::new(mesh).cell_values("k", &[0.0; 7]), "7 values for 8 cells"),
    ] {
        let message = file.write(folder.join("never.vtu")).unwrap_err().to_string();
        assert!(message.contains(words) && !folder.exists(), "{message}");
    }
    Ok(())
}
