//! Writes the bytes of an array as VTK reads them: in blocks that are compressed with zlib, and then in base64.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::{Compression, write::ZlibEncoder};
use pulp::bytemuck::cast_slice;
use rayon::prelude::*;

/// Large enough to hide the setting up of a compressor, and small enough to share among threads.
const BLOCK_SIZE: usize = 1 << 18;

pub fn write(file: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    let blocks: Vec<_> = bytes.par_chunks(BLOCK_SIZE).map(compress).collect::<io::Result<_>>()?;
    let counts = [blocks.len(), BLOCK_SIZE, bytes.len() % BLOCK_SIZE];
    let header: Vec<_> =
        counts.into_iter().chain(blocks.iter().map(Vec::len)).map(|size| size as u64).collect();
    // The header is encoded by itself, and the blocks as one stream.
    file.write_all(STANDARD.encode(cast_slice::<u64, u8>(&header)).as_bytes())?;
    // Runs whose lengths are multiples of three can be encoded one by one.
    blocks.concat().chunks(3 << 15).try_for_each(|run| file.write_all(STANDARD.encode(run).as_bytes()))
}

fn compress(block: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(block)?;
    encoder.finish()
}
