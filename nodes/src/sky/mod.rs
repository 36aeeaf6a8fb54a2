//! Image-based lighting (IBL) by the split-sum approximation (Karis, "Real Shading in Unreal Engine 4"), as
//! `sky/sky.wgsl` reads it.
//!
//! The CPU prefilters each environment map once. A pixel then costs two texture samples and nine spherical harmonics.
//! The sky lies at infinity, and casts no shadows.

mod alias_table;
mod brdf_lut;
mod cube;
mod harmonics;
mod sheen_albedo;
mod suns;

use glam::{Vec2, Vec3, Vec4};
use half::f16;
use ronder_graph::node::{Bindings, Buffer, Data, Node, Pixels, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::Environment;

use crate::scene::Source;

/// In radians. Turning by it spreads any number of points evenly.
const GOLDEN_ANGLE: f32 = 2.399_963;

#[derive(Clone, Copy)]
pub(crate) struct SkyOnGpu {
    pub environment: Data<Option<Environment>>,
    panorama: Texture,
    harmonics: Buffer,
    cube: Texture,
    brdf_lut: Texture,
    alias_table: Texture,
}

impl SkyOnGpu {
    pub fn of(node: &mut Node, source: Data<Source>) -> Result<Self, Diagnostics> {
        node.shared("sky", source, Self::declare)
    }

    fn declare(node: &mut Node, source: Data<Source>) -> Result<Self, Diagnostics> {
        let flat = |size| TextureDesc::new(TextureFormat::Rgba16Float, size);
        let mut task = node
            .task("sky")
            .shared_by_viewports("ronder sky")
            .reads(source);
        let panorama = task.texture("sky", flat([1, 1]));
        let environment = task.run(move |context, known: &mut Option<Environment>| {
            let given = context.data(source)?.scene.environment.clone();
            if *known == given {
                context.unchanged();
                return Ok(());
            }
            *known = given;
            let texels = match known {
                Some(sky) => pixels(flat(sky.size()), sky.texels())?,
                None => pixels(flat([1, 1]), &[Vec3::ZERO])?,
            };
            context.write_texture(panorama, &texels)
        });

        let mut task = node.task("filter_sky").reads(environment);
        let harmonics = task.buffer("sky_harmonics", size_of::<[Vec4; 9]>() as u64);
        let cube = task.texture("sky_prefiltered", cube::desc(cube::LEAST_SIDE));
        task.run(move |context, has_had_sky: &mut bool| {
            let sharp = match context.data(environment)? {
                Some(sky) => cube::Cube::of(sky),
                // An author's shader reads these whether or not there is a sky.
                None if *has_had_sky => {
                    cube::Cube::of(&Environment::hemisphere(Vec3::ZERO, Vec3::ZERO))
                }
                None => return Ok(()),
            };
            *has_had_sky = true;
            context.write_buffer(harmonics, bytemuck::bytes_of(&harmonics::diffuse(&sharp)))?;
            context.write_texture(cube, &sharp.prefiltered()?)
        });

        let mut task = node.task("sky_alias_table").reads(environment);
        let alias_table = task.texture("sky_alias_table", alias_table::desc());
        task.run(move |context, (): &mut ()| {
            let Some(sky) = context.data(environment)? else {
                return Ok(());
            };
            context.write_texture(alias_table, &alias_table::table(sky)?)
        });
        let brdf_lut = node.upload("brdf_lut", brdf_lut::table()?);
        Ok(Self {
            environment,
            panorama,
            harmonics,
            cube,
            brdf_lut,
            alias_table,
        })
    }

    pub fn bindings(self) -> Bindings {
        Bindings::new()
            .bind("sky_panorama", self.panorama)
            .bind("sky_harmonics", self.harmonics)
            .bind("sky_prefiltered", self.cube)
            .bind("sky_alias_table", self.alias_table)
            .bind("brdf_lut", self.brdf_lut)
    }
}

/// Alpha is the power of two to multiply by, so that a sun past the range of a half keeps its light. It is the same in
/// every texel, so they can be filtered.
fn pixels(desc: TextureDesc, texels: &[Vec3]) -> Result<Pixels, Diagnostic> {
    let largest = f16::MAX.to_f32();
    let peak = texels.iter().copied().fold(Vec3::ZERO, Vec3::max);
    let mut scale = 1.0;
    while peak.max_element() > scale * largest && 2.0 * scale < largest {
        scale *= 2.0;
    }
    let scaled = |texel: &Vec3| (texel / scale).min(Vec3::splat(largest)).extend(scale);
    let halves: Vec<_> = texels
        .iter()
        .map(|texel| scaled(texel).to_array().map(f16::from_f32))
        .collect();
    Pixels::new(desc, bytemuck::cast_slice(&halves).into())
}

/// `count` half vectors about +Z, importance-sampled from the GGX distribution.
fn ggx_half_vectors(roughness: f32, count: u32) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |index| {
        let share = (index as f32 + 0.5) / count as f32;
        let turn = Vec2::from_angle(index as f32 * GOLDEN_ANGLE);
        let slope = turn * roughness * roughness * (share / (1.0 - share)).sqrt();
        slope.extend(1.0).normalize()
    })
}
