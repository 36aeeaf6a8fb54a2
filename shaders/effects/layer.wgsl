// A picture as it is, to be blended over another.

var picture: texture_2d<f32>;
var linear_clamp: sampler;

@fragment
fn layer(@location(0) uv: vec2f) -> @location(0) vec4f {
    let color = textureSample(picture, linear_clamp, uv);
    // Layers that were added up may cover more than all.
    return color / max(color.a, 1.0);
}
