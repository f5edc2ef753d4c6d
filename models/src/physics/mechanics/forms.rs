//! The forms of mechanics. A strain has a part `e` in the mesh's plane, and a part `t` out of it or around the axis.

use crate::medium::forms::poroelasticity;

poroform::forms! {
    pub(crate) mod momentum for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        (V, D) in [(Vector<CG<2>>, DG<1>), (Vector<CG<3>>, DG<2>) on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use poroelasticity;

        inputs Moduli {
            coefficient lambda, shear_modulus: DG<0>;
            /// The unit normal of the bedding, and what transverse isotropy adds to the moduli.
            coefficient bedding: Vector<DG<0>>;
            coefficient cross_lambda, cross_shear, cross_modulus: DG<0>;
        }
        trial u: V;
        test v: V;
        test entries: Tensor<DG<0>>;
        coefficient displacement: V;
        /// The pressure, and a linear strain that causes no stress, at the nodes of each cell.
        coefficient pore_pressure, free_strain: D;
        coefficient density: DG<0>;
        coefficient cell_stress: Tensor<DG<0>>;
        constant gravity: Vector;
        function traction: Vector;
        function initial_stress: Tensor;

        fn eps(u) { sym(grad(u)) }

        /// Hooke's law: the stress in the plane, and out of it.
        fn isotropic(e, t) { 2 * shear_modulus * e + lambda * (tr(e) + t) * identity() }
        fn isotropic_lateral(e, t) { 2 * shear_modulus * t + lambda * (tr(e) + t) }

        /// Hooke's law for transversely isotropic rock.
        let layers = outer(bedding, bedding);
        fn layered(e, t) {
            let normal = inner(layers, e);
            isotropic(e, t)
                + cross_lambda * ((tr(e) + t) * layers + normal * identity())
                + 2 * cross_shear * (layers * e + e * layers)
                + cross_modulus * normal * layers
        }
        fn layered_lateral(e, t) { isotropic_lateral(e, t) + cross_lambda * inner(layers, e) }

        /// The compression that a free strain causes in rock which is held: in all directions, and more across the bedding.
        let held_stress = (3 * lambda + 2 * shear_modulus + cross_lambda) * free_strain;
        let held_stress_across = (3 * cross_lambda + 4 * cross_shear + cross_modulus) * free_strain;

        fn work(stress, lateral) {
            let density = inner(stress(eps(u), hoop_strain(u)), eps(v)) + lateral(eps(u), hoop_strain(u)) * hoop_strain(v);
            density * circumference * affine(inner(eps(u), eps(v)))
        }
        #[cold] operator stiffness = work(isotropic, isotropic_lateral);
        #[cold] operator layered_stiffness = work(layered, layered_lateral);
        /// How the normal displacement varies along a facet. A thin cell resists that far more than a uniform one.
        fn tilt(u) { dot(n, grad(u)) - dot(n, grad(u) * n) * n }
        /// Normal springs that are 30 times as stiff as their cells. They approximate rollers in the preconditioner.
        #[cold] operator roller_springs = (lambda + 2 * shear_modulus) * (30 / h * dot(u, n) * dot(v, n) + h * dot(tilt(u), tilt(v)))
            * circumference * ds(facets, degree = polynomial_degree(dot(u, v) * circumference));

        #[cold] form body_force = density * dot(gravity, v) * circumference * dx;
        /// A traction, and a pressure on the surface.
        #[cold] form surface_force = (dot(traction, v) - data * dot(n, v)) * circumference * boundary;
        /// Takes away the traction that the initial stress had.
        #[cold] form stress_release = -dot(initial_stress * n, v) * circumference * boundary;
        /// The traction of each cell's mean stress.
        #[cold] form cell_traction = dot(cell_stress * n, v) * circumference * ds(facets, degree = 4);
        #[cold] form free_strain_force = (held_stress * volumetric_strain(v) + held_stress_across * inner(layers, eps(v)))
            * circumference * bent(div(v) * free_strain);
        #[cold] form area = circumference * ds(facets, degree = 1);

        // Results.

        let strain = eps(displacement);
        let hoop = hoop_strain(displacement);
        /// On the axis the hoop strain is the radial one.
        let hoop_at_nodes = conditional(circumference > 1e-9 * sqrt(size), hoop, strain[0, 0]);
        let isotropic_part = biot_along * pore_pressure + held_stress;
        fn total_stress(t) { layered(strain, t) - isotropic_part * identity() - held_stress_across * layers - biot_across * pore_pressure }
        fn total_lateral_stress(t) { layered_lateral(strain, t) - isotropic_part }

        form square = dot(displacement, displacement) * dx(degree = polynomial_degree(dot(u, v)));
        form mean_strain = averaged(inner(strain, entries), strain);
        #[cold] form mean_stress = averaged(inner(total_stress(hoop), entries), strain);
        #[cold] form mean_lateral_stress = averaged(total_lateral_stress(hoop) * one, strain);
        #[cold] expression stress_at_nodes: Tensor<DG<2>> = total_stress(hoop_at_nodes);
        #[cold] expression lateral_stress_at_nodes: DG<2> = total_lateral_stress(hoop_at_nodes);
    }

    /// What the pressure does to the rock.
    pub(crate) mod pore for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        (V, Q, D) in [
            (Vector<CG<2>>, CG<1>, DG<1>),
            (Vector<CG<2>>, EG<1>, DG<1>),
            (Vector<CG<2>>, DG<1>, DG<1>),
            (Vector<CG<3>>, CG<2>, DG<2>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, EG<2>, DG<2>) on [Interval, Triangle, Tetrahedron],
            (Vector<CG<3>>, DG<2>, DG<2>) on [Interval, Triangle, Tetrahedron],
        ],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use poroelasticity;
        trial p: Q;
        test v: V;
        coefficient pressure: Q;

        #[cold] form force = p * room(v) * circumference * bent(div(v) * p);
        #[cold] expression at_nodes: D = pressure;
    }
}
