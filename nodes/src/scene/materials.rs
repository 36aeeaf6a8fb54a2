//! What follows from a material.

use glam::{Vec2, Vec3, Vec4};
use ronder_scene::{Lobes, Material, Mesh, Topology};

/// A shadow is there or not, so a surface casts one where it stops at least half of the light.
pub(super) const SHADOW_CUTOFF: f32 = 0.5;

/// Below this roughness, what is seen through glass is as good as sharp.
const LEAST_BLURRING_ROUGHNESS: f32 = 0.05;

/// Whether it bends or blurs what is behind it.
pub(super) fn is_refractive(material: &Material) -> bool {
    let is_thick = material
        .lobes
        .as_ref()
        .is_some_and(|lobes| lobes.thickness > 0.0);
    material.transmission > 0.0 && material.ior != 1.0 && (is_thick || is_frosted(material))
}

pub(crate) fn is_frosted(material: &Material) -> bool {
    material.roughness > LEAST_BLURRING_ROUGHNESS
}

/// `LobeFactors` in `lighting/lobes.wgsl`.
pub(crate) fn lobe_factors(material: &Material) -> [Vec4; 6] {
    let plain = Lobes::default();
    let lobes = material.lobes.as_deref().unwrap_or(&plain);
    let left = lobes.attenuation_color.clamp(Vec3::splat(1e-6), Vec3::ONE);
    let absorption = -left.map(f32::ln) / lobes.attenuation_distance.max(1e-20);
    let [thinnest, thickest] = lobes.iridescence_thickness;
    let turn = Vec2::from_angle(lobes.anisotropy_rotation.to_radians());
    [
        lobes.specular_color.extend(lobes.specular),
        lobes
            .sheen_color
            .min(Vec3::ONE)
            .extend(lobes.sheen_roughness),
        absorption.extend(lobes.thickness),
        Vec4::new(lobes.iridescence, lobes.iridescence_ior, thinnest, thickest),
        Vec4::new(
            lobes.clearcoat,
            lobes.clearcoat_roughness,
            lobes.clearcoat_normal_scale,
            lobes.dispersion,
        ),
        Vec4::new(turn.x, turn.y, 1.0, 1.0),
    ]
}

/// Glass casts no shadow if more than half of some colour gets through.
pub(crate) fn is_clear(material: &Material) -> bool {
    if material.transmission == 0.0 {
        return false;
    }
    let [_, _, volume, ..] = lobe_factors(material);
    let tint = material.color.truncate() * (-volume.truncate() * volume.w).exp();
    material.transmission * (1.0 - material.metallic) * tint.max_element() > SHADOW_CUTOFF
        && material.transmission_map.is_none()
}

pub(super) fn casts_shadows(material: &Material, mesh: &Mesh) -> bool {
    mesh.data().topology == Topology::Triangles && !is_clear(material)
}
