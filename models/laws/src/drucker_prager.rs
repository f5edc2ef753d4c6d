//! Drucker and Prager's cone, matched to Mohr and Coulomb's law in triaxial compression.

poroform::forms! {
    /// The rock yields where `q + slope(friction) · p` is its strength, with p the mean stress. Angles are in radians.
    pub library plasticity {
        use crate::mohr_coulomb::cut_off;

        fn slope(angle) { 6 * sin(angle) / (3 - sin(angle)) }
        fn strength(cohesion, friction) { 6 * cohesion * cos(friction) / (3 - sin(friction)) }
        /// The von Mises stress that the rock bears at the mean of a stress.
        fn bearable(stress, cohesion, friction) { strength(cohesion, friction) - slope(friction) * tr(stress) / 3 }

        /// The stress, and the share of strength that the trial stress would use.
        fn drucker_prager(trial, bulk, shear, cohesion, friction, dilation) {
            let share = mises(trial) / max(bearable(trial, cohesion, friction), tiny);
            let slip = (mises(trial) - bearable(trial, cohesion, friction)) / (3 * shear + bulk * slope(friction) * slope(dilation));
            let left = 1 - 3 * shear * slip / mises(trial);
            let on_cone = mean_part(trial) - bulk * slope(dilation) * slip * Identity(3) + left * dev(trial);
            let apex = strength(cohesion, friction) / max(slope(friction), tiny) * Identity(3);
            (conditional(is_beyond(share) && slip > 0, conditional(left > 0, on_cone, apex), trial), share)
        }

        /// The same, where no principal stress may exceed a tensile strength below the apex. Sliding then leaves a share of
        /// the deviator and of the shear modulus to the cracks.
        fn cut_drucker_prager(trial, bulk, shear, cohesion, friction, dilation, tensile_strength) {
            let (on_cone, share) = drucker_prager(trial, bulk, shear, cohesion, friction, dilation);
            let by_cracks = spectral(trial, |a, b, c| {
                let after = |left, slip| {
                    let mean = (1 - left) * (a + b + c) / 3 - bulk * slope(dilation) * slip;
                    let (a, b, c) = cracked(mean + left * a, mean + left * b, mean + left * c, bulk, left * shear, tensile_strength);
                    diagonal(a, b, c)
                };
                let excess = |stress| mises(stress) - bearable(stress, cohesion, friction);
                let (logarithm, slip) = conditional(excess(after(1, 0)) <= 0, (0, 0), solve(|logarithm, slip| {
                    let stress = after(exp(logarithm), slip);
                    (3 * shear * slip - (exp(-logarithm) - 1) * mises(stress), excess(stress))
                }, from = (0, 0)));
                after(exp(logarithm), slip) * [1, 1, 1]
            });
            let stress = conditional(principal(on_cone)[0] > tensile_strength, by_cracks, on_cone);
            let share_with_cracks = max(share, principal(trial)[0] / max(tensile_strength, tiny));
            conditional(slope(friction) * tensile_strength < strength(cohesion, friction), (stress, share_with_cracks), (on_cone, share))
        }
    }

    /// The law at a point of the simulator.
    pub mod point for Tetrahedron {
        use plasticity;
        use crate::norton::creep;
        constant cohesion, friction_angle, dilation_angle, tensile_strength;
        let (friction, dilation) = (friction_angle * pi / 180, dilation_angle * pi / 180);

        /// With any creep.
        pointwise update = response_of(|trial, shear| drucker_prager(trial, bulk_modulus, shear, cohesion, friction, dilation));
        /// With any creep, and with a tensile strength.
        pointwise update_with_cut_off = response_of(|trial, shear| {
            cut_drucker_prager(trial, bulk_modulus, shear, cohesion, friction, dilation, tensile_strength)
        });
    }
}
