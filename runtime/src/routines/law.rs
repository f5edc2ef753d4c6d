//! Calls a user's closure, one lane at a time.

use super::number::Number;
use crate::simd::Law;

/// Its values and then the rows of its tangent, in the lanes that are `wanted`. One that is not finite has `failed`.
#[inline(always)]
pub fn call<T: Number, const IN: usize, const OUT: usize>(
    law: &dyn Law,
    arguments: [T; IN],
    wanted: T,
    failed: &mut T,
) -> [T; OUT] {
    let mut results = [wanted.filled(0.0); OUT];
    for lane in (0..wanted.lanes().len()).filter(|&lane| wanted.lanes()[lane] != 0.0) {
        let numbers = arguments.each_ref().map(|argument| argument.lanes()[lane]);
        let mut own = [f64::NAN; OUT];
        if numbers.iter().all(|number| number.is_finite()) {
            law.evaluate(&numbers, &mut own);
        }
        failed.lanes_mut()[lane] += f64::from(!own.iter().all(|number| number.is_finite()));
        results.iter_mut().zip(own).for_each(|(result, number)| result.lanes_mut()[lane] = number);
    }
    results
}
