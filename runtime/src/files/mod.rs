//! What the readers and writers of all formats share: text, binary numbers, limits on size, and safe writing.

mod atomic;
pub(crate) mod limits;
pub(crate) mod remedies;
pub(crate) mod scalar;
mod text;

pub use atomic::write_atomically;
pub use text::{TextError, decode_text, encoding_notice};
