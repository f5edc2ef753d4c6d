//! The functions that OPERATE and OPERATER apply, in the deck's own units.

use super::record::Record;
use crate::Result;

/// The new value of a cell, from its old one and that of the source array.
pub(super) type Function = Box<dyn Fn(f64, f64) -> f64>;

const NAMES: &str =
    "MULTA, POLY, SLOG, LOG10, LOGE, INV, MULTX, ADDX, COPY, MAXLIM, MINLIM, MULTP, ABS and MULTIPLY";

/// The function that item `first` of a record names. The source and two constants follow that.
pub(super) fn read(record: &Record, first: usize) -> Result<Function> {
    let name = record.text(first, "a function")?.to_uppercase();
    let a = record.number_or(first + 2, 0.0)?;
    let b = record.number_or(first + 3, 0.0)?;
    let function: fn(f64, f64, f64, f64) -> f64 = match name.as_str() {
        "MULTA" => |_, x, a, b| a * x + b,
        "POLY" => |old, x, a, b| old + a * libm::pow(x, b),
        "SLOG" => |_, x, a, b| libm::pow(10.0, a + b * x),
        "LOG10" => |_, x, _, _| libm::log10(x),
        "LOGE" => |_, x, _, _| libm::log(x),
        "INV" => |_, x, _, _| 1.0 / x,
        "MULTX" => |_, x, a, _| a * x,
        "ADDX" => |_, x, a, _| x + a,
        "COPY" => |_, x, _, _| x,
        "MAXLIM" => |_, x, a, _| x.min(a),
        "MINLIM" => |_, x, a, _| x.max(a),
        "MULTP" => |_, x, a, b| a * libm::pow(x, b),
        "ABS" => |_, x, _, _| x.abs(),
        "MULTIPLY" => |old, x, _, _| old * x,
        _ => return Err(record.error(format!("the function `{name:.40}` is not one of {NAMES}"))),
    };
    let needs_old = matches!(name.as_str(), "POLY" | "MULTIPLY");
    Ok(Box::new(move |old, x| {
        if x.is_nan() || (needs_old && old.is_nan()) {
            return f64::NAN;
        }
        // NaN stands for a value that was not given, which the layer above may fill. It must not fill this one.
        let new = function(old, x, a, b);
        if new.is_nan() { f64::INFINITY } else { new }
    }))
}
