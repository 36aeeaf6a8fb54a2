//! The material of what is being drawn. Each draw picks a shader permutation, so a material pays only for what it has.

@if(linked::hooks) import linked::hooks::{is_cut_by_hook, with_materials};
import ronder::common::math::normalize_or;
import ronder::common::surface::{Surface, default_anisotropy_direction, is_anisotropic, normal_side};
import ronder::common::view::{direction_to_eye, view};
import ronder::geometry::relief::{height_level, height_slopes, parallax_depth, uv_gradients};
import ronder::geometry::vertex::{Fragment, Vertex};
@if(linked::hooks) import ronder::geometry::vertex::point_of;

override has_color_map = false;
override has_metallic_roughness_map = false;
override has_normal_map = false;
override has_occlusion_map = false;
override has_emission_map = false;
override has_transmission_map = false;
override has_height_map = false;
override has_light_map = false;
override has_parallax = false;
override has_moved_uvs = false;
override has_vertex_colors = false;
override is_cut_out = false;
override is_unlit = false;
override is_blended = false;
override is_transmissive = false;
override is_clipped = false;

// Two rows of an affine transform. `u.w` is the number of the set of coordinates.
struct UvTransform {
    u: vec4f,
    v: vec4f,
}

// Each map's place in `uv_transforms`.
const COLOR_MAP = 0;
const METALLIC_ROUGHNESS_MAP = 1;
const NORMAL_MAP = 2;
const OCCLUSION_MAP = 3;
const EMISSION_MAP = 4;
const TRANSMISSION_MAP = 5;
const HEIGHT_MAP = 6;
const LIGHT_MAP = 7;

struct Material {
    color: vec4f,
    emission: vec3f,
    cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    uv_transforms: array<UvTransform, 8>,
    ior: f32,
    transmission: f32,
    anisotropy: f32,
    height: f32,
    light_map_intensity: f32,
    trusts_winding: u32,
    lobes: array<vec4f, 6>,
    // For each map, a bit for each of the lobes' maps that it stands for.
    lobe_maps: array<vec4u, 2>,
}

var<uniform> material: Material;
var color_map: texture_2d<f32>;
var color_sampler: sampler;
var metallic_roughness_map: texture_2d<f32>;
var metallic_roughness_sampler: sampler;
var normal_map: texture_2d<f32>;
var normal_sampler: sampler;
var occlusion_map: texture_2d<f32>;
var occlusion_sampler: sampler;
var emission_map: texture_2d<f32>;
var emission_sampler: sampler;
var transmission_map: texture_2d<f32>;
var transmission_sampler: sampler;
var light_map: texture_2d<f32>;
var light_sampler: sampler;

// The third and the fourth set of coordinates. A mesh that has no colours may hold them in their place.
var<private> more_uvs: vec4f;

// Leaves out the attributes that `surface_at` does not read, so that they need not be fetched.
fn needed_of(vertex: Vertex) -> Vertex {
    var needed = vertex;
    if !(has_normal_map | is_anisotropic) {
        needed.tangent = vec4f(0.0);
    }
    let has_surface_map = has_color_map | has_metallic_roughness_map | has_normal_map | has_height_map;
    let has_other_map = has_occlusion_map | has_emission_map | has_transmission_map | has_light_map;
    if !(has_surface_map | has_other_map) {
        needed.uv = vec2f(0.0);
    }
    if !has_moved_uvs {
        needed.second_uv = vec2f(0.0);
    }
    if !(has_vertex_colors | has_moved_uvs) {
        needed.color = vec4f(1.0);
    }
    @if(linked::hooks) {
        needed.uv = vertex.uv;
        needed.color = vertex.color;
    }
    return needed;
}

fn map_uv(uvs: vec4f, transform: UvTransform) -> vec2f {
    if !has_moved_uvs {
        return uvs.xy;
    }
    let uv_set = select(transform.u.w, min(transform.u.w, 1.0), has_vertex_colors);
    let pair = select(uvs, more_uvs, uv_set > 1.0);
    let uv = vec3f(select(pair.xy, pair.zw, uv_set == 1.0 || uv_set == 3.0), 1.0);
    return vec2f(dot(transform.u.xyz, uv), dot(transform.v.xyz, uv));
}

fn base_color(uvs: vec4f, vertex_color: vec4f) -> vec4f {
    more_uvs = 4.0 * vertex_color - 1.5;
    var color = material.color;
    if has_color_map {
        let uv = map_uv(uvs, material.uv_transforms[COLOR_MAP]);
        color *= textureSample(color_map, color_sampler, uv);
    }
    if has_vertex_colors {
        // With MSAA, a pixel's centre may lie outside the triangle.
        color *= saturate(vertex_color);
    }
    return color;
}

fn cut_out(alpha: f32, position: vec3f) {
    if is_clipped {
        if any(vec4f(position, 1.0) * view.clip_planes < vec4f(0.0)) {
            discard;
        }
    }
    if is_cut_out {
        if alpha < material.cutoff {
            discard;
        }
    }
}

// The tangent, the bitangent and the normal, on the side that is seen.
fn tangent_frame(fragment: Fragment, face_normal: vec3f, is_front: bool) -> mat3x3f {
    let normal = normalize_or(fragment.normal, select(-face_normal, face_normal, is_front));
    let tangent = normalize_or(fragment.tangent.xyz, vec3f(0.0));
    let side = normal_side(normal, face_normal, is_front, material.trusts_winding != 0u);
    return mat3x3f(tangent, cross(normal, tangent) * fragment.tangent.w, normal) * side;
}

fn shading_normal(fragment: Fragment, face_normal: vec3f, is_front: bool) -> vec3f {
    let frame = tangent_frame(fragment, face_normal, is_front);
    if !has_normal_map {
        return frame[2];
    }
    let uv = map_uv(fragment.uvs, material.uv_transforms[NORMAL_MAP]);
    let texel = textureSample(normal_map, normal_sampler, uv).xyz * 2.0 - 1.0;
    return normalize_or(frame * vec3f(texel.xy * material.normal_scale, texel.z), frame[2]);
}

// The coordinates at which the eye's ray meets the heights.
fn shifted_uvs(fragment: Fragment, face_normal: vec3f, to_eye: vec3f) -> vec4f {
    let to_bottom = -to_eye * (material.height / max(dot(face_normal, to_eye), 0.1));
    let first = to_bottom * uv_gradients(fragment.position, fragment.uvs.xy, face_normal);
    let second = to_bottom * uv_gradients(fragment.position, fragment.uvs.zw, face_normal);
    let travel = vec4f(first, second);
    let start = map_uv(fragment.uvs, material.uv_transforms[HEIGHT_MAP]);
    let end = map_uv(fragment.uvs + travel, material.uv_transforms[HEIGHT_MAP]);
    return fragment.uvs + travel * parallax_depth(start, end - start, height_level(start));
}

/// Evaluates the material's maps, and the `material` of each `Material`. It discards what is cut out.
fn surface_at(interpolated: Fragment, is_front: bool) -> Surface {
    var surface: Surface;
    var fragment = interpolated;
    let to_eye = direction_to_eye(fragment.position);
    let right = normalize_or(dpdx(fragment.position), vec3f(0.0));
    let down = normalize_or(dpdy(fragment.position), vec3f(0.0));
    let across = cross(right, down);
    surface.face_normal = normalize_or(select(across, -across, dot(across, to_eye) < 0.0), to_eye);
    if has_parallax {
        fragment.uvs = shifted_uvs(interpolated, surface.face_normal, to_eye);
    }

    let color = base_color(fragment.uvs, fragment.color);
    surface.color = color.rgb;
    surface.alpha = color.a;
    surface.is_lit = !is_unlit;
    surface.normal = shading_normal(fragment, surface.face_normal, is_front);
    if has_height_map {
        let level_uv = map_uv(interpolated.uvs, material.uv_transforms[HEIGHT_MAP]);
        let uv = map_uv(fragment.uvs, material.uv_transforms[HEIGHT_MAP]);
        let slopes = height_slopes(uv, height_level(level_uv));
        let gradients = uv_gradients(fragment.position, level_uv, surface.face_normal);
        surface.normal = normalize(surface.normal - gradients * slopes * material.height);
    }
    if is_anisotropic {
        surface.anisotropy = material.anisotropy;
        let tangent = fragment.tangent.xyz;
        surface.anisotropy_direction = default_anisotropy_direction(surface.normal, tangent);
    }

    surface.metallic = material.metallic;
    surface.roughness = material.roughness;
    if has_metallic_roughness_map {
        let uv = map_uv(fragment.uvs, material.uv_transforms[METALLIC_ROUGHNESS_MAP]);
        let texel = textureSample(metallic_roughness_map, metallic_roughness_sampler, uv);
        surface.metallic *= texel.b;
        surface.roughness *= texel.g;
    }
    surface.occlusion = 1.0;
    if has_occlusion_map {
        let uv = map_uv(fragment.uvs, material.uv_transforms[OCCLUSION_MAP]);
        let texel = textureSample(occlusion_map, occlusion_sampler, uv);
        surface.occlusion = mix(1.0, texel.r, material.occlusion_strength);
    }
    surface.emission = material.emission * f32(is_front);
    if has_emission_map {
        let uv = map_uv(fragment.uvs, material.uv_transforms[EMISSION_MAP]);
        surface.emission *= textureSample(emission_map, emission_sampler, uv).rgb;
    }
    if has_light_map {
        let uv = map_uv(fragment.uvs, material.uv_transforms[LIGHT_MAP]);
        let light = textureSample(light_map, light_sampler, uv).rgb;
        let strength = material.light_map_intensity * (1.0 - surface.metallic);
        surface.emission += surface.color * light * strength;
    }
    surface.ior = material.ior;
    if is_transmissive {
        surface.transmission = material.transmission;
    }
    if has_transmission_map {
        let uv = map_uv(fragment.uvs, material.uv_transforms[TRANSMISSION_MAP]);
        surface.transmission *= textureSample(transmission_map, transmission_sampler, uv).r;
    }
    @if(linked::hooks) surface = after_hooks(surface, fragment);
    cut_out(surface.alpha, fragment.position);
    return surface;
}

@if(linked::hooks)
fn after_hooks(given: Surface, fragment: Fragment) -> Surface {
    var surface = given;
    // An opaque material's alpha means nothing, and must not cut.
    if !(is_cut_out | is_blended) {
        surface.alpha = 1.0;
    }
    surface = with_materials(surface, point_of(fragment));
    if !is_cut_by_hook {
        surface.alpha = given.alpha;
    } else if !is_blended {
        if surface.alpha < material.cutoff {
            discard;
        }
    }
    return surface;
}
