//! Libraries of forms that `tests/sharing.rs` uses from another crate.

poroform::forms! {
    /// Small strains.
    pub library kinematics {
        fn strain(u) { sym(grad(u)) }
    }

    /// Hooke's law.
    pub library hooke {
        use kinematics;

        /// Lamé's constants.
        inputs Moduli {
            coefficient lambda: DG<0>;
            constant mu;
        }

        fn stress(u) { 2 * mu * strain(u) + lambda * div(u) * identity() }
    }
}
