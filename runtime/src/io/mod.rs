//! Reading and writing files.

mod text;

pub use text::{TextError, decode_text};
