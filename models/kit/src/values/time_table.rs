//! A value tabulated in time, which is constant after the last row. Before the first it is constant too, or zero.

/// A time this close to a row's, as a fraction of it, is that row's. Steps land as closely.
const SAME_TIME: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Between {
    Linear,
    /// Each value holds from just after its time up to the next, as it does in a step that ends there.
    Held,
}

#[derive(Clone, Debug)]
pub(crate) struct TimeTable {
    /// Of time and value. There is at least one, and times increase.
    rows: Vec<[f64; 2]>,
    pub between: Between,
    /// Whether it records what happened from its first row on. Otherwise it is a ramp, which says what holds before too.
    pub is_history: bool,
    pub is_zero_before: bool,
}

impl TimeTable {
    /// Fails with the index of the first row that is missing or out of order.
    pub fn new(rows: Vec<[f64; 2]>, between: Between) -> Result<Self, usize> {
        match rows.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
            Some(row) => Err(row + 1),
            None if rows.is_empty() => Err(0),
            None => Ok(Self { rows, between, is_history: false, is_zero_before: false }),
        }
    }

    /// The time of the first row, if that is after the start of the run.
    pub fn late_start(&self) -> Option<f64> {
        Some(self.rows[0][0]).filter(|&first| first > 0.0)
    }

    pub fn rows(&self) -> &[[f64; 2]] {
        &self.rows
    }

    /// The table with only its first rows, of which there must be some.
    pub fn first_rows(&self, count: usize) -> Self {
        Self { rows: self.rows[..count].to_vec(), ..*self }
    }

    pub fn at(&self, t: f64) -> f64 {
        // A step that ends on the first row lies wholly before it.
        if self.is_zero_before && self.late_start().is_some_and(|first| t - SAME_TIME * t.abs() <= first) {
            return 0.0;
        }
        if self.between == Between::Held {
            let next = self.rows.partition_point(|row| row[0] < t - SAME_TIME * t.abs());
            return self.rows[next.saturating_sub(1)][1];
        }
        let next = self.rows.partition_point(|row| row[0] <= t);
        let [t0, v0] = self.rows[next.saturating_sub(1)];
        let [t1, v1] = self.rows[next.min(self.rows.len() - 1)];
        if t0 == t1 { v0 } else { v0 + (v1 - v0) * ((t - t0) / (t1 - t0)) }
    }

    /// The exact mean from `start` to `end`.
    pub fn mean(&self, start: f64, end: f64) -> f64 {
        let first = self.rows.partition_point(|row| row[0] <= start);
        let inside = self.rows[first..].iter().map(|row| row[0]).take_while(|&time| time < end);
        // Between two rows the mean is the value in the middle.
        let mut from = start;
        let mut mean = 0.0;
        for to in inside.chain([end]) {
            let share = if end > start { (to - from) / (end - start) } else { 1.0 };
            mean += share * self.at((from + to) / 2.0);
            from = to;
        }
        mean
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const ROWS: [[f64; 2]; 3] = [[1.0, 10.0], [3.0, 20.0], [4.0, 0.0]];
    const TIMES: [f64; 6] = [0.0, 1.0, 2.0, 3.0, 3.5, 9.0];

    #[test]
    fn interpolates_and_holds_its_ends() {
        let table = TimeTable::new(ROWS.into(), Between::Linear).unwrap();
        assert_eq!(TIMES.map(|t| table.at(t)), [10.0, 10.0, 15.0, 20.0, 10.0, 0.0]);
        assert_eq!(TimeTable::new(vec![[1.0, 0.0], [1.0, 2.0]], Between::Linear).unwrap_err(), 1);
    }

    #[test]
    fn a_held_value_lasts_up_to_the_next_time() {
        let table = TimeTable::new(ROWS.into(), Between::Held).unwrap();
        assert_eq!(TIMES.map(|t| table.at(t)), [10.0, 10.0, 10.0, 10.0, 20.0, 0.0]);
    }

    #[test]
    fn a_flow_is_zero_before_its_first_row() {
        for (between, values) in [
            (Between::Linear, [0.0, 0.0, 15.0, 20.0, 10.0, 0.0]),
            (Between::Held, [0.0, 0.0, 10.0, 10.0, 20.0, 0.0]),
        ] {
            let table = TimeTable { is_zero_before: true, ..TimeTable::new(ROWS.into(), between).unwrap() };
            assert_eq!(TIMES.map(|t| table.at(t)), values);
        }
    }

    #[test]
    fn any_steps_deliver_the_whole_integral() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for (between, is_zero_before, integral) in [
            (Between::Linear, false, 50.0),
            (Between::Held, false, 50.0),
            (Between::Linear, true, 40.0),
            (Between::Held, true, 40.0),
        ] {
            let table = TimeTable { is_zero_before, ..TimeTable::new(ROWS.into(), between).unwrap() };
            for count in 0..20 {
                let mut ends: Vec<f64> =
                    (0..count).map(|_| random.random_range(0.0..6.0)).chain([0.0, 6.0]).collect();
                ends.sort_by(f64::total_cmp);
                let total: f64 =
                    ends.windows(2).map(|step| (step[1] - step[0]) * table.mean(step[0], step[1])).sum();
                assert!((total - integral).abs() < 1e-12, "{total}");
            }
        }
    }
}
