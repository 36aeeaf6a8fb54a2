//! DirectDraw Surface (DDS), with the header of Direct3D 9 or that of Direct3D 10.

use super::container::Container;
use super::decoding::{CUT_OFF, Decoded, Failure, Limits};
use super::texels::Format;

pub(super) const SIGNATURE: &[u8] = b"DDS ";

// The places of the header's fields, in words from the start of the file.
const HEIGHT: usize = 3;
const WIDTH: usize = 4;
const DEPTH: usize = 6;
const MIP_COUNT: usize = 7;
const PIXEL_FLAGS: usize = 20;
const FOUR_CC: usize = 21;
const BIT_COUNT: usize = 22;
const MASKS: usize = 23;
const CAPS_2: usize = 28;
const DXGI_FORMAT: usize = 32;
const MISC_FLAGS: usize = 34;
const ARRAY_SIZE: usize = 35;
const ALPHA_MODE: usize = 36;

const HAS_ALPHA: u32 = 0x3;
const HAS_FOUR_CC: u32 = 0x4;
const IS_YUV_OR_SIGNED: u32 = 0x8_0200;
const IS_LUMINANCE: u32 = 0x2_0000;
const CAPS_CUBE: u32 = 0x200;
const CAPS_VOLUME: u32 = 0x20_0000;
const MISC_CUBE: u32 = 0x4;
const PREMULTIPLIED: u32 = 2;

pub(super) fn decode(bytes: &[u8], limits: Limits) -> Result<Decoded, Failure> {
    let is_extended = bytes.get(4 * FOUR_CC..4 * BIT_COUNT) == Some(b"DX10");
    let length = if is_extended {
        ALPHA_MODE + 1
    } else {
        DXGI_FORMAT
    };
    let (head, data) = bytes.split_at_checked(4 * length).ok_or(CUT_OFF)?;
    let mut header = [0; ALPHA_MODE + 1];
    for (word, &bytes) in header.iter_mut().zip(head.as_chunks().0) {
        *word = u32::from_le_bytes(bytes);
    }
    let four_cc = header[FOUR_CC].to_le_bytes();
    let format = if is_extended {
        let code = header[DXGI_FORMAT];
        dxgi_format(code).ok_or(format!("its DXGI format {code} is not one that is read"))?
    } else if header[PIXEL_FLAGS] & HAS_FOUR_CC != 0 {
        let name = four_cc.escape_ascii();
        named_format(four_cc).ok_or(format!("its format `{name}` is not one that is read"))?
    } else {
        masked_format(&header).ok_or("its pixel format is not one that is read")?
    };

    let size = [header[WIDTH], header[HEIGHT]];
    let is_volume = header[CAPS_2] & CAPS_VOLUME != 0;
    let container = Container {
        size,
        pixel_bytes: format.pixel_bytes(),
        is_cube: header[CAPS_2] & CAPS_CUBE != 0 || header[MISC_FLAGS] & MISC_CUBE != 0,
        layers: header[if is_volume { DEPTH } else { ARRAY_SIZE }],
        is_premultiplied: header[ALPHA_MODE] & 0x7 == PREMULTIPLIED
            || matches!(&four_cc, b"DXT2" | b"DXT4"),
    };
    let mut decoded = container.decode(limits, |face| {
        // Each face is followed by its own mip levels.
        let mut start = 0;
        for level in 0..header[MIP_COUNT].clamp(1, 32) {
            start += u64::from(face) * format.stored_bytes(size.map(|side| (side >> level).max(1)));
        }
        let stored = data.get(usize::try_from(start)?..).ok_or(CUT_OFF)?;
        format.decode(size, stored)
    })?;
    decoded.lacks_blue = format.lacks_blue();
    Ok(decoded)
}

/// The typeless and sRGB forms of a format have the same bits.
fn dxgi_format(code: u32) -> Option<Format> {
    Some(match code {
        2 => Format::Float(4),
        6 => Format::Float(3),
        10 => Format::Half(4),
        11 => Format::unorm(4, 2),
        16 => Format::Float(2),
        24 => Format::RGB10_A2,
        26 => Format::Rg11B10Float,
        27..=29 => Format::unorm(4, 1),
        34 => Format::Half(2),
        35 => Format::unorm(2, 2),
        41 => Format::Float(1),
        49 => Format::unorm(2, 1),
        54 => Format::Half(1),
        56 => Format::unorm(1, 2),
        61 => Format::unorm(1, 1),
        65 => Format::Masked(1, [0, 0, 0, 0xff]),
        67 => Format::Rgb9E5,
        70..=72 => Format::Bc1 { has_alpha: true },
        73..=75 => Format::Bc2,
        76..=78 => Format::Bc3,
        79..=81 => Format::Bc4 {
            is_signed: code == 81,
        },
        82..=84 => Format::Bc5 {
            is_signed: code == 84,
        },
        85 => Format::RGB565,
        87 | 90 | 91 => Format::BGRA8,
        88 | 92 | 93 => Format::Masked(4, [0xff_0000, 0xff00, 0xff, 0]),
        94..=96 => Format::Bc6h {
            is_signed: code == 96,
        },
        97..=99 => Format::Bc7,
        _ => return None,
    })
}

/// Some formats of Direct3D 9 have their number in place of a name.
fn named_format(four_cc: [u8; 4]) -> Option<Format> {
    Some(match &four_cc {
        b"DXT1" => Format::Bc1 { has_alpha: true },
        b"DXT2" | b"DXT3" => Format::Bc2,
        b"DXT4" | b"DXT5" => Format::Bc3,
        b"ATI1" | b"BC4U" => Format::Bc4 { is_signed: false },
        b"BC4S" => Format::Bc4 { is_signed: true },
        b"ATI2" | b"BC5U" => Format::Bc5 { is_signed: false },
        b"BC5S" => Format::Bc5 { is_signed: true },
        [36, 0, 0, 0] => Format::unorm(4, 2),
        [111, 0, 0, 0] => Format::Half(1),
        [112, 0, 0, 0] => Format::Half(2),
        [113, 0, 0, 0] => Format::Half(4),
        [114, 0, 0, 0] => Format::Float(1),
        [115, 0, 0, 0] => Format::Float(2),
        [116, 0, 0, 0] => Format::Float(4),
        _ => return None,
    })
}

fn masked_format(header: &[u32]) -> Option<Format> {
    let flags = header[PIXEL_FLAGS];
    let bits = header[BIT_COUNT];
    if flags & IS_YUV_OR_SIGNED != 0 || !matches!(bits, 8 | 16 | 24 | 32) {
        return None;
    }
    let word = (1 << bits) - 1;
    let mut masks = [0, 1, 2, 3].map(|channel| u64::from(header[MASKS + channel]) & word);
    let bytes = bits as usize / 8;
    if flags & IS_LUMINANCE != 0 && masks[0] == 0 {
        // Some writers leave the masks of a wider word. Luminance then comes first, and alpha second.
        let has_alpha = flags & HAS_ALPHA != 0;
        let luminance = if has_alpha { word >> (bits / 2) } else { word };
        return Some(Format::Masked(bytes, [luminance, 0, 0, word ^ luminance]));
    }
    if flags & HAS_ALPHA == 0 {
        masks[3] = 0;
    }
    Some(Format::Masked(bytes, masks))
}
