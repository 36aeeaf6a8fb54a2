//! Light from far away.

mod atmosphere;
mod layouts;
mod shrink;

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

pub(crate) use atmosphere::Atmosphere;
pub(crate) use layouts::{Layout, Pictures};

use crate::float_levels::LARGEST_HALF;

/// The GPU holds a sky as halves times a power of two that is a half too. The real sun, in nits, is just below this.
const BRIGHTEST: f32 = LARGEST_HALF * 32768.0;
/// What every device takes for a texture.
const LONGEST_SIDE: u32 = 8192;

/// Light from far away in every direction, which is also the background.
///
/// It is an equirectangular picture of radiance, whose middle lies along +X, with +Z a quarter turn to its right. Clones
/// share their texels.
#[derive(Clone)]
pub struct Environment {
    size: [u32; 2],
    texels: Arc<[Vec3]>,
    /// What it was made from.
    fingerprint: u64,
    /// Tells apart skies that have one fingerprint, which baked files keep from changing.
    variant: u64,
}

impl Environment {
    pub(crate) const DAYLIGHT: [Vec3; 3] = [
        Vec3::new(0.24, 0.38, 0.66),
        Vec3::new(0.62, 0.66, 0.72),
        Vec3::new(0.13, 0.14, 0.16),
    ];

    /// A pale blue sky over grey ground.
    pub fn daylight() -> Self {
        let [zenith, horizon, ground] = Self::DAYLIGHT;
        Self::gradient(zenith, horizon, ground)
    }

    /// Radiance that runs from `ground` below, through `horizon`, to `zenith` above.
    pub fn gradient(zenith: Vec3, horizon: Vec3, ground: Vec3) -> Self {
        let radiance = |Vec3 { y, .. }| {
            if y > 0.0 {
                zenith.lerp(horizon, (1.0 - y).powi(3))
            } else {
                ground.lerp(horizon, (1.0 + y).powi(9))
            }
        };
        Self::from_fn([1, 1024], radiance).with_fingerprint_of(&[zenith, horizon, ground])
    }

    /// One radiance from all of the upper half, and another from all of the lower.
    pub fn hemisphere(above: Vec3, below: Vec3) -> Self {
        Self::from_fn(
            [1, 1024],
            |direction| if direction.y > 0.0 { above } else { below },
        )
        .with_fingerprint_of(&[above, below])
    }

    /// Takes the radiance from each direction. A width of 1 serves for a sky that is the same all the way around.
    pub fn from_fn(size: [u32; 2], radiance: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        let size @ [width, height] = size.map(|side| side.clamp(1, LONGEST_SIDE));
        let texel = |index: u32| {
            let uv = (Vec2::new((index % width) as f32, (index / width) as f32) + 0.5)
                / Vec2::new(width as f32, height as f32);
            // `max` also turns what is not a number into zero.
            radiance(Self::direction_at(uv))
                .map(|channel| channel.max(0.0))
                .min(Vec3::splat(BRIGHTEST))
        };
        let texels: Vec<_> = (0..width * height).into_par_iter().map(texel).collect();
        let variant = xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&texels));
        let mut fingerprint = variant;
        if texels
            .iter()
            .any(|texel| texel.max_element() > LARGEST_HALF)
        {
            let mut hasher = xxhash_rust::xxh3::Xxh3::new();
            for texel in &texels {
                hasher.update(bytemuck::bytes_of(&texel.min(Vec3::splat(LARGEST_HALF))));
            }
            fingerprint = hasher.digest();
        }
        Self {
            size,
            fingerprint,
            variant,
            texels: texels.into(),
        }
    }

    /// Computed texels may differ in their last bits from one machine to another, and the numbers behind them do not.
    fn with_fingerprint_of(self, numbers: &[Vec3]) -> Self {
        Self {
            fingerprint: xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(numbers)),
            ..self
        }
    }

    /// The direction that lies at `uv`, which runs from (0, 0) at the top left to (1, 1).
    pub fn direction_at(uv: Vec2) -> Vec3 {
        let around = Vec2::from_angle(TAU * (uv.x - 0.5));
        let down = Vec2::from_angle(PI * uv.y);
        Vec3::new(around.x * down.y, down.x, around.y * down.y)
    }

    /// The radiance that comes from a direction of length one.
    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        bilinear(self.size, equirectangular_uv(direction), true, |x, y| {
            self.texels[(y * self.size[0] + x) as usize]
        })
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Row after row, from the top.
    pub fn texels(&self) -> &[Vec3] {
        &self.texels
    }

    /// Differs when the light does. Baked files hold it.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        (self.fingerprint, self.variant) == (other.fingerprint, other.variant)
    }
}

impl std::fmt::Debug for Environment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Environment({}x{})", self.size[0], self.size[1])
    }
}

fn equirectangular_uv(direction: Vec3) -> Vec2 {
    Vec2::new(
        direction.z.atan2(direction.x) / TAU + 0.5,
        direction.y.clamp(-1.0, 1.0).acos() / PI,
    )
}

fn bilinear(
    [width, height]: [u32; 2],
    uv: Vec2,
    wraps: bool,
    texel: impl Fn(u32, u32) -> Vec3,
) -> Vec3 {
    let at = uv * Vec2::new(width as f32, height as f32) - 0.5;
    let low = at.floor();
    let share = at - at.floor();
    let column = |x: f32| {
        let x = if wraps { x.rem_euclid(width as f32) } else { x };
        (x as u32).min(width - 1)
    };
    let row = |y: f32| {
        let y = (y as u32).min(height - 1);
        texel(column(low.x), y).lerp(texel(column(low.x + 1.0), y), share.x)
    };
    row(low.y).lerp(row(low.y + 1.0), share.y)
}
