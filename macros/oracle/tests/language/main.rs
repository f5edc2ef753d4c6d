//! The language and its assembly, against values that were worked out without the compiler.

mod assembly;
mod edits;
mod interface;
mod laws;
mod operators;

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12 * (1.0 + expected.abs()), "{found} is not {expected}");
}
