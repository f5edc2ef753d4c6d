//! Random modules that are well formed by construction, and finite for any inputs.
//!
//! Expressions grow from templates, in which `S`, `V` and `M` stand for a scalar, a vector and a matrix.
//! After `#` it is known, and after `@` it is linear in the argument. `%` is `@` for what will be
//! differentiated in space.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

/// Linear in their `@`, by the rank of the result.
const LINEAR: [&str; 3] = [
    "(@S + @S); (@S - @S); (#S * @S); (-@S); (@S / (1.5 + sin(#S))); dot(@V, #V); inner(#M, @M); tr(@M); @V[0]; \
     @M[0, dim() - 1]; div(%V); nabla_div(%V); (%S).dx(0); Dx(%S, dim() - 1, 0); div(grad(%S)); \
     conditional(#S + 0.137 > #S, @S, @S); conditional(#S < 0.137 && #S >= -0.731, @S, 0); cell_avg(@S)",
    "(@V + @V); (#S * @V); (@S * #V); (#M * @V); dot(@V, #M); (@M * #V); grad(%S); grad(%S); div(%M); \
     nabla_div(%M); @M[0]; conditional(!(#S <= 0.137) || #S > 0.731, @V, @V)",
    "(@M - @M); (@S * #M); (#S * @M); outer(@V, #V); outer(#V, @V); (@M).T; sym(@M); skew(@M); dev(@M); \
     (#M * @M); grad(%V); grad(%V); nabla_grad(%V); grad(grad(%S)); (@S * identity())",
];
const NONLINEAR: [&str; 3] = [
    "sqrt(1 + pow(#S, 2)); exp(sin(#S)); ln(2 + cos(#S)); abs(#S + 0.137); sign(#S - 0.137); tan(tanh(#S)); \
     asin(0.5 * sin(#S)); acos(0.5 * cos(#S)); atan(#S); erf(#S); sinh(cos(#S)); cosh(tanh(#S)); atan2(#S, 2 + sin(#S)); \
     pow(2 + sin(#S), cos(#S)); pow(2 + cos(#S), -1.5); pow(#S, 3); min(#S, #S + 0.137); max(#S - 0.137, #S); \
     det(#M); inner(#V, #V); by_scalar(#S, #S)",
    "abs(#V); elem_mult(#V, #V); (inv(definite(#M)) * #V); by_vector(#V, #M)",
    "cofac(#M); inv(definite(#M)); by_matrix(#M, #M)",
];
const HELPERS: &str = "fn definite(a) { a.T * a + identity() }
    fn by_scalar(a, b) { let z = variable(a); diff(diff(sin(z) * z * b, z), z) }
    fn by_vector(a, b) { let z = variable(a); diff(dot(z, b * z), z) }
    fn by_matrix(a, b) { let z = variable(a); diff(det(z) + inner(z * z, b), z) }";

const MAPPED: [&str; 5] = ["RT<1>", "RT<2>", "BDM<1>", "N1curl<1>", "N1curl<2>"];

struct Writer {
    random: ChaCha8Rng,
    cell: &'static str,
    /// The rank of `u`, `w` and `z`, and that of `v`.
    ranks: [usize; 2],
}

#[derive(Clone, Copy)]
struct Context {
    argument: Option<&'static str>,
    depth: usize,
    on_facet: bool,
    /// Whether it will be differentiated in space.
    smooth: bool,
}

pub fn module(seed: u64, attempt: u64) -> String {
    let cell = ["Triangle", "Tetrahedron", "Quadrilateral", "Interval", "Hexahedron"][seed as usize % 5];
    let mut writer = Writer { random: ChaCha8Rng::seed_from_u64(seed << 20 | attempt), cell, ranks: [0; 2] };
    writer.ranks = [0; 2].map(|_| writer.pick(&[0, 0, 0, 1, 1, 2]));
    let [mut trial, mut test] = writer.ranks.map(|rank| writer.space(rank));
    // Every few seeds go through these in turn, so that none is left to chance.
    if let Some((rank, space)) = featured(seed) {
        let argument = seed as usize / 5 % 2;
        writer.ranks[argument] = rank;
        *[&mut trial, &mut test][argument] = space.into();
    }
    let [s, a, m] = [0, 1, 2].map(|rank| writer.space(rank));
    let target = writer.pick(&["DG<0>", "DG<1>", "CG<1>", "CG<2>"]);
    let mut forms = [0, 1].map(|index| writer.form((seed as usize / 5 * 2 + seed as usize + index * 5) % 10));
    if seed % 4 == 3 {
        forms[1] = writer.nested(seed as usize / 4 % 4);
    }
    let state = writer.state();
    let value = writer.value(1, Context { argument: None, depth: 2, on_facet: false, smooth: false });
    format!(
        "mod random_{seed} for {cell} {{
    trial u: {trial}; coefficient w, z: {trial}; test v: {test};
    coefficient s: {s}; coefficient a: {a}; coefficient m: {m};
    coefficient kept: Vector<Quadrature<2>>;
    constant c0; constant c1: Vector; constant c2: Tensor; function f0; function f1: Vector; function f2: Tensor;
    region cells, crack, interface, anywhere;
    {HELPERS}
    form first = {};
    form second = {};
    expression third: Vector<{target}> = {value};
    {state}
}}",
        forms[0], forms[1]
    )
}

/// The rank and the space that one argument has for a seed.
fn featured(seed: u64) -> Option<(usize, &'static str)> {
    let round = seed as usize / 5;
    match seed % 5 {
        cell @ (0 | 1) => {
            MAPPED.get((2 * round + cell as usize) % 7).map(|&space| (1, space)).or(Some((0, "CR<1>")))
        }
        2 => Some((0, ["CG<1> + Bubble", "Real"][round % 2])).filter(|_| round % 4 < 2),
        _ => None,
    }
}

fn shaped(name: &str, from: usize, to: usize) -> String {
    match (from, to) {
        (0, 1) => format!("({name} * c1)"),
        (0, 2) => format!("({name} * c2)"),
        (1, 0) => format!("{name}[dim() - 1]"),
        (1, 2) => format!("outer({name}, c1)"),
        (2, 0) => format!("inner({name}, c2)"),
        (2, 1) => format!("({name} * c1)"),
        _ => name.into(),
    }
}

impl Writer {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).expect("there are options")
    }

    fn is_simplex(&self) -> bool {
        !matches!(self.cell, "Quadrilateral" | "Hexahedron")
    }

    fn space(&mut self, rank: usize) -> String {
        let has_facet_families = matches!(self.cell, "Triangle" | "Tetrahedron");
        if rank == 1 && has_facet_families && self.pick(&[true, false]) {
            return self.pick(&MAPPED).into();
        }
        let mut all = vec!["CG<1>", "DG<0>", "DG<1>", "EG<1>", "CG<2>", "DG<2>", "CG<2> + DG<1>"];
        all.extend(["CG<1> + Bubble", "Bubble", "Real"]);
        all.extend(["CG<3>", "DG<3>"].into_iter().filter(|_| self.is_simplex()));
        all.extend(has_facet_families.then_some("CR<1>"));
        let scalar = self.pick(&all);
        match rank {
            0 => scalar.into(),
            1 => format!("Vector<{scalar}>"),
            _ => format!("{}<{scalar}>", self.pick(&["Tensor", "SymmetricTensor"])),
        }
    }

    fn form(&mut self, kind: usize) -> String {
        let mut sum = |arguments: &[_]| format!("{} - {}", self.term(arguments), self.term(arguments));
        let bilinear = [Some("u"), Some("v")];
        let linear = [None, Some("v")];
        match kind {
            0 => sum(&bilinear),
            1 => sum(&linear),
            2 => sum(&[None, None]),
            3 => format!("derivative({}, w)", sum(&[Some("sin(w)"), Some("v")])),
            4 => format!("derivative(derivative({}, w), w)", sum(&[Some("sin(w)"), Some("w")])),
            5 => format!("adjoint({})", sum(&bilinear)),
            6 => format!("action({}, w)", sum(&bilinear)),
            7 => format!("lhs({})", sum(&[Some("(u - w)"), Some("v")])),
            8 => format!("rhs({})", sum(&[Some("(u - w)"), Some("v")])),
            _ => format!("derivative(derivative({}, w, z), w)", sum(&[Some("sin(w)"), Some("w")])),
        }
    }

    /// Now and then, an item that reads or writes values at quadrature points.
    fn state(&mut self) -> String {
        let context = Context { argument: None, depth: 1, on_facet: false, smooth: false };
        match self.pick(&[0, 1, 2, 2]) {
            0 => format!("expression fourth: Quadrature<2> = dot(kept, {});", self.value(1, context)),
            1 => format!(
                "form fourth = dot(kept, {}) * dx;",
                self.value(1, Context { argument: Some("v"), ..context })
            ),
            _ => String::new(),
        }
    }

    /// Operators upon the Hessian of a functional, which may hold a `diff` itself.
    fn nested(&mut self, kind: usize) -> String {
        let hessian = format!("derivative(derivative({}, w), w)", self.term(&[Some("sin(w)"), Some("w")]));
        match kind {
            0 => format!("action(action({hessian}, w), w)"),
            1 => format!("action(adjoint({hessian}), w)"),
            2 => format!("derivative(action(action({hessian}, z), w), w)"),
            _ => format!("adjoint(derivative(action({hessian}, w), w))"),
        }
    }

    fn term(&mut self, arguments: &[Option<&'static str>]) -> String {
        let (measure, region) = self.pick(&[("dx", "cells"), ("ds", "crack"), ("dS", "interface")]);
        let rank = self.pick(&[0, 0, 0, 1, 1, 2]);
        let factor = |&argument: &Option<&'static str>| {
            let depth = self.random.random_range(0..3);
            let context = Context { argument, depth, on_facet: measure != "dx", smooth: false };
            let value = self.value(rank, context);
            match self.pick(&["jump(_)", "avg(_)", "(_)('+')", "(_)('-')"]) {
                restriction if measure == "dS" => restriction.replace('_', &value),
                _ => value,
            }
        };
        let factors: Vec<_> = arguments.iter().map(factor).collect();
        let options = self.pick(&[
            "",
            "",
            "_",
            "degree = 1",
            "degree = 2",
            "_, degree = 3",
            "degree = 4",
            "scheme = vertex",
        ]);
        // Most of these depend on which cell is '+', which only a region can leave open.
        let needs_region = measure == "dS" && !options.contains('_');
        let options = match options {
            "" if needs_region => "anywhere".into(),
            _ if needs_region => format!("anywhere, {options}"),
            _ => options.replace('_', region),
        };
        format!("inner({}) * {measure}({options})", factors.join(", "))
    }

    fn value(&mut self, rank: usize, context: Context) -> String {
        if context.depth == 0 {
            return self.leaf(rank, context);
        }
        let mut templates: Vec<_> = LINEAR[rank].split("; ").collect();
        templates.extend(NONLINEAR[rank].split("; ").filter(|_| context.argument.is_none()));
        templates.extend(match (self.cell, rank) {
            ("Tetrahedron" | "Hexahedron", 1) => &["curl(%V)", "cross(@V, #V)"][..],
            ("Triangle" | "Quadrilateral", 0) => &["curl(%V)"],
            ("Triangle" | "Quadrilateral", 1) => &["curl(%S)", "perp(@V)"],
            _ => &[],
        });
        let template = self.pick(&templates);
        let mut text = String::new();
        let mut rest = template.chars();
        while let Some(symbol) = rest.next() {
            if !"#@%".contains(symbol) {
                text.push(symbol);
                continue;
            }
            let inner = Context {
                argument: context.argument.filter(|_| symbol != '#'),
                depth: context.depth - self.pick(&[1, 1, 2]).min(context.depth),
                on_facet: context.on_facet && !template.starts_with("cell_avg"),
                smooth: context.smooth || symbol == '%',
            };
            text +=
                &self.value(rest.next().and_then(|shape| "SVM".find(shape)).expect("a shape follows"), inner);
        }
        text
    }

    fn leaf(&mut self, rank: usize, Context { argument, on_facet, smooth, .. }: Context) -> String {
        match argument {
            Some("sin(w)") => {
                let scalar = shaped("w", self.ranks[0], 0);
                return format!("(sin({scalar}) * {})", shaped("w", self.ranks[0], rank));
            }
            Some(name) => return shaped(name, self.ranks[usize::from(name == "v")], rank),
            None => {}
        }
        let field = ["s", "a", "m"][rank];
        let w = self.ranks[0];
        let mut leaves =
            vec![(field, rank), (field, rank), ("w", w), ("w", w), (["c0", "c1", "c2"][rank], rank)];
        leaves.extend([("position()", 1), (self.pick(&["cell_volume()", "cell_diameter()", "0.75"]), 0)]);
        leaves.extend((!smooth).then_some((["f0", "f1", "f2"][rank], rank)));
        leaves.extend((self.is_simplex() && rank == 0).then_some(("circumradius()", 0)));
        leaves.extend((on_facet && rank == 0).then_some(("facet_area()", 0)));
        leaves.extend((on_facet && (!smooth || self.is_simplex())).then_some(("facet_normal()", 1)));
        let (name, from) = self.pick(&leaves);
        shaped(name, from, rank)
    }
}
