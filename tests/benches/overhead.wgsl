struct Params {
    step: f32,
}

@group(0) @binding(0) var color: texture_2d<f32>;
@group(0) @binding(1) var<uniform> params: Params;

@vertex
fn corner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(vec2u(index % 2u, index / 2u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn brighten(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return textureLoad(color, vec2i(at.xy), 0) + params.step;
}
