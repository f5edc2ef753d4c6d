//! Every way of saving a table gives the same numbers, or says why it cannot.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::values::mutate;

fn read_column(text: &str, name: &str) -> Result<Column, Fault> {
    Table::read(text, &[name], &Kept::default())?.numbers(0, None)
}

#[track_caller]
fn assert_read(text: &str, expected: &[f64]) {
    let column = read_column(text, "q").unwrap_or_else(|fault| panic!("{text}: {fault:?}"));
    assert_eq!(column.values, expected, "{text}");
}

#[track_caller]
fn assert_refused(text: &str, line: usize, expected: &str) {
    let fault = read_column(text, "q").expect_err(text);
    let message = format!("{} {}", fault.cause, fault.remedy);
    assert!(expected.split(" … ").all(|part| message.contains(part)), "{text}: {message}");
    assert_eq!(fault.line, Some(line), "{text}");
}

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
        "Rock perm\nRows: 2\nExported,2024-01-31\nphi,rock perm\n0.2,1.5\n0.3,2500\n",
        "# rock_perm by cell\n# phi rock_perm\n0.2 1.5\n0.3 2500\n",
        "phi\t\trock_perm\n0.2\t1.5\n0.3\t2500\n",
        "```csv\nphi,rock perm\n0.2,１.５\n0.3,2500\n```\n",
        "| phi | rock perm |\n|---|--:|\n| 0.2 | 1.5 |\n| 0.3 | 2500 |\n",
        "phi,\"rock\nperm\"\n0.2,1.5\n0.3,2'500\n",
        "a,b,rock perm,c\n7\" pipe,9\" bore,1.5,0\n,,2500,0\n",
    ] {
        let column = read_column(text, "rock perm").unwrap_or_else(|fault| panic!("{text}: {fault:?}"));
        assert_eq!((column.values, column.unit), (vec![1.5, 2500.0], None), "{text}");
    }
}

#[test]
fn stated_units_are_reported() {
    for (text, unit) in
        [("a,k (mD)\n1,2", "mD"), ("a,k\n-,[m2]\n1,2", "m2"), ("k\n2 %", "%"), ("a k (mD)\n1 2", "mD")]
    {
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
        ("perm, mD;phi\n1,5;2", 1, "did you mean `perm, mD`"),
        ("perm,\n1,5\n2,7", 2, "2 fields"),
        ("perm,note\n1,\"open\n2,b\n3,c", 2, "a quote opens"),
        ("perm,note\n1,a\n\n2,\"\n3,\"\n4,b", 4, "a quote opens"),
        ("a,note,perm\n1,\"b,5\n2,\"c,6", 2, "a quote opens"),
        ("# phi perm\n# perm values\n1 2", 1, "this line or line 2"),
        ("a,perm\n1,2\na,perm\n3,4\n5,6\n7,8", 3, "not a finite number"),
        ("a;perm\n1;1 2", 2, "not a finite number"),
    ] {
        let fault = read_column(text, "perm").unwrap_err();
        assert!(format!("{} {}", fault.cause, fault.remedy).contains(expected), "{text}: {fault:?}");
        assert_eq!(fault.line, Some(line), "{text}");
    }
    assert!(read_column("1,2\n3,4", "perm").unwrap_err().remedy.contains("row of column names"));
}

#[test]
fn any_column_settles_the_decimal_mark_of_all() {
    for (text, expected) in [
        ("date;q;p\n01.01.2024;1.250;210,5\n01.02.2024;980;205", [1250.0, 980.0]),
        ("q;p\n1.250;210.5\n980;205", [1.25, 980.0]),
        ("q;p\n1,250;210.5\n980;205", [1250.0, 980.0]),
        ("q\tp\n1,250\t210,5\n980\t205", [1.25, 980.0]),
        ("q,p\n\"1,250\",210.5\n980,205", [1250.0, 980.0]),
        ("q,p\n1.250,\"210,5\"\n980,205", [1250.0, 980.0]),
        ("q;p\n1.250;1.000.000\n980;205", [1250.0, 980.0]),
        ("q;p\n1.250;12,5 %\n980;7 %", [1250.0, 980.0]),
        ("q\n1.250\n2.500,5", [1250.0, 2500.5]),
        // With no proof, what is customary.
        ("date,q\n01.01.2024,1.250\n01.02.2024,980", [1.25, 980.0]),
        ("q\n1.250\n2.375", [1.25, 2.375]),
        ("q p\n1.250 3\n2 4", [1.25, 2.0]),
        ("q;p\n1,250;3\n2;4", [1.25, 2.0]),
        // Neither text nor a comment proves anything, and a column that is clear needs no proof.
        ("q,p\n# was,\"2,5\"\n1.250,\"3,5 inch\"\n980,\"1,2,3\"", [1.25, 980.0]),
        ("q;version\n1,5;2.1\n980;2.1", [1.5, 980.0]),
    ] {
        assert_read(text, &expected);
    }
    let late_proof = format!("q;p\n{}2;0,5", "1.250;3\n".repeat(1000));
    assert_eq!(read_column(&late_proof, "q").unwrap().values[0], 1250.0);
}

#[test]
fn a_decimal_mark_in_doubt_is_refused_unless_it_is_stated() {
    for (text, line, expected) in [
        ("q;p\n980;3\n1.250;4", 3, "`1.250` is ambiguous … no other number … decimal = \"comma\""),
        ("q\tp\n980\t3\n1.250\t4", 3, "`1.250` is ambiguous"),
        ("date\tq\n01.01.2024\t1.250", 2, "`1.250` is ambiguous"),
        ("q,p\n\"1,250\",3", 2, "`1,250` is ambiguous"),
        ("q;a;b\n1.250;0,5;1\n2;1;0.5", 2, "`0,5` on line 2 has a decimal comma, but `0.5` on line 3"),
    ] {
        assert_refused(text, line, expected);
    }
    let table = Table::read("q;p\n980;3,5\n1.250;4", &["q", "p"], &Kept::default()).unwrap();
    assert_eq!(table.numbers(0, Some(Decimal::Point)).unwrap().values, [980.0, 1.25]);
    assert!(table.numbers(1, Some(Decimal::Point)).unwrap_err().cause.contains("with a decimal point"));
}

#[test]
fn rows_that_begin_with_a_hash_are_data_and_comments_are_not() {
    for text in [
        "well,q\n#1,5\n#1,7",
        "Daily q\nRows: 2\nwell,q\n#1,5\n#1,7",
        "well;q\n# 1;5\n# 2;7",
        "well q\n#1 5\n# 3 9\n#2 7",
        "well,q\nA,5\n#2,7",
        "well,q\n#A-1 North,5\n# choked in May, 2024\n#checked\n#well,q\n######\nB,7",
        "well,q\n#1,5\n##1,6\n# #1,6\n#1,7",
        "well,q\nP1,5\n# P1,6\n\"#P1\",7",
        "x,q\n0.5,5\n#N/A,7",
        "x,q\n#DIV/0!,5\n#####,7",
        "x,q\n0.5,5\n#0.6,6\n#1,6\n# Note,6\n0.7,7",
        "date,q\n2024-01-01,5\n#2024-02-01,6\n2024-03-01,7",
        "n,q\n1,5\n# 2,6\n3,7",
        "q,x\n5,1\n#6,2\n7,3",
        "q\n5\n#6\n#New values\n7",
        "#,q\n1,5\n2,7",
    ] {
        assert_read(text, &[5.0, 7.0]);
    }
    assert_refused("well,q\nP1,5\n#P1,6", 3, "`#P1` may be a name … in quotes");
    assert_refused("x,q\n0.5,5\n#Note,6", 3, "`#Note` may be a name");
    assert_refused("well,q\n1,5\n#2,6", 3, "`#2` may be a name");
    assert_refused("well,q\n#1,5\n#2,", 3, "empty field");
    assert_refused("well,q,p\n#1,5,1\n#2,6", 3, "2 fields");
    assert_refused("q,x\n5,1\n#N/A,2", 3, "`#N/A` is not a finite number");
}

/// A number of thousandths, as a spreadsheet shows it.
fn shown(thousandths: u32, mark: char, between_thousands: &str) -> String {
    let whole = crate::values::words::count(thousandths as usize / 1000).replace(',', between_thousands);
    match thousandths % 1000 {
        0 => whole,
        fraction => format!("{whole}{mark}{fraction:03}"),
    }
}

#[test]
fn one_table_in_many_spellings_gives_one_column() {
    let mut random = ChaCha8Rng::seed_from_u64(21);
    for _ in 0..500 {
        let draw = |_| random.random_range(1..5000) * [1, 1000].choose(&mut random).unwrap();
        let thousandths: Vec<u32> = (0..4).map(draw).collect();
        let separator = *[",", ", ", ";", " ; ", "\t", "|", " ", "   "].choose(&mut random).unwrap();
        let (mark, other) = *[('.', ","), (',', ".")].choose(&mut random).unwrap();
        let between_thousands = *["", other, "'"].choose(&mut random).unwrap();
        let quotes_all = random.random_bool(0.3);
        let mut order = [0, 1, 2];
        order.shuffle(&mut random);
        let line = |fields: [String; 3]| {
            let quoted = |field: &String| match quotes_all || (field.contains(',') && separator.contains(','))
            {
                true => format!("\"{field}\""),
                false => field.clone(),
            };
            order.map(|column| quoted(&fields[column])).join(separator) + "\n"
        };
        let mut text = String::from(
            *["", "Q\n\n", "# q, by well\n", "Q report\nRows: 4\n"].choose(&mut random).unwrap(),
        );
        text += &line(["well", "Q", "p"].map(String::from));
        for (row, &value) in thousandths.iter().enumerate() {
            let well = format!("{}{row}", ["#", "P"].choose(&mut random).unwrap());
            let pressure = if row == 3 { format!("210{mark}5") } else { "200".into() };
            text += &line([well, shown(value, mark, between_thousands), pressure]);
            text += ["", "", "\n", "# checked in 2024\n"].choose(&mut random).unwrap();
        }
        assert_read(&text, &Vec::from_iter(thousandths.iter().map(|&value| f64::from(value) / 1000.0)));
    }
}

#[test]
fn mutated_tables_give_finite_numbers_or_a_fault() {
    for text in [
        "Title\n\"a\",k (mD)\n-,mD\n1.5,2e-3\n\n\"x\ny\",4.25\n",
        "a;k\n1,5;2.000,5\n2;−3%\n",
        "# w k\n#1 1.250\n# 2 3\n\"b\" 4\n",
    ] {
        let read = (0..10_000).filter_map(|seed| read_column(&mutate(text, seed), "k").ok());
        assert!(read.inspect(|column| assert!(column.values.iter().all(|v| v.is_finite()))).count() > 100);
    }
}

#[test]
fn each_column_of_a_wide_table_is_its_own() {
    let row = |first: &str, entry: fn(usize) -> String| {
        Vec::from_iter([first.to_owned()].into_iter().chain((1..40).map(entry))).join(";")
    };
    let rows = [
        row("day", |well| format!("w{well}")),
        row("0,5", |well| format!("{well}.250")),
        row("2", |well| well.to_string()),
    ];
    let text = &rows.join("\n");
    let kept = Kept::default();
    for well in 1..40 {
        let table = Table::read(text, &["day", &format!("w{well}")], &kept).unwrap();
        assert_eq!(table.numbers(0, None).unwrap().values, [0.5, 2.0]);
        assert_eq!(table.numbers(1, None).unwrap().values, [1000.0 * well as f64 + 250.0, well as f64]);
    }
    assert!(Table::read(text, &["day", "w40"], &kept).is_err());
}

#[test]
fn text_proves_no_decimal_mark_and_no_row_or_unit_is_lost_behind_a_hash() {
    let rates = |text| Table::read(text, &["rate"], &Kept::default())?.numbers(0, None);
    for text in
        ["rate,layers\n1.250,\"1,2\"\n1.980,\"1,2,3\"", "rate,tag\n1.250,10.100.200\n1.980,10.100.300"]
    {
        assert_eq!(rates(text).unwrap().values, [1.25, 1.98]);
    }
    assert_eq!(rates("rate;bhp\n1.250;n/a\n1.980;210,5").unwrap().values, [1250.0, 1980.0]);
    assert_eq!(rates("x,rate\n1.5,10\n#N/A N/A,20").unwrap().values, [10.0, 20.0]);
    assert!(rates("well,rate\n1,10\n#1 ST,20\n1,30").unwrap_err().cause.contains("ambiguous"));
    assert_eq!(rates("# day,rate\n# -,kg/day\n1,10").unwrap().unit.as_deref(), Some("kg/day"));
}
