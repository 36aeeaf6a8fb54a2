//! MTL has a picture for each quantity, where a [`Material`](crate::Material) packs several into one.

use glam::UVec2;

use crate::{Image, TextureMap};

/// One channel of a map.
pub(super) type Source<'a> = Option<(&'a TextureMap, usize)>;

/// A map as large as the largest source, which lies as the first does. A channel with no source is full.
pub(super) fn pack(sources: [Source; 4], is_srgb: bool) -> Option<TextureMap> {
    let maps = || sources.iter().flatten().map(|&(map, _)| map);
    let sizes = maps().map(|map| UVec2::from(map.image.size()));
    let size = sizes.max_by_key(|size| size.element_product())?;
    let mut texels = vec![[u8::MAX; 4]; size.element_product() as usize];
    for (target, source) in sources.iter().enumerate() {
        let Some((map, channel)) = source else {
            continue;
        };
        let levels = map.image.encoded_levels();
        let [width, height] = map.image.size().map(u64::from);
        for (row, y) in texels.chunks_mut(size.x as usize).zip(0..) {
            let start = y * height / u64::from(size.y) * width;
            for (texel, x) in row.iter_mut().zip(0..) {
                let nearest = start + x * width / u64::from(size.x);
                texel[target] = levels[4 * nearest as usize + channel];
            }
        }
    }
    Some(TextureMap {
        image: Image::new(size.into(), texels.into_flattened(), is_srgb)?,
        ..maps().next()?.clone()
    })
}
