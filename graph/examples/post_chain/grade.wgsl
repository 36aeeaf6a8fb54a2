struct Params {
    saturation: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;

@fragment
fn grade(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let texel = textureLoad(color, vec2i(at.xy), 0);
    return vec4f(mix(vec3f(dot(texel.rgb, vec3f(1.0 / 3.0))), texel.rgb, params.saturation), texel.a);
}
