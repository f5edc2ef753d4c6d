//! Damaged and monstrous blocks never panic or hang the compiler, and it always writes Rust.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

const BLOCKS: [&str; 3] = [
    "/// Text.
    pub(crate) mod a for Cell in [Interval, Triangle], Q in [CG<1>, CG<1> + DG<0>] {
        /// Text.
        trial p: Q; test q: Q; coefficient k: DG<0>; coefficient w: Q; constant beta; function f; region wall;
        let n = facet_normal();
        form a = k * dot(grad(p), grad(q)) * dx + beta * dot(jump(p, n), avg(q * n)) * dS - p * q * ds(wall);
        form l = rhs((p - f) * q * dx(degree = 2)) + action(adjoint(p.dx(0) * q * dx), w);
    }",
    "mod b for Triangle, (V, Q) in [(Vector<CG<1>>, DG<0>)] {
        coefficient w: (V, Q); test (v, q): (V, Q); constant c: Tensor;
        let (u, p) = split(w);
        fn energy(f) { let j = det(f); tr(f.T * f) / 2 - ln(j) * p }
        let f = variable(identity() + grad(u));
        form r = inner(diff(energy(f), f), grad(v)) * dx + conditional(p('+') > 0 && !(p('-') < 1), q('+'), 0) * dS;
        form j = derivative(r, w);
        expression s: Tensor<DG<0>> = [[c[0, 1], cell_avg(p)], [pow(p, 2), cell_volume()]];
    }",
    "mod c for Quadrilateral { coefficient u: CG<1>; form e = sqrt(1 + u * u) * dx; form r = derivative(e, u); }
    mod d for Interval { constant a, b; form e = (a + b) * position()[0] * (dx + ds); }",
];
const EXTRAS: &str = "0 1 3 1e308 1e-320 0.5 99999999999999999999999 1u8 b'a' \"\" '-' 'a r#fn __x _ self type f64 \
    () [] {} (()) [[]] #[cfg(a)] # ! ? @ $ % ^ & | ~ . , ; : = < > * / - pub for in mod if dim() inv cross curl \
    cofac lhs system max abs outer circumradius() Identity Dx Hexahedron EG Tensor ds dS";

fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let within = |token: TokenTree| match &token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => leaves(group.stream()),
        TokenTree::Group(group) => [leaves(group.stream()), vec![token]].concat(),
        _ => vec![token],
    };
    tokens.into_iter().flat_map(within).collect()
}

/// Edits the token that comes when `countdown` reaches zero. A like token more often gets past the parser.
fn edit(
    tokens: TokenStream,
    countdown: &mut isize,
    pool: &[TokenTree],
    random: &mut ChaCha8Rng,
) -> TokenStream {
    let mut edited = Vec::new();
    for token in tokens {
        *countdown -= 1;
        match &token {
            _ if *countdown == 0 => {
                let is_like =
                    |other: &&TokenTree| std::mem::discriminant(*other) == std::mem::discriminant(&token);
                let like =
                    pool.iter().filter(is_like).collect::<Vec<_>>().choose(random).map(|&like| like.clone());
                match random.random_range(0..8) {
                    0 => {}
                    1 => edited.extend([token.clone(), token]),
                    2 => edited.extend([pool.choose(random).unwrap().clone(), token]),
                    3 => edited.extend(pool.choose(random).cloned()),
                    _ => edited.extend(like),
                }
            }
            TokenTree::Group(group) => edited
                .push(Group::new(group.delimiter(), edit(group.stream(), countdown, pool, random)).into()),
            _ => edited.push(token),
        }
    }
    edited.into_iter().collect()
}

/// Whether the block is accepted.
fn expands_to_rust(block: TokenStream) -> bool {
    let text = block.to_string();
    let output = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| poroform_compiler::expand(block)))
        .unwrap_or_else(|_| panic!("a panic on {text}"));
    let written = output.to_string();
    assert!(
        syn::parse2::<syn::File>(output).is_ok() && !written.contains("not Rust"),
        "{text}\ngives\n{written}"
    );
    !written.contains("compile_error")
}

#[test]
fn random_edits_give_errors_or_rust() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    let count = std::env::var("POROFORM_EDITS").map_or(2000, |count| count.parse().unwrap());
    for block in BLOCKS.map(|text| text.parse::<TokenStream>().unwrap()) {
        assert!(expands_to_rust(block.clone()), "{block}");
        let own = leaves(block.clone());
        let pool = [own.clone(), leaves(EXTRAS.parse().unwrap())].concat();
        for round in 0..count {
            let edited = (0..=round % 4 / 2).fold(block.clone(), |tokens, _| {
                edit(tokens, &mut (random.random_range(1..own.len() + 2) as isize), &pool, random)
            });
            accepted += usize::from(expands_to_rust(edited));
        }
    }
    assert!(accepted > count / 20, "only {accepted} edits reached the later stages");
}

#[test]
fn runaway_blocks_are_refused() {
    let doubling =
        |start: &str, step: &str| format!("let a = {start}; {}", format!("let a = {step};").repeat(900));
    let helpers: String = (1..60).map(|i| format!("fn f{i}(a) {{ f{0}(a) + f{0}(a) }}", i - 1)).collect();
    for items in [
        doubling("dx", "a + a"),
        doubling("1", "(a, a)"),
        doubling("u * dx", "a + a"),
        doubling("u * dx", "derivative(a, u, u)"),
        doubling("u", "sin(a)"),
        doubling("[u, u]", "outer(a, a)"),
        format!("fn f0(a) {{ a }} {helpers} let a = f59(u);"),
        "fn f(g) { g(g) } let a = f(f);".into(),
        format!("let a = {}u;", "-".repeat(5000)),
        format!("let a = u{};", " + u".repeat(5000)),
        "let a = ()[0];".into(),
    ] {
        let block = format!("mod m for Triangle {{ coefficient u: CG<1>; {items} }}");
        // The stack that rustc gives a macro.
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        assert!(
            !thread.spawn(move || expands_to_rust(block.parse().unwrap())).unwrap().join().unwrap(),
            "{items:.80}"
        );
    }
    assert!(!expands_to_rust("mod m for Triangle, () in [(), ()] {}".parse().unwrap()));
}

#[test]
fn expansion_is_deterministic() {
    for block in BLOCKS {
        let expand = move || poroform_compiler::expand(block.parse().unwrap()).to_string();
        assert!(expand() == std::thread::spawn(expand).join().unwrap());
    }
}
