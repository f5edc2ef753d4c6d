//! The forms between the displacement and the points at which laws are evaluated.
//!
//! Each rule is that of the stiffness, so that a law can take away all of Hooke's stress. Six components are xx, yy, zz, xy,
//! yz and xz, and a strain has twice its shear entries.

use crate::medium::forms::geometry;

poroform::forms! {
    pub(crate) mod at_points for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        (V, D, W, S, T) in [
            (Vector<CG<2>>, DG<1>, DG<0>, Vector<Quadrature<2>, 6>, Tensor<Quadrature<2>, 6>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<2>>, DG<1>, DG<0>, Vector<Quadrature<4>, 6>, Tensor<Quadrature<4>, 6>) on [Quadrilateral, Hexahedron],
            (Vector<CG<3>>, DG<2>, DG<0>, Vector<Quadrature<4>, 6>, Tensor<Quadrature<4>, 6>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<2>>, DG<1>, CG<1>, Vector<Quadrature<3>, 6>, Tensor<Quadrature<3>, 6>) on Triangle,
            (Vector<CG<2>>, DG<1>, CG<1>, Vector<Quadrature<5>, 6>, Tensor<Quadrature<5>, 6>) on Quadrilateral,
            (Vector<CG<3>>, DG<2>, CG<1>, Vector<Quadrature<5>, 6>, Tensor<Quadrature<5>, 6>) on Triangle,
        ]
    {
        use geometry;

        inputs Grains {
            coefficient biot_coefficient, bulk_modulus: DG<0>;
        }
        trial u: V;
        trial p: D;
        test v: V;
        test entries: Vector<DG<0>, 6>;
        test at_point: S;
        coefficient displacement: V;
        coefficient pore_pressure, free_strain: D;
        coefficient values: S;
        /// Each row is what one component of strain adds to the stress.
        coefficient moduli: T;
        region cells;

        fn strain(u) {
            let e = padded(grad(u));
            [e[0, 0], e[1, 1], e[2, 2] + hoop_strain(u), e[0, 1] + e[1, 0], e[1, 2] + e[2, 1], e[0, 2] + e[2, 0]]
        }
        let evenly = [1, 1, 1, 0, 0, 0];
        /// A pressure shrinks the grains, and that leaves as much more strain to the skeleton.
        fn of_grains(p) { (1 - biot_coefficient) / (3 * bulk_modulus) * p * evenly }

        expression skeleton_strain: S = strain(displacement) + of_grains(pore_pressure) - free_strain * evenly;
        form force = dot(values, strain(v)) * circumference * dx(cells);
        #[cold] operator tangent = dot(moduli * strain(v), strain(u)) * circumference * dx(cells);
        #[cold] operator tangent_by_pressure = dot(moduli * strain(v), of_grains(p)) * circumference * dx(cells);

        let x = padded(position());
        #[cold] expression places: S = [x[0], x[1], x[2], pore_pressure, 0, 0];
        #[cold] form weights = at_point[0] * circumference * dx;
        #[cold] form means = dot(values, entries) * inverse_volume * circumference * dx(cells);
    }

    pub(crate) mod isotropic for Interval {
        /// One normal component of Hooke's stress.
        pub fn normal_stress(lambda, shear_modulus, volumetric_strain, strain) { lambda * volumetric_strain + 2 * shear_modulus * strain }
        /// The bulk modulus of Cam-clay at a mean effective pressure.
        pub fn of_clay(pressure, porosity, swelling_slope) { pressure / ((1 - porosity) * swelling_slope) }
    }
}
