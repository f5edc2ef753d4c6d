//! The forms of flow, beyond those of any [diffusion](crate::medium::forms).

use crate::medium::forms::{interior_penalty, poroelasticity};

poroform::forms! {
    /// A term that keeps a discontinuous pressure from alternating in undrained rock.
    pub(crate) library stabilization {
        use interior_penalty;

        inputs Stabilization {
            /// The fluid that a jump of pressure stores, per unit volume and pascal.
            coefficient compliance: DG<0>;
            /// The open facets if the pressure is stabilised, and else none.
            region stabilized: Facets;
        }

        /// What it passes from '+' to '-' for a change of pressure. It fades where the permeability jumps, since there
        /// the pressure may jump too.
        fn stabilizing_flux(p) {
            let harmonic = 2 * compliance('+') * compliance('-') / (compliance('+') + compliance('-'));
            let mobility = normal_conductivity;
            let likeness = mobility('+') / avg(mobility) * mobility('-') / avg(mobility);
            avg(h) * harmonic * likeness * jump(p) * avg(circumference)
        }
    }

    pub(crate) mod mass_balance for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        (V, Q) in [
            (Vector<CG<2>>, CG<1>),
            (Vector<CG<2>>, EG<1>),
            (Vector<CG<2>>, DG<1>),
            (Vector<CG<3>>, CG<2>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, EG<2>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, DG<2>) on [Interval, Triangle, Tetrahedron],
        ],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use stabilization;
        use poroelasticity;
        trial u: V;
        coefficient pressure, pressure_rate: Q;
        coefficient storage_coefficient: DG<0>;

        let stabilized_facets = dS(stabilized, degree = facet_degree);

        #[cold] form coupling = room(u) * q * circumference * bent(div(u) * q);
        #[cold] form storage = storage_coefficient * p * q * circumference * dx
            + stabilizing_flux(p) * jump(q) * stabilized_facets;

        // Newton's method: how the flow follows the permeability of each cell.
        form interior_by_factor = derivative(interior_terms(factor, pressure, q), factor);
        #[cold] form held_by_factor = derivative(boundary_terms(boundary_factor, pressure, q), boundary_factor);

        #[cold] form stabilized_cells = stabilizing_flux(pressure_rate) * jump(one) * stabilized_facets;
        #[cold] form stabilizing_fluxes = stabilizing_flux(pressure_rate) * stabilized_facets;
        #[cold] expression velocity: Vector<DG<0>> = flux(factor, pressure);
    }

    pub(crate) mod laws for Interval {
        /// k/k₀ after Du and Wong, and its derivative by the volumetric strain.
        pub fn du_wong(strain, porosity) {
            // A wild iterate must not pass the pole and come out with a large permeability.
            let ratio = conditional(strain <= -1, 0, pow(1 + strain / porosity, 3) / (1 + strain));
            [ratio, diff(ratio, strain)]
        }
    }
}
