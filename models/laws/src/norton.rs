//! Norton's creep, alone or with any plastic law.
//!
//! The strain of creep lies along the new deviator. So an implicit step is one without creep, in which the shear modulus
//! and the trial deviator are smaller by one factor. Only that factor is solved for.

poroform::forms! {
    /// The equivalent strain rate is `creep_rate · (q / creep_stress)^creep_exponent`.
    pub library creep {
        use crate::point::material_point;
        constant creep_rate, creep_stress, creep_exponent, creep_time;

        fn fluidity(stress) { creep_rate / creep_stress * pow(mises(stress) / creep_stress, creep_exponent - 1) }

        /// The factor that is left, for a `law` from that factor to the stress and the shear modulus.
        fn relaxation(law) {
            let logarithm = solve(|logarithm| {
                let (stress, shear) = law(exp(logarithm));
                logarithm + ln(1 + 3 * shear * creep_time * fluidity(stress))
            }, from = 0);
            conditional(creep_rate * creep_time > 0, exp(logarithm), 1)
        }
        fn relaxed(stress, factor) { mean_part(stress) + factor * dev(stress) }
        fn crept(stress, shear, factor) { (1 / factor - 1) * dev(stress) / (2 * shear) }

        /// For a `law` from a trial stress and a shear modulus to the stress and the share of strength.
        fn response_of(law) {
            let after = |factor| law(relaxed(trial_stress, factor), factor * shear_modulus);
            let factor = relaxation(|factor| (after(factor)[0], shear_modulus));
            let (stress, share) = after(factor);
            let plastic = elastic_strain(relaxed(trial_stress, factor) - stress, bulk_modulus, factor * shear_modulus);
            creeping_response(stress, plastic, crept(stress, shear_modulus, factor), min(share, 1))
        }
    }

    /// The law at a point of the simulator.
    pub mod point for Tetrahedron {
        use creep;
        /// Rock that creeps, or with no rate is elastic.
        pointwise update = response_of(|trial, shear| (trial, 0));
    }
}
