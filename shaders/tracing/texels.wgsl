// The scene's triangles and materials. Positions are relative to the middle of the scene.
//
// A BVH node takes 4 texels. A triangle takes 6: a corner and its flags, an edge and its material, the other
// edge, and for each corner its uv, normal and colour. A material takes 58: 4 of its own, 6 of
// lobes, and for each of 16 maps its place and its transform. An emitter takes 1.

import ronder::common::color::decode_srgb;
import ronder::common::math::{normalize_or, octahedral_decode};
import ronder::common::samplers::linear_clamp;
import ronder::common::surface::{Surface, default_anisotropy_direction, is_anisotropic, normal_side};

// The scene picks the permutation. A software driver runs both sides of any branch that is left in.
override has_holes = false;
override has_maps = false;
override has_emitters = false;
override has_lights = false;
override has_glass = false;

const HAS_HOLES = 1u;
const IS_CLEAR = 2u;
const IS_ONE_SIDED = 4u;

struct Sections {
    first_triangle: u32,
    first_material: u32,
    first_emitter: u32,
    emitter_count: u32,
    // Area times the brightest channel of emission, over all triangles.
    emitted_power: f32,
    // How far a ray starts from the surface that it leaves.
    epsilon: f32,
}

var<uniform> sections: Sections;
var texels: texture_2d<u32>;
var material_maps: texture_2d<f32>;

fn words_at(index: u32) -> vec4u {
    return textureLoad(texels, vec2u(index % 8192u, index / 8192u), 0);
}

fn floats_at(index: u32) -> vec4f {
    return bitcast<vec4f>(words_at(index));
}

struct Triangle {
    corner: vec3f,
    edges: mat2x3f,
    material: u32,
}

fn triangle_at(number: u32) -> Triangle {
    let at = sections.first_triangle + 6u * number;
    let second = words_at(at + 1u);
    let edges = mat2x3f(bitcast<vec3f>(second.xyz), floats_at(at + 2u).xyz);
    return Triangle(floats_at(at).xyz, edges, second.w);
}

fn front_normal(triangle: Triangle) -> vec3f {
    return normalize(cross(normalize(triangle.edges[0]), normalize(triangle.edges[1])));
}

struct Attributes {
    uv: vec2f,
    normal: vec3f,
    color: vec4f,
}

fn attributes_at(number: u32, barycentrics: vec2f) -> Attributes {
    var sum: Attributes;
    let weights = vec3f(1.0 - barycentrics.x - barycentrics.y, barycentrics);
    for (var corner = 0u; corner < 3u; corner++) {
        let words = words_at(sections.first_triangle + 6u * number + 3u + corner);
        let color = unpack4x8unorm(words.w);
        sum.uv += bitcast<vec2f>(words.xy) * weights[corner];
        sum.normal += octahedral_decode(unpack2x16unorm(words.z)) * weights[corner];
        sum.color += color * color * weights[corner];
    }
    return sum;
}

// From a point of a triangle to the curved surface that its normals stand for (Hanika, "Hacking the Shadow Terminator").
fn bulge_at(number: u32, barycentrics: vec2f) -> vec3f {
    let edges = triangle_at(number).edges;
    let weights = vec3f(1.0 - barycentrics.x - barycentrics.y, barycentrics);
    var bulge = vec3f(0.0);
    for (var corner = 0u; corner < 3u; corner++) {
        let words = words_at(sections.first_triangle + 6u * number + 3u + corner);
        let normal = octahedral_decode(unpack2x16unorm(words.z));
        let from_corner = edges * (barycentrics - vec2f(vec2u(corner) == vec2u(1u, 2u)));
        bulge -= weights[corner] * min(dot(from_corner, normal), 0.0) * normal;
    }
    return bulge;
}

// The direction of growing u, or zero.
fn tangent_of(number: u32) -> vec3f {
    let at = sections.first_triangle + 6u * number + 3u;
    let rises = vec2f(floats_at(at + 1u).y, floats_at(at + 2u).y) - floats_at(at).y;
    return normalize_or(triangle_at(number).edges * vec2f(rises.y, -rises.x), vec3f(0.0));
}

fn material_texel(material: u32, index: u32) -> vec4f {
    return floats_at(sections.first_material + 58u * material + index);
}

const FIRST_LOBE_TEXEL = 4u;
const FIRST_MAP_TEXEL = 10u;
const FIRST_LOBE_MAP = 4u;

fn has_map(material: u32, map: u32) -> bool {
    return material_texel(material, FIRST_MAP_TEXEL + 3u * map).z != 0.0;
}

fn map_texel(material: u32, map: u32, uv: vec2f, is_srgb: bool) -> vec4f {
    if !has_maps {
        return vec4f(1.0);
    }
    let first = FIRST_MAP_TEXEL + 3u * map;
    let place = material_texel(material, first);
    if place.z == 0.0 {
        return vec4f(1.0);
    }
    let u = material_texel(material, first + 1u);
    let v = material_texel(material, first + 2u);
    let moved = vec2f(dot(u.xyz, vec3f(uv, 1.0)), dot(v.xyz, vec3f(uv, 1.0)));
    let wraps = vec2f(u.w, v.w);
    let unmirrored = select(fract(moved), moved, wraps == vec2f(1.0));
    let mirrored = 1.0 - abs(2.0 * fract(moved / 2.0) - 1.0);
    let wrapped = select(unmirrored, mirrored, wraps == vec2f(2.0));
    let texel = place.xy + clamp(wrapped * place.zw, vec2f(0.5), place.zw - 0.5);
    let atlas_uv = texel / vec2f(textureDimensions(material_maps));
    let stored = textureSampleLevel(material_maps, linear_clamp, atlas_uv, 0.0);
    return vec4f(select(stored.rgb, decode_srgb(stored.rgb), is_srgb), stored.a);
}

fn base_color(material: u32, attributes: Attributes) -> vec4f {
    let mapped = map_texel(material, 0u, attributes.uv, true);
    return material_texel(material, 0u) * attributes.color * mapped;
}

// The share of rays that a triangle stops at a point.
fn coverage(number: u32, material: u32, barycentrics: vec2f) -> f32 {
    let alpha = base_color(material, attributes_at(number, barycentrics)).a;
    let cutoff = material_texel(material, 1u).w;
    return select(f32(alpha >= cutoff), alpha, cutoff < 0.0);
}

// The normals are those of the side that `direction` arrives at.
fn surface_of(
    material: u32,
    attributes: Attributes,
    front: vec3f,
    tangent: vec3f,
    direction: vec3f,
) -> Surface {
    let is_front = dot(front, direction) < 0.0;
    let factors = material_texel(material, 2u);
    let metallic_roughness = factors.xy * map_texel(material, 1u, attributes.uv, false).bg;
    var surface: Surface;
    surface.color = base_color(material, attributes).rgb;
    surface.alpha = 1.0;
    surface.face_normal = select(-front, front, is_front);
    let more_factors = material_texel(material, 3u);
    let vertex_normal = normalize(attributes.normal);
    let smooth_normal = vertex_normal * normal_side(vertex_normal, surface.face_normal, is_front, more_factors.z > 0.0);
    let faces_ray = dot(smooth_normal, direction) < 0.0;
    surface.normal = select(surface.face_normal, smooth_normal, faces_ray);
    surface.metallic = metallic_roughness.x;
    surface.roughness = metallic_roughness.y;
    surface.occlusion = 1.0;
    let emission_texel = map_texel(material, 2u, attributes.uv, true);
    surface.emission = material_texel(material, 1u).rgb * emission_texel.rgb * f32(is_front);
    surface.is_lit = factors.w > 0.0;
    surface.ior = abs(factors.w);
    if has_glass {
        surface.transmission = factors.z * map_texel(material, 3u, attributes.uv, false).r;
    }
    if is_anisotropic {
        surface.anisotropy = more_factors.x;
        surface.anisotropy_direction = default_anisotropy_direction(surface.normal, tangent);
    }
    return surface;
}
