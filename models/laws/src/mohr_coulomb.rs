//! Mohr and Coulomb's law, with Rankine's cut-off in tension. Its return is exact on faces, edges and corners.

poroform::forms! {
    /// Principal stresses are a ≥ b ≥ c.
    pub library cut_off {
        use crate::hooke::elasticity;

        /// The three after the rock has cracked along those that exceed the tensile strength.
        fn cracked(a, b, c, bulk, shear, tensile_strength) {
            let lambda = bulk - 2 / 3 * shear;
            let opening = |mean, count| (mean - tensile_strength) / (lambda + 2 * shear / count);
            let relief = lambda * max(max(0, opening(a, 1)), max(opening((a + b) / 2, 2), opening((a + b + c) / 3, 3)));
            (min(a - relief, tensile_strength), min(b - relief, tensile_strength), min(c - relief, tensile_strength))
        }
    }

    /// The rock yields where `steepness(friction) · a − c` is its compressive strength. Angles are in radians.
    pub library plasticity {
        use cut_off;

        fn steepness(angle) { (1 + sin(angle)) / (1 - sin(angle)) }

        /// The three after sliding. On an edge, two of them share the stretching or the shortening.
        fn slid(a, b, c, lambda, shear, strength, friction, dilation) {
            let excess = |top, bottom| steepness(friction) * top - bottom - strength;
            let swelling = lambda * (steepness(dilation) - 1);
            let stretching = 2 * shear * steepness(dilation);
            let slip = |top, tops, bottom, bottoms| excess(top, bottom)
                / (steepness(friction) * (swelling + stretching / tops) - swelling + 2 * shear / bottoms);
            let slip = max(max(0, slip(a, 1, c, 1)), max(slip((a + b) / 2, 2, c, 1), slip(a, 1, (b + c) / 2, 2)));
            let top = max(a - stretching * slip, (a + b - stretching * slip) / 2);
            let bottom = min(c + 2 * shear * slip, (b + c) / 2 + shear * slip);
            [top, max(min(b, top), bottom), bottom] - swelling * slip * [1, 1, 1]
        }

        /// The stress, and the share of strength that the trial stress would use.
        fn mohr_coulomb(trial, bulk, shear, cohesion, friction, dilation, tensile_strength) {
            let lambda = bulk - 2 / 3 * shear;
            let strength = 2 * cohesion * cos(friction) / (1 - sin(friction));
            let tension = min(tensile_strength, strength / max(steepness(friction) - 1, tiny));
            let corner = steepness(friction) * tension - strength;
            let returned = spectral(trial, |a, b, c| {
                let by_sliding = slid(a, b, c, lambda, shear, strength, friction, dilation);
                let (top, middle, bottom) = cracked(a, b, c, bulk, shear, tension);
                let between = b - lambda * (a - tension + c - corner) / (2 * lambda + 2 * shear);
                let by_both = [tension, max(min(between, tension), corner), corner];
                conditional(by_sliding[0] <= tension, by_sliding, conditional(bottom >= corner, [top, middle, bottom], by_both))
            });
            let (a, c) = (principal(trial)[0], principal(trial)[2]);
            let of_shear = (a - c) / max(2 * cohesion * cos(friction) - (a + c) * sin(friction), tiny);
            let share = max(of_shear, a / max(tension, tiny));
            (conditional(is_beyond(share), returned, trial), share)
        }
    }

    /// The law at a point of the simulator.
    pub mod point for Tetrahedron {
        use plasticity;
        use crate::norton::creep;
        constant cohesion, friction_angle, dilation_angle, tensile_strength;
        let degree = pi / 180;

        /// With any creep.
        pointwise update = response_of(|trial, shear| {
            mohr_coulomb(trial, bulk_modulus, shear, cohesion, friction_angle * degree, dilation_angle * degree, tensile_strength)
        });
    }
}
