//! How much of an even light the lobe of `lighting/sheen.wgsl` reflects.

use glam::{FloatExt, Vec2, Vec3};

const LEAST_ROUGHNESS: f32 = 0.07;
const SAMPLES: u32 = 128;

/// `cosine` is that of the view.
pub(super) fn sheen_albedo(cosine: f32, roughness: f32) -> f32 {
    let alpha = roughness.max(LEAST_ROUGHNESS).powi(2);
    let to_eye = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
    let masking = 1.0 + lambda(cosine, alpha);
    let mut sum = 0.0;
    for index in 0..SAMPLES {
        // Half vectors are drawn with a density of the distribution times their cosine.
        let share = (index as f32 + 0.5) / SAMPLES as f32;
        let sine = share.powf(alpha / (1.0 + 2.0 * alpha));
        let turn = Vec2::from_angle(index as f32 * super::GOLDEN_ANGLE);
        let half_vector = (turn * sine).extend((1.0 - sine * sine).sqrt());
        let light = (-to_eye).reflect(half_vector).z;
        if light > 0.0 {
            sum += to_eye.dot(half_vector)
                / (half_vector.z * cosine * (masking + lambda(light, alpha)));
        }
    }
    (sum / SAMPLES as f32).min(1.0)
}

fn lambda(cosine: f32, alpha: f32) -> f32 {
    let mix = |rough: f32, smooth: f32| FloatExt::lerp(rough, smooth, (1.0 - alpha).powi(2));
    let fit = |x: f32| {
        let curve =
            mix(21.5473, 25.3245) / (1.0 + mix(3.82987, 3.32435) * x.powf(mix(0.19823, 0.16801)));
        curve + mix(-1.9776, -1.27393) * x + mix(-4.32054, -4.85967)
    };
    if cosine < 0.5 {
        return fit(cosine).exp();
    }
    (2.0 * fit(0.5) - fit((1.0 - cosine).max(0.0))).exp()
}
