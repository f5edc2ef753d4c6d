//! How large a study is.

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Paper,
    Quick,
}

impl Size {
    pub(super) fn pick<T>(self, paper: T, quick: T) -> T {
        if self == Self::Paper { paper } else { quick }
    }
}
