//! Operators for blocks of a Jacobian that are no single matrix.

use poroform::Operator;

/// A diagonal matrix, by its entries.
#[derive(Clone, Debug)]
pub struct Diagonal(pub Vec<f64>);

impl Operator for Diagonal {
    fn shape(&self) -> [usize; 2] {
        [self.0.len(); 2]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        y.iter_mut().zip(&self.0).zip(x).for_each(|((y, entry), x)| *y += scale * entry * x);
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        self.add_product(scale, x, y);
        Ok(())
    }
}

/// An operator that is borrowed or owned.
pub(super) enum Held<'a> {
    Borrowed(&'a dyn Operator),
    Owned(Box<dyn Operator + 'a>),
}

impl Held<'_> {
    pub fn get(&self) -> &dyn Operator {
        match self {
            Self::Borrowed(operator) => *operator,
            Self::Owned(operator) => &**operator,
        }
    }
}

/// The product of some operators, as the chain rule gives it. It is never multiplied out.
pub struct Chain<'a>(Vec<Held<'a>>);

impl<'a> Chain<'a> {
    /// From its leftmost factor, which is applied last.
    pub fn of(first: &'a dyn Operator) -> Self {
        Self(vec![Held::Borrowed(first)])
    }

    /// With one more factor on the right.
    #[must_use]
    pub fn times(mut self, next: &'a dyn Operator) -> Self {
        self.0.push(Held::Borrowed(next));
        self
    }

    /// With a diagonal matrix as one more factor on the right.
    #[must_use]
    pub fn times_diagonal(mut self, entries: Vec<f64>) -> Self {
        self.0.push(Held::Owned(Box::new(Diagonal(entries))));
        self
    }
}

impl Operator for Chain<'_> {
    fn shape(&self) -> [usize; 2] {
        [self.0[0].get().shape()[0], self.0[self.0.len() - 1].get().shape()[1]]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let mut inner: Option<Vec<f64>> = None;
        for factor in self.0[1..].iter().rev().map(Held::get) {
            let mut product = vec![0.0; factor.shape()[0]];
            factor.add_product(1.0, inner.as_deref().unwrap_or(x), &mut product);
            inner = Some(product);
        }
        self.0[0].get().add_product(scale, inner.as_deref().unwrap_or(x), y);
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        let mut inner = x.to_vec();
        for factor in self.0.iter().map(Held::get) {
            let mut product = vec![0.0; factor.shape()[1]];
            factor.add_transposed_product(1.0, &inner, &mut product)?;
            inner = product;
        }
        super::vectors::add_scaled(y, scale, &inner);
        Ok(())
    }
}
