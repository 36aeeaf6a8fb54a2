//! The BRDF lookup table, or second half of the split sum: how much of an even light the specular lobe reflects.

use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use half::f16;
use ronder_graph::Diagnostic;
use ronder_graph::node::{Pixels, TextureDesc};
use ronder_graph::wgpu::TextureFormat;

use super::sheen_albedo::sheen_albedo;

const SIDE: u32 = 24;
const SAMPLES: u32 = 192;

/// The cosine of the view runs across from 0 to 1, and roughness down. Red is multiplied by `f0`, and
/// green is added. Blue is the share that a sheen reflects.
pub(super) fn table() -> Result<Pixels, Diagnostic> {
    static TABLE: LazyLock<Result<Pixels, Diagnostic>> = LazyLock::new(|| {
        let share = |step: u32| (step as f32 / (SIDE - 1) as f32).max(0.01);
        let texel = |index| {
            let cosine = share(index % SIDE);
            let roughness = share(index / SIDE);
            integral(cosine, roughness)
                .extend(sheen_albedo(cosine, roughness))
                .extend(1.0)
                .to_array()
                .map(f16::from_f32)
        };
        let texels: Vec<_> = (0..SIDE * SIDE).map(texel).collect();
        Pixels::new(
            TextureDesc::new(TextureFormat::Rgba16Float, [SIDE; 2]),
            bytemuck::cast_slice(&texels).into(),
        )
    });
    TABLE.clone()
}

fn integral(cosine: f32, roughness: f32) -> Vec2 {
    let to_eye = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
    let stretched =
        |cosine: f32| (cosine * cosine + roughness.powi(4) * (1.0 - cosine * cosine)).sqrt();
    let sample = |half_vector: Vec3| {
        let light = (-to_eye).reflect(half_vector).z.max(0.0);
        let v_dot_h = to_eye.dot(half_vector).max(0.0);
        let smith_visibility =
            2.0 * light / (light * stretched(cosine) + cosine * stretched(light));
        let schlick = (1.0 - v_dot_h).powi(5);
        Vec2::new(1.0 - schlick, schlick) * smith_visibility * v_dot_h / half_vector.z
    };
    super::ggx_half_vectors(roughness, SAMPLES)
        .map(sample)
        .sum::<Vec2>()
        / SAMPLES as f32
}
