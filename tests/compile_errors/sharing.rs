poroform::forms! {
    mod groups for Triangle {
        inputs rock { constant a; }
        inputs Fluid { function f; region wall; }
        inputs Mesh { constant b; }
        #[cold] let c = 1;
    }

    library with_a_form {
        form one = 1 * dx;
    }

    mod exported for Triangle {
        constant scale;
        pub fn scaled(x) { scale * x }
        pub fn matrix(x) { x * identity() }
    }

    library lonely {
        fn broken(x) { x + missing }
    }

    mod user for Triangle {
        use lonely;
        form total = broken(1) * dx;
    }

    mod lost for Triangle {
        use no_such_library;
    }
}

fn main() {}
