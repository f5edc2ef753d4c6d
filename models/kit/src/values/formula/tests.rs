//! Formulas against values worked by arithmetic, and slopes against differences.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::values::mutate;

fn compile(text: &str) -> Result<Formula, Fault> {
    Formula::parse(text, &["x", "y", "z", "t", "strain", "porosity"], 1.0)
}

#[test]
fn precedence_is_that_of_mathematics() {
    for (text, expected) in [
        ("1e7 + 9810 * (200 - y)", 1e7 + 9810.0 * 197.0),
        ("-x^2", -4.0),
        ("x^y^x", 512.0),
        ("x**-1", 0.5),
        ("12 / x / y - 1 - 1", 0.0),
        ("1 + x * y ^ 2", 19.0),
        ("x < y or y < x and t < 0", 1.0),
        ("not x > y", 1.0),
        ("1 < x < y <= 3", 1.0),
        ("1 < y < x", 0.0),
        ("(x < 1) < 1", 1.0),
        ("min(t, y, x) + max(1, 2) + clamp(t, 0, 1)", 5.0),
        ("if(x > 5, log(-x), mod(-1, y))", 2.0),
        ("x > 5 and log(-x) > 0", 0.0),
        ("cos(pi) + .5 + 1.", 0.5),
        ("x+(x+(x+(x+(x+(x+(x+(x+(x+(x+x)))))))))", 22.0),
    ] {
        assert_eq!(compile(text).unwrap().at([2.0, 3.0, 4.0], 5.0), expected, "{text}");
    }
}

#[test]
fn equality_allows_for_round_off_and_no_more() {
    let holds = |text, x| compile(text).unwrap().at([x, 0.0, 0.0], 1e-12) == 1.0;
    assert!(holds("x == 0.3", 0.1 + 0.2) && holds("x <= 0.3", 0.1 + 0.2) && holds("x == 0", 1e-16));
    assert!(holds("x < 1e-12", 0.0) && holds("x != 0.3", 0.300001));
    assert!(!holds("x == 0", 1e-7) && !holds("t == 0", 0.0));
}

#[test]
fn undefined_values_are_not_hidden() {
    for text in ["max(0, sqrt(-x))", "min(sqrt(-x), 0)", "sqrt(-x) > 1", "if(sqrt(-x), 1, 2)"] {
        assert!(compile(text).unwrap().at([1.0; 3], 0.0).is_nan(), "{text}");
    }
}

#[test]
fn slopes_match_differences() {
    let named = |name: &&str| name.starts_with(char::is_alphabetic);
    let unary = UNARY.iter().map(|f| f.name).filter(named).map(|f| format!("{f}(2 * strain + porosity)"));
    let binary = BINARY.iter().map(|f| f.name).filter(named).map(|f| format!("{f}(1 + strain, 3 * strain)"));
    let others =
        ["(1 + strain/porosity)^3 / (1 + strain)", "(-strain)^3 - strain", "if(strain > 0, strain^2, 0)"];
    for text in unary.chain(binary).chain(others.map(String::from)) {
        let formula = compile(&text).unwrap();
        let at = |strain| formula.value_and_slope(&[strain, 0.2]);
        let difference = (at(0.1 + 1e-6).0 - at(0.1 - 1e-6).0) / 2e-6;
        assert!((at(0.1).1 - difference).abs() < 1e-7, "{text}");
    }
    assert_eq!(compile("1 + sqrt(max(0, strain))").unwrap().value_and_slope(&[-1.0, 0.2]), (1.0, 0.0));
}

#[test]
fn mistakes_are_named() {
    for (text, expected) in [
        ("1e7 + 2 MPa", "no units"),
        ("x = 1", "`==`"),
        ("(x + 1", "`)` at its end"),
        ("sqr(x)", "`sqrt`"),
        ("sin(x, y)", "takes 1 argument"),
        ("stain", "`strain`"),
        ("", "needs a number"),
        (&"(".repeat(50_000), "nesting limit"),
        (&"-".repeat(50_000), "nesting limit"),
        (&"2^".repeat(40_000), "nesting limit"),
        (&"x+".repeat(60_000), "length limit"),
    ] {
        let fault = compile(text).unwrap_err();
        assert!(format!("{} {}", fault.cause, fault.remedy).contains(expected), "{fault:?}");
    }
    assert_eq!(compile(&("x+".repeat(40_000) + "x")).unwrap().at([1.0; 3], 0.0), 40_001.0);
}

#[test]
fn mutated_formulas_compile_and_run_or_are_refused() {
    let text = "if(0 < x <= 1e-3 and not y == 2, max(t, -2^z, 1), (porosity + strain/2)^3) * sin(pi)";
    let compiled = (0..20_000).filter_map(|seed| compile(&mutate(text, seed)).ok());
    let values: Vec<_> = compiled.map(|f| f.at([0.5; 3], 1.0) + f.value_and_slope(&[0.1, 0.2]).1).collect();
    assert!(values.iter().filter(|value| value.is_finite()).count() > 500);
}

#[test]
fn bounds_hold_every_value_of_every_function() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    let unary = UNARY[2..].iter().map(|function| format!("{}(x)", function.name));
    let binary = BINARY[6..].iter().map(|function| format!("{}(x, y)", function.name));
    let others =
        ["-x", "not x", "x * y - x", "x / y", "x^2", "x^3", "x^-1", "x and y", "x or y", "if(x > 0, y, -x)"];
    let compared = ["x == 0", "x != y", "x <= y", "-1 < x < y", "1 / x <= 2 / x", "(-1)^floor(y)"];
    for text in unary.chain(binary).chain(others.into_iter().chain(compared).map(String::from)) {
        let formula = compile(&text).unwrap();
        for _ in 0..300 {
            let scale = 10f64.powf(random.random_range(-1.0..1.2));
            let mut span = || hull([(); 2].map(|()| scale * random.random_range(-1.0..1.0)));
            let [x, y] = [span(), span()];
            let [low, high] = formula.bounds([x, y, [0.0; 2], [0.0; 2]]);
            for _ in 0..20 {
                let point = [random.random_range(x[0]..x[1]), random.random_range(y[0]..y[1]), 0.0];
                let value = formula.at(point, 0.0);
                assert!(value.is_nan() || (low..=high).contains(&value), "{text} at {point:?}: {value}");
            }
        }
    }
}
