//! Khronos's KTX2: plain, BC or Basis Universal texels, which may be supercompressed.

use std::borrow::Cow;
use std::io::Read;

use image::metadata::Orientation;
use image::{DynamicImage, Primitive};
use ktx2::{Format as Vk, Header, KeyValueDataIterator, LevelIndex, SupercompressionScheme};

use super::basis::{self, Basis};
use super::container::Container;
use super::decoding::{CUT_OFF, Decoded, Failure, Limits, MOST_BYTES};
use super::texels::Format;

pub(super) const SIGNATURE: &[u8] = &ktx2::MAGIC;

// Places in the data format descriptor, in bytes.
const COLOR_MODEL: usize = 12;
const FLAGS: usize = 15;
const SAMPLES: usize = 28;
const PREMULTIPLIED: u8 = 1;

/// The parts of a file. `ktx2::Reader` would panic on some damaged descriptors.
struct File<'a> {
    header: Header,
    descriptor: &'a [u8],
    pairs: &'a [u8],
    /// The largest, as it is stored.
    level: &'a [u8],
    /// Its length without supercompression.
    level_bytes: u64,
}

impl<'a> File<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Failure> {
        let (header, rest) = bytes.split_first_chunk().ok_or(CUT_OFF)?;
        let header = Header::from_bytes(header)?;
        let level = LevelIndex::from_bytes(rest.first_chunk().ok_or(CUT_OFF)?);
        let part = |start: u64, length: u64| {
            let rest = bytes.get(usize::try_from(start)?..).ok_or(CUT_OFF)?;
            Ok::<_, Failure>(rest.get(..usize::try_from(length)?).ok_or(CUT_OFF)?)
        };
        let index = header.index;
        Ok(Self {
            header,
            descriptor: part(index.dfd_byte_offset.into(), index.dfd_byte_length.into())?,
            pairs: part(index.kvd_byte_offset.into(), index.kvd_byte_length.into())?,
            level: part(level.byte_offset, level.byte_length)?,
            level_bytes: level.uncompressed_byte_length,
        })
    }

    fn value_of(&self, key: &str) -> Option<&'a [u8]> {
        let (_, value) = KeyValueDataIterator::new(self.pairs).find(|&(name, _)| name == key)?;
        Some(value)
    }

    /// Where red, green, blue and alpha come from, if not from themselves.
    fn swizzle(&self) -> Option<[u8; 4]> {
        if let Some(stated) = self.value_of("KTXswizzle") {
            return stated.first_chunk().copied();
        }
        let (samples, _) = self.descriptor.get(SAMPLES..)?.as_chunks::<16>();
        basis::swizzle(self.descriptor[COLOR_MODEL], samples.last()?[3] & 0xf)
    }

    /// At least the first `length` bytes of the largest level, if it has them.
    fn first_level(&self, length: u64) -> Result<Cow<'a, [u8]>, Failure> {
        let stream: Box<dyn Read> = match self.header.supercompression_scheme {
            None => return Ok(self.level.into()),
            Some(SupercompressionScheme::Zstandard) => {
                Box::new(ruzstd::StreamingDecoder::new(self.level)?)
            }
            Some(SupercompressionScheme::ZLIB) => {
                Box::new(flate2::bufread::ZlibDecoder::new(self.level))
            }
            Some(other) => return Err(format!("it is compressed as {other:?}").into()),
        };
        let mut level = Vec::new();
        stream.take(length).read_to_end(&mut level)?;
        Ok(level.into())
    }
}

pub(super) fn decode(bytes: &[u8], limits: Limits) -> Result<Decoded, Failure> {
    let file = File::open(bytes)?;
    let header = file.header;
    let size = [header.pixel_width, header.pixel_height.max(1)];
    let container = |format: Format| Container {
        size,
        pixel_bytes: format.pixel_bytes(),
        is_cube: header.face_count == 6,
        layers: header.layer_count.max(header.pixel_depth),
        is_premultiplied: file
            .descriptor
            .get(FLAGS)
            .is_some_and(|flags| flags & PREMULTIPLIED != 0),
    };
    // The transcoder takes memory on the header's word.
    limits.check(size, 4)?;
    if file.level_bytes > MOST_BYTES {
        return Err(Failure::TooLarge(size));
    }

    let mut decoded;
    if let Some(format) = header.format.and_then(plain_format) {
        let container = container(format);
        let face_bytes = format.stored_bytes(size);
        let level = file.first_level(u64::from(container.check(limits)?) * face_bytes)?;
        decoded = container.decode(limits, |face| {
            let start = usize::try_from(u64::from(face) * face_bytes)?;
            format.decode(size, level.get(start..).ok_or(CUT_OFF)?)
        })?;
        decoded.lacks_blue = format.lacks_blue();
    } else {
        let basis = Basis::open(bytes).map_err(|failure| match header.format {
            Some(format) => format!("its format {format:?} is not one that is read").into(),
            None => failure,
        })?;
        decoded = container(basis.format).decode(limits, |face| basis.face(size, face))?;
    }

    if let Some(swizzle) = file.swizzle() {
        apply_swizzle(&mut decoded.pixels, swizzle);
        decoded.lacks_blue = swizzle[2] == b'0' && swizzle[1] != b'0';
    }
    // The faces of a cube always run right and down.
    if header.face_count == 1 {
        let orientation = match file.value_of("KTXorientation") {
            Some([b'r', b'u', ..]) => Orientation::FlipVertical,
            Some([b'l', b'u', ..]) => Orientation::Rotate180,
            Some([b'l', ..]) => Orientation::FlipHorizontal,
            _ => Orientation::NoTransforms,
        };
        decoded.pixels.apply_orientation(orientation);
    }
    Ok(decoded)
}

fn apply_swizzle(pixels: &mut DynamicImage, swizzle: [u8; 4]) {
    fn apply<T: Primitive>(samples: &mut [T], swizzle: [u8; 4]) {
        for pixel in samples.as_chunks_mut().0 {
            let [red, green, blue, alpha] = *pixel;
            *pixel = swizzle.map(|source| match source {
                b'r' => red,
                b'g' => green,
                b'b' => blue,
                b'a' => alpha,
                b'1' => T::DEFAULT_MAX_VALUE,
                _ => T::DEFAULT_MIN_VALUE,
            });
        }
    }
    // Texels are always decoded to four channels.
    match pixels {
        DynamicImage::ImageRgba8(pixels) => apply(pixels, swizzle),
        DynamicImage::ImageRgba16(pixels) => apply(pixels, swizzle),
        DynamicImage::ImageRgba32F(pixels) => apply(pixels, swizzle),
        _ => {}
    }
}

/// Whether whole numbers are sRGB is left to their use, as for every other format.
fn plain_format(format: Vk) -> Option<Format> {
    Some(match format {
        Vk::R8_UNORM | Vk::R8_SRGB => Format::unorm(1, 1),
        Vk::R8G8_UNORM | Vk::R8G8_SRGB => Format::unorm(2, 1),
        Vk::R8G8B8_UNORM | Vk::R8G8B8_SRGB => Format::unorm(3, 1),
        Vk::R8G8B8A8_UNORM | Vk::R8G8B8A8_SRGB => Format::unorm(4, 1),
        Vk::B8G8R8_UNORM | Vk::B8G8R8_SRGB => Format::Masked(3, [0xff_0000, 0xff00, 0xff, 0]),
        Vk::B8G8R8A8_UNORM | Vk::B8G8R8A8_SRGB => Format::BGRA8,
        Vk::R5G6B5_UNORM_PACK16 => Format::RGB565,
        Vk::A2B10G10R10_UNORM_PACK32 => Format::RGB10_A2,
        Vk::R16_UNORM => Format::unorm(1, 2),
        Vk::R16G16_UNORM => Format::unorm(2, 2),
        Vk::R16G16B16_UNORM => Format::unorm(3, 2),
        Vk::R16G16B16A16_UNORM => Format::unorm(4, 2),
        Vk::R16_SFLOAT => Format::Half(1),
        Vk::R16G16_SFLOAT => Format::Half(2),
        Vk::R16G16B16_SFLOAT => Format::Half(3),
        Vk::R16G16B16A16_SFLOAT => Format::Half(4),
        Vk::R32_SFLOAT => Format::Float(1),
        Vk::R32G32_SFLOAT => Format::Float(2),
        Vk::R32G32B32_SFLOAT => Format::Float(3),
        Vk::R32G32B32A32_SFLOAT => Format::Float(4),
        Vk::B10G11R11_UFLOAT_PACK32 => Format::Rg11B10Float,
        Vk::E5B9G9R9_UFLOAT_PACK32 => Format::Rgb9E5,
        Vk::BC1_RGB_UNORM_BLOCK | Vk::BC1_RGB_SRGB_BLOCK => Format::Bc1 { has_alpha: false },
        Vk::BC1_RGBA_UNORM_BLOCK | Vk::BC1_RGBA_SRGB_BLOCK => Format::Bc1 { has_alpha: true },
        Vk::BC2_UNORM_BLOCK | Vk::BC2_SRGB_BLOCK => Format::Bc2,
        Vk::BC3_UNORM_BLOCK | Vk::BC3_SRGB_BLOCK => Format::Bc3,
        Vk::BC4_UNORM_BLOCK => Format::Bc4 { is_signed: false },
        Vk::BC4_SNORM_BLOCK => Format::Bc4 { is_signed: true },
        Vk::BC5_UNORM_BLOCK => Format::Bc5 { is_signed: false },
        Vk::BC5_SNORM_BLOCK => Format::Bc5 { is_signed: true },
        Vk::BC6H_UFLOAT_BLOCK => Format::Bc6h { is_signed: false },
        Vk::BC6H_SFLOAT_BLOCK => Format::Bc6h { is_signed: true },
        Vk::BC7_UNORM_BLOCK | Vk::BC7_SRGB_BLOCK => Format::Bc7,
        _ => return None,
    })
}
