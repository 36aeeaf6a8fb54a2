// A premultiplied layer of the target's own size.

var layer: texture_2d<f32>;

@fragment
fn overlay(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return textureLoad(layer, vec2i(at.xy), 0);
}
