//! Checks a model's Jacobian against differences of its residual, and its transpose against itself.

use poroform::Operator;

use super::model::Coupled;
use super::moment::Rates;
use super::vectors::{add_scaled, difference, scale};
use crate::error::Result;

/// How far along the direction the differences go.
const STEP: f64 = 1e-6;

/// How well a Jacobian fits its residual, in the rows of one field. Both numbers should be near round-off.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// The name of the field.
    pub field: &'static str,
    /// The largest error of a product against central differences, as a share of that product's largest entry.
    pub of_differences: f64,
    /// The difference of yᵀ(Jx) and (Jᵀy)ᵀx, as a share of the sum of their terms' sizes.
    pub of_transpose: f64,
}

impl Coupled {
    /// For a test of a new physics, after a step and on one rank: compares the Jacobian of the fields that are solved
    /// together with differences of the residual. The direction is the last step's change, with each unknown times a
    /// number from `noise`.
    pub fn check_jacobian(&mut self, noise: &mut dyn FnMut() -> f64) -> Result<Vec<Mismatch>> {
        let Self { equations, history, record, .. } = self;
        let layout = &*record.layout;
        let mut change = history.rates.clone();
        scale(&mut change, history.last_size);
        let base = &difference(&history.values, &change);
        let moment = record
            .moment(layout.together(), Rates::Implicit { shift: 1.0 / history.last_size, base, old: base });
        let mut direction =
            Vec::from_iter(change[layout.span(&moment.fields)].iter().map(|change| change * noise()));

        let mut moved = |distance: f64| -> Result<_> {
            let mut values = history.values.clone();
            add_scaled(&mut values, distance, &direction);
            equations.update(&moment, &mut values)?;
            Ok((equations.residual(&moment, &values)?, values))
        };
        let (ahead, behind) = (moved(STEP)?, moved(-STEP)?);
        moved(0.0)?;
        let mut expected = difference(&ahead.0, &behind.0);
        scale(&mut expected, 0.5 / STEP);
        // Numbers that `update` solves for go their own way.
        let numbers = layout.span(&layout.on_mesh(&moment.fields)).end..direction.len();
        numbers
            .clone()
            .for_each(|number| direction[number] = 0.5 / STEP * (ahead.1[number] - behind.1[number]));
        equations.linearize(&moment, &history.values, true)?;
        let jacobian = equations.jacobian(&moment, &history.values, true);
        let mut product = vec![0.0; direction.len()];
        jacobian.add_product(1.0, &direction, &mut product);
        // Their own rows then cancel, so those are measured against one of their terms.
        let mut of_numbers = vec![0.0; direction.len()];
        jacobian.add_product(
            1.0,
            &[&of_numbers[..numbers.start], &direction[numbers]].concat(),
            &mut of_numbers,
        );

        let largest =
            |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let terms = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a * b));
        let mut mismatches = Vec::new();
        for field in layout.together() {
            let rows = layout.range(field);
            let mut weights = vec![0.0; direction.len()];
            weights[rows.clone()].fill_with(&mut *noise);
            let mut transposed = vec![0.0; direction.len()];
            jacobian.add_transposed_product(1.0, &weights, &mut transposed)?;
            let [forward, backward] = [terms(&weights, &product), terms(&transposed, &direction)];
            let size: f64 = forward.iter().chain(&backward).map(|term| term.abs()).sum();
            let error = largest(&difference(&expected[rows.clone()], &product[rows.clone()]));
            mismatches.push(Mismatch {
                field: layout.fields[field].name,
                of_differences: error
                    / largest(&product[rows.clone()]).max(largest(&of_numbers[rows])).max(f64::MIN_POSITIVE),
                of_transpose: (forward.iter().sum::<f64>() - backward.iter().sum::<f64>()).abs()
                    / size.max(f64::MIN_POSITIVE),
            });
        }
        Ok(mismatches)
    }
}
