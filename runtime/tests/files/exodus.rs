//! Exodus files that the netCDF library wrote.

use crate::*;

#[test]
fn every_version_gives_the_house() {
    for version in ["cdf1", "cdf2", "cdf5", "netcdf4", "netcdf4-classic"] {
        let mesh = &sample(&format!("house-{version}.exo"));
        check_house(mesh);
        assert_close(volume_in(mesh, "roof"), 1.0 / 3.0);
        assert_close(volume_in(mesh, "30"), 0.5);
        // The node set has the id of a side set, which keeps it.
        assert_close(area_in(mesh, "nodeset_1"), 2.0);
        assert_close(area_in(mesh, "1"), area_in(mesh, "side 1"));
        assert_notes(mesh, &["`tip` (8)", "last of 2 time steps"]);
        let roof = mesh.cells_in("roof").unwrap();
        for (cell, density) in values(mesh, "density").iter().enumerate() {
            assert!(if roof.contains(cell) { *density == 6.0 } else { density.is_nan() });
        }
    }
}

#[test]
fn sides_are_numbered_as_by_the_reader_of_vtk() {
    // For each side set, the centre and the area of each face that vtkExodusIIReader gives.
    let sets: [&[([f64; 3], f64)]; 6] = [
        &[
            ([0.5, 0.0, 0.5], 1.0),
            ([0.5, 0.1667, 1.3333], 0.559),
            ([1.5, 0.5, 0.0], 1.0),
            ([0.5, -0.3333, 1.0], 0.5),
        ],
        &[
            ([1.0, 0.5, 0.5], 1.0),
            ([0.8333, 0.5, 1.3333], 0.559),
            ([1.5, 0.5, 0.5], 1.4143),
            ([0.6667, -0.1667, 1.3333], 0.6731),
        ],
        &[
            ([0.5, 1.0, 0.5], 1.0),
            ([0.5, 0.8333, 1.3333], 0.559),
            ([1.0, 0.5, 0.5], 1.0),
            ([0.3333, -0.1667, 1.3333], 0.6731),
        ],
        &[
            ([0.0, 0.5, 0.5], 1.0),
            ([0.1667, 0.5, 1.3333], 0.559),
            ([1.3333, 0.0, 0.3333], 0.5),
            ([0.5, 0.1667, 1.3333], 0.559),
        ],
        &[([0.5, 0.5, 0.0], 1.0), ([0.5, 0.5, 1.0], 1.0), ([1.3333, 1.0, 0.3333], 0.5)],
        &[([0.5, 0.5, 1.0], 1.0)],
    ];
    let mesh = &sample("house-cdf2.exo");
    for (number, faces) in (1..).zip(sets) {
        let facets = mesh.facets_in(number).unwrap();
        for axis in 0..3 {
            let found = facets
                .indices()
                .iter()
                .map(|&facet| mesh.facet_centroid(facet)[axis] * mesh.facet_area(facet));
            let expected = faces.iter().map(|(centre, area)| centre[axis] * area);
            assert!((found.sum::<f64>() - expected.sum::<f64>()).abs() < 1e-3, "side {number}");
        }
    }
}

#[test]
fn the_edges_of_shells_follow_their_faces() {
    let mesh = &sample("shells.exo");
    assert_close(volume(mesh), 12.0);
    assert_close(area_in(mesh, "base"), 6.0);
    assert!(
        mesh.facets_in("base").unwrap().indices().iter().all(|&facet| mesh.facet_centroid(facet)[1] == 0.0)
    );
}

#[test]
fn faults_are_named() {
    let clean = std::fs::read(sample_path("house-cdf1.exo")).unwrap();
    let edited = |from: &[u8], to: &[u8]| {
        let at = clean.windows(from.len()).position(|bytes| bytes == from).unwrap();
        read("a.exo", [&clean[..at], to, &clean[at + to.len()..]].concat())
    };
    assert_refused(edited(b"WEDGE6", b"NFACED"), &["a.exo", "block 30", "polyhedra"]);
    assert_refused(edited(b"TETRA", b"HEX8 "), &["block `porch` (40)", "4 nodes"]);
    assert_refused(edited(b"num_el_blk", b"other"), &["not an Exodus mesh"]);
    assert_refused(edited(b"num_nodes", b"num_nodes\0\0\0\x7F"), &["MAX_NODES"]);
    assert_refused(edited(b"num_elem\0", b"num_elem\x7F"), &["MAX_CELLS"]);
}

#[test]
fn a_truncated_file_is_refused() {
    for (name, step) in [("house-cdf1.exo", 11), ("house-netcdf4.exo", 211)] {
        let clean = std::fs::read(sample_path(name)).unwrap();
        for length in (4..clean.len()).step_by(step) {
            assert_refused(read("a.exo", &clean[..length]), &["a.exo", "truncated"]);
        }
    }
}

#[test]
fn variables_that_are_declared_and_not_stored_take_no_memory() {
    assert_refused(Mesh::read(sample_path("hollow.nc")), &["`coordx`", "cannot hold its 150000000 values"]);
}
