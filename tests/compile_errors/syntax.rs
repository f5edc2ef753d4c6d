poroform::forms! {
    mod items for Triangle {
        test v: CG<1>
        trial u: CG<1>;
        coeficient k: DG<0>;
        a = k * u * v * dx;
        struct Rock;
        constant type;
        constant 3;
        #[cfg(test)]
        constant c;
        coefficient w: CG<1> * DG<0>;
        coefficient s: CG<k>;
        coefficient t: 1;
        expression e = c;
        form f: 1;
        fn typed(x: f64) { x }
        fn ended(x) { x; }
        fn bare x { x }
        fn headless(x) -> x;
        form b = u v * dx;
        form d = dot(grad(u) grad(v)) * dx;
        form g = c ** 2 * v * dx + c ^ 2 * v * ds;
        form h = * v * dx;
        form i = if c > 0 { v } else { 0 } * dx;
        form j = "one" * v * dx;
        form l = v * ;
        let long = 1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1;
        let deep = -----------------------------------------------------------------1;
    }

    mod no_cells {}
    mod no_for Triangle {}
    mod empty_cells for Cell in [] {}
    mod no_brackets for Cell in Triangle {}
    mod no_list for Triangle, Q {}
    mod no_name for Triangle, () in [] {}
    mod empty_list for Triangle, Q in [] {}
    mod short_entry for Triangle, (V, Q) in [CG<1>] {}
    #[1]
    pub pub mod twice for Triangle {}
}

poroform::forms! {
    test v: CG<1>;
}

fn main() {}
