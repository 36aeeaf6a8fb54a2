// A fan of triangles. It has no fragment function, since it draws only into the stencil.

import ronder::common::math::PI;
import ronder::common::view::view;

// A third of the pipeline's `vertices`.
const TRIANGLES = 64u;

struct Params { door: vec4f }

var<uniform> params: Params;

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    let corner = vertex % 3u;
    let angle = 2.0 * PI * f32((vertex / 3u + corner) % TRIANGLES) / f32(TRIANGLES);
    let radius = select(params.door.w, 0.0, corner == 2u);
    let position = params.door.xyz + radius * vec3f(cos(angle), sin(angle), 0.0);
    return view.clip_from_world * vec4f(position - view.eye, 1.0);
}
