//! The law of a fault at one point, and the integrals that give a pair of nodes its share of the fault.

use crate::medium::forms::geometry;

poroform::forms! {
    /// The normal points from the first side to the second, and the gap is the second side's displacement less the first's.
    /// With a reaction that is the traction, any stiffness gives the same result (Alart and Curnier).
    pub(crate) mod coulomb for Tetrahedron {
        constant reaction, gap, normal: Vector;
        /// What earlier increments have left: the slip, and the length of its path.
        constant old_slip: Vector;
        constant old_travel;
        /// The travel that friction has not felt: that before t = 0, and, if `lags` is one, that of this increment.
        constant unfelt, lags;
        constant pressure, stiffness;
        constant friction, dynamic_friction, slip_distance, cohesion, dilatancy;

        fn along_fault(a) { a - dot(a, normal) * normal }
        fn length(a) { sqrt(max(dot(a, a), 1e-200)) }

        let step = along_fault(gap) - old_slip;
        let trial_shear = along_fault(reaction) + stiffness * step;
        let direction = trial_shear / length(trial_shear);
        let travel = old_travel + max(dot(direction, step), 0);

        // Effective, and positive in compression. Cohesion is lost as soon as the walls part.
        let trial_clamping = -dot(reaction, normal) - pressure - stiffness * (dot(gap, normal) - dilatancy * travel);
        let clamping = max(trial_clamping, 0);
        let worn = (travel - lags * (travel - old_travel) - unfelt) / slip_distance;
        let present_friction = friction + (dynamic_friction - friction) * min(worn, 1);
        let strength = present_friction * clamping + max(cohesion + min(trial_clamping, 0), 0);

        let kept = conditional(length(trial_shear) > strength, strength / length(trial_shear), 1);
        let traction = kept * trial_shear - (clamping + pressure) * normal;
        let new_slip = (1 - kept) * trial_shear / stiffness;
        let parting = (clamping - trial_clamping) / stiffness;
        let weakening = conditional(worn < 1, (1 - lags) * (friction - dynamic_friction) * clamping / slip_distance, 0);

        pointwise response = (
            traction, new_slip, parting, kept, weakening,
            diff(traction, reaction), diff(traction, gap), diff(traction, pressure),
        );
    }

    pub(crate) mod on_faults for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, EG<1>, DG<1>, CG<2> on [Interval, Triangle, Tetrahedron], EG<2> on [Interval, Triangle, Tetrahedron],
            DG<2> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use geometry;
        trial p: Q;
        test at_point: FacetQuadrature<5>;
        /// Zero for the first cell of each facet, and one for the second.
        constant side;

        let fault = dS(facets, continuous = false);
        #[cold] form weights = at_point * avg(circumference) * fault;
        #[cold] form weighted_pressure = ((1 - side) * p('+') + side * p('-')) * at_point * avg(circumference) * fault;
    }
}
