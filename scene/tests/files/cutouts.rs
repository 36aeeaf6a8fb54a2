//! Which maps get mip levels that are weighed by alpha, and what those hold.

use ronder_scene::cutout::Cutout;
use ronder_scene::{Image, Material, TextureMap};

use super::*;

const GREEN: [u8; 3] = [20, 180, 40];

/// One texel in five is green, and the rest are black and clear.
fn net(alpha: Alpha) -> Material {
    let texel = |index: usize| match index % 5 {
        0 => [GREEN[0], GREEN[1], GREEN[2], 255],
        _ => [0; 4],
    };
    let image = Image::new([64, 64], (0..4096).flat_map(texel).collect(), true).unwrap();
    let mut material = Material::default();
    material.alpha = alpha;
    material.color_map = Some(TextureMap::new(image));
    material.emission_map = material.color_map.clone();
    material
}

fn levels(material: &Material) -> Option<Vec<[u8; 4]>> {
    let map = material.color_map.as_ref()?;
    Some(Cutout::of(material, map)?.levels([64, 64], &map.image.levels(), true))
}

#[test]
fn clear_texels_add_no_colour_at_any_level() {
    for alpha in [Alpha::Blend, Alpha::Mask(0.5)] {
        for texel in levels(&net(alpha)).unwrap() {
            assert_eq!(texel[..3], GREEN);
        }
    }
    let blended = levels(&net(Alpha::Blend)).unwrap();
    assert!(blended.last().unwrap()[3].abs_diff(255 / 5) <= 1);
}

#[test]
fn alpha_that_is_not_opacity_is_left_alone() {
    assert!(levels(&net(Alpha::Opaque)).is_none());
    assert!(levels(&net(Alpha::Mask(0.0))).is_none());
    let material = net(Alpha::Blend);
    assert!(Cutout::of(&material, material.emission_map.as_ref().unwrap()).is_none());
}
