//! The prefiltered environment map: the sky on a cube, with a mip level for each roughness.

use std::f32::consts::PI;

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;
use ronder_graph::Diagnostic;
use ronder_graph::node::{Pixels, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_scene::Environment;

use super::suns::Suns;

/// Roughness runs evenly from 0 in the first to 1 in the last. `sky/sky.wgsl` has this too.
const LEVELS: u32 = 6;
/// The roughest level then has 3 × 3 texels.
pub(super) const LEAST_SIDE: u32 = 96;
const DETAILED_SIDE: u32 = 256;
/// Along each side of a texel.
const MOST_SAMPLES: f32 = 32.0;

/// For each face, the directions of its right, its bottom and its middle.
const FACES: [Mat3; 6] = [
    Mat3::from_cols(Vec3::NEG_Z, Vec3::NEG_Y, Vec3::X),
    Mat3::from_cols(Vec3::Z, Vec3::NEG_Y, Vec3::NEG_X),
    Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::Y),
    Mat3::from_cols(Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y),
    Mat3::from_cols(Vec3::X, Vec3::NEG_Y, Vec3::Z),
    Mat3::from_cols(Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z),
];

pub(super) fn desc(side: u32) -> TextureDesc {
    TextureDesc::new(TextureFormat::Rgba16Float, [side; 2])
        .layers(6)
        .mips(LEVELS)
}

#[derive(Clone)]
pub(super) struct Cube {
    side: u32,
    texels: Vec<Vec3>,
}

impl Cube {
    /// Each texel is the mean of enough samples that a small sun is not missed.
    pub fn of(sky: &Environment) -> Self {
        let side = if sky.size()[0] > 4 * LEAST_SIDE {
            DETAILED_SIDE
        } else {
            LEAST_SIDE
        };
        let width = sky.size()[0];
        let suns = Suns::of(sky);
        Self::from_fn(side, |face, at| {
            let direction = (FACES[face] * at.extend(1.0)).normalize();
            let mut count = width.div_ceil(3 * side).min(8);
            if suns.is_near(direction) {
                // About three to each of the panorama's texels, which narrow towards the poles.
                let narrowing = direction.with_y(0.0).length();
                count = (width as f32 / side as f32 / narrowing)
                    .ceil()
                    .min(MOST_SAMPLES) as u32;
            }
            let sample = |index: u32| {
                let step = Vec2::new((index % count) as f32, (index / count) as f32);
                let within = (step + 0.5) / count as f32 - 0.5;
                let point = FACES[face] * (at + 2.0 * within / side as f32).extend(1.0);
                sky.radiance(point.normalize())
            };
            (0..count * count).map(sample).sum::<Vec3>() / (count * count) as f32
        })
    }

    /// `texel` gets a face, and a place on it from −1 to 1.
    fn from_fn(side: u32, texel: impl Fn(usize, Vec2) -> Vec3 + Sync) -> Self {
        let texels = (0..6 * side * side)
            .into_par_iter()
            .map(|index| texel((index / (side * side)) as usize, place(index, side)));
        Self {
            side,
            texels: texels.collect(),
        }
    }

    /// The direction of each texel, and its radiance times its solid angle.
    pub fn beams(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        self.texels.iter().zip(0..).map(|(radiance, index)| {
            let point = FACES[(index / (self.side * self.side)) as usize]
                * place(index, self.side).extend(1.0);
            let thinning = (self.side * self.side) as f32 * point.length().powi(3);
            (point.normalize(), radiance * 4.0 / thinning)
        })
    }

    fn on_face(&self, face: usize, at: Vec2) -> Vec3 {
        let at = ((at + 1.0) * self.side as f32 / 2.0 - 0.5)
            .clamp(Vec2::ZERO, Vec2::splat(self.side as f32 - 1.0001));
        let low = at.as_uvec2();
        let side = self.side as usize;
        let first = (face * side + low.y as usize) * side + low.x as usize;
        let share = at - low.as_vec2();
        let row = |first: usize| self.texels[first].lerp(self.texels[first + 1], share.x);
        row(first).lerp(row(first + side), share.y)
    }

    fn towards(&self, direction: Vec3) -> Vec3 {
        let axis = direction.abs().max_position();
        let face = 2 * axis + usize::from(direction[axis] < 0.0);
        let Mat3 { x_axis, y_axis, .. } = FACES[face];
        self.on_face(
            face,
            Vec2::new(x_axis.dot(direction), y_axis.dot(direction)) / direction[axis].abs(),
        )
    }

    pub fn prefiltered(self) -> Result<Pixels, Diagnostic> {
        let mut smaller = vec![self];
        for level in 1..LEVELS as usize {
            let finer = &smaller[level - 1];
            smaller.push(Self::from_fn(finer.side / 2, |face, at| {
                finer.on_face(face, at)
            }));
        }
        let mut texels = smaller[0].texels.clone();
        for level in 1..LEVELS {
            texels.extend(prefilter_level(&smaller, level).texels);
        }
        super::pixels(desc(smaller[0].side), &texels)
    }
}

fn place(index: u32, side: u32) -> Vec2 {
    let texel = Vec2::new((index % side) as f32, (index / side % side) as f32);
    (2.0 * texel + 1.0) / side as f32 - 1.0
}

/// Each sample reads a cube whose texels are about as large as its share of the lobe (Křivánek and Colbert, "Real-time
/// Shading with Filtered Importance Sampling").
fn prefilter_level(smaller: &[Cube], level: u32) -> Cube {
    let roughness = level as f32 / (LEVELS - 1) as f32;
    let count = 12 << level;
    let mut taps = Vec::new();
    for half_vector in super::ggx_half_vectors(roughness, count) {
        let light = (-Vec3::Z).reflect(half_vector);
        if light.z <= 0.0 {
            continue;
        }
        let spread = 1.0 + half_vector.z * half_vector.z * (roughness.powi(4) - 1.0);
        let solid_angle = 4.0 * PI * spread * spread / (roughness.powi(4) * count as f32);
        let is_coarse_enough =
            |cube: &&Cube| 4.0 * PI / (6 * cube.side * cube.side) as f32 > solid_angle / 2.0;
        let fitting = smaller.iter().find(is_coarse_enough);
        taps.push((light, fitting.unwrap_or(&smaller[smaller.len() - 1])));
    }
    let weight: f32 = taps.iter().map(|(light, _)| light.z).sum();
    Cube::from_fn(smaller[level as usize].side, |face, at| {
        let normal = (FACES[face] * at.extend(1.0)).normalize();
        let right = Vec3::Y.cross(normal).normalize_or(Vec3::X);
        let basis = Mat3::from_cols(right, normal.cross(right), normal);
        taps.iter()
            .map(|(light, cube)| cube.towards(basis * *light) * light.z)
            .sum::<Vec3>()
            / weight
    })
}
