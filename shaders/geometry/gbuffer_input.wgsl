//! Reads a G-buffer, in a pass that has it in its `uses`.

import ronder::common::surface::Surface;
import ronder::common::view::position_at;
import ronder::geometry::gbuffer_layout::{Texels, unpack_surface};

// Off where no surface gives off light or has an index of refraction of its own.
override has_emission = true;

var gbuffer_albedo: texture_2d<f32>;
var gbuffer_normal: texture_2d<f32>;
var gbuffer_material: texture_2d<f32>;
var gbuffer_emission: texture_2d<f32>;
var gbuffer_depth: texture_2d<f32>;

/// In pixels.
fn gbuffer_size() -> vec2f {
    return vec2f(textureDimensions(gbuffer_depth));
}

/// 1 at the near plane, falling to 0 where there is no surface.
fn depth_in(pixel: vec2i) -> f32 {
    return textureLoad(gbuffer_depth, pixel, 0).r;
}

/// Where the surface of a pixel is, relative to the eye. The pixel must have one.
fn position_in(pixel: vec2i) -> vec3f {
    return position_at((vec2f(pixel) + 0.5) / gbuffer_size(), depth_in(pixel));
}

/// A pixel as it is stored.
fn texels_in(pixel: vec2i) -> Texels {
    var texels = Texels(
        textureLoad(gbuffer_albedo, pixel, 0),
        textureLoad(gbuffer_normal, pixel, 0),
        textureLoad(gbuffer_material, pixel, 0),
        vec4f(0.0, 0.0, 0.0, 1.0),
    );
    if has_emission {
        texels.emission = textureLoad(gbuffer_emission, pixel, 0);
    }
    return texels;
}

/// The surface of a pixel. The pixel must have one.
fn surface_in(pixel: vec2i) -> Surface {
    return unpack_surface(texels_in(pixel));
}
