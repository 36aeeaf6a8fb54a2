var samples: texture_multisampled_2d<f32>;

@fragment
fn first(@builtin(position) at: vec4f) -> @builtin(frag_depth) f32 {
    return textureLoad(samples, vec2i(at.xy), 0).r;
}
