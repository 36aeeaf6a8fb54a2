//! PNG, JPEG, WebP, TGA and BMP, which the `image` crate reads.

use std::io::Cursor;
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::decoding::{Decoded, Failure, Limits, MOST_BYTES};

const END_OF_IMAGE: u8 = 0xd9;

pub(super) fn decode(bytes: &[u8], path: &Path, limits: Limits) -> Result<Decoded, Failure> {
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path));
    let format = format.map_err(|_| "its format is unknown")?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut memory = image::Limits::default();
    memory.max_alloc = Some(MOST_BYTES);
    reader.limits(memory);
    let mut decoder = reader.into_decoder()?;
    let pixel_bytes = decoder.color_type().bytes_per_pixel().max(4);
    limits.check(decoder.dimensions().into(), pixel_bytes.into())?;
    // Damaged EXIF does no harm to the pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);

    let mut decoded = Decoded::new(DynamicImage::from_decoder(decoder)?);
    decoded.orientation = orientation;
    if format == ImageFormat::Jpeg && !has_end(bytes) {
        decoded.pass_over(
            "is cut off, and what it lacks is grey or blurred",
            "download or save it again",
        );
    }
    Ok(decoded)
}

/// Whether a JPEG reaches its last marker. Phones put other data after that, and a thumbnail has one of its own.
fn has_end(jpeg: &[u8]) -> bool {
    if jpeg.ends_with(&[0xff, END_OF_IMAGE]) {
        return true;
    }
    let mut at = 0;
    loop {
        match jpeg.get(at..) {
            Some([0xff, END_OF_IMAGE, ..]) => return true,
            // A stuffed zero, a restart, the start of the image and a fill byte have no length.
            Some([0xff, 0x00 | 0x01 | 0xd0..=0xd8 | 0xff, ..]) => at += 1,
            Some(&[0xff, _, high, low, ..]) => {
                at += 2 + usize::from(u16::from_be_bytes([high, low]));
            }
            Some([_, ..]) => at += 1,
            _ => return false,
        }
    }
}
