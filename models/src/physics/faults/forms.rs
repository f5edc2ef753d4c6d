//! The forms and laws of faults.

use crate::medium::forms::interior_penalty;

poroform::forms! {
    /// The flow across a fault.
    pub(crate) library leaking {
        use interior_penalty;
        /// The leakance over the reference viscosity, and the present viscosity as a multiple of that.
        function leakance;
        coefficient viscosity_ratio: DG<0>;

        /// A fault that conducts a million times as well as a cell is no barrier, and more would only drown the rock in
        /// round-off.
        let most_leakance = 1e6 * min(normal_conductivity('+') / h('+'), normal_conductivity('-') / h('-'));
        fn leaking_flux(p) { min(leakance, most_leakance) / avg(viscosity_ratio) * jump(p) * avg(circumference) }
        let fault = dS(facets, degree = facet_degree, continuous = false);
    }

    pub(crate) mod leak for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, EG<1>, DG<1>, CG<2> on [Interval, Triangle, Tetrahedron], EG<2> on [Interval, Triangle, Tetrahedron],
            DG<2> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use leaking;
        coefficient pressure: Q;

        #[cold] form conduction = leaking_flux(p) * jump(q) * fault;
        #[cold] form passed_by_cells = leaking_flux(pressure) * jump(one) * fault;
        #[cold] form fluxes = leaking_flux(pressure) * fault;
    }

    pub(crate) mod coulomb for Interval {
        /// The stress that presses a fault together, from the normal component of the traction.
        pub fn effective_normal_stress(normal_traction, pressure) { -normal_traction - pressure }

        /// By how much the shear stress exceeds the strength.
        pub fn stress(shear, normal, friction, cohesion) { shear - friction * normal - cohesion }

        /// Shear over normal stress. A fault that nothing presses together would have no finite one, and gets 1000.
        pub fn slip_tendency(shear, normal) {
            let is_unloaded = shear == 0 && normal == 0;
            conditional(1000 * normal > shear, shear / normal, conditional(is_unloaded, 0, 1000))
        }
    }
}
