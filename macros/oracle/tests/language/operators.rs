//! Each operator means what it does in UFL.
//!
//! The checker spells operators out, and kernels agree with the naive evaluator on what it writes. So
//! the tables here go through the evaluator, which needs no build for each line.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, SQRT_2};

use poroform::{CellKind, DG, Mesh, MeshBuilder, Space};
use poroform_oracle::{Data, integrate};

const PRELUDE: &str = "coefficient p: DG<1>; test v: DG<1>; trial u: DG<1>;
    let X = position(); let n = facet_normal();
    let a = [1, 2, 3]; let b = [4, -5, 7]; let A = [[1, 2], [3, 5]]; let B = [[2, 0, 1], [1, 3, 2], [1, 1, 4]];";

/// The value of a form in which `p` is x + 2y on the first cell and 5 on any other, `v` is 1 and `u` is y.
fn value(mesh: &Mesh, items: &str, form: &str) -> f64 {
    let text = format!("mod m for {} {{ {PRELUDE} {items} form f = {form}; }}", mesh.cell_kind());
    let variants =
        poroform_compiler::check(text.parse().unwrap()).unwrap_or_else(|e| panic!("{form}: {e:?}"));
    let space = Space::<DG<1>>::new(mesh).unwrap();
    let mut p = space.per_cell(|_| 5.0);
    let slope = space.interpolate(|[x, y, _]| x + 2.0 * y);
    space.cell_unknowns(0, 0).for_each(|unknown| p.values_mut()[unknown] = slope.values()[unknown]);
    let [p, v, u] = [p, space.per_cell(|_| 1.0), space.interpolate(|x| x[1])].map(|field| (*field).clone());
    let data = Data { test: Some(v), trial: Some(u), fields: [(0, p)].into(), ..Data::default() };
    integrate(&variants[0], &variants[0].forms[0], mesh, &data).value
}

fn check_forms(mesh: &Mesh, items: &str, table: &[(&str, f64)]) {
    for &(form, expected) in table {
        let found = value(mesh, items, form);
        assert!(
            (found - expected).abs() < 1e-12 * (1.0 + expected.abs()),
            "{form} is {found}, not {expected}"
        );
    }
}

/// Compares each expression with a literal of the same shape, at the point (2, 3, 5).
fn check_at_point(kind: CellKind, items: &str, table: &[(&str, &str)]) {
    let shift = |x: [f64; 3]| [0, 1, 2].map(|i| if i < kind.dim() { x[i] + [1.5, 2.5, 4.5][i] } else { 0.0 });
    let unit = MeshBuilder::grid(kind, &[1.0; 3][..kind.dim()], &[1; 3][..kind.dim()]).unwrap();
    let mesh = unit.map_vertices(shift).build().unwrap();
    for (expression, expected) in table {
        let items = format!("{items} let miss = ({expression}) - ({expected});");
        let miss = value(&mesh, &items, "sqrt(inner(miss, miss)) * dx(degree = 0)");
        assert!(miss < 1e-11, "{expression} differs from {expected} by {miss}");
    }
}

#[test]
fn algebra() {
    let table = [
        ("1 + 2 * 3 - 4 / 8 - -1", "7.5"),
        ("8 / 4 / 2 - 3 - 1", "-3"),
        ("inner(a, b)", "15"),
        ("perp([1, 2])", "[-2, 1]"),
        ("elem_mult(A, A)", "[[1, 4], [9, 25]]"),
        ("elem_div(b, [2, 5, 7]) + elem_pow(a, a)", "[3, 3, 28]"),
        ("inner((a, 2), 2 * (b, 3) - (a, 1) / 1)", "26"),
        ("inner(A, [[1, 10], [100, 1000]])", "5321"),
        ("dot(a, b)", "15"),
        ("dot(A, [1, 10])", "[21, 53]"),
        ("dot([1, 10], A)", "[31, 52]"),
        ("A * [1, 10]", "[21, 53]"),
        ("A * [[0, 1], [2, 0]]", "[[4, 1], [10, 3]]"),
        ("dot([[1, 2, 3]], B)", "[[7, 9, 17]]"),
        ("2 * a - b / 2", "[0, 6.5, 2.5]"),
        ("outer([1, 2], a)", "[[1, 2, 3], [2, 4, 6]]"),
        ("outer(A, a)[1, 0, 2]", "9"),
        ("cross(a, b)", "[29, 5, -13]"),
        ("transpose([a, b])", "[[1, 4], [2, -5], [3, 7]]"),
        ("A.T", "[[1, 3], [2, 5]]"),
        ("tr(B)", "9"),
        ("[det(A), det(B), det(3), det(2 * Identity(4))]", "[-1, 18, 3, 16]"),
        ("inv(A)", "[[-5, 2], [3, -1]]"),
        ("18 * inv(B)", "[[10, 1, -3], [-2, 7, -3], [-2, -2, 6]]"),
        ("cofac(A)", "[[5, -3], [-2, 1]]"),
        ("cofac(B)", "[[10, -2, -2], [1, 7, -2], [-3, -3, 6]]"),
        ("padded(A)", "[[1, 2, 0], [3, 5, 0], [0, 0, 0]]"),
        ("padded(A[1])", "[3, 5, 0]"),
        ("dev(A)", "[[-2, 2], [3, 2]]"),
        ("dev(B)", "[[-1, 0, 1], [1, 0, 2], [1, 1, 1]]"),
        ("sym(A)", "[[1, 2.5], [2.5, 5]]"),
        ("skew(A)", "[[0, -0.5], [0.5, 0]]"),
        ("dim() * identity()", "[[2, 0], [0, 2]]"),
        ("[B[1, 2], B[2][1], as_vector(b)[1], as_matrix(A)[1, 0], as_tensor(A)[0, 1]]", "[2, 1, -5, 3, 2]"),
        ("B[1]", "[1, 3, 2]"),
        ("abs(b)", "[4, 5, 7]"),
        ("twice(twice(a))", "[4, 8, 12]"),
    ];
    check_at_point(CellKind::Quadrilateral, "fn twice(a) { let (b, c) = (a, a); b + c }", &table);
}

#[test]
fn scalar_functions() {
    let table = [
        ("sqrt(2 * t)", SQRT_2),
        ("exp(t)", E),
        ("erf(t)", 0.8427007929497149),
        ("ln(2 * t)", LN_2),
        ("abs(-3 * t)", 3.0),
        ("sign(-3 * t) + 10 * sign(t) + 100 * sign(t - t)", 9.0),
        ("pow(4 * t, 1.5) + pow(2, -2 * t)", 8.25),
        ("min(t, 2) + 10 * max(t, 2) + 100 * min_value(3, t) + 1000 * max_value(3, t)", 3121.0),
        ("sin(t * pi / 6) + 10 * cos(t * pi / 3) + 100 * tan(t * pi / 4)", 105.5),
        ("asin(t / 2)", FRAC_PI_6),
        ("acos(t / 2)", FRAC_PI_3),
        ("atan(t)", FRAC_PI_4),
        ("atan2(t, -1)", FRAC_PI_2 + FRAC_PI_4),
        ("sinh(t * ln(2)) + 10 * cosh(t * ln(2)) + 100 * tanh(t * ln(2))", 73.25),
    ];
    let mesh = Mesh::unit_box(CellKind::Interval, 1).unwrap();
    // The checker folds numbers by itself.
    for one in ["let t = 1;", "let t = cell_volume();"] {
        table.iter().for_each(|(f, value)| check_forms(&mesh, one, &[(&format!("({f}) * dx"), *value)]));
    }
}

#[test]
fn conditions() {
    let mesh = Mesh::unit_box(CellKind::Interval, 1).unwrap();
    // The digits are the truth of the condition for t = 1, 2 and 3.
    let table = [
        ("t < 2", "lt(t, 2)", 100.0),
        ("t <= 2", "le(t, 2)", 110.0),
        ("t > 2", "gt(t, 2)", 1.0),
        ("t >= 2", "ge(t, 2)", 11.0),
        ("t == 2", "eq(t, 2)", 10.0),
        ("t != 2", "ne(t, 2)", 101.0),
        ("t > 1 && t < 3", "And(t > 1, t < 3)", 10.0),
        ("t < 2 || t > 2 && t > 1", "Or(t < 2, t > 2)", 101.0),
        ("!(t < 2)", "Not(t < 2)", 11.0),
    ];
    for (symbol, name, expected) in table {
        for condition in [symbol, name] {
            let digit = format!("fn digit(t, worth) {{ conditional({condition}, worth, 0) }}");
            check_forms(&mesh, &digit, &[("(digit(1, 100) + digit(2, 10) + digit(3, 1)) * dx", expected)]);
        }
    }
}

#[test]
fn derivatives() {
    let plane = "let (x, y) = (X[0], X[1]); let s = x * x * y; let w = [x * y, x + y * y * y];
        let M = [[x * x, x * y], [7 * x, y * y]]; let F = variable(A); let t = variable(x);";
    let table = [
        ("grad(s)", "[12, 4]"),
        ("nabla_grad(s)", "[12, 4]"),
        ("grad(w)", "[[3, 2], [1, 27]]"),
        ("nabla_grad(w)", "[[3, 1], [2, 27]]"),
        ("[div(w), nabla_div(w), curl(w)]", "[30, 30, -1]"),
        ("div(M)", "[6, 13]"),
        ("nabla_div(M)", "[4, 9]"),
        ("curl(s)", "[4, -12]"),
        ("w.dx(1)", "[2, 27]"),
        ("[s.dx(0, 1), Dx(s, 0), Dx(s, 0, 0), s.dx(0).dx(0).dx(1)]", "[4, 12, 6, 2]"),
        ("grad(grad(s))", "[[6, 4], [4, 0]]"),
        ("grad(M)[0, 1]", "[3, 2]"),
        ("nabla_grad(M)[0]", "[[4, 3], [7, 0]]"),
        ("grad(p * p)", "[16, 32]"),
        ("diff(det(F), F)", "[[5, -3], [-2, 1]]"),
        ("diff(F * [1, 10], F)[1]", "[[0, 0], [1, 10]]"),
        ("[diff(t * t * y, t), diff(diff(pow(t, 3), t), t), diff(p * p, p)]", "[12, 12, 16]"),
    ];
    check_at_point(CellKind::Quadrilateral, plane, &table);
    let field = "let w = [X[1] * X[2], X[0] * X[0], X[0] * X[1] * X[2]];";
    check_at_point(CellKind::Hexahedron, field, &[("curl(w)", "[10, -12, -1]"), ("div(w)", "6")]);
}

/// Two right triangles with legs 4 and 3. The first has its right angle at the origin.
fn rectangle() -> Mesh {
    let corners = vec![[0.0; 3], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0], [4.0, 3.0, 0.0]];
    MeshBuilder::new(CellKind::Triangle, corners, vec![0, 1, 2, 1, 2, 3]).build().unwrap()
}

#[test]
fn geometry_and_sides() {
    // The diagonal has length 5 and normal (0.6, 0.8). The mean of p on it is 5, and that of x p is 28 / 3.
    let table = [
        ("1 * dx + 100 * ds + 10000 * dS", 51412.0),
        ("cell_volume() * dx", 72.0),
        ("cell_diameter() * dx", 60.0),
        ("circumradius() * dx", 30.0),
        ("facet_area() * ds", 50.0),
        ("dot(X, n) * ds", 24.0),
        ("dot(n('+'), [1, 10]) * dS", 43.0),
        ("dot(n('-'), [1, 10]) * dS", -43.0),
        ("X[0] * p('+') * dS", 140.0 / 3.0),
        ("X[0] * p(\"-\") * dS", 50.0),
        ("X[0] * jump(p) * dS", -10.0 / 3.0),
        ("X[0] * avg(p) * dS", 145.0 / 3.0),
        ("X[0] * jump(p, n)[1] * dS", -8.0 / 3.0),
        ("jump(grad(p), n) * dS", 11.0),
        ("jump(outer([1, 10], grad(p)), n)[1] * dS", 110.0),
        ("cell_avg(p)('+') * dS", 50.0 / 3.0),
        ("pow(cell_avg(X[0]), 2) * dx", 160.0 / 3.0),
    ];
    check_forms(&rectangle(), "", &table);
    let cube = Mesh::unit_box(CellKind::Tetrahedron, 1).unwrap();
    check_forms(&cube, "", &[("pow(circumradius(), 2) * dx", 0.75), ("pow(cell_diameter(), 2) * dx", 3.0)]);
}

#[test]
fn forms_from_forms() {
    // Over the rectangle, the integral of y is 18, that of p is 50, and that of y p is 84.
    let table = [
        ("lhs(u * v * dx - p * v * dx)", 18.0),
        ("rhs(u * v * dx - p * v * dx)", 50.0),
        ("lhs((2 * u + p) * v * dx)", 36.0),
        ("rhs((2 * u + p) * v * dx)", -50.0),
        ("system((u - p) * v * dx)[1]", 50.0),
        ("action(u.dx(1) * v * dx, p)", 12.0),
        ("action(X[1] * v * dx, p)", 84.0),
        ("adjoint(u * v.dx(1) * dx + 10 * u.dx(1) * v * dx)", 12.0),
        ("derivative(p * p * dx, p)", 100.0),
        ("derivative(p * p * v * dx, p, u)", 168.0),
        ("derivative(3 * p * dx, p, p)", 150.0),
        ("-(2 * (u * v * dx) / 4)", -9.0),
        ("lhs(p * v * dx) + u * v * dx", 18.0),
        ("action(adjoint(derivative(rhs(u * v * dx), p)), p) + p * v * dx", 50.0),
    ];
    check_forms(&rectangle(), "", &table);
}

#[test]
fn nested_operators_equal_their_results_worked_by_hand() {
    let items = "let j = derivative(pow(p, 3) * v * dx, p); let z = variable(p);";
    for (nested, by_hand) in [
        ("action(action(j, p), p)", "3 * pow(p, 4) * dx"),
        ("action(adjoint(j), p)", "3 * pow(p, 3) * v * dx"),
        ("action(action(adjoint(j), p), p)", "3 * pow(p, 4) * dx"),
        ("action(derivative(pow(p, 3) * dx, p), p)", "3 * pow(p, 3) * dx"),
        ("derivative(action(j, p), p)", "9 * p * p * u * v * dx"),
        ("derivative(action(action(j, p), p), p)", "12 * pow(p, 3) * v * dx"),
        ("action(derivative(derivative(pow(p, 4) * dx, p), p), p)", "12 * pow(p, 3) * v * dx"),
        ("action(derivative(action(action(j, p), p), p), p)", "12 * pow(p, 4) * dx"),
        ("action(action(derivative(diff(pow(z, 4), z) * v * dx, p), p), p)", "12 * pow(p, 4) * dx"),
        ("action(derivative(dot(grad(p), grad(p)) * p * dx, p), p)", "3 * dot(grad(p), grad(p)) * p * dx"),
    ] {
        check_forms(&rectangle(), items, &[(nested, value(&rectangle(), "", by_hand))]);
    }
}
