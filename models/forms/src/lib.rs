//! Every integral of the Biot model: one text for all dimensions, and for CG, EG and DG pressure.
//!
//! This crate is an implementation detail of `poroform-models`, which pins its exact version. It stands
//! alone so that its kernels are not compiled again whenever the simulator is.

poroform::forms! {
    /// Quasi-static poroelasticity. Tension is positive, and flow terms are volumes per unit time.
    pub mod biot for Cell in [Interval, Triangle, Tetrahedron],
        (V, Q) in [
            (Vector<CG<2>>, CG<1>), (Vector<CG<2>>, CG<1> + DG<0>), (Vector<CG<2>>, DG<1>),
            (Vector<CG<3>>, CG<2>), (Vector<CG<3>>, CG<2> + DG<0>), (Vector<CG<3>>, DG<2>),
        ]
    {
        trial u: V;
        test v: V;
        trial p: Q;
        test q: Q;
        trial level: DG<0>;
        test one: DG<0>;
        coefficient displacement: V;
        coefficient pressure: Q;
        coefficient lambda, shear, alpha, weight: DG<0>;
        constant gravity: Vector;
        /// Boundary or initial data, which is integrated exactly up to cubics.
        function value;
        function vector: Vector;
        region facets, open, perforated, stabilized;

        let n = facet_normal();
        let h = cell_volume() / facet_area();
        let boundary = ds(facets, degree = 6);

        // Momentum.

        fn eps(u) { sym(grad(u)) }
        /// Hooke's law, and its stress along an axis that the mesh lacks.
        fn lateral(u) { lambda * div(u) }
        fn sigma(u) { 2 * shear * eps(u) + lateral(u) * identity() }
        fn swelling(u, q) { alpha * div(u) * q * dx }

        operator stiffness = inner(sigma(u), eps(v)) * dx;
        form coupling = swelling(u, q);
        form coupling_transposed = adjoint(coupling);
        form body_force = weight * dot(gravity, v) * dx;
        form traction = (dot(vector, v) - value * dot(n, v)) * boundary;

        // Flow.

        /// Permeability before alteration, over viscosity.
        coefficient mobility: Tensor<DG<0>>;
        /// The permeability as a multiple of that before alteration: in a cell, and between it and a drain.
        coefficient law, drain_law: DG<0>;
        /// The automatic penalty times h, or zero where the user gives the betas.
        coefficient stability: DG<0>;
        constant beta_interior, beta_boundary;
        /// The fluid's density times gravity.
        constant head: Vector;
        coefficient source: DG<0>;
        /// What wells take from a unit volume for each pascal, while the pressure in their bores stays.
        coefficient productivity: DG<0>;
        /// The fluid that a jump of pressure stores, per unit volume and pascal.
        coefficient compliance: DG<0>;

        let m = dot(n, mobility * n);

        /// The average that leans to the less permeable side.
        fn weighted(k, a) {
            let km = k * m;
            (km('-') * a('+') + km('+') * a('-')) / (km('+') + km('-'))
        }
        fn darcy(k, p) { -k * mobility * (grad(p) - head) }

        /// What crosses an open facet from '+' to '-', and what leaves through a drained one.
        fn open_flux(k, p) {
            let penalty = weighted(k, k * m) * (weighted(k, stability / h) / 2 + beta_interior / avg(h));
            dot(weighted(k, darcy(k, p)), n('+')) + penalty * jump(p)
        }
        fn drained_flux(k, p) { dot(darcy(k, p), n) + k * m * (stability + beta_boundary) / h * (p - value) }

        fn inside(k, p, q) {
            -dot(darcy(k, p), grad(q)) * dx
                + (open_flux(k, p) * jump(q) - dot(weighted(k, k * mobility * grad(q)), n('+')) * jump(p)) * dS(open)
        }
        fn drained(k, p, q) { (drained_flux(k, p) * q - k * dot(mobility * grad(q), n) * (p - value)) * boundary }

        /// What wells take from a cell is spread evenly over it.
        fn taken(rate, q) { rate * q * dx(perforated) }
        fn wells(p, q) { taken(productivity * cell_avg(p), q) }

        /// What the stabilisation passes from '+' to '-' for a change of pressure. It fades where the
        /// permeability jumps, since there the pressure may jump too.
        fn settling(p) {
            let harmonic = 2 * compliance('+') * compliance('-') / (compliance('+') + compliance('-'));
            let likeness = m('+') / avg(m) * m('-') / avg(m);
            avg(h) * harmonic * likeness * jump(p)
        }
        fn stored(p, q) { weight * p * q * dx + settling(p) * jump(q) * dS(stabilized) }

        form mass = weight * p * q * dx;
        form storage = stored(p, q);
        form conduction = lhs(inside(law, p, q) + drained(drain_law, p, q) + wells(p, q));
        form flow = inside(law, pressure, q) - source * q * dx;
        form drainage = drained(drain_law, pressure, q);
        form outflow = value * q * boundary;
        form well_sinks = taken(level / cell_volume(), q);

        // Newton's method: how the flow residual follows the permeability of each cell.

        form flow_slope = derivative(inside(law, pressure, q), law);
        form drainage_slope = derivative(drained(drain_law, pressure, q), drain_law);

        // The same equation with q = 1 on a cell, and its fluxes one by one.

        form cell_flow = inside(law, pressure, one);
        form cell_drainage = drained(drain_law, pressure, one);
        form cell_outflow = value * one * boundary;
        form cell_conduction = lhs(inside(law, level, one) + drained(drain_law, level, one) + wells(level, one));
        form cell_storage = stored(level, one);
        /// With the rates of displacement and pressure.
        form cell_gain = swelling(displacement, one) + stored(pressure, one) - source * one * dx;
        form open_fluxes = open_flux(law, pressure) * dS(open);
        form settling_fluxes = settling(pressure) * dS(stabilized);
        form drained_fluxes = drained_flux(drain_law, pressure) * boundary;
        form given_fluxes = value * boundary;

        // The start, stopping tests and output.

        form initial_pressure = value * q * dx(degree = 6);
        form cell_strain = div(u) * one / cell_volume() * dx;
        form cell_pressure = p * one / cell_volume() * dx;
        form displacement_squared = dot(displacement, displacement) * dx;
        form pressure_squared = pressure * pressure * dx;
        expression strain: Tensor<DG<0>> = cell_avg(eps(displacement));
        expression effective_stress: Tensor<DG<0>> = cell_avg(sigma(displacement));
        expression lateral_stress: DG<0> = cell_avg(lateral(displacement));
        expression pore_stress: DG<0> = alpha * cell_avg(pressure);
        expression velocity: Vector<DG<0>> = darcy(law, pressure);
    }
}

poroform::forms! {
    /// Poisson's equation with a symmetric interior penalty, to measure orders of convergence.
    pub mod poisson for Cell in [Triangle, Tetrahedron], Q in [CG<1> + DG<0>, DG<1>, CG<2> + DG<0>, DG<2>] {
        trial p: Q;
        test q: Q;
        coefficient solution: Q;
        constant beta;
        function source, exact;

        let n = facet_normal();
        let h = cell_volume() / facet_area();

        form a = dot(grad(p), grad(q)) * dx
            + (beta / avg(h) * dot(jump(p, n), jump(q, n))
                - dot(avg(grad(p)), jump(q, n))
                - dot(avg(grad(q)), jump(p, n))) * dS
            + (beta / h * p * q - dot(grad(p), n) * q - dot(grad(q), n) * p) * ds;
        form l = source * q * dx(degree = 5) + exact * (beta / h * q - dot(grad(q), n)) * ds(degree = 6);
        form error_squared = (solution - exact) * (solution - exact) * dx(degree = 7);
    }
}
