// Paints a picture onto the surfaces of a G-buffer that lie in a box.

import ronder::common::math::normalize_or;
import ronder::common::samplers::linear_clamp;
import ronder::common::view::{direction_to_eye, height_at, view};
import ronder::geometry::gbuffer_input::{depth_in, gbuffer_size, position_in, texels_in};
import ronder::geometry::gbuffer_layout::unpack_surface;

struct Params {
    center: vec3f,
    angle: f32,
    direction: vec3f,
    opacity: f32,
    size: vec3f,
    roughness: f32,
    tint: vec3f,
}

var<uniform> params: Params;
var picture: texture_2d<f32>;

struct Painted {
    @location(0) albedo: vec4f,
    @location(1) normal: vec4f,
    @location(2) material: vec4f,
}

// The picture's right and down, and the way that it is projected.
fn box_axes() -> mat3x3f {
    let ahead = normalize_or(params.direction, vec3f(0.0, -1.0, 0.0));
    let right = normalize_or(cross(ahead, vec3f(0.0, 1.0, 0.0)), vec3f(1.0, 0.0, 0.0));
    let down = cross(ahead, right);
    let cosine = cos(radians(params.angle));
    let sine = sin(radians(params.angle));
    return mat3x3f(right * cosine + down * sine, down * cosine - right * sine, ahead);
}

// Derivatives would be wrong at each edge in the depth buffer, so this follows from the size of a pixel.
fn mip_level(position: vec3f, normal: vec3f) -> f32 {
    let slant = max(abs(dot(normal, direction_to_eye(position))), 0.01);
    let footprint = height_at(position) / gbuffer_size().y / sqrt(slant);
    let density = vec2f(textureDimensions(picture)) / abs(params.size.xy);
    return log2(max(footprint * max(density.x, density.y), 1.0));
}

@fragment
fn paint(@builtin(position) at: vec4f) -> Painted {
    let pixel = vec2i(at.xy);
    let texels = texels_in(pixel);
    var painted = Painted(texels.albedo, texels.normal, texels.material);
    if depth_in(pixel) == 0.0 {
        return painted;
    }
    let axes = box_axes();
    let position = position_in(pixel);
    let in_box = (position - (params.center - view.eye)) * axes / params.size;
    if !all(abs(in_box) <= vec3f(0.5)) {
        return painted;
    }
    let normal = unpack_surface(texels).face_normal;
    let paint = textureSampleLevel(picture, linear_clamp, in_box.xy + 0.5, mip_level(position, normal));
    // It would be smeared over a surface that lies along the projection.
    let cover = paint.a * params.opacity * smoothstep(0.1, 0.3, -dot(normal, axes[2]));
    painted.albedo = vec4f(mix(texels.albedo.rgb, paint.rgb * params.tint, cover), texels.albedo.a);
    painted.normal.a = mix(texels.normal.a, params.roughness, cover);
    painted.material.r *= 1.0 - cover;
    return painted;
}
