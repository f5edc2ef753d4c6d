//! The keywords of decks that change arrays, in boxes and in regions.

use crate::decks::{BLOCKS, MILLIDARCY, blocks};
use crate::*;

/// The same regions as FLUXNUM, MULTNUM and OPERNUM would hide which of them is used.
const REGIONS: &str = "FLUXNUM\n2 11*1 /\nMULTNUM\n1 2 10*1 /\nOPERNUM\n1 1 2 9*1 /\n";

#[test]
fn boxes_and_operations_act_as_in_opm_flow() {
    let mesh = &blocks(
        "BOX\n1 3 1 2 1 1 /\nPORO\n.1 .2 .3 .4 .5 .6 /\nENDBOX\n\
         EQUALS\nA 1 /\nB 1 /\nA 2 2 2 1 1 1 1 /\nB 3 /\n/\n\
         BOX\n1 3 2 2 2 2 /\nADD\nA 10 /\n/\nMULTIPLY\nA 2 3 3 1 2 2 2 /\n/\nCOPY\nA B /\n/\nMAXVALUE\nB 20 /\n/",
    )
    .unwrap();
    assert_eq!(values(mesh, "PORO"), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6].repeat(2));
    assert_eq!(values(mesh, "A"), [1, 2, 1, 1, 1, 1, 1, 1, 2, 11, 11, 22].map(f64::from));
    assert_eq!(values(mesh, "B"), [1, 3, 1, 1, 1, 1, 1, 1, 1, 11, 11, 20].map(f64::from));
    assert_notes(mesh, &["no change of unit: A, B"]);
}

#[test]
fn limits_that_a_box_leaves_out_are_those_of_the_grid() {
    let mesh = &blocks("EQUALS\nA 0 /\nA 1 1 3 1 2 1 1 /\nA 2 1 1 1 1 /\n/").unwrap();
    assert_eq!(values(mesh, "A"), [2, 1, 1, 1, 1, 1, 2, 0, 0, 0, 0, 0].map(f64::from));
    assert_notes(mesh, &["gives only some limits"]);
}

#[test]
fn lower_layers_are_filled_when_an_array_is_read() {
    let edited = "MULTIPLY\nPORO 2 4* 1 1 /\nDZ 3 4* 1 1 /\n/";
    for given in ["BOX\n4* 1 1 /\nPORO\n6*0.125 /\nENDBOX", "PORO\n6*0.125 6* /"] {
        let mesh = &blocks(&format!("DZ\n6*5 /\n{given}\n{edited}")).unwrap();
        assert_eq!(values(mesh, "PORO"), [[0.25; 6], [0.125; 6]].concat());
        assert_close(volume(mesh), 1200.0 * (15.0 + 5.0));
    }
    let two_of_three = format!(
        "{}BOX\n4* 1 2 /\nPORO\n4*0.1 4*0.2 /",
        edit(&edit(BLOCKS, "3 2 2", "2 2 3"), "6*100", "4*100")
    );
    assert_eq!(
        values(&read("a.DATA", two_of_three).unwrap(), "PORO"),
        [[0.1; 4], [0.2; 4], [0.1; 4]].concat()
    );
    let never_read = &blocks("EQUALS\nPORO 0.3 4* 1 1 /\n/").unwrap();
    assert_eq!(values(never_read, "PORO"), [0.3; 12]);
    assert_notes(never_read, &["PORO is not given in 6 cells"]);
}

#[test]
fn every_function_of_operate_works_in_the_units_of_the_deck() {
    // The target is 7 mD, the source 4 mD, and the constants are 3 and 0.5.
    let results = [
        ("MULTA", 12.5),
        ("POLY", 13.0),
        ("SLOG", 1e5),
        ("LOG10", 4f64.log10()),
        ("LOGE", 4f64.ln()),
        ("INV", 0.25),
        ("MULTX", 12.0),
        ("ADDX", 7.0),
        ("COPY", 4.0),
        ("MAXLIM", 3.0),
        ("MINLIM", 4.0),
        ("MULTP", 6.0),
        ("ABS", 4.0),
        ("MULTIPLY", 28.0),
    ];
    for (function, result) in results {
        let records = [
            format!("OPERATE\nPERMZ 3 3 1 1 1 1 {function} PERMX 3 0.5 /"),
            format!("OPERATER\nPERMZ 2 '{function}' PERMX 3 0.5 /"),
        ];
        for record in records {
            let mesh = &blocks(&format!("{REGIONS}EQUALS\nPERMX 4 /\nPERMZ 7 /\n/\n{record}\n/")).unwrap();
            for (cell, &found) in values(mesh, "PERMZ").iter().enumerate() {
                assert_close(found, if cell == 2 { result } else { 7.0 } * MILLIDARCY);
            }
            assert!(mesh.notices().is_empty());
        }
    }
}

#[test]
fn operate_takes_scratch_arrays_multipliers_and_whole_numbers() {
    let mesh = &blocks(
        "PORO\n6*0.25 6*0.5 /\nOPERATE\nWORK1 6* MULTA PORO 10 0.2 /\nPERMX 6* COPY WORK1 /\n\
         PERMX 6* MULTIPLY MULTZ /\n/\nREGIONS\nOPERATE\nSATNUM 6* COPY WORK1 /\n/",
    )
    .unwrap();
    assert_close(values(mesh, "PERMX")[11], 5.2 * MILLIDARCY);
    assert_eq!(values(mesh, "SATNUM"), [[2.0; 6], [5.0; 6]].concat());
    assert!(mesh.cell_array("WORK1").is_none() && mesh.notices().is_empty());
}

#[test]
fn region_operators_choose_their_regions_as_opm_flow_does() {
    let choices = [("", "", 0), ("GRIDOPTS\nYES 0 /\n", "", 0), ("GRIDOPTS\nNO 2 /\n", "", 1)];
    let named = [("GRIDOPTS\nNO 2 /\n", "F", 0), ("", "'M'", 1), ("", "O", 2)];
    let records = [
        ("EQUALREG\nPERMX 3", 3.0),
        ("ADDREG\nPERMX 3", 13.0),
        ("MULTIREG\nPERMX 3", 30.0),
        ("COPYREG\nPERMY PERMX", 5.0),
    ];
    for (options, regions, changed) in choices.into_iter().chain(named) {
        for (record, result) in records {
            let start = edit(BLOCKS, "GRID", &format!("{options}GRID"));
            // A region takes no notice of the box.
            let arrays = "EQUALS\nPERMX 10 /\nPERMY 5 /\n/\nBOX\n4* 2 2 /";
            let mesh =
                &read("a.DATA", format!("{start}{REGIONS}{arrays}\n{record} 2 {regions} /\n/")).unwrap();
            for (cell, &found) in values(mesh, "PERMX").iter().enumerate() {
                assert_close(found, if cell == changed { result } else { 10.0 } * MILLIDARCY);
            }
        }
    }
}

#[test]
fn later_sections_change_the_arrays_that_are_read_and_no_others() {
    let mesh = &blocks(
        "PROPS\nEQUALREG\nSWL 0.2 1 /\n/\nREGIONS\nFIPZON\n1 11*2 /\nSOLUTION\nEQUALS\nPRESSURE 100 /\nSWAT 1 /\n/\n\
         OPERATER\nPRESSURE 1 ADDX PRESSURE 20 1* FIPZON /\n/\nCOPY\nSWL SWAT 4* 1 1 /\n/",
    )
    .unwrap();
    assert_eq!(values(mesh, "PRESSURE")[..2], [120e5, 100e5]);
    assert_notes(mesh, &["SWAT has no value in 6 active cells"]);
}

#[test]
fn an_operation_without_a_result_gives_none() {
    let refused = |more, phrases| assert_refused(blocks(more), phrases);
    refused("EQUALREG\nPORO 0.2 1 /\n/", &["line 14", "FLUXNUM", "no values yet", "item 4"]);
    refused("EQUALREG\nPORO 0.2 1 X /\n/", &["line 14", "M, F or O"]);
    refused("OPERATE\nPORO 6* SQRT NTG /\n/", &["line 14", "`SQRT`", "MULTA"]);
    refused("OPERATE\nPERMX 6* COPY PORO /\n/", &["line 14", "PORO", "no values yet"]);
    let mesh = &blocks("A\n6*1 6*-1 /\nOPERATE\nPERMX 6* LOGE A /\n/").unwrap();
    assert_notes(mesh, &["PERMX has no value in 6 active cells"]);
}
