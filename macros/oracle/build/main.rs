//! Writes the forms that `tests/agreement` compiles, and for each a function that assembles it.
//!
//! `POROFORM_SEEDS=100..140` tries other random modules than the usual ones.

mod random;

use std::{env, fs, path::Path};

use poroform_compiler::checked::{Measure, Role, Variant};

/// Random modules that expand to more characters are passed over, which bounds the build time.
const MAX_EXPANSION: usize = 60_000;

fn main() {
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-env-changed=POROFORM_SEEDS");
    let seeds = env::var("POROFORM_SEEDS").unwrap_or_else(|_| "0..20".into());
    let range = seeds.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    let chosen = include_str!("chosen.forms").split("\nmod ").skip(1).map(|text| format!("mod {text}"));
    let modules = chosen.chain(range.expect("POROFORM_SEEDS is a range, such as 0..20").map(random_module));
    let directory = env::var("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&directory).join("cases.rs"), modules.map(test).collect::<String>())
        .expect("it is ours");
}

fn check(text: &str) -> Result<Vec<Variant>, Vec<String>> {
    poroform_compiler::check(text.parse().expect("brackets match"))
}

fn random_module(seed: u64) -> String {
    let is_refusal = |message: &String| {
        message.contains("quadrature degree")
            || message.contains("so this is zero")
            || message.contains("determinant is zero")
    };
    let suits = |text: &String| match check(text) {
        Ok(variants) => {
            let integrals = variants[0].forms.iter().flat_map(|form| &form.integrals);
            integrals.into_iter().all(|integral| integral.degree <= 8)
                && poroform_compiler::expand(text.parse().expect("as above")).to_string().len()
                    < MAX_EXPANSION
        }
        Err(messages) if messages.iter().all(is_refusal) => false,
        Err(messages) => panic!("{text}\nis well formed, but got {messages:#?}"),
    };
    (0..).map(|attempt| random::module(seed, attempt)).find(suits).expect("there is no last attempt")
}

/// A module, and a test that passes each of its forms to `compare`.
fn test(text: String) -> String {
    let variants = check(&text).unwrap_or_else(|messages| panic!("{text}\n{messages:#?}"));
    let text = with_operators(text, &variants);
    let module = text.split_whitespace().nth(1).expect("it has a name");
    let runs: String = (0..variants[0].forms.len()).map(|index| run(module, &variants, index)).collect();
    format!("poroform::forms! {{\n{text}\n}}\n#[test]\nfn {module}() {{ compare({text:?}, &[{runs}]); }}\n")
}

/// Declares every bilinear form as an `operator`, so that it has matrix-free kernels too.
fn with_operators(text: String, variants: &[Variant]) -> String {
    let bilinear = variants.iter().flat_map(|variant| &variant.forms).filter(|form| form.trial.is_some());
    bilinear.fold(text, |text, form| {
        text.replace(&format!("form {} =", form.name), &format!("operator {} =", form.name))
    })
}

/// A closure that fills the fields of a form from a `Case`, whatever their types, and assembles it.
fn run(module: &str, variants: &[Variant], index: usize) -> String {
    let forms = || variants.iter().map(|variant| &variant.forms[index]);
    let integrals = || forms().flat_map(|form| &form.integrals);
    let field = |input: usize| {
        let declared = &variants[0].inputs[input];
        let shape = ["scalar", "vector", "tensor"][declared.rank];
        let value = match declared.role {
            Role::Constant => format!("{shape}({input}, [0.0; 3])"),
            Role::Function => format!("&|x| {shape}({input}, x)"),
            Role::Law => "&poroform_oracle::closure".into(),
            Role::Region if declared.name == "anywhere" => format!("&case.anywhere({input})"),
            Role::Region => match integrals().find(|integral| integral.region == Some(input)) {
                Some(integral) if integral.measure == Measure::Cell => format!("&case.cells({input})"),
                Some(integral) if integral.measure == Measure::Interior => format!("&case.interior({input})"),
                _ => format!("&case.crack({input})"),
            },
            _ => format!("&case.field({input})"),
        };
        format!("{}: {value}, ", declared.name)
    };
    let inputs = poroform_compiler::required_inputs(variants, index);
    let name = &variants[0].forms[index].name;
    let fields = inputs.into_iter().map(field).collect::<String>();
    let rest = if let Some(integral) = integrals().find(|integral| integral.nodes.is_some()) {
        let sum = match integral.region {
            Some(region) => {
                format!("case.on_facets(&field, {region}, {})", integral.measure == Measure::Exterior)
            }
            None => "case.nodal(&field)".into(),
        };
        &format!("space: &case.test() }}.evaluate().map(|field| {sum})")
    } else if forms().any(|form| form.trial.is_some()) {
        let form = format!("{module}::{name} {{ {fields}test: &case.test(), trial: &case.trial() }}");
        return format!("|case| Ok(case.bilinear(&{form}.assemble()?, &{form}.matrix_free()?)),\n");
    } else if forms().any(|form| form.test.is_some()) {
        "test: &case.test() }.assemble().map(|vector| case.linear(&vector))"
    } else {
        "mesh: &case.mesh }.assemble()"
    };
    format!("|case| {module}::{name} {{ {fields}{rest},\n")
}
