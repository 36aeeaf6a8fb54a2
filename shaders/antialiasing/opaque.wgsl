// A picture without its alpha.

var color: texture_2d<f32>;

@fragment
fn opaque(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return vec4f(textureLoad(color, vec2i(at.xy), 0).rgb, 1.0);
}
