//! Which fields a form's struct has, as `docs/language.md` states it.
//!
//! Users' programs name every field, so a change here breaks them. A wrong list fails to compile.

use poroform::CellKind::Triangle;
use poroform::{CG, CellSet, DG, FacetSet, Result, forms};

/// Compiles only if the struct has exactly these fields.
macro_rules! assert_fields {
    ($module:ident :: $form:ident $(<$space:ty>)?: $($field:ident),*) => {
        let _ = |$module::$form { $($field: _),* }: $module::$form $(<$space>)?| ();
    };
}

forms! {
    mod mentions for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient k, unused_field: CG<1>;
        constant a, b, c;
        function f;
        region unused_region;
        let unused_value = b * unused_field;
        fn first(x, y) { x }

        form bilinear = k * u * v * dx;
        form linear = a * f * v * dx;
        form functional = 1 * dx;
        expression nodal: DG<0> = k;
        form from_a_form = c * linear;
        form through_a_helper = first(a, b) * v * dx;
        form entry = [a, b][0] * v * dx;
        form diagonal = tr([[a, b], [b, c]]) * v * dx;
    }

    mod zeros for Triangle {
        test v: CG<1>;
        coefficient k: DG<0>;
        coefficient w: CG<1>;
        constant a, b;
        function f;

        form times_zero = (a + 0 * k) * v * dx;
        form times_computed_zero = (a + k * (dim() - 2) + sin(0) * b) * v * dx;
        form zero_divided = (a + 0 / k) * v * dx;
        form zero_entry = dot([a, b], [1, 0]) * v * dx;
        form zero_branches = (a + conditional(k > 0, 0, 0)) * v * dx;
        form slope_of_a_number = (a + k * grad(2)[0] + diff(2, b)) * v * dx;
        form all_zero = 0 * k * v * dx;

        form difference = (k - k) * v * dx;
        form quotient = k / k * v * dx;
        form zeroth_power = pow(k, 0) * v * dx;
        form zero_variable = variable(0) * k * v * dx;
        form known_condition = conditional(1 > 0, a, b) * v * dx;
        form slope_of_a_constant = (k.dx(0) + a.dx(0)) * v * dx;
        form unrelated_variable = diff(a, b) * v * dx;
        form continuous_jumps = (jump(w) + jump(f)) * avg(v) * dS;
        form continuous_test_jump = avg(k) * jump(v) * dS;
    }

    mod transformed for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient w, z, direction: CG<1>;
        constant a, b, c;

        let equation = c * (a * u - b) * v * dx;
        form left = lhs(equation);
        form right = rhs(equation);
        let (matrix, vector) = system(equation);
        form system_left = matrix;
        form system_right = vector;

        let residual = (a * w + b) * v * dx + z * v * ds;
        form jacobian = derivative(residual, w);
        form along = derivative(residual, w, direction);
        form within_a_function = derivative(exp(w + b) * dx, w);
        form within_a_product = derivative((w + a) * (w + b) * dx, w);
        form within_a_divisor = derivative(a / (w + b) * dx, w);
        form of_a_branch = derivative(conditional(c > 0, a * w, b) * dx, w);
        form second = derivative(derivative((a * w * z + b * w) * dx, w), z);

        form applied = action(left, z);
        form applied_twice = action(applied, w);
        form applied_jacobian = action(jacobian, w);
        form transposed = adjoint(left);
    }

    mod variants for Cell in [Interval, Triangle], Q in [CG<1>, DG<1>] {
        test q: Q;
        coefficient p: Q;
        constant a, b, c;

        form by_dimension = ((dim() - 1) * a + (dim() - 2) * b + (dim() - 1) * (dim() - 2) * c) * q * dx;
        form by_space = a * jump(p) * jump(q) * dS;
        form without_a_space = (a + 0 * p) * dx;
    }

    mod regions for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient w: CG<1>;
        region rock, wall, fault;

        form all = v * dx(rock) + v * ds(wall) + avg(v) * dS(fault);
        form zero_integrand = v * dx + 0 * v * ds(wall);
        form vanishing = jump(v) * dS(fault);
        let equation = u * v * dx(rock) - v * ds(wall);
        form left = lhs(equation);
        form right = rhs(equation);
        form jacobian = derivative(w * v * dx(rock) + v * ds(wall), w);
        let with_a_zero = u * v * dx + 0 * u * v * ds(wall);
        form applied = action(with_a_zero, w);
        form transposed = adjoint(with_a_zero);
    }
}

#[test]
fn only_what_an_integrand_holds_is_an_input() {
    assert_fields!(mentions::bilinear: test, trial, k);
    assert_fields!(mentions::linear: test, a, f);
    assert_fields!(mentions::functional: mesh);
    assert_fields!(mentions::nodal: space, k);
    assert_fields!(mentions::from_a_form: test, a, c, f);
    assert_fields!(mentions::through_a_helper: test, a);
    assert_fields!(mentions::entry: test, a);
    assert_fields!(mentions::diagonal: test, a, c);
}

#[test]
fn the_number_zero_removes_an_input() {
    assert_fields!(zeros::times_zero: test, a);
    assert_fields!(zeros::times_computed_zero: test, a);
    assert_fields!(zeros::zero_divided: test, a);
    assert_fields!(zeros::zero_entry: test, a);
    assert_fields!(zeros::zero_branches: test, a);
    assert_fields!(zeros::slope_of_a_number: test, a);
    assert_fields!(zeros::all_zero: test);
}

#[test]
fn an_input_that_cancels_stays() {
    assert_fields!(zeros::difference: test, k);
    assert_fields!(zeros::quotient: test, k);
    assert_fields!(zeros::zeroth_power: test, k);
    assert_fields!(zeros::zero_variable: test, k);
    assert_fields!(zeros::known_condition: test, a, b);
    assert_fields!(zeros::slope_of_a_constant: test, k, a);
    assert_fields!(zeros::unrelated_variable: test, a, b);
}

#[test]
fn the_jump_of_a_continuous_function_keeps_its_inputs_but_has_no_kernel() -> Result<()> {
    assert_fields!(zeros::continuous_jumps: test, w, f);
    assert_fields!(zeros::continuous_test_jump: test, k);
    assert!(zeros::continuous_jumps::inspect(Triangle)?.kernel("dS").is_err());
    assert!(zeros::continuous_test_jump::inspect(Triangle)?.kernel("dS").is_err());
    Ok(())
}

#[test]
fn each_side_of_an_equation_has_the_inputs_of_its_terms() {
    assert_fields!(transformed::left: test, trial, a, c);
    assert_fields!(transformed::right: test, b, c);
    assert_fields!(transformed::system_left: test, trial, a, c);
    assert_fields!(transformed::system_right: test, b, c);
}

#[test]
fn a_derivative_has_the_inputs_of_the_terms_that_hold_its_coefficient() {
    assert_fields!(transformed::jacobian: test, trial, w, a);
    assert_fields!(transformed::along: test, w, direction, a);
    assert_fields!(transformed::within_a_function: test, w, b);
    assert_fields!(transformed::within_a_product: test, w, a, b);
    assert_fields!(transformed::within_a_divisor: test, w, a, b);
    assert_fields!(transformed::of_a_branch: test, w, a, c);
    assert_fields!(transformed::second: test, trial, w, z, a, b);
}

#[test]
fn an_action_adds_its_coefficient() {
    assert_fields!(transformed::applied: test, z, a, c);
    assert_fields!(transformed::applied_twice: mesh, w, z, a, c);
    assert_fields!(transformed::applied_jacobian: test, w, a);
    assert_fields!(transformed::transposed: test, trial, a, c);
}

#[test]
fn an_input_of_one_variant_is_a_field_in_all() {
    assert_fields!(variants::by_dimension<CG<1>>: test, a, b);
    assert_fields!(variants::by_space<CG<1>>: test, p, a);
    assert_fields!(variants::by_space<DG<1>>: test, p, a);
    assert_fields!(variants::without_a_space: mesh, a);
}

#[test]
fn a_region_stays_as_long_as_its_integral() {
    assert_fields!(regions::all: test, rock, wall, fault);
    assert_fields!(regions::zero_integrand: test, wall);
    assert_fields!(regions::vanishing: test, fault);
    assert_fields!(regions::left: test, trial, rock);
    assert_fields!(regions::right: test, wall);
    assert_fields!(regions::jacobian: test, trial, w, rock);
    assert_fields!(regions::applied: test, w);
    assert_fields!(regions::transposed: test, trial);
}

#[test]
fn a_region_has_the_type_of_its_measure() {
    let _ = |form: regions::all| {
        let _: &CellSet = form.rock;
        let _: &FacetSet = form.wall;
        let _: &FacetSet = form.fault;
    };
}
