//! Undoes base64 and compression, down to the bytes of an array.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;

use crate::files::scalar::Scalar;

/// The most memory that an LZMA block may ask for. The highest preset needs 65 MiB.
const LZMA_KIB: u32 = 128 << 10;

const TRUNCATED: &str = "its data ends too soon, so the file seems truncated";

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

/// How a file stores its binary arrays.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub big_endian: bool,
    /// The type of the lengths that come before the data.
    pub header: Scalar,
    pub compressor: Option<Compressor>,
}

/// Decodes base64 that may be several padded runs: VTK encodes a header apart from its data.
pub(super) fn decode_base64(text: &[u8]) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let letters: Vec<_> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    for run in letters.split(|&letter| letter == b'=') {
        let decoded = STANDARD_PAD_INDIFFERENT.decode_vec(run, &mut bytes);
        decoded.map_err(|_| "its base64 is damaged or truncated")?;
    }
    Ok(bytes)
}

impl Layout {
    /// The `length` bytes of the array that `stored` starts with. Lengths in the file are checked, not trusted.
    pub fn unpack(self, mut stored: &[u8], length: usize) -> Result<Cow<'_, [u8]>, String> {
        let Some(compressor) = self.compressor else {
            check_length(self.take_size(&mut stored)?, length)?;
            return Ok(take(&mut stored, length)?.into());
        };
        let blocks = self.take_size(&mut stored)?;
        let full = self.take_size(&mut stored)?;
        let last = self.take_size(&mut stored)?;
        // A last block of size zero stands for a full one.
        let last = if last == 0 { full } else { last };
        let total =
            blocks.checked_sub(1).map_or(0, |others| others.saturating_mul(full).saturating_add(last));
        check_length(total, length)?;
        let mut sizes = take(&mut stored, blocks.saturating_mul(self.header.size()))?;
        let mut bytes = Vec::new();
        for block in 1..=blocks {
            let packed = take(&mut stored, self.take_size(&mut sizes)?)?;
            let size = if block == blocks { last } else { full };
            if compressor.expand(packed, size, &mut bytes) != Some(size) {
                return Err(format!("its compressed block {block} is damaged"));
            }
        }
        Ok(bytes.into())
    }

    fn take_size(self, stored: &mut &[u8]) -> Result<usize, String> {
        Ok(self.header.value(take(stored, self.header.size())?, self.big_endian) as usize)
    }
}

fn take<'a>(stored: &mut &'a [u8], length: usize) -> Result<&'a [u8], String> {
    Ok(stored.split_off(..length).ok_or(TRUNCATED)?)
}

fn check_length(declared: usize, needed: usize) -> Result<(), String> {
    if declared == needed {
        return Ok(());
    }
    Err(format!("it declares {declared} bytes where {needed} are needed"))
}

impl Compressor {
    /// Appends a block that should have `size` bytes, and gives how many it had.
    fn expand(self, packed: &[u8], size: usize, bytes: &mut Vec<u8>) -> Option<usize> {
        // Asking for one byte more makes a decoder go on to its checksum.
        let limit = size as u64 + 1;
        match self {
            Self::Zlib => flate2::read::ZlibDecoder::new(packed).take(limit).read_to_end(bytes).ok(),
            Self::Lzma => lzma_rust2::XzReader::new_mem_limit(packed, false, LZMA_KIB)
                .take(limit)
                .read_to_end(bytes)
                .ok(),
            // LZ4 needs its room in advance, and expands no byte to more than 255.
            Self::Lz4 if size / 255 > packed.len() => None,
            Self::Lz4 => {
                let start = bytes.len();
                bytes.resize(start + size, 0);
                lz4_flex::block::decompress_into(packed, &mut bytes[start..]).ok()
            }
        }
    }
}
