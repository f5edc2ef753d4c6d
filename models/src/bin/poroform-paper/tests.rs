//! The paper's qualitative claims and adaptive enrichment, on small meshes.

use std::fs;

use poroform::Mesh;

use super::cases::{self, METHODS, Method};
use super::runs::Run;
use super::studies::{STUDIES, Size, columns, convergence, enrichment};
use super::{meshes, rerun};
use poroform_models::{Case, Quantity, Simulation};

fn small_meshes() -> [Mesh; 2] {
    [meshes::triangles([1.0; 2], &[], 60).unwrap(), meshes::tetrahedra(2).unwrap()]
}

fn run(method: Method, case: &Case) -> Run {
    Run::new(&method.on(case)).unwrap()
}

fn first_outflow(run: &Run) -> f64 {
    run.records[0]["outflow_rate"]
}

#[test]
fn meshes_fill_their_box_without_cracks() {
    let triangles = (20..400).step_by(37).map(|cells| meshes::triangles([1.0; 2], &[], cells).unwrap());
    for coarse in triangles.chain((1..5).map(|n| meshes::tetrahedra(n).unwrap())) {
        let fine = meshes::refined(&coarse).unwrap();
        for mesh in [&coarse, &fine] {
            let volume: f64 = (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum();
            let surface: f64 = mesh.boundary().indices().iter().map(|&facet| mesh.facet_area(facet)).sum();
            assert!((volume - 1.0).abs() < 1e-12 && (surface - 2.0 * mesh.dim() as f64).abs() < 1e-12);
        }
        for child in 0..fine.cell_count() {
            assert_eq!(coarse.locate(fine.centroid(child)), Some(child >> coarse.dim()));
        }
    }
}

#[test]
fn facets_follow_crossing_lines() {
    let lines = [[[0.0, 0.3], [2.0, 0.3]], [[0.7, 0.1], [0.7, 0.8]]];
    for cells in (50..2000).step_by(150) {
        let mesh = meshes::triangles([2.0, 1.0], &lines, cells).unwrap();
        for (axis, level, length) in [(1, 0.3, 2.0), (0, 0.7, 0.7)] {
            let on = mesh.facets_where(|f| mesh.facet_vertices(f).all(|v| mesh.vertices()[v][axis] == level));
            let covered: f64 = on.indices().iter().map(|&facet| mesh.facet_area(facet)).sum();
            assert!((covered - length).abs() < 1e-12, "{cells} cells: {covered}");
        }
    }
}

#[test]
fn poisson_converges_at_one_more_than_the_degree() {
    for (dim, degree, [coarse, fine]) in [(2, 1, [8, 16]), (2, 2, [4, 8]), (3, 1, [6, 8]), (3, 2, [3, 4])] {
        for method in [Method::Eg, Method::Dg] {
            let [larger, smaller] =
                [coarse, fine].map(|n| convergence::error(method, degree, dim, n).unwrap().0);
            let order = (larger / smaller).log(fine as f64 / coarse as f64);
            assert!((order - degree as f64 - 1.0).abs() < 0.2, "{method:?}{degree} in {dim}D: {order}");
        }
    }
}

#[test]
fn every_method_follows_terzaghis_series() {
    for method in METHODS {
        let (_, profiles) = columns::profiles(&method.on(&cases::column(1, 20, 100.0)), 20).unwrap();
        let error = columns::series_error(&profiles[99], 100.0);
        assert!(error < 0.5, "{method:?}: {error} %");
    }
}

#[test]
fn eg_and_dg_balance_mass_in_every_cell_and_cg_does_not() {
    for mesh in small_meshes() {
        let case = cases::random(&mesh, false).time(1, 3);
        for case in [case.clone(), cases::altered(case)] {
            let [cg, eg, dg] =
                METHODS.map(|method| run(method, &case)).map(|r| r.residual() / first_outflow(&r));
            assert!(cg > 1e-3 && eg < 1e-11 && dg < 1e-11, "{cg:e}, {eg:e}, {dg:e}");
        }
    }
}

#[test]
fn cg_overshoots_most_at_an_interface() {
    let [cg, eg, dg, adaptive] = [Method::Cg, Method::Eg, Method::Dg, Method::Adaptive].map(|method| {
        let (_, profiles) = columns::profiles(&method.on(&cases::two_layers(2, 8, 100.0)), 8).unwrap();
        columns::overshoot(&profiles[99])
    });
    assert!(cg > 5.0 * eg.max(dg) && cg > adaptive && adaptive > eg, "{cg}, {eg}, {dg}, {adaptive}");
}

#[test]
fn recovery_ends_at_the_drained_limit() {
    for mesh in small_meshes() {
        let case = cases::altered(cases::random(&mesh, true)).time(1, 1e6).with("time.growth", 2);
        let porosity = Simulation::new(&case).unwrap().cell_values(Quantity::Porosity).unwrap();
        let mean = porosity.iter().enumerate().map(|(cell, value)| value * mesh.cell_volume(cell)).sum();
        for (method, modulus) in METHODS.into_iter().zip([8e9, 1e9, 2e9]) {
            let recovery = run(method, &case.clone().with("material.0.bulk_modulus", modulus)).recovery();
            let limit = cases::drained_limit(mesh.dim(), modulus, mean);
            assert!((recovery / limit - 1.0).abs() < 1e-6, "{method:?}: {recovery} for {limit}");
        }
    }
}

#[test]
fn adaptive_enrichment_balances_the_cells_at_an_interface() {
    let case = cases::two_layers(2, 8, 20.0);
    let [cg, eg, adaptive] = [Method::Cg, Method::Eg, Method::Adaptive].map(|method| run(method, &case));
    // Each of the 8 facets of the interface has two cells.
    assert_eq!(adaptive.unknowns[1], cg.unknowns[1] + 16);
    let outflow = first_outflow(&adaptive);
    assert!(
        adaptive.residual_where(true) < 1e-11 * outflow && adaptive.residual_where(false) > 1e-4 * outflow
    );
    assert!(enrichment::pressure_difference(&adaptive, &eg) < enrichment::pressure_difference(&cg, &eg));
}

#[test]
fn enrichment_runs_from_eg_to_cg_as_the_contrast_grows() {
    for mesh in small_meshes() {
        for (linear, degree) in [("direct", 1), ("iterative", 1), ("iterative", 2)] {
            let case = cases::altered(cases::random(&mesh, true)).time(1, 2);
            let case = case.with("solver.linear", linear).with("discretization.degree", degree);
            let at = |contrast: f64| {
                run(Method::Eg, &case.clone().with("discretization.enrich.contrast", contrast))
            };
            for (contrast, method) in [(1.0, Method::Eg), (1e9, Method::Cg)] {
                let limit = at(contrast);
                let expected = run(method, &case);
                assert_eq!(limit.unknowns, expected.unknowns);
                assert!(enrichment::pressure_difference(&limit, &expected) < 1e-5);
                assert!(limit.widest_gap(&expected).abs() < 1e-5);
            }
            let partial = at(4.0);
            assert!(partial.residual_where(true) < 1e-11 * first_outflow(&partial));
            assert!(partial.residual_where(false) > 1e-4 * first_outflow(&partial));
        }
    }
}

#[test]
fn the_page_gathers_studies_that_ran_apart() {
    let folder = tempfile::tempdir().unwrap();
    for studies in STUDIES.chunks(4) {
        let names: Vec<_> = studies.iter().map(|study| study.name.to_owned()).collect();
        rerun(&names, folder.path(), Size::Quick).unwrap();
    }
    let page = fs::read_to_string(folder.path().join("index.html")).unwrap();
    assert_eq!(texts(&page, "h2"), STUDIES.map(|study| study.title));
    for study in STUDIES {
        for file in fs::read_dir(folder.path().join(study.name)).unwrap().map(Result::unwrap) {
            let name = file.file_name().into_string().unwrap();
            let text = fs::read_to_string(file.path()).unwrap();
            assert!(name == "section.html" || page.contains(&format!("href=\"{}/{name}\"", study.name)));
            if name.ends_with(".svg") {
                assert!(texts(&text, "text").iter().all(|label| !label.contains('…')), "{name} cuts a label");
            } else if name.ends_with(".csv") {
                let commas =
                    |line: &str| line.split('"').step_by(2).flat_map(|part| part.matches(',')).count();
                let counts: Vec<_> = text.lines().map(commas).collect();
                assert!(counts.len() > 1 && counts.iter().all(|&count| count == counts[0]), "{name}");
            }
        }
    }
}

/// The text of each element with a tag.
fn texts(markup: &str, tag: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(markup.trim_start_matches("<!DOCTYPE html>")).unwrap();
    let mut values = document.descendants().flat_map(|node| node.attributes()).filter(|a| a.name() != "href");
    assert!(!values.any(|attribute| attribute.value().contains("NaN") || attribute.value().contains("inf")));
    let text_of = |node: roxmltree::Node| {
        node.descendants().filter_map(|part| part.text().filter(|_| part.is_text())).collect()
    };
    document.descendants().filter(|node| node.has_tag_name(tag)).map(text_of).collect()
}
