//! The forms that several physics share. Each is compiled for all cells, with and without an axis, and for CG, EG and DG.
//!
//! They are a third of the simulator's kernels. In a crate of their own, an edit to a physics does not build them again.

poroform::forms! {
    /// Sizes and quadrature rules. An axis needs no second text: every integral is weighted by the circumference.
    pub library geometry {
        /// What every integral needs to know of the cells.
        inputs Geometry {
            /// The way around the axis, 2πx. Without an axis it is 1 on each cell, and its gradient leaves no code.
            coefficient circumference: W;
            /// A cell's own length, area or volume, and the inverse of its volume once turned about any axis.
            coefficient size, inverse_volume: DG<0>;
        }
        test one: DG<0>;
        region facets;
        /// Boundary or initial data, which is integrated exactly up to cubics.
        function data;

        let n = facet_normal();
        let h = size / facet_area();
        let boundary = ds(facets, degree = 6);

        // On a cell that is not affine no rule is exact, and these are the least that keep the order. A cell balances
        // its mass only if a field's test function and `one` meet the same rule, or two that are both exact.
        fn affine(a) { dx(degree = polynomial_degree(a * circumference)) }
        fn bent(a) { dx(degree = polynomial_degree(a * circumference) + polynomial_degree(grad(position()))) }

        fn hoop_strain(u) { dot(u, grad(circumference)) / circumference }
        fn volumetric_strain(u) { div(u) + hoop_strain(u) }
        /// The mean of `a` over a cell, by the rule for something `like` it.
        fn averaged(a, like) { a * inverse_volume * circumference * bent(like) }
    }

    /// How pressure and strain act on each other.
    pub library poroelasticity {
        use geometry;

        /// Biot's tensor.
        inputs Biot {
            /// A third of its trace, and by how much it is greater across the bedding than along it.
            coefficient biot_coefficient, biot_excess: DG<0>;
            /// The unit normal of the bedding.
            coefficient biot_axis: Vector<DG<0>>;
        }
        let biot_along = biot_coefficient - biot_excess / 3;
        let biot_across = biot_excess * outer(biot_axis, biot_axis);

        /// The room that a displacement makes for fluid, in a unit volume.
        fn room(u) { biot_along * volumetric_strain(u) + inner(biot_across, grad(u)) }
    }

    /// Diffusion of a scalar by the weighted, symmetric interior penalty method: of pressure, or of temperature.
    pub library interior_penalty {
        use geometry;

        /// Where and how easily something diffuses.
        inputs Conductor {
            /// The mobility of the fluid, or the thermal conductivity.
            coefficient conductivity: Tensor<DG<0>>;
            /// The present multiple of the conductivity: in a cell, and between the cell and its facets that have a given value.
            coefficient factor, boundary_factor: DG<0>;
            /// One in a cell whose field is solved for. Where it is given this is zero, and the cell has no say in a flux.
            coefficient weight: DG<0>;
            /// The automatic penalty times h, or zero where the user gives the two betas.
            coefficient penalty: DG<0>;
            constant beta_interior, beta_boundary;
            /// The gradient in a layer that is thinner than its cell, at a given value or a contact: what the field's
            /// excess there adds to it, and what the past takes from it.
            coefficient layer_stiffness, layer_recall: DG<0>;
            /// How fast the fluid spreads a change. At a contact, the side where that is far slower has the layer.
            coefficient hydraulic_diffusivity: DG<0>;
            /// The gradient at which nothing flows. For pressure it is the fluid's density times gravity.
            constant resting_gradient: Vector;
            /// Its multiple in each cell, as the fluid gets lighter or heavier.
            coefficient density_ratio: DG<0>;
            /// The facets that it diffuses across.
            region open: Facets;
        }
        trial p: Q;
        test q: Q;

        let facet_degree = polynomial_degree(p * q * circumference);
        let across = dS(open, degree = facet_degree);
        let normal_conductivity = dot(n, conductivity * n);

        /// From zero to one: how far one side of a contact acts on the other as a given value does.
        fn lagging(own_diffusivity, diffusivity_beyond) { 1 - pow(min(1, 10 * own_diffusivity / diffusivity_beyond), 2) }
        let lagging_plus = lagging(hydraulic_diffusivity('+'), hydraulic_diffusivity('-'));
        let lagging_minus = lagging(hydraulic_diffusivity('-'), hydraulic_diffusivity('+'));

        /// The shares of both sides in an average. It leans to the side which conducts less, or has a layer.
        fn shares(k) {
            let conducting = k * normal_conductivity;
            let plus = conducting('-') * weight('+') * (1 - lagging_minus);
            let minus = conducting('+') * weight('-') * (1 - lagging_plus);
            [plus, minus] / (plus + minus)
        }
        fn weighted(k, a) { shares(k)[0] * a('+') + shares(k)[1] * a('-') }
        /// Darcy's law, or Fourier's.
        fn flux(k, p) { -k * conductivity * (grad(p) - density_ratio * resting_gradient) }

        let lag_plus = lagging_plus * normal_conductivity('+');
        let lag_minus = lagging_minus * normal_conductivity('-');
        fn layer_flux(k, p) {
            lag_plus * k('+') * (layer_stiffness('+') * jump(p) - layer_recall('+'))
                + lag_minus * k('-') * (layer_stiffness('-') * jump(p) + layer_recall('-'))
        }

        /// What crosses an open facet from '+' to '-', and what leaves through one whose value is `data`.
        fn interior_flux(k, p) {
            let needed = k * normal_conductivity * penalty / h;
            let automatic = pow(shares(k)[0], 2) * needed('+') + pow(shares(k)[1], 2) * needed('-');
            let given = weighted(k, k * normal_conductivity) * beta_interior / avg(h) / avg(weight);
            dot(weighted(k, flux(k, p)), n('+')) + (automatic + given) * jump(p) + layer_flux(k, p)
        }
        fn boundary_flux(k, p) {
            let gradient = ((penalty + beta_boundary) / h + layer_stiffness) * (p - data) - layer_recall;
            dot(flux(k, p), n) + k * normal_conductivity * gradient
        }

        fn interior_terms(k, p, q) {
            let symmetry = dot(weighted(k, k * conductivity * grad(q)), n('+')) * jump(p);
            -dot(flux(k, p), grad(q)) * circumference * affine(dot(grad(p), grad(q)))
                + (interior_flux(k, p) * jump(q) - symmetry) * avg(circumference) * across
        }
        fn boundary_terms(k, p, q) {
            (boundary_flux(k, p) * q - k * dot(conductivity * grad(q), n) * (p - data)) * circumference * boundary
        }
    }

    /// A scalar field that diffuses.
    pub mod scalar for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, EG<1>, DG<1>, CG<2> on [Interval, Triangle, Tetrahedron], EG<2> on [Interval, Triangle, Tetrahedron],
            DG<2> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use interior_penalty;
        coefficient field: Q;
        coefficient cellwise: DG<0>;

        form conduction = lhs(interior_terms(factor, p, q) + boundary_terms(boundary_factor, p, q));
        /// With a source in each cell.
        form interior = interior_terms(factor, field, q) - cellwise * q * circumference * dx;
        #[cold] form held = boundary_terms(boundary_factor, field, q);
        #[cold] form outflow = data * q * circumference * boundary;
        #[cold] form mass = cellwise * p * q * circumference * dx;
        #[cold] form load = (data + cellwise) * q * circumference * dx(degree = 6);

        // The balance of each cell, and its fluxes one by one.
        form passed_by_cells = interior_terms(factor, field, one);
        form interior_fluxes = interior_flux(factor, field) * avg(circumference) * across;
        #[cold] form held_fluxes = boundary_flux(boundary_factor, field) * circumference * boundary;
        #[cold] form given_fluxes = data * circumference * boundary;

        /// By how much the field exceeds `data` on the facets of each cell, weighted by what those conduct.
        #[cold] form excess = normal_conductivity * (field - data) * one * circumference * boundary;
        /// Above zero if the side of a contact that has the first diffusivity has a layer.
        pub fn lag(own_diffusivity, diffusivity_beyond) { lagging(own_diffusivity, diffusivity_beyond) }
        /// By how much the field exceeds `data` plus the field beyond, where a cell lags at a contact.
        #[cold] form excess_at_contacts = (lag_plus * (jump(field) - data) * one('+') - lag_minus * (jump(field) + data) * one('-'))
            * avg(circumference) * dS(facets, degree = facet_degree);
        #[cold] form cell_means = averaged(p * one, p);
        form square = field * field * dx;
    }

    /// The strain of a displacement, which mechanics, flow and wells all need.
    pub mod strain for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        V in [Vector<CG<2>>, Vector<CG<3>> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use poroelasticity;
        trial u: V;

        #[cold] form room_in_cells = room(u) * one * circumference * bent(div(u));
        #[cold] form cell_means = averaged(volumetric_strain(u) * one, div(u));
    }

    /// The two sides of the trace inequality, on cells for which no formula gives its constant.
    pub mod trace for Cell in [Triangle, Quadrilateral, Hexahedron],
        (P, W) in [
            (DG<1>, DG<0>) on [Quadrilateral, Hexahedron],
            (DG<1>, CG<1>) on [Triangle, Quadrilateral],
            (DG<2>, CG<1>) on Triangle,
        ]
    {
        use geometry;
        trial p: P;
        test q: P;
        coefficient conductivity: Tensor<DG<0>>;

        fn flux(p) { dot(conductivity * grad(p), n) }

        #[cold] form inside = dot(conductivity * grad(p), grad(q)) * circumference * affine(dot(grad(p), grad(q)));
        #[cold] form around = h * flux(p) * flux(q) / dot(n, conductivity * n) * circumference
            * ds(facets, degree = polynomial_degree(p * q * circumference));
    }
}
