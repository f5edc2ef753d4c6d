//! The forms of wells. What a well takes from a cell is spread evenly over it.

use crate::medium::forms::geometry;

poroform::forms! {
    pub(crate) mod perforation for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, EG<1>, DG<1>, CG<2> on [Interval, Triangle, Tetrahedron], EG<2> on [Interval, Triangle, Tetrahedron],
            DG<2> on [Interval, Triangle, Tetrahedron]],
        W in [DG<0>, CG<1> on [Triangle, Quadrilateral]]
    {
        use geometry;
        trial p: Q;
        test q: Q;
        trial rate: DG<0>;
        /// What wells take from a unit volume for each pascal of its mean pressure, while that in their bores stays.
        coefficient productivity: DG<0>;
        region perforated;

        fn taken(per_volume) { per_volume * q * circumference * dx(perforated) }

        #[cold] form sinks = taken(rate * inverse_volume);
        #[cold] form drawdown = taken(productivity * cell_avg(p * circumference) / cell_avg(circumference));
    }
}
