//! Finds where a function of one variable jumps.

/// A smaller rise, as a share of the value, is round-off.
pub(super) const ROUND_OFF: f64 = 1e-9;

/// The last place before each jump that is larger than `least`. The `samples` are places and values, in order.
pub(crate) fn jumps(
    value: &dyn Fn(f64) -> f64,
    samples: &[[f64; 2]],
    least: f64,
) -> impl Iterator<Item = f64> {
    let rise = |before: [f64; 2], after: [f64; 2]| (after[1] - before[1]).abs();
    samples.windows(2).filter_map(move |pair| {
        let mut before = pair[0];
        let mut after = pair[1];
        // Where a function is continuous, halving an interval soon ends its rise.
        let least = least.max(ROUND_OFF * before[1].abs()).max(1e-3 * rise(before, after));
        while rise(before, after) > least {
            let place = (before[0] + after[0]) / 2.0;
            if place <= before[0] || place >= after[0] {
                return Some(before[0]);
            }
            let middle = [place, value(place)];
            *(if rise(before, middle) >= rise(middle, after) { &mut after } else { &mut before }) = middle;
        }
        None
    })
}
