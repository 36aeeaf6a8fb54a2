// Subsurface scattering: the diffuse light that enters each tagged surface, apart from the colour that it leaves with.

import ronder::common::finite::finite_or;
import ronder::effects::tagged::is_seen;
import ronder::geometry::gbuffer_input::{depth_in, position_in, surface_in};
import ronder::lighting::shade::shade;

// The depth of the tagged objects alone.
var shapes: texture_2d<f32>;

// What a white surface would reflect. Alpha is 1 wherever there is a tagged one.
@fragment
fn diffuse(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    if !is_seen(textureLoad(shapes, pixel, 0).r, depth_in(pixel)) {
        return vec4f(0.0);
    }
    var surface = surface_in(pixel);
    if !surface.is_lit {
        return vec4f(0.0);
    }
    surface.color = vec3f(1.0);
    surface.emission = vec3f(0.0);
    return finite_or(vec4f(shade(surface, position_in(pixel)), 1.0), vec4f(0.0));
}
