//! Decodes text files in the encodings and line ends that editors and spreadsheets write.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// Why [`decode_text`] refused some bytes. The message leaves it to the caller to name the file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct TextError(Cause);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("the file is {0}; save it as plain UTF-8 text")]
    Format(&'static str),
    #[error("the file starts as {0} text but is damaged or cut short; save it again as UTF-8")]
    Malformed(&'static str),
    #[error(
        "the file is binary, damaged, or UTF-16 with no byte-order mark: line {line} holds a zero byte; \
         save it as plain UTF-8 text"
    )]
    Zero { line: usize },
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

/// The detector leans to the code page of a country. A few signs, as in `20°C`, then stay those of Windows-1252.
const WESTERN_DOMAIN: &[u8] = b"fr";

/// Decodes a text file, and ends its lines with `\n` whether they ended with LF, CRLF or CR.
///
/// A byte-order mark names UTF-8 or UTF-16, and is removed. Without one, `chardetng` tells UTF-8 from the
/// code pages. With only a letter or two to go by it can take the wrong one, so show the
/// [`encoding_notice`]. Clean UTF-8 is not copied.
///
/// ```
/// let text = poroform::io::decode_text(b"gr\xE8s\r\n")?;
/// assert_eq!(text, "grès\n");
/// # Ok::<(), poroform::io::TextError>(())
/// ```
///
/// # Errors
/// If the bytes are not text: a workbook, an archive, UTF-16 with no byte-order mark, or anything else with
/// control characters.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    if let Some((_, format)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(TextError(Cause::Format(format)));
    }
    // DOS tools end a file with Ctrl-Z.
    let bytes = bytes.strip_suffix(b"\x1A").unwrap_or(bytes);
    let (mut text, encoding, is_malformed) = likeliest_encoding(bytes).decode(bytes);
    if is_malformed {
        return Err(TextError(Cause::Malformed(encoding.name())));
    }
    if text.contains('\r') {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    reject_controls(text.as_bytes())?;
    Ok(text)
}

/// What to tell the user if [`decode_text`] reads these bytes in a code page, which is a guess.
pub fn encoding_notice(bytes: &[u8]) -> Option<String> {
    let (text, encoding, _) = likeliest_encoding(bytes).decode(bytes);
    if encoding.output_encoding() == UTF_8 {
        return None;
    }
    let mut words = text.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric());
    let word = words.find(|word| !word.is_ascii())?;
    let shown: String = word.chars().filter(|letter| !letter.is_control()).take(40).collect();
    Some(format!(
        "the text is not UTF-8, and is read as {}, as in `{shown}`; if that is garbled, save the file as UTF-8",
        encoding.name()
    ))
}

/// The encoding of bytes that have no byte-order mark.
fn likeliest_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Lines of ASCII are no evidence, and a mesh has millions of them.
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    for line in lines.filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
    }
    detector.feed(&[], true);
    detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Allow)
}

fn reject_controls(text: &[u8]) -> Result<(), TextError> {
    let is_control = |byte: u8| byte < b' ' && !(b'\t'..=b'\r').contains(&byte);
    // Meshes are large, and a fold vectorises where a search does not.
    if !text.iter().fold(false, |found, &byte| found | is_control(byte)) {
        return Ok(());
    }
    let at = text.iter().take_while(|&&byte| !is_control(byte)).count();
    let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count();
    Err(TextError(match text[at] {
        0 => Cause::Zero { line },
        byte => Cause::Control { line, byte },
    }))
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    use rand::{Rng, SeedableRng};

    use super::*;

    const TEXT: &str = "name\t= \"grès €\"\n\nk = 1\n";

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for end in ["\n", "\r\n", "\r"] {
            let plain = TEXT.replace('\n', end);
            assert_eq!(decode_text(&WINDOWS_1252.encode(&plain).0).unwrap(), TEXT);
            let marked = format!("\u{FEFF}{plain}");
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = marked.encode_utf16().flat_map(order).collect();
                assert_eq!(decode_text(&bytes).unwrap(), TEXT);
                assert_eq!(encoding_notice(&bytes), None);
                assert!(decode_text(&bytes[2..]).unwrap_err().to_string().contains("no byte-order mark"));
            }
            for text in [marked, format!("{plain}\x1A"), plain] {
                assert_eq!(decode_text(text.as_bytes()).unwrap(), TEXT);
            }
        }
    }

    #[test]
    fn clean_text_is_borrowed() {
        assert!(matches!(decode_text(TEXT.as_bytes()), Ok(Cow::Borrowed(TEXT))));
        assert_eq!(decode_text(b"").unwrap(), "");
    }

    #[test]
    fn code_pages_are_told_apart() {
        let texts = [
            (WINDOWS_1251, "name = \"песчаник\" # верхний пласт месторождения"),
            (SHIFT_JIS, "name = \"砂岩\" # これは上部の貯留層です"),
            (GBK, "name = \"砂岩\" # 这是油田的上部储层"),
        ];
        for (encoding, text) in texts {
            let bytes = encoding.encode(text).0;
            assert_eq!(decode_text(&bytes).unwrap(), text);
            assert!(encoding_notice(&bytes).unwrap().contains(encoding.name()));
        }
    }

    #[test]
    fn a_few_western_signs_are_read_as_such() {
        for sign in ["20°C", "m³/d", "Sm³", "1/°C", "kg/m³", "Pa·s", "grès", "Brønn", "Å", "Süd", "±5", "año"]
        {
            let text = format!("time,value [{sign}]\n1,2\n");
            let bytes = WINDOWS_1252.encode(&text).0;
            assert_eq!(decode_text(&bytes).unwrap(), text);
            assert!(encoding_notice(&bytes).unwrap().contains("windows-1252"));
        }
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
