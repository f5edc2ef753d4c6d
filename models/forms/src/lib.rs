//! Every integral of the Biot model: one text for all cells, with or without an axis, and for CG, EG and DG pressure.
//!
//! This crate is an implementation detail of `poroform-models`, which pins its exact version. It stands
//! alone so that its kernels are not compiled again whenever the simulator is.

poroform::forms! {
    /// Quasi-static poroelasticity, with heat. Tension is positive, and flow terms are volumes per unit time.
    pub mod biot for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        (V, Q, D, W) in [
            (Vector<CG<2>>, CG<1>, DG<1>, DG<0>),
            (Vector<CG<2>>, CG<1> + DG<0>, DG<1>, DG<0>),
            (Vector<CG<2>>, DG<1>, DG<1>, DG<0>),
            (Vector<CG<3>>, CG<2>, DG<2>, DG<0>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, CG<2> + DG<0>, DG<2>, DG<0>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, DG<2>, DG<2>, DG<0>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<2>>, CG<1>, DG<1>, CG<1>) on [Triangle, Quadrilateral],
            (Vector<CG<2>>, CG<1> + DG<0>, DG<1>, CG<1>) on [Triangle, Quadrilateral],
            (Vector<CG<2>>, DG<1>, DG<1>, CG<1>) on [Triangle, Quadrilateral],
            (Vector<CG<3>>, CG<2>, DG<2>, CG<1>) on Triangle,
            (Vector<CG<3>>, CG<2> + DG<0>, DG<2>, CG<1>) on Triangle,
            (Vector<CG<3>>, DG<2>, DG<2>, CG<1>) on Triangle,
        ]
    {
        trial u: V;
        test v: V;
        trial p: Q;
        test q: Q;
        trial level: DG<0>;
        test one: DG<0>;
        test entries: Tensor<DG<0>>;
        coefficient displacement: V;
        coefficient pressure: Q;
        /// The way around the axis, 2πx. Without an axis it is 1 on each cell, and its gradient leaves no code.
        coefficient girth: W;
        /// A cell's own length, area or volume, and the inverse of its volume once turned about any axis.
        coefficient size, per_volume: DG<0>;
        coefficient lambda, shear, alpha, weight: DG<0>;
        constant gravity: Vector;
        /// Boundary or initial data, which is integrated exactly up to cubics.
        function value;
        function vector: Vector;
        function initial_stress: Tensor;
        region facets, open, perforated, stabilized;

        let n = facet_normal();
        let h = size / facet_area();
        let boundary = ds(facets, degree = 6);

        // On a cell that is not affine no rule is exact, and these are the least that keep the order. A cell balances
        // its mass only if `q` and `one` meet the same rule, or two that are both exact.

        fn affine(a) { dx(degree = polynomial_degree(a * girth)) }
        fn bent(a) { dx(degree = polynomial_degree(a * girth) + polynomial_degree(grad(position()))) }
        let on_facets = polynomial_degree(p * q * girth);
        let across = dS(open, degree = on_facets);
        let settled = dS(stabilized, degree = on_facets);
        let fault = dS(facets, degree = on_facets, continuous = false);

        // Momentum.

        /// The unit normal of the bedding, and what transverse isotropy adds to the moduli.
        coefficient bedding: Vector<DG<0>>;
        coefficient cross_lambda, cross_shear, cross_modulus: DG<0>;

        fn eps(u) { sym(grad(u)) }
        fn hoop(u) { dot(u, grad(girth)) / girth }

        /// Hooke's law, for a strain `e` in the mesh's plane and `t` out of it: the stress in the plane, and out of it.
        fn sigma(e, t) { 2 * shear * e + lambda * (tr(e) + t) * identity() }
        fn lateral(e, t) { 2 * shear * t + lambda * (tr(e) + t) }

        /// The same for layered rock.
        let layers = outer(bedding, bedding);
        fn layered_sigma(e, t) {
            let normal = inner(layers, e);
            sigma(e, t)
                + cross_lambda * ((tr(e) + t) * layers + normal * identity())
                + 2 * cross_shear * (layers * e + e * layers)
                + cross_modulus * normal * layers
        }
        fn layered_lateral(e, t) { lateral(e, t) + cross_lambda * inner(layers, e) }

        fn work(sigma, lateral) {
            let stress = inner(sigma(eps(u), hoop(u)), eps(v)) + lateral(eps(u), hoop(u)) * hoop(v);
            stress * girth * affine(inner(eps(u), eps(v)))
        }
        fn swelling(u, q) { alpha * (div(u) + hoop(u)) * q * girth * bent(div(u) * q) }

        operator stiffness = work(sigma, lateral);
        operator layered_stiffness = work(layered_sigma, layered_lateral);
        /// They stand in for rollers in the preconditioner.
        operator springs = (lambda + 2 * shear) / h * dot(u, n) * dot(v, n) * girth
            * ds(facets, degree = polynomial_degree(dot(u, v) * girth));
        form coupling = swelling(u, q);
        form coupling_transposed = adjoint(coupling);
        form body_force = weight * dot(gravity, v) * girth * dx;
        form traction = (dot(vector, v) - value * dot(n, v)) * girth * boundary;
        /// Takes away the traction that the initial stress had.
        form relief = -dot(initial_stress * n, v) * girth * boundary;

        // Flow.

        /// Permeability before alteration, over viscosity.
        coefficient mobility: Tensor<DG<0>>;
        /// The permeability as a multiple of that before alteration: in a cell, and between it and a drain.
        coefficient law, drain_law: DG<0>;
        /// One, or zero in a cell whose pressure is given. Darcy's law says nothing of what leaves that one.
        coefficient solved: DG<0>;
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
            let plus = km('-') * solved('+');
            let minus = km('+') * solved('-');
            (plus * a('+') + minus * a('-')) / (plus + minus)
        }
        fn darcy(k, p) { -k * mobility * (grad(p) - head) }

        /// What crosses an open facet from '+' to '-', and what leaves through a drained one.
        fn open_flux(k, p) {
            let penalty = weighted(k, k * m) * (weighted(k, stability / h) / 2 + beta_interior / avg(h));
            dot(weighted(k, darcy(k, p)), n('+')) + penalty / avg(solved) * jump(p)
        }
        fn drained_flux(k, p) { dot(darcy(k, p), n) + k * m * (stability + beta_boundary) / h * (p - value) }

        fn inside(k, p, q) {
            let symmetry = dot(weighted(k, k * mobility * grad(q)), n('+')) * jump(p);
            -dot(darcy(k, p), grad(q)) * girth * affine(dot(grad(p), grad(q)))
                + (open_flux(k, p) * jump(q) - symmetry) * avg(girth) * across
        }
        fn drained(k, p, q) {
            (drained_flux(k, p) * q - k * dot(mobility * grad(q), n) * (p - value)) * girth * boundary
        }

        /// What wells take from a cell is spread evenly over it.
        fn taken(rate, q) { rate * q * girth * dx(perforated) }
        fn wells(p, q) { taken(productivity * cell_avg(p * girth) / cell_avg(girth), q) }

        /// What the stabilisation passes from '+' to '-' for a change of pressure. It fades where the
        /// permeability jumps, since there the pressure may jump too.
        fn settling(p) {
            let harmonic = 2 * compliance('+') * compliance('-') / (compliance('+') + compliance('-'));
            let likeness = m('+') / avg(m) * m('-') / avg(m);
            avg(h) * harmonic * likeness * jump(p) * avg(girth)
        }
        fn stored(p, q) { weight * p * q * girth * dx + settling(p) * jump(q) * settled }

        /// What crosses a fault whose leakance, over the viscosity, is `value`. One that conducts a million times as
        /// well as a cell is no barrier, and more would only drown the rock in round-off.
        let most_leakance = 1e6 * min(m('+') / h('+'), m('-') / h('-'));
        /// The viscosity as a multiple of that one.
        coefficient thickening: DG<0>;
        fn leaking(p) { min(value, most_leakance) / avg(thickening) * jump(p) * avg(girth) }

        form mass = weight * p * q * girth * dx;
        form storage = stored(p, q);
        form conduction = lhs(inside(law, p, q) + drained(drain_law, p, q) + wells(p, q));
        form leakage = leaking(p) * jump(q) * fault;
        form flow = inside(law, pressure, q) - source * q * girth * dx;
        form drainage = drained(drain_law, pressure, q);
        form outflow = value * q * girth * boundary;
        form well_sinks = taken(level * per_volume, q);

        // Newton's method: how the flow residual follows the permeability of each cell.

        form flow_slope = derivative(inside(law, pressure, q), law);
        form drainage_slope = derivative(drained(drain_law, pressure, q), drain_law);

        // The same equation with q = 1 on a cell, and its fluxes one by one.

        form cell_flow = inside(law, pressure, one);
        form cell_drainage = drained(drain_law, pressure, one);
        form cell_outflow = value * one * girth * boundary;
        form cell_leakage = leaking(pressure) * jump(one) * fault;
        form cell_conduction = lhs(inside(law, level, one) + drained(drain_law, level, one) + wells(level, one));
        form cell_leakance = leaking(level) * jump(one) * fault;
        form cell_storage = stored(level, one);
        /// With the rate of displacement, and that of pressure.
        form cell_swelling = swelling(displacement, one);
        form cell_gain = stored(pressure, one) - source * one * girth * dx;
        form open_fluxes = open_flux(law, pressure) * avg(girth) * across;
        form leaking_fluxes = leaking(pressure) * fault;
        form settling_fluxes = settling(pressure) * settled;
        form drained_fluxes = drained_flux(drain_law, pressure) * girth * boundary;
        form given_fluxes = value * girth * boundary;

        // Heat. It is conducted as fluid flows, so the forms above serve with its coefficients. Those below take every
        // field by its values at the nodes of each cell, and so serve CG, EG and DG alike.

        trial t: D;
        test r: D;
        coefficient temperature: D;
        /// The pressure, and its rate of change.
        coefficient driving, driving_rate: D;
        /// The stress that a kelvin causes in rock which is held: in every direction, and more across its bedding.
        coefficient pressing, cross_pressing: DG<0>;
        /// A time over which a continuous temperature is smeared along the flow, since it has no jumps to upwind.
        coefficient smearing: DG<0>;
        /// One or zero, for all facets of a region. Those that are not open leak, and those not drained have an outflow.
        constant is_open, is_stabilized, is_drained;
        /// What enters has this temperature, plus this share of `temperature`.
        function entering;
        constant share;

        // The very fluxes that balance mass, at the same points.
        let crossing = is_open * open_flux(law, driving) * avg(girth)
            + is_stabilized * settling(driving_rate)
            + (1 - is_open) * leaking(driving);
        let leaving = (is_drained * drained_flux(drain_law, driving) + (1 - is_drained) * value) * girth;
        fn streaming(t) { solved * dot(darcy(law, driving), grad(t)) }

        /// Upwinded advection, with half of it integrated by parts. It is then stable whatever the fluxes are.
        form advection = ((streaming(t) * r - t * streaming(r)) / 2 + smearing * streaming(t) * streaming(r)) * girth
            * affine(t * r);
        form advection_across = (crossing * (t('-') * r('+') - t('+') * r('-')) + abs(crossing) * jump(t) * jump(r)) / 2
            * across;
        form advection_out = abs(leaving) * t * r / 2 * boundary;
        form brought_in = max(-leaving, 0) * (entering + share * temperature) * r * boundary;
        form carried_across = (max(crossing, 0) * temperature('+') + min(crossing, 0) * temperature('-')) * across;
        form carried_out = max(leaving, 0) * temperature * boundary;

        form thermal_force = (pressing * (div(v) + hoop(v)) + cross_pressing * inner(layers, eps(v))) * temperature * girth
            * bent(div(v) * temperature);
        form nodal_load = weight * temperature * r * girth * dx;

        // The start, stopping tests and output.

        let strained = eps(displacement);
        let hooped = hoop(displacement);
        /// On the axis the hoop strain is the radial one.
        let hooped_at_nodes = conditional(girth > 1e-9 * sqrt(size), hooped, strained[0, 0]);

        fn averaged(a, like) { a * per_volume * girth * bent(like) }

        form initial_pressure = (value + weight) * q * girth * dx(degree = 6);
        form cell_strain = averaged((div(u) + hoop(u)) * one, div(u));
        form cell_pressure = averaged(p * one, p);
        form displacement_squared = dot(displacement, displacement) * dx(degree = polynomial_degree(dot(u, v)));
        form pressure_squared = pressure * pressure * dx;
        form strain = averaged(inner(strained, entries), strained);
        form effective_stress = averaged(inner(layered_sigma(strained, hooped), entries), strained);
        form lateral_stress = averaged(layered_lateral(strained, hooped) * one, strained);
        expression stress_at_nodes: Tensor<DG<2>> = layered_sigma(strained, hooped_at_nodes);
        expression lateral_stress_at_nodes: DG<2> = layered_lateral(strained, hooped_at_nodes);
        expression velocity: Vector<DG<0>> = darcy(law, pressure);
    }
}

poroform::forms! {
    /// The two sides of the trace inequality, on cells for which no formula gives its constant. Their rules are those
    /// of `biot`.
    pub mod trace for Cell in [Triangle, Quadrilateral, Hexahedron],
        (P, W) in [
            (DG<1>, DG<0>) on [Quadrilateral, Hexahedron],
            (DG<1>, CG<1>) on [Triangle, Quadrilateral],
            (DG<2>, CG<1>) on Triangle,
        ]
    {
        trial p: P;
        test q: P;
        coefficient girth: W;
        coefficient size: DG<0>;
        coefficient mobility: Tensor<DG<0>>;
        region facets;

        let n = facet_normal();
        fn flux(p) { dot(mobility * grad(p), n) }

        form inside = dot(mobility * grad(p), grad(q)) * girth * dx(degree = polynomial_degree(dot(grad(p), grad(q)) * girth));
        form around = size / facet_area() * flux(p) * flux(q) / dot(n, mobility * n) * girth
            * ds(facets, degree = polynomial_degree(p * q * girth));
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
