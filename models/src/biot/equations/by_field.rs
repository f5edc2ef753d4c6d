//! One of something for each of the two fields.

#[derive(Clone, Copy, Debug, Default)]
pub struct ByField<T> {
    pub displacement: T,
    pub pressure: T,
}

impl<T> ByField<T> {
    pub fn map<U>(self, mut function: impl FnMut(T) -> U) -> ByField<U> {
        ByField { displacement: function(self.displacement), pressure: function(self.pressure) }
    }

    /// Joins the two of each field.
    pub fn with<U, V>(self, other: ByField<U>, mut function: impl FnMut(T, U) -> V) -> ByField<V> {
        ByField {
            displacement: function(self.displacement, other.displacement),
            pressure: function(self.pressure, other.pressure),
        }
    }

    /// In the order of the unknowns.
    pub fn in_order(self) -> [T; 2] {
        [self.displacement, self.pressure]
    }
}

impl ByField<usize> {
    pub fn total(self) -> usize {
        self.displacement + self.pressure
    }
}
