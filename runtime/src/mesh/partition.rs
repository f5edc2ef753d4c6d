//! Sets that can be joined: union–find.

/// Divides the numbers from zero up into sets, each known by its lowest member.
pub(crate) struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// Each number by itself.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    pub fn first_of(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let a = self.first_of(a);
        let b = self.first_of(b);
        self.parents[a.max(b)] = a.min(b);
    }
}
