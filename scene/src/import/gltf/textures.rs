//! The textures that materials use.

use std::collections::{BTreeSet, HashMap};

use glam::{Affine2, Vec2};
use gltf::json;
use gltf::json::validation::Checked;
use rayon::prelude::*;
use ronder_source::{Diagnostic, Diagnostics};
use serde::Deserialize;
use serde_json::Value;

use super::Document;
use super::buffers::Location;
use crate::import::texture_warning;
use crate::{Image, TextureMap, Wrap};

/// Extensions that give a texture another picture. Those that lose nothing come first.
pub(super) const OTHER_SOURCES: [&str; 3] =
    ["EXT_texture_webp", "KHR_texture_basisu", "MSFT_texture_dds"];

/// One of a material's uses of a texture.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    texture: json::Index<json::Texture>,
    pub uv_set: u32,
    transform: Affine2,
    is_srgb: bool,
}

#[derive(Deserialize)]
struct OtherSource {
    source: Option<json::Index<json::Image>>,
}

/// The decoded pictures, by their texture and whether they are colours.
pub(super) struct Textures(HashMap<(json::Index<json::Texture>, bool), TextureMap>);

impl Usage {
    /// `info` is a `textureInfo`.
    pub fn of(info: &Value, is_srgb: bool) -> Option<Self> {
        let whole = |value: &Value| Some(value.as_f64()? as u32);
        let moved = &info["extensions"]["KHR_texture_transform"];
        let pair = |name: &str, default: Vec2| {
            <[f32; 2]>::deserialize(&moved[name]).map_or(default, Vec2::from)
        };
        let angle = moved["rotation"].as_f64().unwrap_or(0.0) as f32;
        Some(Self {
            texture: json::Index::new(whole(&info["index"])?),
            uv_set: whole(&moved["texCoord"])
                .or(whole(&info["texCoord"]))
                .unwrap_or(0),
            transform: Affine2::from_scale_angle_translation(
                pair("scale", Vec2::ONE),
                -angle,
                pair("offset", Vec2::ZERO),
            ),
            is_srgb,
        })
    }
}

impl Textures {
    /// The warnings are for those that could not be loaded.
    pub fn load(
        document: &Document,
        usages: &[Usage],
        warnings: &mut Diagnostics,
    ) -> Result<Self, Diagnostic> {
        let mut wanted = BTreeSet::new();
        for usage in usages {
            wanted.extend(source(document, usage)?.map(|image| (image, usage.is_srgb)));
        }
        let decode = |&(index, is_srgb): &_| {
            let image = load_image(document, index, is_srgb);
            document.progress.step();
            image
        };
        let wanted = Vec::from_iter(wanted);
        let decoded: Vec<_> = wanted.par_iter().map(decode).collect();
        let mut images = HashMap::new();
        for (key, image) in wanted.into_iter().zip(decoded) {
            if let Some(image) = warnings.keep(image.map_err(texture_warning)) {
                warnings.extend(image.warnings().iter().cloned());
                images.insert(key, image);
            }
        }
        let mut maps = HashMap::new();
        for usage in usages {
            let Some(source) = source(document, usage)? else {
                let problem = format!(
                    "texture {} has no picture that Ronder can read",
                    usage.texture.value()
                );
                warnings.push(texture_warning(document.corrupt(problem)));
                continue;
            };
            if let Some(image) = images.get(&(source, usage.is_srgb)) {
                maps.insert(
                    (usage.texture, usage.is_srgb),
                    sampled(document, usage, image)?,
                );
            }
        }
        Ok(Self(maps))
    }

    /// `slot` is the mesh's set of coordinates that holds the usage's.
    pub fn map(&self, usage: Usage, slot: usize) -> Option<TextureMap> {
        Some(TextureMap {
            uv_set: slot,
            transform: usage.transform,
            ..self.0.get(&(usage.texture, usage.is_srgb))?.clone()
        })
    }
}

fn sampled(document: &Document, usage: &Usage, image: &Image) -> Result<TextureMap, Diagnostic> {
    let mut map = TextureMap::new(image.clone());
    if let Some(sampler) = document.get(usage.texture)?.sampler {
        let sampler = document.get(sampler)?;
        map.is_smooth =
            sampler.mag_filter != Some(Checked::Valid(json::texture::MagFilter::Nearest));
        map.wrap = [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
            Checked::Valid(json::texture::WrappingMode::ClampToEdge) => Wrap::Clamp,
            Checked::Valid(json::texture::WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    Ok(map)
}

/// A plain picture is preferred to a block-compressed one, which would be decoded to the same size with less detail.
fn source(
    document: &Document,
    usage: &Usage,
) -> Result<Option<json::Index<json::Image>>, Diagnostic> {
    let texture = document.get(usage.texture)?;
    let extensions = texture
        .extensions
        .as_ref()
        .map(|extensions| &extensions.others);
    let mut others = Vec::new();
    for name in OTHER_SOURCES {
        let other = document.extension::<OtherSource>(extensions, name)?;
        others.push(other.and_then(|other| other.source));
    }
    // The `gltf` crate gives a missing source the largest number.
    if texture.source.value() != u32::MAX as usize {
        others.insert(1, Some(texture.source));
    }
    Ok(others.into_iter().flatten().next())
}

fn load_image(
    document: &Document,
    index: json::Index<json::Image>,
    is_srgb: bool,
) -> Result<Image, Diagnostic> {
    let image = document.get(index)?;
    match (&image.uri, image.buffer_view) {
        (Some(uri), _) => match document.locate(uri)? {
            Location::File(path) => Image::load(document.files, path, is_srgb),
            Location::Inline(bytes) => Image::decode(&bytes, document.path, is_srgb),
        },
        (None, Some(view)) => Image::decode(document.view(view)?, document.path, is_srgb),
        (None, None) => Err(document.corrupt(format!("image {} has no data", index.value()))),
    }
}
