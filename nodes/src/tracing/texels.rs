//! A soup on the GPU: its BVH, triangles, materials and emitters one after another in a texture, which no limit on a
//! binding applies to. `tracing/texels.wgsl` has the layout.

use glam::{UVec2, Vec2, Vec3, Vec4};
use ronder_graph::node::{Buffer, Compute, Data, Node, Pass, Pixels, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_scene::{Alpha, Material, TextureMap};

use super::maps::{self, Maps};
use super::soup::{Soup, Triangle};

const WIDTH: usize = 8192;

const HAS_HOLES: u32 = 1;
const IS_CLEAR: u32 = 2;
const IS_ONE_SIDED: u32 = 4;

type Texel = [u32; 4];

#[derive(Clone, Copy)]
pub(crate) struct TrianglesOnGpu {
    texels: Texture,
    maps: Texture,
    sections: Buffer,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Sections {
    first_triangle: u32,
    first_material: u32,
    first_emitter: u32,
    emitter_count: u32,
    emitted_power: f32,
    epsilon: f32,
}

impl TrianglesOnGpu {
    pub fn declare<T: 'static>(node: &mut Node, data: Data<T>, soup: fn(&T) -> &Soup) -> Self {
        let desc =
            |rows: usize| TextureDesc::new(TextureFormat::Rgba32Uint, [WIDTH as u32, rows as u32]);
        let mut task = node.task("triangles").reads(data);
        let texels = task.texture("texels", desc(1));
        let maps = task.texture("maps", maps::desc(UVec2::ONE));
        let sections = task.buffer("sections", size_of::<Sections>() as u64);
        task.run(move |context, (): &mut ()| {
            let soup = soup(context.data(data)?);
            let used = soup.materials.iter().flat_map(|material| maps_of(material));
            let pictures = Maps::new(used.flatten())?;
            let (mut all, values) = pack(soup, &pictures);
            all.resize(all.len().next_multiple_of(WIDTH), [0; 4]);
            context.write_texture(
                texels,
                &Pixels::new(desc(all.len() / WIDTH), bytemuck::cast_slice(&all).into())?,
            )?;
            context.write_texture(maps, &pictures.pixels)?;
            context.write_buffer(sections, bytemuck::bytes_of(&values))
        });
        Self {
            texels,
            maps,
            sections,
        }
    }

    pub fn bind<'n, 'a>(self, pass: Pass<'n, 'a, Compute>) -> Pass<'n, 'a, Compute> {
        pass.bind("texels", self.texels)
            .bind("material_maps", self.maps)
            .bind("sections", self.sections)
    }
}

/// Four, and then one for each `LobeMap`.
pub(super) fn maps_of(material: &Material) -> [Option<&TextureMap>; 16] {
    let mut maps = [None; 16];
    maps[0] = material.color_map.as_ref();
    maps[1] = material.metallic_roughness_map.as_ref();
    maps[2] = material.emission_map.as_ref();
    maps[3] = material.transmission_map.as_ref();
    for (kind, map) in material.lobes.iter().flat_map(|lobes| &lobes.maps) {
        maps[4 + *kind as usize] = Some(map);
    }
    maps
}

fn pack(soup: &Soup, maps: &Maps) -> (Vec<Texel>, Sections) {
    let mut all: Vec<Texel> = bytemuck::cast_slice(&soup.bvh.nodes).into();

    let first_triangle = all.len() as u32;
    for triangle in &soup.triangles {
        all.extend(pack_triangle(
            triangle,
            &soup.materials[triangle.material as usize],
        ));
    }

    let first_material = all.len() as u32;
    for material in &soup.materials {
        all.extend(
            pack_material(material, maps)
                .into_iter()
                .map(bytemuck::cast::<_, Texel>),
        );
    }

    // Each emitter has its stretch of the cumulative distribution.
    let first_emitter = all.len() as u32;
    let emitters = soup.emitters();
    let power = emitters.last().map_or(0.0, |last| last.power_so_far);
    let mut start = 0.0_f32;
    for emitter in &emitters {
        let end = (emitter.power_so_far / power) as f32;
        all.push([emitter.triangle as u32, start.to_bits(), end.to_bits(), 0]);
        start = end;
    }

    let sections = Sections {
        first_triangle,
        first_material,
        first_emitter,
        emitter_count: emitters.len() as u32,
        emitted_power: power as f32,
        epsilon: soup.epsilon(),
    };
    (all, sections)
}

fn pack_triangle(triangle: &Triangle, material: &Material) -> [Texel; 6] {
    let mut flags = 0;
    if material.alpha != Alpha::Opaque {
        flags |= HAS_HOLES;
    }
    if crate::scene::is_clear(material) {
        flags |= IS_CLEAR;
    }
    if !material.double_sided && material.transmission == 0.0 {
        flags |= IS_ONE_SIDED;
    }
    let with = |vector: Vec3, last: u32| {
        [
            vector.x.to_bits(),
            vector.y.to_bits(),
            vector.z.to_bits(),
            last,
        ]
    };
    let [a, b, c] = triangle.positions();
    let [first, second, third] = triangle.corners.map(|corner| {
        let color = u32::from_le_bytes(
            corner
                .color
                .to_array()
                .map(|part| (part.sqrt() * 255.0).round() as u8),
        );
        [
            corner.uv.x.to_bits(),
            corner.uv.y.to_bits(),
            octahedral_encode(corner.normal.normalize_or(triangle.normal())),
            color,
        ]
    });
    [
        with(a, flags),
        with(b - a, triangle.material),
        with(c - a, 0),
        first,
        second,
        third,
    ]
}

/// As `octahedral_encode` in `common/math.wgsl`, in 16 bits each way.
fn octahedral_encode(direction: Vec3) -> u32 {
    let point = direction.truncate() / direction.abs().element_sum();
    let folded = if direction.z < 0.0 {
        (1.0 - Vec2::new(point.y, point.x).abs()) * point.signum()
    } else {
        point
    };
    let packed = ((folded * 0.5 + 0.5) * 65535.0).round().as_uvec2();
    packed.x | packed.y << 16
}

fn pack_material(material: &Material, maps: &Maps) -> Vec<Vec4> {
    // Below zero it blends, and at zero it is opaque.
    let cutoff = match material.alpha {
        Alpha::Mask(cutoff) => cutoff,
        Alpha::Blend => -1.0,
        _ => 0.0,
    };
    // An index of 0 stands for an infinite one, and the sign says whether the surface is lit.
    let ior = if material.unlit {
        -1.0
    } else {
        material.ior.max(1e-6)
    };
    let mut texels = vec![
        material.color,
        material.emission.extend(cutoff),
        Vec4::new(
            material.metallic,
            material.roughness,
            material.transmission,
            ior,
        ),
        Vec4::new(
            material.anisotropy,
            material.thin_walled.into(),
            material.trusts_winding.into(),
            0.0,
        ),
    ];
    texels.extend(crate::scene::lobe_factors(material));
    for map in maps_of(material) {
        texels.push(maps.place(map));
        texels.extend(maps::transform(map));
    }
    texels
}
