//! The forms and laws of heat, beyond those of any [diffusion](crate::medium::forms). They take every field by its values
//! at the nodes of each cell, and so serve CG, EG and DG alike.

use crate::physics::faults::forms::leaking;
use crate::physics::flow::forms::stabilization;

poroform::forms! {
    pub(crate) mod carried for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [DG<1>, DG<2> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use stabilization;
        use leaking;

        /// The state of the flow. The rate is zero unless the pressure is stabilised.
        inputs Fluid {
            coefficient pressure, pressure_rate: Q;
        }
        inputs Expansion {
            coefficient porosity, biot_coefficient: DG<0>;
            /// The rock's by length, and the fluid's by volume.
            coefficient rock_expansion: DG<0>;
            constant fluid_expansion;
        }
        coefficient temperature: Q;
        /// A time over which a continuous temperature is smeared along the flow, since it has no jumps to upwind.
        coefficient smearing: DG<0>;
        /// How much warmer a cell starts than the mean of its level.
        coefficient anomaly: DG<0>;
        /// What enters has this temperature, plus `temperature`.
        function inflow_temperature;
        let (t, r) = (p, q);

        // The very fluxes that balance mass, at the same points.
        let through_pores = interior_flux(factor, pressure) * avg(circumference) + stabilizing_flux(pressure_rate);
        let through_faults = leaking_flux(pressure);
        let drained = boundary_flux(boundary_factor, pressure) * circumference;
        let given = data * circumference;

        /// What a flux carries, from the temperature on its own side and that beyond.
        pub fn upwinded(flux, own, beyond) { max(flux, 0) * own + min(flux, 0) * beyond }

        // Upwinded advection, with half of it integrated by parts. It is then stable whatever the fluxes are.
        fn streaming(t) { weight * dot(flux(factor, pressure), grad(t)) }
        fn crossing(flux) { (flux * (t('-') * r('+') - t('+') * r('-')) + abs(flux) * jump(t) * jump(r)) / 2 }
        fn leaving(flux) { abs(flux) * t * r / 2 * boundary }
        form in_pores = ((streaming(t) * r - t * streaming(r)) / 2 + smearing * streaming(t) * streaming(r)) * circumference
            * affine(t * r) + crossing(through_pores) * across;
        #[cold] form across_faults = crossing(through_faults) * fault;
        #[cold] form at_drains = leaving(drained);
        #[cold] form at_outflows = leaving(given);

        fn entering(flux) { max(-flux, 0) * (inflow_temperature + temperature) * r * boundary }
        #[cold] form in_at_drains = entering(drained);
        #[cold] form in_at_outflows = entering(given);

        // The heat of the fluid, facet by facet.
        form pore_fluxes = upwinded(through_pores, temperature('+'), temperature('-')) * across;
        #[cold] form fault_fluxes = upwinded(through_faults, temperature('+'), temperature('-')) * fault;
        #[cold] form drain_fluxes = upwinded(drained, temperature, 0) * boundary;
        #[cold] form outflow_fluxes = upwinded(given, temperature, 0) * boundary;

        // What a change of `temperature` does to the other fields.
        #[cold] expression free_strain: Q = rock_expansion * temperature;
        /// What the fluid weighs as a multiple of its reference, once it has been warmed by `temperature`.
        #[cold] expression density_ratio_in_cells: DG<0> = 1 - fluid_expansion * (cell_avg(temperature) + anomaly);
        /// The fluid that it drives out, at fixed pressure and strain.
        #[cold] form released = (porosity * fluid_expansion + (biot_coefficient - porosity) * 3 * rock_expansion) * temperature * r
            * circumference * dx;
        /// The share of each node in its cell's mean.
        #[cold] form shares = inverse_volume * r * circumference * dx;
    }

    pub(crate) mod water for Interval {
        /// The viscosity of the liquid in Pa s, from IAPWS's supplementary release on liquid water at 0.1 MPa.
        pub fn viscosity(temperature) {
            let t = temperature / 300;
            280.68e-6 * pow(t, -1.9) + 511.45e-6 * pow(t, -7.7) + 61.131e-6 * pow(t, -19.6) + 0.45903e-6 * pow(t, -40)
        }
    }
}
