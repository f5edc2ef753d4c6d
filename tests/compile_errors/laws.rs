poroform::forms! {
    mod solves for Triangle {
        coefficient w: CG<1>;
        trial u: CG<1>;
        let a = solve(|x| x - w);
        let a = solve(w, from = 0);
        let a = solve(|x, y| (x, y), from = 0);
        let a = solve(|x| [x, w], from = 0);
        let a = solve(|x, y| (x, x - w), from = (0, 0));
        let a = solve(|x| x, from = [[0, 0, 0], [0, 0, 0]]);
        let a = solve(|x| x + x.dx(0), from = 0);
        let a = solve(|x| x - u, from = 0);
        let a = conditional(w > 0, (1, 2), 3);
    }

    mod spectra for Triangle {
        coefficient u: Vector<CG<1>>;
        let a = principal(u);
        let a = spectral(grad(u), 2);
        let a = spectral(grad(u), |a, b| a + b);
    }

    mod closures for Triangle {
        coefficient w: CG<1>;
        constant load: Vector;
        law unsized_law: 1;
        law k: 2 -> 1;
        let a = k(w);
        let a = derivative(dot(load, grad(w)) * dx, load);
        pointwise b = w;
    }

    mod second_derivatives for Triangle {
        coefficient w: CG<1>;
        law energy: 1 -> 1;
        form hessian = derivative(derivative(energy(w) * dx, w), w);
    }
}

fn main() {}
