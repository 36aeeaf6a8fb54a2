//! The materials' pictures side by side in one texture, since a ray may hit any of them.

use std::collections::{HashMap, HashSet};

use glam::{UVec2, Vec4};
use ronder_graph::Diagnostic;
use ronder_graph::node::{Pixels, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_scene::{TextureMap, Wrap};

/// Each picture gets the first of its mip levels that fits its cell of a texture about this wide.
const SIDE: u32 = 4096;

pub(super) fn desc(size: UVec2) -> TextureDesc {
    TextureDesc::new(TextureFormat::Rgba8Unorm, size.into())
}

pub(super) struct Maps {
    /// The corner and the size of each picture, by its fingerprint.
    places: HashMap<u64, [UVec2; 2]>,
    pub pixels: Pixels,
}

impl Maps {
    pub fn new<'a>(maps: impl Iterator<Item = &'a TextureMap>) -> Result<Self, Diagnostic> {
        let mut seen = HashSet::new();
        let mut images = Vec::new();
        for map in maps {
            if seen.insert(map.image.fingerprint()) {
                images.push(&map.image);
            }
        }
        let columns = (images.len() as f64).sqrt().ceil().max(1.0) as u32;
        let longest = images
            .iter()
            .flat_map(|image| image.size())
            .max()
            .unwrap_or(1);
        let cell = (SIDE / columns).clamp(1, longest);
        let size = UVec2::new(columns, (images.len() as u32).div_ceil(columns).max(1)) * cell;
        let mut bytes = vec![0; 4 * size.element_product() as usize];
        let mut places = HashMap::new();
        for (image, index) in images.into_iter().zip(0..) {
            // The shader decodes every colour from sRGB.
            let levels = image.encoded_levels();
            let corner = UVec2::new(index % columns, index / columns) * cell;
            let mut own = UVec2::from(image.size());
            let mut level = &levels[..];
            while own.max_element() > cell {
                level = &level[4 * own.element_product() as usize..];
                own = (own / 2).max(UVec2::ONE);
            }
            for (row, y) in level
                .chunks(4 * own.x as usize)
                .zip(corner.y..corner.y + own.y)
            {
                bytes[4 * (y * size.x + corner.x) as usize..][..row.len()].copy_from_slice(row);
            }
            places.insert(image.fingerprint(), [corner, own]);
        }
        Ok(Self {
            places,
            pixels: Pixels::new(desc(size), bytes.into())?,
        })
    }

    /// The corner and the size in texels, which is zero for no map.
    pub fn place(&self, map: Option<&TextureMap>) -> Vec4 {
        let Some(map) = map else {
            return Vec4::ZERO;
        };
        match self.places.get(&map.image.fingerprint()) {
            Some([corner, size]) => corner.extend(size.x).extend(size.y).as_vec4(),
            None => Vec4::ZERO,
        }
    }
}

/// The rows of a map's transform, each with 0 to repeat, 1 to clamp or 2 to mirror.
pub(super) fn transform(map: Option<&TextureMap>) -> [Vec4; 2] {
    let Some(map) = map else {
        return [Vec4::X, Vec4::Y];
    };
    [0, 1].map(|row| {
        let wrap = match map.wrap[row] {
            Wrap::Clamp => 1.0,
            Wrap::Mirror => 2.0,
            _ => 0.0,
        };
        let linear = map.transform.matrix2.row(row);
        Vec4::new(linear.x, linear.y, map.transform.translation[row], wrap)
    })
}
