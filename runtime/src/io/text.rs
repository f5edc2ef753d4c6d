//! Decodes text files in the encodings and line ends that editors and spreadsheets write.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why [`decode_text`] refused some bytes. The message leaves it to the caller to name the file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct TextError(Cause);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("the file is {0}; save it as plain UTF-8 text")]
    Format(&'static str),
    #[error("the file looks like UTF-16 text but is damaged or cut short; save it again as UTF-8")]
    BrokenUtf16,
    #[error(
        "the file is binary or damaged: line {line} holds the control character {byte:#04x}; \
         save it as plain UTF-8 text"
    )]
    Control { line: usize, byte: u8 },
}

/// The first bytes of formats that are often given in place of plain text.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive, such as an .xlsx or .ods workbook"),
    (b"\xD0\xCF\x11\xE0", "an Office document, such as an .xls workbook"),
    (b"\x1F\x8B", "compressed with gzip"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

/// Decodes a text file, and ends its lines with `\n` whether they ended with LF, CRLF or CR.
///
/// UTF-8 and UTF-16 of either byte order are recognised with or without a byte-order mark, which is
/// removed. What is not valid UTF-8 is read as Windows-1252, of which [`encoding_notice`] tells. Clean UTF-8
/// is not copied.
///
/// ```
/// let text = poroform::io::decode_text(b"gr\xE8s\r\n")?;
/// assert_eq!(text, "grès\n");
/// # Ok::<(), poroform::io::TextError>(())
/// ```
///
/// # Errors
/// If the bytes are not text: a workbook, an archive, or anything else with control characters.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    if let Some((_, format)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(TextError(Cause::Format(format)));
    }
    let mut text = match utf16_encoding(bytes) {
        Some(encoding) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            Cow::Owned(trim_marks(&text.ok_or(TextError(Cause::BrokenUtf16))?).to_owned())
        }
        None => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(trim_marks(text)),
            Err(_) => Cow::Owned(trim_marks(&decode_lines(bytes)).to_owned()),
        },
    };
    if text.contains('\r') {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    reject_controls(text.as_bytes())?;
    Ok(text)
}

/// Without a mark, UTF-16 shows in the zero high bytes of digits, punctuation and Latin letters.
fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, 2)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |high: usize, low: usize| 8 * high > sample.len() && high > 8 * low;
    match (zeros(0), zeros(1)) {
        (even, odd) if dominates(odd, even) => Some(UTF_16LE),
        (even, odd) if dominates(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}

/// What to tell the user if [`decode_text`] has to take some of these bytes for Windows-1252. Other code
/// pages cannot be told from that, and come out garbled.
pub fn encoding_notice(bytes: &[u8]) -> Option<String> {
    if utf16_encoding(bytes).is_some() || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let word = bytes
        .split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric())
        .find(|word| std::str::from_utf8(word).is_err())?;
    let shown: String = decode_lines(word).chars().filter(|letter| !letter.is_control()).take(40).collect();
    Some(format!(
        "some text is not UTF-8, and is read as Windows-1252, as in `{shown}`; if that is garbled, save the file as UTF-8"
    ))
}

/// Chooses the encoding for each line, since two editors may have worked on one file. In a file that is mostly
/// UTF-8, only the stray bytes are taken for Windows-1252.
fn decode_lines(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let letters =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if letters.count() >= strays {
        return bytes
            .utf8_chunks()
            .flat_map(|chunk| [Cow::Borrowed(chunk.valid()), legacy(chunk.invalid())])
            .collect();
    }
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines.map(|line| std::str::from_utf8(line).map_or_else(|_| legacy(line), Cow::Borrowed)).collect()
}

/// Removes byte-order marks, and the Ctrl-Z with which DOS tools end a file.
fn trim_marks(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A')
}

fn reject_controls(text: &[u8]) -> Result<(), TextError> {
    let is_control = |byte: u8| byte < b' ' && !(b'\t'..=b'\r').contains(&byte);
    // Meshes are large, and a fold vectorises where a search does not.
    if !text.iter().fold(false, |found, &byte| found | is_control(byte)) {
        return Ok(());
    }
    let at = text.iter().take_while(|&&byte| !is_control(byte)).count();
    let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count();
    Err(TextError(Cause::Control { line, byte: text[at] }))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    const TEXT: &str = "name\t= \"grès €\"\n\nk = 1\n";

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for end in ["\n", "\r\n", "\r"] {
            let plain = TEXT.replace('\n', end);
            assert_eq!(decode_text(&WINDOWS_1252.encode(&plain).0).unwrap(), TEXT);
            for text in [format!("\u{FEFF}{plain}"), format!("{plain}\x1A"), plain] {
                assert_eq!(decode_text(text.as_bytes()).unwrap(), TEXT);
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                    assert_eq!(decode_text(&bytes).unwrap(), TEXT);
                }
            }
        }
    }

    #[test]
    fn clean_text_is_borrowed() {
        assert!(matches!(decode_text(TEXT.as_bytes()), Ok(Cow::Borrowed(TEXT))));
        assert_eq!(decode_text(b"").unwrap(), "");
    }

    #[test]
    fn lines_may_differ_in_encoding() {
        assert_eq!(decode_text(b"\xEF\xBB\xBF\xE9\ngr\xC3\xA8s\ngr\xE8s").unwrap(), "é\ngrès\ngrès");
    }

    #[test]
    fn a_stray_byte_spoils_nothing_else_and_is_told_of() {
        let bytes = b"name = \"gr\xC3\xA8s\" # 20\xB0C";
        assert_eq!(decode_text(bytes).unwrap(), "name = \"grès\" # 20°C");
        assert!(encoding_notice(bytes).unwrap().contains("`20°C`"));
        assert_eq!(encoding_notice(TEXT.as_bytes()), None);
    }

    #[test]
    fn other_files_are_named() {
        let message = |bytes| decode_text(bytes).unwrap_err().to_string();
        assert!(message(b"PK\x03\x04").contains(".xlsx"));
        assert!(message(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
        assert!(message(b"\xFF\xFEa\0b").contains("cut short"));
        assert!(message(b"one\r\ntwo \x01").contains("line 2 holds the control character 0x01"));
        assert!(message(&[0; 64]).contains("binary"));
    }

    #[test]
    fn random_bytes_are_refused() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let mut bytes = [0; 300];
            rng.fill_bytes(&mut bytes);
            assert!(decode_text(&bytes).is_err());
        }
    }
}
