//! `Image`: a picture file as a texture.

use std::path::PathBuf;

use half::f16;
use ronder_source::picture::{Picture, Purpose};
use ronder_source::ron::Expr;
use ronder_source::{Code, Diagnostic, Diagnostics, Files};
use wgpu::TextureFormat;

use super::mips::{Reduce, declare_chain};
use crate::node::{Node, NodeKind};
use crate::pass::names::{names, pick};
use crate::signature::{FieldType, Signature};
use crate::value::{Pixels, Texture, TextureDesc};

const FORMATS: [(&str, TextureFormat); 2] = [
    ("Rgba16Float", TextureFormat::Rgba16Float),
    ("Rgba32Float", TextureFormat::Rgba32Float),
];
const LARGEST_HALF: f32 = 65504.0;

pub(crate) struct Image;

impl NodeKind for Image {
    fn signature(&self) -> Signature {
        let srgb = "Whether whole-number samples are sRGB colours, which shaders read as linear. \
            Turn it off for normals and other data.";
        let format = "Floats in place of the format that the file calls for. `Rgba32Float` keeps \
            all of its precision.";
        Signature::new("Image", "Loads a picture.")
            .required_field(
                "file",
                FieldType::Path,
                "A PNG, JPEG, WebP, TGA, BMP, HDR, EXR, KTX2 or DDS file. A photo is turned upright.",
            )
            .field("srgb", FieldType::Bool, "true", srgb)
            .field(
                "mips",
                FieldType::Bool,
                "false",
                "Whether it gets a mip chain.",
            )
            .optional_field("format", FieldType::choice(&names(&FORMATS)), format)
            .output::<Texture>(
                "color",
                "The picture: 8 bits a channel if the file has that, and `Rgba16Float` otherwise.",
            )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let format = node.get_optional::<Expr>("format")?;
        let request = Request {
            path: node.get("file")?,
            is_srgb: node.get("srgb")?,
            format: format.map(|name| pick(&name, &FORMATS)).transpose()?,
            longest_side: node.limits().max_texture_dimension_2d,
        };
        let loaded = node.load(&request, |files| request.load(files));
        let loaded =
            Result::as_ref(&loaded).map_err(|error| error.clone().at(node.span("file")))?;
        for warning in &loaded.warnings {
            node.report(warning.clone().at(node.span("file")));
        }
        let mut color = node.upload("color", loaded.pixels.clone());
        if node.get("mips")? {
            color = declare_chain(
                node,
                color,
                loaded.pixels.desc.format,
                Reduce::Named("Mean"),
            );
        }
        node.output("color", color);
        Ok(())
    }
}

#[derive(Hash)]
struct Request {
    path: PathBuf,
    is_srgb: bool,
    format: Option<TextureFormat>,
    longest_side: u32,
}

struct Loaded {
    pixels: Pixels,
    warnings: Vec<Diagnostic>,
}

impl Request {
    fn load(&self, files: &Files) -> Result<Loaded, Diagnostic> {
        let bytes = files.read(&self.path)?;
        let picture = Picture::decode(&bytes, &self.path, Purpose::Display, self.longest_side)?;
        let has_bytes = picture.has_bytes();
        let has_floats = picture.has_floats();
        let image = picture.pixels;
        let mut warnings = picture.warnings;
        let size = [image.width(), image.height()];
        if has_bytes && self.format.is_none() {
            let format = if self.is_srgb {
                TextureFormat::Rgba8UnormSrgb
            } else {
                TextureFormat::Rgba8Unorm
            };
            let pixels = Pixels::new(
                TextureDesc::new(format, size),
                image.into_rgba8().into_raw().into(),
            )?;
            return Ok(Loaded { pixels, warnings });
        }

        let mut values = image.into_rgba32f().into_raw();
        if self.is_srgb && !has_floats {
            for pixel in values.chunks_exact_mut(4) {
                for value in &mut pixel[..3] {
                    *value = srgb_to_linear(*value);
                }
            }
        }
        let desc = TextureDesc::new(self.format.unwrap_or(TextureFormat::Rgba16Float), size);
        if desc.format == TextureFormat::Rgba32Float {
            let pixels = Pixels::new(desc, bytemuck::cast_slice(&values).into())?;
            return Ok(Loaded { pixels, warnings });
        }
        let mut bytes = Vec::with_capacity(2 * values.len());
        for value in &values {
            bytes.extend(f16::from_f32(value.clamp(-LARGEST_HALF, LARGEST_HALF)).to_le_bytes());
        }
        warnings.extend(self.loss(&values, has_floats));
        Ok(Loaded {
            pixels: Pixels::new(desc, bytes.into())?,
            warnings,
        })
    }

    /// What halves lose that nobody has asked to lose. Colours bear rounding, but 16-bit data is seldom colour.
    fn loss(&self, values: &[f32], has_floats: bool) -> Option<Diagnostic> {
        if self.format.is_some() {
            return None;
        }
        let file = self.path.display();
        let message = if let Some(value) = values.iter().find(|value| value.abs() > LARGEST_HALF) {
            format!("`{file}` holds {value}, which is cut to {LARGEST_HALF}")
        } else if !has_floats && !self.is_srgb {
            format!("`{file}` has 16 bits a sample, of which a half keeps about 11")
        } else {
            return None;
        };
        let help = "add `format: Rgba32Float` to keep all, or `format: Rgba16Float` to accept this";
        Some(Diagnostic::warning(Code::Ignored, message).with_help(help))
    }
}

fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}
