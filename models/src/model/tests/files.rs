//! Cases, tables and meshes on disk, in the encodings that people save.

use std::fs;

use tempfile::TempDir;

use super::*;

const MESH: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n0 1 \"top\"\n0 2 \"base\"\n\
    1 3 \"grès fin\"\n$EndPhysicalNames\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 2 0 0\n$EndNodes\n$Elements\n4\n\
    1 15 2 1 1 3\n2 15 2 2 2 1\n3 1 2 4 1 2 3\n4 1 2 3 2 1 2\n$EndElements\n";
const TABLE: &str = "Données\n\nPorosité;k\n0,1;5\n0,3;7\n";
const CASE: &str = r#"mesh = { file = 'data\column.msh', unit = "km" }
fluid = { density = 1000, viscosity = "1 cP" }
initial.pressure = 0
time = { step = 1, end = 2 }
boundary = [{ on = "top", pressure = 0 }, { on = 2, displacement.x = 0 }]

[[material]]
bulk_modulus = 1e9
poisson_ratio = 0.2
biot_coefficient = 1
porosity = { file = "data/fields.csv", column = "porosité" }
permeability = 1

[[material]]
region = "grès fin"
permeability = { file = "data/fields.csv", column = "k", unit = "µm^2" }
"#;

/// Saves a case, its mesh and its table, and resolves them. Also gives the notices.
fn saved(files: [Vec<u8>; 3], settings: &[&str]) -> Result<(Problem, Vec<String>)> {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    for (name, bytes) in ["case.toml", "data/column.msh", "data/fields.csv"].into_iter().zip(files) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let settings: Vec<_> = settings.iter().map(|setting| setting.to_string()).collect();
    let input = input_of(&Case::read(folder.path().join("case.toml"), &settings)?)?;
    Ok((Problem::read(&input, crate::physics::law::Recipe::of::<crate::NoLaw>())?, input.notices()))
}

fn with_table(table: &str, settings: &[&str]) -> Result<(Problem, Vec<String>)> {
    saved([CASE, MESH, table].map(Vec::from), settings)
}

#[track_caller]
fn assert_same(found: &Problem, expected: &Problem) {
    assert_eq!(found.medium.mesh.vertices(), expected.medium.mesh.vertices());
    assert_eq!(found.medium.rock.porosity, expected.medium.rock.porosity);
    assert_eq!(found.medium.rock.permeability, expected.medium.rock.permeability);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let (clean, _) = with_table(TABLE, &[]).unwrap();
    assert_eq!(clean.medium.rock.porosity, [0.1, 0.3]);
    assert_eq!(clean.medium.rock.permeability[0][0][0], 1.0);
    assert!((clean.medium.rock.permeability[1][0][0] / 7e-12 - 1.0).abs() < 1e-14);
    assert_eq!(clean.medium.mesh.centroid(0), [1500.0, 0.0, 0.0]);
    let forms: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace('è', "e\u{300}").replace('é', "e\u{301}").into(),
    ];
    for form in forms {
        for changed in 0..3 {
            let mut files = [CASE, MESH, TABLE].map(Vec::from);
            files[changed] = form([CASE, MESH, TABLE][changed]);
            assert_same(&saved(files, &[]).unwrap().0, &clean);
        }
    }
}

#[test]
fn a_unit_in_the_header_is_used() {
    let (problem, notices) = with_table("porosité (%),k [um2]\n10,5\n30,7\n", &[]).unwrap();
    assert_same(&problem, &with_table(TABLE, &[]).unwrap().0);
    assert!(notices[0].contains("is read in %"));
}

#[test]
fn mistakes_in_files_name_the_file() {
    for (table, expected) in [
        ("porosité,k\n0.1,5\n", "case.toml:11: … fields.csv has 1 values, but the mesh has 2 cells"),
        ("porosity,k\n0.1,5\n", "fields.csv:1:1 … did you mean `porosity` … case.toml:11:"),
        ("porosité,k\n0.1,5\n\nn/a,7\n", "fields.csv:4:1 … `n/a` is not a finite number … 4 | n/a,7"),
        ("porosité,k\n0.1,5\n0.2,-7\n", "in cell 2 at (500) … must be positive … fields.csv:3:1"),
        ("porosité,k (mD)\n0.1,5\n0.2,7\n", "ambiguous … `mD`"),
        ("porosité (pu),k\n0.1,5\n0.2,7\n", "ambiguous … `pu`"),
        ("PK\x03\x04", "fields.csv … xlsx"),
    ] {
        assert_refused(with_table(table, &[]), expected);
    }
    assert_refused(
        with_table(TABLE, &["material.0.porosity.file=data/field.csv"]),
        "did you mean `fields.csv`",
    );
    assert_refused(with_table(TABLE, &["material.1.region=gres fin"]), "did you mean `grès fin`");
    assert_refused(saved([CASE, &MESH[..150], TABLE].map(Vec::from), &[]), "case.toml:1: … column.msh");
    assert!(Case::parse("```toml\n", "").unwrap_err().to_string().contains("lines of backticks"));
    assert!(Case::read("absent.toml", &[]).unwrap_err().to_string().contains("absent.toml"));
}

/// The permeability that conducts 1 m/s of a fluid with 1 cP and 1000 kg/m³, in m².
const ONE_METRE_A_SECOND: f64 = 1.019_716_212_977_928e-7;

#[track_caller]
fn assert_conducts(permeability: f64, speed: f64) {
    assert!((permeability / (speed * ONE_METRE_A_SECOND) - 1.0).abs() < 1e-12, "{permeability} for {speed}");
}

#[test]
fn a_permeability_may_be_a_hydraulic_conductivity() {
    let tensor =
        |settings: &str| resolved(&format!("material.0.permeability={settings}")).medium.rock.permeability[0];
    for (text, speed) in
        [("1e-5 m/s", 1e-5), ("8.64 m/day", 1e-4), ("1e-3 cm/s", 1e-5), ("86.4 ft/day", 3.048e-4)]
    {
        assert_conducts(tensor(text)[1][1], speed);
    }
    let full = tensor("[[2e-5 m/s, 0], [0, 1e-13 m^2]]");
    assert_conducts(full[0][0], 2e-5);
    assert_eq!(full[1][1], 1e-13);
    assert_conducts(
        tensor(
            "1e-5 m/s; fluid.viscosity=4 cP; fluid.density=800; gravity=[0, -1.6]; material.0.grain_density=2600",
        )[0][0],
        5e-5,
    );

    let field = |mean: &str, variance: &str| {
        format!("{{random = lognormal, seed = 1, mean = {mean}, variance = {variance}}}")
    };
    let in_area = field(
        &format!("{:e}", 1e-5 * ONE_METRE_A_SECOND),
        &format!("{:e}", (1e-5 * ONE_METRE_A_SECOND).powi(2)),
    );
    assert_conducts(
        tensor(&field("1e-5 m/s", "1e-10 m^2/s^2"))[0][0],
        tensor(&in_area)[0][0] / ONE_METRE_A_SECOND,
    );
    for mixed in ["[1e-5 m/s, 1e-6]", &field("1e-5 m/s", "1e-10")] {
        assert_refused(
            altered(base(), &format!("material.0.permeability={mixed}")),
            "ambiguous beside a value in `m/s`",
        );
    }
}

#[test]
fn a_conductivity_may_come_from_a_table_or_an_array() {
    for (header, unit) in [("k", "m/day"), ("K (m/d)", "none")] {
        let table = format!("porosité,{header}\n0.1,5\n0.3,8.64\n");
        let (problem, _) = with_table(&table, &[&format!("material.1.permeability.unit={unit}")]).unwrap();
        assert_conducts(problem.medium.rock.permeability[1][0][0], 1e-4);
    }
    let folder = TempDir::new().unwrap();
    let mesh = resolved("").medium.mesh;
    poroform::io::Vtu::new(&mesh)
        .cell_values("K", &[0.01; 16])
        .write(folder.path().join("rock.vtu"))
        .unwrap();
    let read = |more: &str| {
        let settings = format!(
            "mesh.file=rock.vtu; boundary=[{{where = 'y == 0', pressure = 0, displacement = {{x = 0, y = 0}}}}]; \
             material.0.permeability={{array = K, unit = cm/s{more}}}"
        );
        altered(Case::parse(BASE, folder.path()).unwrap(), &settings)
    };
    assert_conducts(read("").unwrap().medium.rock.permeability[1][0][0], 1e-4);
    assert_conducts(read(", min = 1 mm/s").unwrap().medium.rock.permeability[1][0][0], 1e-3);
    assert_refused(read(", min = 1e-9"), "ambiguous beside a value in `cm/s`");
}
