//! Basis Universal inside KTX2: ETC1S, UASTC and their relatives, transcoded to plain texels.

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::DynamicImage;

use super::decoding::{CUT_OFF, Failure};
use super::texels::Format;

pub(super) struct Basis<'a> {
    transcoder: Transcoder<'a>,
    target: TargetFormat,
    /// That of `target`.
    pub format: Format,
}

impl<'a> Basis<'a> {
    pub fn open(file: &'a [u8]) -> Result<Self, Failure> {
        let transcoder = Transcoder::new(file).map_err(explain)?;
        let (target, format) = if transcoder.supports(TargetFormat::Rgba32) {
            (TargetFormat::Rgba32, Format::unorm(4, 1))
        } else {
            (TargetFormat::RgbaHalf, Format::Half(4))
        };
        Ok(Self {
            transcoder,
            target,
            format,
        })
    }

    pub fn face(&self, size: [u32; 2], face: u32) -> Result<DynamicImage, Failure> {
        let texels = self
            .transcoder
            .transcode_image(0, 0, face, self.target, DecodeFlags::NONE)
            .map_err(explain)?;
        self.format.decode(size, &texels)
    }
}

/// Basis keeps the second of two channels in alpha, where it compresses better. This is the swizzle that undoes it.
pub(super) fn swizzle(color_model: u8, last_channel: u8) -> Option<[u8; 4]> {
    const ETC1S: u8 = 163;
    const UASTC: u8 = 166;
    const ETC1S_GGG: u8 = 4;
    const UASTC_RRRG: u8 = 5;
    const UASTC_RG: u8 = 6;
    match (color_model, last_channel) {
        (ETC1S, ETC1S_GGG) | (UASTC, UASTC_RRRG) => Some(*b"ra01"),
        (UASTC, UASTC_RG) => Some(*b"rg01"),
        _ => None,
    }
}

fn explain(error: basisu::Error) -> Failure {
    match error {
        basisu::Error::Truncated => CUT_OFF.into(),
        basisu::Error::VideoRequiresState => "it is a video".into(),
        _ => "its texels are damaged, or in a format that is not read".into(),
    }
}
