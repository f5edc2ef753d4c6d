//! A value tabulated in time: linear between rows, constant beyond them.

/// Rows of time and value. There is at least one, and times increase.
#[derive(Debug)]
pub(crate) struct TimeTable(Vec<[f64; 2]>);

impl TimeTable {
    /// Fails with the index of the first row that is missing or out of order.
    pub fn new(rows: Vec<[f64; 2]>) -> Result<Self, usize> {
        match rows.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
            Some(row) => Err(row + 1),
            None if rows.is_empty() => Err(0),
            None => Ok(Self(rows)),
        }
    }

    pub fn rows(&self) -> &[[f64; 2]] {
        &self.0
    }

    pub fn at(&self, t: f64) -> f64 {
        let next = self.0.partition_point(|row| row[0] <= t);
        let ([t0, v0], [t1, v1]) = (self.0[next.saturating_sub(1)], self.0[next.min(self.0.len() - 1)]);
        if t0 == t1 { v0 } else { v0 + (v1 - v0) * ((t - t0) / (t1 - t0)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_and_holds_its_ends() {
        let table = TimeTable::new(vec![[1.0, 10.0], [3.0, 20.0], [4.0, 0.0]]).unwrap();
        assert_eq!([0.0, 1.0, 2.0, 3.0, 3.5, 9.0].map(|t| table.at(t)), [10.0, 10.0, 15.0, 20.0, 10.0, 0.0]);
        assert_eq!(TimeTable::new(vec![[1.0, 0.0], [1.0, 2.0]]).unwrap_err(), 1);
    }
}
