poroform::forms! {
    mod lists for Cell in [Triangle, Triangle, Square], Q in [EG<1>, CG<1> + DG<0>], Q in [CG<1>] {}

    mod too_many for Cell in [Interval, Triangle, Tetrahedron],
        A in [DG<0>, DG<1>, DG<2>, DG<3>, CG<1>, CG<2>],
        B in [DG<0>, DG<1>, DG<2>, DG<3>, CG<1>, CG<2>],
        C in [DG<0>, DG<1>, DG<2>, DG<3>, CG<1>, CG<2>] {}

    mod spaces for Cell in [Triangle, Quadrilateral], Flow in [CG<1>] {
        coefficient a: CG<0>;
        coefficient b: CG<3>;
        coefficient c: Vector<Vector<CG<1>>>;
        coefficient d: Vector<CG<1>> + Vector<DG<0>>;
        coefficient e: DG<0> + CG<1>;
        coefficient f: (CG<1>, (CG<1>, DG<0>));
        coefficient g: ();
        coefficient h: Flo;
        coefficient i: P1;
    }

    mod inputs for Triangle {
        test v;
        coefficient (a, b): (CG<1>, DG<0>);
        trial (u, p, t): (CG<1>, DG<0>);
        constant mesh;
        constant k: DG<0>;
        region wall: Facets;
        function f, f;
    }
}

poroform::forms! {
    mod unlisted for Triangle, Q in [CG<1> on Tetrahedron] {}

    mod options for Triangle {
        test v: CG<1>;
        form on_cells = v * dx(continuous = false);
        form no_flag = v * dS(continuous = 0);
    }
}

fn main() {}
