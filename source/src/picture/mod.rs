//! Picture files, for everything that reads one.

mod basis;
mod common;
mod container;
mod dds;
mod decoding;
mod ktx;
mod openexr;
mod radiance;
mod texels;

use std::path::Path;

use image::metadata::Orientation;
use image::{ColorType, DynamicImage};

use crate::{Code, Diagnostic};
use decoding::{Decoded, Failure, Limits};

/// A header that claims more is damaged, and would take minutes to find out.
const LONGEST_SIDE: u32 = 1 << 17;

/// What a picture is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be seen upright, as its EXIF orientation asks.
    Display,
    /// To be looked up by texture coordinates. glTF and OBJ count those from the rows as they are stored.
    Map,
    /// As `Display`, but the six faces of a cube texture come as one column.
    Cube,
}

/// A decoded picture, of at least one pixel.
pub struct Picture {
    /// With the depth that the file has.
    pub pixels: DynamicImage,
    /// Whether the file has only red and green, as a compressed normal map does. Blue is then zero.
    pub lacks_blue: bool,
    /// What was passed over.
    pub warnings: Vec<Diagnostic>,
}

impl Picture {
    /// The content tells the format, or else the ending of `path` does.
    pub fn decode(
        bytes: &[u8],
        path: &Path,
        purpose: Purpose,
        longest_side: u32,
    ) -> Result<Self, Diagnostic> {
        let limits = Limits {
            longest_side: longest_side.min(LONGEST_SIDE),
            takes_cube: purpose == Purpose::Cube,
        };
        let mut decoded =
            decode(bytes, path, limits).map_err(|failure| explain(failure, path, limits))?;
        if purpose != Purpose::Map {
            decoded.pixels.apply_orientation(decoded.orientation);
        } else if decoded.orientation != Orientation::NoTransforms {
            decoded.pass_over(
                "has an EXIF orientation, but a map is used as it is stored",
                "if it lies wrong, save it again with its pixels turned",
            );
        }
        let mut warnings = Vec::new();
        for (problem, help) in decoded.passed_over {
            let message = format!("{} {problem}", subject(path));
            let warning = Diagnostic::warning(Code::Ignored, message);
            warnings.push(warning.in_file(path).with_help(help));
        }
        Ok(Self {
            pixels: decoded.pixels,
            lacks_blue: decoded.lacks_blue,
            warnings,
        })
    }

    /// Whether `bytes` are a KTX2 or a DDS file.
    pub fn is_gpu_texture(bytes: &[u8]) -> bool {
        bytes.starts_with(ktx::SIGNATURE) || bytes.starts_with(dds::SIGNATURE)
    }

    /// Floats are always linear, and may lie outside 0 to 1.
    pub fn has_floats(&self) -> bool {
        matches!(self.pixels.color(), ColorType::Rgb32F | ColorType::Rgba32F)
    }

    /// Whether a sample has 8 bits.
    pub fn has_bytes(&self) -> bool {
        let color = self.pixels.color();
        color.bytes_per_pixel() == color.channel_count()
    }
}

fn decode(bytes: &[u8], path: &Path, limits: Limits) -> Result<Decoded, Failure> {
    if bytes.starts_with(ktx::SIGNATURE) {
        ktx::decode(bytes, limits)
    } else if bytes.starts_with(dds::SIGNATURE) {
        dds::decode(bytes, limits)
    } else if bytes.starts_with(openexr::SIGNATURE) {
        openexr::decode(bytes, limits)
    } else if bytes.starts_with(radiance::SIGNATURE) {
        radiance::decode(bytes, limits)
    } else {
        common::decode(bytes, path, limits)
    }
}

/// A picture inside a model has only the model's path.
fn subject(path: &Path) -> String {
    let ending = path.extension().unwrap_or_default();
    if ending.eq_ignore_ascii_case("glb") || ending.eq_ignore_ascii_case("gltf") {
        format!("a picture in `{}`", path.display())
    } else {
        format!("`{}`", path.display())
    }
}

fn explain(failure: Failure, path: &Path, limits: Limits) -> Diagnostic {
    let subject = subject(path);
    let error = match failure {
        Failure::Unreadable(cause) => {
            Diagnostic::error(Code::BadFile, format!("cannot decode {subject}: {cause}"))
                .with_help("save it again as PNG, JPEG or EXR")
        }
        Failure::TooWide => {
            let message = format!("{subject} is past the limit for a texture");
            let side = limits.longest_side;
            Diagnostic::error(Code::Unsupported, message)
                .with_help(format!("scale it down to at most {side} pixels a side"))
        }
        Failure::TooLarge([width, height]) => {
            let message = format!("{subject} has {width}x{height} pixels, which is past the limit");
            Diagnostic::error(Code::Limit, message)
                .with_help("scale it down to at most 16384x8192 pixels")
        }
    };
    error.in_file(path)
}
