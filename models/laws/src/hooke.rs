//! Invariants, and Hooke's law.

poroform::forms! {
    /// Helpers for tensors of 3 × 3.
    pub library elasticity {
        /// Keeps a root or a quotient defined where a stress is zero.
        let tiny = 1e-100;

        fn mean_part(stress) { tr(stress) / 3 * Identity(3) }
        fn mises(stress) { sqrt(1.5 * inner(dev(stress), dev(stress)) + tiny) }
        fn diagonal(a, b, c) { [[a, 0, 0], [0, b, 0], [0, 0, c]] }

        fn hooke(strain, bulk, shear) { 3 * bulk * mean_part(strain) + 2 * shear * dev(strain) }
        fn elastic_strain(stress, bulk, shear) { mean_part(stress) / (3 * bulk) + dev(stress) / (2 * shear) }

        /// Of a share of strength. A stress that is on its yield surface but for round-off is elastic.
        fn is_beyond(share) { share > 1 + 1e-12 }
    }
}
