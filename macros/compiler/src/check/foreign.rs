//! Names from UFL and from Rust that the language spells otherwise, or does not have.

/// What to tell a user who writes one.
pub fn explanation(name: &str) -> Option<String> {
    if let Some(ours) = other_spelling(name) {
        return Some(format!("unknown name `{name}`; write `{ours}`"));
    }
    let (_, remedy) =
        UNSUPPORTED.iter().find(|(names, _)| names.split_whitespace().any(|known| known == name))?;
    Some(format!("UFL's `{name}` is not supported; {remedy}"))
}

const UNSUPPORTED: &[(&str, &str)] = &[
    (
        "indices Index",
        "there is no index notation, so use `dot`, `inner` and `outer`, or whole numbers as indices",
    ),
    ("conj real imag", "all numbers are real"),
    ("bessel_I bessel_J bessel_K bessel_Y", "declare a `function`, and compute it in Rust"),
    (
        "diag diag_vector unit_vector unit_vectors unit_matrix unit_matrices",
        "write out the entries, as in `[[a, 0], [0, b]]`",
    ),
    ("PermutationSymbol", "use `cross`, `curl` or `perp`"),
    ("elem_op", "apply the function to each entry, as in `[sin(a[0]), sin(a[1])]`"),
    ("shape rank len", "`dim()` is the number of dimensions"),
    ("facet_avg", "integrate with `degree = 0`, which takes the middle of each facet"),
    ("Dn", "write `dot(grad(a), facet_normal())`"),
    ("exterior_derivative", "write `grad`, `curl` or `div`"),
    ("replace", "write the form as a helper `fn`, and call it with the other value"),
    ("extract_blocks", "assemble the form, and take `matrix.block(i, j)`"),
    ("energy_norm", "write `action(action(a, u), u)`"),
    ("functional sensitivity_rhs", "build it from `derivative`, `action` and `adjoint`"),
    (
        "MinCellEdgeLength MaxCellEdgeLength MinFacetEdgeLength MaxFacetEdgeLength",
        "sizes are `cell_diameter()`, `circumradius()`, `cell_volume()` and `facet_area()`",
    ),
    ("Jacobian JacobianDeterminant JacobianInverse CellCoordinate", "forms do not see the reference cell"),
    ("CellNormal CellOrientation", "a mesh has as many dimensions as its space"),
    ("Measure", "write `dx(region, degree = 4)`"),
    ("dP dc dC dO dI dr ds_b ds_t ds_v ds_tb dS_h dS_v", "the measures are `dx`, `ds` and `dS`"),
    ("Dt", "write a difference with the last step's `coefficient`"),
];

/// Our spelling of a name from UFL or from Rust.
fn other_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "FacetNormal" => "facet_normal()",
        "SpatialCoordinate" => "position()",
        "CellVolume" => "cell_volume()",
        "CellDiameter" | "CellSize" => "cell_diameter()",
        "Circumradius" => "circumradius()",
        "FacetArea" => "facet_area()",
        "Constant" | "VectorConstant" | "TensorConstant" => "constant name;",
        "TestFunction" | "TestFunctions" => "test v: CG<1>;",
        "TrialFunction" | "TrialFunctions" => "trial u: CG<1>;",
        "Function" | "Coefficient" | "Coefficients" => "coefficient w: CG<1>;",
        "Expression" => "function f;",
        "n" => "let n = facet_normal();",
        "x" => "let x = position();",
        "I" => "let I = identity();",
        "log" => "ln",
        "atan_2" => "atan2",
        "Max" => "max",
        "Min" => "min",
        "zero" => "0",
        "trace" => "tr",
        "rot" => "curl",
        "powi" | "powf" => "pow",
        _ => return None,
    })
}
