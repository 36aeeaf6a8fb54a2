//! A material's map as a texture.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use half::f16;
use ronder_graph::node::{Pixels, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_scene::cutout::Cutout;
use ronder_scene::{Image, Material, TextureMap};

/// Leaves out the levels that are too large for the device. `map` is one of `material`'s own.
pub(super) fn pixels(material: &Material, map: &TextureMap, longest_side: u32) -> Pixels {
    let image = map.image.clone();
    let cutout = Cutout::of(material, map);
    let (format, texel_bytes) = if image.float_levels().is_some() {
        (TextureFormat::Rgba16Float, 8)
    } else if image.is_srgb() {
        (TextureFormat::Rgba8UnormSrgb, 4)
    } else {
        (TextureFormat::Rgba8Unorm, 4)
    };
    let mut size = image.size();
    let mut count = cutout.map_or(u32::MAX, |cutout| cutout.level_count(size));
    let mut skipped = 0;
    while size.iter().any(|&side| side > longest_side) {
        skipped += texel_bytes * size[0] as usize * size[1] as usize;
        size = size.map(|side| (side / 2).max(1));
        count -= 1;
    }
    let mut key = DefaultHasher::new();
    (image.fingerprint(), cutout).hash(&mut key);
    let desc = TextureDesc::new(format, size).mips(count);
    Pixels::on_demand(desc, key.finish(), move || {
        let levels = levels(&image, cutout);
        if skipped == 0 {
            levels
        } else {
            levels[skipped..].into()
        }
    })
}

fn levels(image: &Image, cutout: Option<Cutout>) -> Arc<[u8]> {
    let cut = |cutout: Cutout| cutout.levels(image.size(), &image.take_levels(), image.is_srgb());
    match (image.float_levels(), cutout.map(cut)) {
        (None, None) => image.take_levels(),
        (None, Some(texels)) => texels.as_flattened().into(),
        (Some(floats), None) => bytemuck::cast_slice(floats).into(),
        (Some(floats), Some(texels)) => {
            let mut halves = Vec::with_capacity(texels.len());
            for (&[red, green, blue, _], texel) in floats.iter().zip(texels) {
                halves.push([red, green, blue, f16::from_f32(f32::from(texel[3]) / 255.0)]);
            }
            bytemuck::cast_slice(&halves).into()
        }
    }
}
