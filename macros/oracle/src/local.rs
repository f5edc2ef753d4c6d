//! Roots, principal axes and closures, by plain iterations on jets.

use poroform_compiler::checked::Math;

use crate::jet::Jet;

const ITERATIONS: usize = 25;

/// The law that every closure stands for.
pub fn law(arguments: &[Jet], count: usize) -> Vec<Jet> {
    let value = |row: usize| {
        let terms = arguments.iter().enumerate().map(|(column, argument)| argument.scaled(rate(row, column)));
        let angle = terms.fold(Jet::from(row as f64), |sum, term| &sum + &term);
        angle.apply(Math::Sin, &angle)
    };
    (0..count).map(value).collect()
}

/// That law as a closure must give it.
pub fn closure<const N: usize, const M: usize>(arguments: [f64; N]) -> ([f64; M], [[f64; N]; M]) {
    let angles: [f64; M] = std::array::from_fn(|row| {
        (0..N).fold(row as f64, |sum, column| sum + rate(row, column) * arguments[column])
    });
    let tangent =
        std::array::from_fn(|row| std::array::from_fn(|column| rate(row, column) * angles[row].cos()));
    (angles.map(f64::sin), tangent)
}

fn rate(row: usize, column: usize) -> f64 {
    0.4 + 0.3 * column as f64 - 0.2 * row as f64
}

/// With a Jacobian of real differences, which is good enough for every order of the jets to converge.
pub fn newton(mut unknowns: Vec<Jet>, residuals: impl Fn(&[Jet]) -> Vec<Jet>) -> Vec<Jet> {
    let count = unknowns.len();
    for _ in 0..ITERATIONS {
        let mut right = residuals(&unknowns);
        let mut matrix = vec![vec![0.0; count]; count];
        for column in 0..count {
            let mut moved = Vec::from_iter(unknowns.iter().map(|unknown| Jet::from(unknown.real())));
            moved[column] = moved[column].plus(1e-7);
            for (row, residual) in residuals(&moved).iter().enumerate() {
                matrix[row][column] = (residual.real() - right[row].real()) / 1e-7;
            }
        }
        for pivot in 0..count {
            let size = |row: usize| matrix[row][pivot].abs();
            let best = (pivot..count).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(pivot);
            matrix.swap(pivot, best);
            right.swap(pivot, best);
            for row in (0..count).filter(|&row| row != pivot) {
                let factor = matrix[row][pivot] / matrix[pivot][pivot];
                matrix[row] =
                    matrix[row].iter().zip(&matrix[pivot]).map(|(own, other)| own - factor * other).collect();
                right[row] = &right[row] - &right[pivot].scaled(factor);
            }
        }
        unknowns = (0..count).map(|i| &unknowns[i] - &right[i].scaled(1.0 / matrix[i][i])).collect();
    }
    unknowns
}

/// The principal values of a matrix, largest first, and then their axes. Where values meet it has no derivatives.
pub fn principal(mut matrix: Vec<Jet>, size: usize) -> Vec<Jet> {
    let mut axes =
        Vec::from_iter((0..size * size).map(|entry| Jet::from(f64::from(entry % (size + 1) == 0))));
    let pairs = Vec::from_iter((0..size).flat_map(|q| (0..q).map(move |p| [p, q])));
    for &[p, q] in pairs.iter().cycle().take(ITERATIONS) {
        let gap = &matrix[p * size + p] - &matrix[q * size + q];
        let slope = &matrix[p * size + q].scaled(2.0) * &gap.power(-1.0);
        let angle = slope.apply(Math::Atan, &slope).scaled(0.5);
        let [cosine, sine] = [Math::Cos, Math::Sin].map(|math| angle.apply(math, &angle));
        let turn = |entries: &mut [Jet], [first, second]: [usize; 2]| {
            let (a, b) = (entries[first].clone(), entries[second].clone());
            entries[first] = &(&cosine * &a) + &(&sine * &b);
            entries[second] = &(&cosine * &b) - &(&sine * &a);
        };
        (0..size).for_each(|k| turn(&mut axes, [p * size + k, q * size + k]));
        (0..size).for_each(|k| turn(&mut matrix, [p * size + k, q * size + k]));
        (0..size).for_each(|k| turn(&mut matrix, [k * size + p, k * size + q]));
    }
    let mut order = Vec::from_iter(0..size);
    order.sort_by(|&a, &b| matrix[b * size + b].real().total_cmp(&matrix[a * size + a].real()));
    let values = order.iter().map(|&index| &matrix[index * size + index]);
    values.chain(order.iter().flat_map(|&index| &axes[index * size..][..size])).cloned().collect()
}
