//! A material's map as a texture.

use ronder_graph::node::{Pixels, TextureDesc};
use ronder_graph::wgpu;
use ronder_scene::{Material, TextureMap};

/// Leaves out the levels that are too large for the device.
pub(super) fn pixels(_material: &Material, map: &TextureMap, longest_side: u32) -> Pixels {
    let image = &map.image;
    let mut size = image.size();
    let mut skipped = 0;
    while size.iter().any(|&side| side > longest_side) {
        skipped += 4 * size[0] as usize * size[1] as usize;
        size = size.map(|side| (side / 2).max(1));
    }
    let format = if image.is_srgb() {
        wgpu::TextureFormat::Rgba8UnormSrgb
    } else {
        wgpu::TextureFormat::Rgba8Unorm
    };
    let image = image.clone();
    Pixels::on_demand(
        TextureDesc::new(format, size).mips(u32::MAX),
        image.fingerprint(),
        move || {
            let levels = image.take_levels();
            if skipped == 0 {
                levels
            } else {
                levels[skipped..].into()
            }
        },
    )
}
