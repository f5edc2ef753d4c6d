//! What the simulator gives a law at one point, and what it takes back.

poroform::forms! {
    /// A law is a `pointwise` of a module `for Tetrahedron`, whose first result is a `response`.
    pub library material_point {
        use crate::hooke::elasticity;

        /// Shear components are xy, yz and xz, and shear strains are twice the tensor's entries.
        constant normal_stress, shear_stress, normal_strain, shear_strain: Vector;
        /// The rock's drained moduli, and the time that the strain takes.
        constant bulk_modulus, shear_modulus, duration;

        fn from_components(normal, shear) {
            [[normal[0], shear[0], shear[2]], [shear[0], normal[1], shear[1]], [shear[2], shear[1], normal[2]]]
        }
        fn components(a, shear_factor) {
            [a[0, 0], a[1, 1], a[2, 2], shear_factor * a[0, 1], shear_factor * a[1, 2], shear_factor * a[0, 2]]
        }

        /// The total stress plus the whole pore pressure, before the strain.
        let old_stress = from_components(normal_stress, shear_stress);
        /// What is added, without the strain of heat and of the grains.
        let strain = from_components(normal_strain, shear_strain / 2);
        let trial_stress = old_stress + hooke(strain, bulk_modulus, shear_modulus);

        /// The rows are the columns of the tangent, the stress, the strain of creep, and some numbers.
        fn creeping_response(stress, plastic_strain, creep_strain, share_of_strength) {
            let by_normal = diff(components(stress, 1), normal_strain).T;
            let by_shear = diff(components(stress, 1), shear_strain).T;
            let equivalent = sqrt(2 / 3 * inner(plastic_strain, plastic_strain));
            [
                by_normal[0], by_normal[1], by_normal[2], by_shear[0], by_shear[1], by_shear[2],
                components(stress, 1),
                components(creep_strain, 2),
                [share_of_strength, equivalent, tr(plastic_strain), 0, 0, 0],
            ]
        }

        /// From the new stress, the plastic part of the strain, and the share of its strength that the rock uses.
        fn response(stress, plastic_strain, share_of_strength) {
            creeping_response(stress, plastic_strain, 0 * strain, share_of_strength)
        }
    }
}
