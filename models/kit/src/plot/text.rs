//! Text and numbers as they appear in figures and pages.

pub(super) const SUPERSCRIPTS: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];

/// Makes any text safe in XML and HTML. Characters that XML forbids, or that would reorder the text
/// around them, are spelt out.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\n' | '\t' => safe.push(c),
            _ if is_spelt_out(c) => safe.extend(c.escape_unicode()),
            _ => safe.push(c),
        }
    }
    safe
}

fn is_spelt_out(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// At most `limit` characters. The middle goes, since names and paths often differ only at the end.
pub fn shorten(text: &str, limit: usize) -> String {
    let count = text.chars().count();
    if count <= limit {
        return text.into();
    }
    let tail = limit / 3;
    let head = text.chars().take(limit.saturating_sub(tail + 1));
    head.chain(['…']).chain(text.chars().skip(count - tail)).collect()
}

/// A generous estimate of the width of a label, since the font is the reader's.
pub(super) fn width(text: &str) -> f64 {
    let advance = |c: char| match c {
        ' ' | '.' | ',' | '(' | ')' | '/' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' => 4.2,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' | '\u{2e80}'.. => 12.0,
        _ if is_spelt_out(c) => 48.0,
        _ if SUPERSCRIPTS.contains(&c) => 6.0,
        _ if c.is_uppercase() => 8.8,
        '−' | '×' | '=' | '+' => 10.0,
        _ => 7.5,
    };
    text.chars().map(advance).sum()
}

/// Shortens a label until it fits.
pub(super) fn fit(text: &str, room: f64) -> String {
    let text = shorten(text, 200);
    (1..=200).rev().map(|limit| shorten(&text, limit)).find(|text| width(text) <= room).unwrap_or_default()
}

/// Ten to a power, such as `10⁻¹⁴`.
pub(super) fn power(exponent: i32) -> String {
    let raise = |c: char| SUPERSCRIPTS[c.to_digit(10).unwrap_or(10) as usize];
    format!("10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

/// A value with so many decimals, a true minus sign, and no negative zero.
pub(super) fn fixed(value: f64, decimals: i32) -> String {
    let digits = format!("{:.*}", decimals.max(0) as usize, value.abs());
    if value < 0.0 && digits.contains(|c| c != '0' && c != '.') { format!("−{digits}") } else { digits }
}

/// A value to at most so many significant digits, such as `0.25` or `1.2×10⁻¹⁴`.
pub fn number(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return "–".into() };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let trim = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    };
    if (-3..6).contains(&exponent) {
        trim(fixed(value, digits as i32 - 1 - exponent))
    } else {
        format!("{}×{}", trim(mantissa.replace('-', "−")), power(exponent))
    }
}
