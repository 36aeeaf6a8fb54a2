// The background, for the pixels that a depth test finds no surface in.

import ronder::common::view::position_at;
import ronder::lighting::shade::background;

@fragment
fn behind(@location(0) uv: vec2f) -> @location(0) vec4f {
    return vec4f(background(position_at(uv, 1.0)), 1.0);
}
