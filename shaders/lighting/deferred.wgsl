// Deferred shading: lights a G-buffer.

import ronder::common::view::position_at;
import ronder::geometry::gbuffer_input::{depth_in, surface_in};
import ronder::lighting::shade::{background, shade};

@fragment
fn light(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let depth = depth_in(pixel);
    if depth == 0.0 {
        return vec4f(background(position_at(uv, 1.0)), 1.0);
    }
    return vec4f(shade(surface_in(pixel), position_at(uv, depth)), 1.0);
}
