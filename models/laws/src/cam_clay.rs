//! Modified Cam-clay, after Roscoe and Burland, with straight lines in ln p′. Here p is positive in compression.

poroform::forms! {
    /// The law at a point of the simulator.
    pub mod point for Tetrahedron {
        use crate::norton::creep;
        constant critical_slope, compression_slope, swelling_slope, porosity, poisson_ratio;
        constant preconsolidation, overconsolidation;

        /// What ln p gains for a unit of elastic compaction, and the logarithm of the preconsolidation for a plastic one.
        let stiffness = 1 / ((1 - porosity) * swelling_slope);
        let hardening = 1 / ((1 - porosity) * (compression_slope - swelling_slope));

        fn pressure(stress) { -tr(stress) / 3 }
        /// The preconsolidation of the ellipse through a stress.
        fn size(stress) { pressure(stress) + pow(mises(stress) / critical_slope, 2) / pressure(stress) }
        let p_elastic = pressure(old_stress) * exp(-stiffness * tr(strain));
        /// On the way from the old pressure to another. If dilation stiffened the clay, a long step could snap back.
        fn mean_shear(p) {
            let reached = conditional(2 * p_elastic < preconsolidation, p_elastic, p);
            1.5 * (1 - 2 * poisson_ratio) / (1 + poisson_ratio) * stiffness * sqrt(pressure(old_stress) * reached)
        }

        /// The stress, the plastic compaction, and the deviator before it slid. Creep leaves a `factor` of that.
        fn returned(factor) {
            let deviator = |p| factor * (dev(old_stress) + 2 * mean_shear(p) * dev(strain));
            let elastic = deviator(p_elastic) - p_elastic * Identity(3);

            // On the ellipse, all follows from the ratio q / (M p). The flow is normal to it.
            let compaction = |ratio| ln(p_elastic / preconsolidation * (1 + ratio * ratio)) / (stiffness + hardening);
            let p = |ratio| p_elastic * exp(-stiffness * compaction(ratio));
            let unyielded = sqrt(max(preconsolidation / p_elastic - 1, 0));
            let ratio = solve(|ratio| {
                // Yielding heads for the critical state and slips forward. Any other root is false.
                let ratio = max(min(ratio, max(unyielded, 1) + 1e-6), min(unyielded, 1) - 1e-6);
                let slip = max(mises(deviator(p(ratio))) - critical_slope * ratio * p(ratio), 0) / (3 * factor * mean_shear(p(ratio)));
                (2 * ratio * compaction(ratio) - critical_slope * (1 - ratio * ratio) * slip) / (1 + ratio * ratio)
            }, from = unyielded);
            let (p, compaction) = (p(ratio), compaction(ratio));

            // The share of the deviator that is left, in the form that keeps its digits.
            let near_the_axis = 1 / (1 + 6 * factor * mean_shear(p) * compaction / (pow(critical_slope, 2) * p * (1 - ratio * ratio)));
            let left = conditional(ratio < 0.5, near_the_axis, critical_slope * ratio * p / mises(deviator(p)));
            let plastic = (left * deviator(p) - p * Identity(3), compaction, deviator(p));
            conditional(is_beyond(size(elastic) / preconsolidation), plastic, (elastic, 0, dev(elastic)))
        }

        let factor = relaxation(|factor| (returned(factor)[0], mean_shear(pressure(returned(factor)[0]))));
        let (stress, compaction, before_sliding) = returned(factor);
        let shear = mean_shear(pressure(stress));
        let plastic = (before_sliding - dev(stress)) / (2 * factor * shear) - compaction / 3 * Identity(3);
        let hardened = preconsolidation * exp(hardening * compaction);

        /// With any creep. Its state is the preconsolidation.
        pointwise update = (creeping_response(stress, plastic, crept(stress, shear, factor), size(stress) / hardened), hardened);
        /// The preconsolidation at the start.
        pointwise start = conditional(overconsolidation > 0, overconsolidation * size(old_stress), preconsolidation);
    }
}
