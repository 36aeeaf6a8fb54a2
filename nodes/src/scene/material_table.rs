//! Materials as rows of a table, as `geometry/material.wgsl` reads them.

use std::sync::{Arc, LazyLock};

use glam::Vec4;
use ronder_graph::node::{Column, Data, Entry, Node, Pixels, Table, TaskContext, TextureDesc};
use ronder_graph::{Diagnostic, wgpu};
use ronder_scene::{Alpha, MapSlots, Material, TextureMap, Wrap};

use super::materials::{SHADOW_CUTOFF, lobe_factors};
use super::on_gpu::view_of;
use super::{Content, map_pixels};

/// Those of a file were checked as it loaded, so this is one of the host's, which has no name.
const ANY_MATERIAL: &str = "a material";

const COLUMNS: &[(&str, Column)] = &[
    ("material", Column::Uniform(size_of::<Uniform>() as u64)),
    ("color_map", Column::Texture),
    ("color_sampler", Column::Sampler),
    ("metallic_roughness_map", Column::Texture),
    ("metallic_roughness_sampler", Column::Sampler),
    ("normal_map", Column::Texture),
    ("normal_sampler", Column::Sampler),
    ("occlusion_map", Column::Texture),
    ("occlusion_sampler", Column::Sampler),
    ("emission_map", Column::Texture),
    ("emission_sampler", Column::Sampler),
    ("transmission_map", Column::Texture),
    ("transmission_sampler", Column::Sampler),
    ("height_map", Column::Texture),
    ("height_sampler", Column::Sampler),
    ("light_map", Column::Texture),
    ("light_sampler", Column::Sampler),
];

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Uniform {
    color: Vec4,
    emission_and_cutoff: Vec4,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    uv_transforms: [[Vec4; 2]; 8],
    ior: f32,
    transmission: f32,
    anisotropy: f32,
    height: f32,
    light_map_intensity: f32,
    trusts_winding: u32,
    padding: [u32; 2],
    lobes: [Vec4; 6],
    lobe_maps: [u32; 8],
}

#[derive(Clone, Copy)]
struct Settings {
    anisotropy: u16,
    longest_side: u32,
}

/// What the table was last made from. An anisotropy of 0 means that it has not been made yet.
#[derive(Default)]
struct Written {
    revision: u64,
    anisotropy: u16,
}

impl Settings {
    fn row(self, material: &Material) -> Result<Vec<Entry>, Diagnostic> {
        static WHITE: LazyLock<Arc<[u8]>> = LazyLock::new(|| [u8::MAX; 4].into());
        let cutoff = match material.alpha {
            Alpha::Mask(cutoff) => cutoff,
            _ => SHADOW_CUTOFF,
        };
        let slots = MapSlots::of(material);
        let uniform = Uniform {
            color: material.color,
            emission_and_cutoff: material.emission.extend(cutoff),
            ior: material.ior,
            transmission: material.transmission,
            anisotropy: material.anisotropy,
            height: material.height,
            light_map_intensity: material.light_map_intensity,
            trusts_winding: material.trusts_winding.into(),
            padding: [0; 2],
            lobes: lobe_factors(material),
            lobe_maps: slots.lobe_maps,
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            uv_transforms: slots.maps.map(uv_transform),
        };
        let mut row = vec![Entry::Uniform(bytemuck::bytes_of(&uniform).to_vec())];
        for map in slots.maps {
            if let Some(map) = map {
                row.push(match view_of(&map.image) {
                    Some(view) => Entry::View(view.clone()),
                    None => Entry::Texture(map_pixels::pixels(material, map, self.longest_side)),
                });
                row.push(Entry::Sampler(self.sampler(map)));
            } else {
                let desc = TextureDesc::new(wgpu::TextureFormat::Rgba8Unorm, [1, 1]);
                row.push(Entry::Texture(Pixels::new(desc, WHITE.clone())?));
                row.push(Entry::Sampler(Default::default()));
            }
        }
        Ok(row)
    }

    fn sampler(self, map: &TextureMap) -> wgpu::SamplerDescriptor<'static> {
        let [address_mode_u, address_mode_v] = map.wrap.map(|wrap| match wrap {
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
            _ => wgpu::AddressMode::Repeat,
        });
        wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: if map.is_smooth {
                wgpu::FilterMode::Linear
            } else {
                wgpu::FilterMode::Nearest
            },
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            anisotropy_clamp: if map.is_smooth { self.anisotropy } else { 1 },
            ..Default::default()
        }
    }
}

/// Two rows, each with the number of the map's set of coordinates in w.
fn uv_transform(map: Option<&TextureMap>) -> [Vec4; 2] {
    let Some(map) = map else {
        return [Vec4::X, Vec4::Y];
    };
    [0, 1].map(|row| {
        let linear = map.transform.matrix2.row(row);
        Vec4::new(
            linear.x,
            linear.y,
            map.transform.translation[row],
            map.uv_set as f32,
        )
    })
}

fn warn(context: &mut TaskContext, warnings: Vec<Diagnostic>) {
    if let Some(first) = warnings.into_iter().next() {
        context.warn(first);
    }
}

pub(super) fn declare(node: &mut Node, content: Data<Content>, anisotropy: Data<u32>) -> Table {
    let longest_side = node.limits().max_texture_dimension_2d;

    let mut task = node
        .task("materials")
        .shared_by_viewports("ronder materials")
        .reads(content)
        .reads(anisotropy);
    let table = task.table("materials", COLUMNS);
    task.run(move |context, written: &mut Written| {
        let settings = Settings {
            anisotropy: *context.data(anisotropy)? as u16,
            longest_side,
        };
        let content = context.data(content)?;
        let materials = &content.batches.materials.list;
        let before = std::mem::replace(
            written,
            Written {
                revision: content.revision,
                anisotropy: settings.anisotropy,
            },
        );
        let mut warnings = Vec::new();
        if before.anisotropy == settings.anisotropy
            && let Some(delta) = content.changes_since(before.revision)
        {
            let mut rows = Vec::new();
            for &slot in &delta.materials {
                warnings.extend(MapSlots::of(&materials[slot]).warning(ANY_MATERIAL));
                rows.push((slot, settings.row(&materials[slot])?));
            }
            if rows.is_empty() {
                context.unchanged();
            }
            warn(context, warnings);
            return context.update_table(table, rows);
        }
        let mut rows = Vec::new();
        for material in materials {
            warnings.extend(MapSlots::of(material).warning(ANY_MATERIAL));
            rows.push(settings.row(material)?);
        }
        warn(context, warnings);
        context.write_table(table, rows)
    });
    table
}
