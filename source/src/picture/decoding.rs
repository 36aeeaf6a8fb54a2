//! What every decoder takes and gives.

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, Pixel};

/// 16,384 × 8,192 pixels of four floats.
pub(super) const MOST_BYTES: u64 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub longest_side: u32,
    /// Whether all faces of a cube texture are wanted.
    pub takes_cube: bool,
}

impl Limits {
    /// It is called before memory is taken on a header's word.
    pub fn check(self, size: [u32; 2], pixel_bytes: u64) -> Result<(), Failure> {
        let count = u64::from(size[0]) * u64::from(size[1]);
        if count == 0 {
            Err("it is empty".into())
        } else if size[0].max(size[1]) > self.longest_side {
            Err(Failure::TooWide)
        } else if count.saturating_mul(pixel_bytes) > MOST_BYTES.min(isize::MAX as u64) {
            Err(Failure::TooLarge(size))
        } else {
            Ok(())
        }
    }
}

pub(super) enum Failure {
    /// With the cause, as the end of a sentence.
    Unreadable(String),
    /// For the device.
    TooWide,
    /// For memory.
    TooLarge([u32; 2]),
}

impl<T: std::fmt::Display> From<T> for Failure {
    fn from(cause: T) -> Self {
        Self::Unreadable(cause.to_string())
    }
}

pub(super) const CUT_OFF: &str = "it is cut off";

pub(super) struct Decoded {
    pub pixels: DynamicImage,
    /// From EXIF, and not yet applied.
    pub orientation: Orientation,
    pub lacks_blue: bool,
    /// Each with its remedy.
    pub passed_over: Vec<(String, &'static str)>,
}

impl Decoded {
    pub fn new(pixels: DynamicImage) -> Self {
        Self {
            pixels,
            orientation: Orientation::NoTransforms,
            lacks_blue: false,
            passed_over: Vec::new(),
        }
    }

    /// `problem` follows the file's name in a sentence.
    pub fn pass_over(&mut self, problem: impl Into<String>, help: &'static str) {
        self.passed_over.push((problem.into(), help));
    }
}

pub(super) fn image_of<P: Pixel>(
    [width, height]: [u32; 2],
    samples: Vec<P::Subpixel>,
) -> Result<DynamicImage, Failure>
where
    DynamicImage: From<ImageBuffer<P, Vec<P::Subpixel>>>,
{
    let buffer = ImageBuffer::<P, _>::from_raw(width, height, samples).ok_or(CUT_OFF)?;
    Ok(buffer.into())
}
