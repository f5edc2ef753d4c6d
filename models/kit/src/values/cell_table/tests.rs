//! Every way of saving a table gives the same numbers, or says why it cannot.

use super::*;
use crate::values::mutate;

#[test]
fn tables_as_people_save_them() {
    for text in [
        "phi,rock perm\n0.2,1.5\n0.3,2500\n",
        "phi;rock perm\n0,2;1,5\n0,3;2,5E+03",
        "phi;rock perm\n0.2;1.5\n0.3;2500",
        "phi;rock perm\n0,2;1,5\n0,3;2.500,0",
        "phi;rock perm\n0,2;1,5\n0,3;2\u{a0}500",
        "phi\trock perm\n0,2\t1,500\n0,3\t2500\n",
        "phi,\trock perm\n0.2,\t1.5\n0.3,\t2500\n",
        "rock perm\n1,5\n\n2500\n",
        "sep=;\nPhi ; Rock_Perm ;\n0,2;1,5;\n;;\n0,3;2500;\n;;\n",
        "Rock perm\n\nphi,rock perm\n0.2,1.5\n0.3,2500\n",
        "Run 7, rock perm, final\n# Exported: 2024\nphi;rock perm\n0,2;1,5\n# rock perm\n0,3;2500\n",
        "2024 survey,\n\"phi\", \"rock perm\"\n\"0,2\", \"1,5\"\n\"0,3\", \"2500\"\n",
        "note,rock perm\n\"a, \"\"b\"\"\",1.5\n\"two\nlines\",\"2,500.0\"\n",
        "# phi rock_perm\n 0.2   1.5D+00\n 0.3   2.5D+03\n",
        ",rock perm,kind\n0,1.5,rock perm\n1,2500,\n",
        "a,b,rock perm,c\n7\" pipe,9\" bore,1.5,0\n,,2500,0\n",
    ] {
        let column = read_column(text, "rock perm").unwrap_or_else(|fault| panic!("{text}: {fault:?}"));
        assert_eq!((column.values, column.unit), (vec![1.5, 2500.0], None), "{text}");
    }
}

#[test]
fn stated_units_are_reported() {
    for (text, unit) in [("a,k (mD)\n1,2", "mD"), ("a,k\n-,[m2]\n1,2", "m2"), ("k\n2 %", "%")] {
        let column = read_column(text, "k").unwrap();
        assert_eq!((column.values, column.unit.as_deref()), (vec![2.0], Some(unit)));
    }
}

#[test]
fn faults_name_their_line() {
    for (text, line, expected) in [
        ("Title\nphi,perms\n1,2", 2, "did you mean `perms`"),
        ("phi,perm\n0,2,1,5", 2, "4 fields"),
        ("a,perm,b\n1,2,3\n2,3", 3, "2 fields"),
        ("perm\n1\n\n1,234", 4, "ambiguous"),
        ("a;perm\n1;1,5\n2;1.5", 3, "ambiguous"),
        ("Perm,PERM\n1,2", 1, "ambiguous"),
        ("a,perm\n1,2\n2,", 3, "empty field"),
        ("perm\nNaN\n1", 2, "not a finite number"),
        ("perm\n1\n#DIV/0!", 3, "not a finite number"),
        ("perm\n1\n1e999", 3, "not a finite number"),
        ("a;perm\n1;1 2", 2, "not a finite number"),
    ] {
        let fault = read_column(text, "perm").unwrap_err();
        assert!(format!("{} {}", fault.cause, fault.remedy).contains(expected), "{text}: {fault:?}");
        assert_eq!(fault.line, Some(line), "{text}");
    }
    assert!(read_column("1,2\n3,4", "perm").unwrap_err().remedy.contains("row of column names"));
}

#[test]
fn mutated_tables_give_finite_numbers_or_a_fault() {
    for text in ["Title\n\"a\",k (mD)\n-,mD\n1.5,2e-3\n\n\"x\ny\",4.25\n", "a;k\n1,5;2.000,5\n2;−3%\n"] {
        let read = (0..10_000).filter_map(|seed| read_column(&mutate(text, seed), "k").ok());
        assert!(read.inspect(|column| assert!(column.values.iter().all(|v| v.is_finite()))).count() > 100);
    }
}
