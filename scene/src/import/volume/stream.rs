//! Undoes the encoding of one file of voxels.

use std::io::{Cursor, Read, sink};

use ronder_source::decode_lossy;

use super::Encoding;
use crate::import::number;

/// Text becomes little-endian 32-bit floats.
pub(super) fn open(bytes: &[u8], encoding: Encoding) -> Box<dyn Read + '_> {
    match encoding {
        Encoding::Raw => Box::new(bytes),
        Encoding::Text => Box::new(Cursor::new(from_text(bytes))),
        Encoding::Hex => Box::new(Cursor::new(from_hex(bytes))),
        // Writers mix up these two, and other readers take either.
        Encoding::Gzip | Encoding::Zlib if is_gzip(bytes) => {
            Box::new(flate2::bufread::MultiGzDecoder::new(bytes))
        }
        Encoding::Gzip | Encoding::Zlib => Box::new(flate2::bufread::ZlibDecoder::new(bytes)),
        Encoding::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
    }
}

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// Reads at most `count` bytes, and returns how many there were.
pub(super) fn pass(stream: &mut dyn Read, count: u64) -> std::io::Result<u64> {
    std::io::copy(&mut stream.take(count), &mut sink())
}

fn from_text(bytes: &[u8]) -> Vec<u8> {
    let text = decode_lossy(bytes);
    let words = text
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty());
    let numbers = words.map_while(number::parse);
    numbers
        .flat_map(|number| (number as f32).to_le_bytes())
        .collect()
}

fn from_hex(bytes: &[u8]) -> Vec<u8> {
    let characters = bytes.iter().filter(|byte| !byte.is_ascii_whitespace());
    let digits = characters.map_while(|&byte| char::from(byte).to_digit(16));
    let digits: Vec<_> = digits.map(|digit| digit as u8).collect();
    let (pairs, _) = digits.as_chunks();
    pairs.iter().map(|[high, low]| high << 4 | low).collect()
}
