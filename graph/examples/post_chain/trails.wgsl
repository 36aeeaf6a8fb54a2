var now: texture_2d<f32>;
var before: texture_2d<f32>;

@fragment
fn trails(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return max(textureLoad(now, vec2i(at.xy), 0), 0.9 * textureLoad(before, vec2i(at.xy), 0));
}
