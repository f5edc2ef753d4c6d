//! The scalar functions of the language.

/// A function of one or two scalars. Comparisons give one or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are those of the functions")]
pub enum Math {
    Sqrt,
    Exp,
    Ln,
    Abs,
    Sign,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Erf,
    Atan2,
    Pow,
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
}

impl Math {
    /// The functions that a user calls by name.
    pub(crate) const NAMED: [(&str, Self); 21] = [
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("erf", Self::Erf),
        ("atan2", Self::Atan2),
        ("pow", Self::Pow),
        ("min", Self::Min),
        ("max", Self::Max),
        ("min_value", Self::Min),
        ("max_value", Self::Max),
    ];

    /// The method that kernels call.
    pub(crate) fn method(self) -> &'static str {
        match self {
            Self::Less => "less",
            Self::LessEqual => "less_equal",
            Self::Equal => "equal",
            _ => Self::NAMED.iter().find(|named| named.1 == self).map_or("", |named| named.0),
        }
    }

    /// Whether it takes two operands.
    pub fn is_binary(self) -> bool {
        matches!(
            self,
            Self::Atan2 | Self::Pow | Self::Min | Self::Max | Self::Less | Self::LessEqual | Self::Equal
        )
    }

    /// Its value. A function of one operand ignores `b`.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Abs => a.abs(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Erf => libm::erf(a),
            Self::Atan2 => a.atan2(b),
            Self::Pow => a.powf(b),
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
        }
    }
}
