var finer: texture_2d<f32>;

fn load(texel: vec2u) -> vec4f {
    return textureLoad(finer, min(texel, textureDimensions(finer) - 1u), 0);
}

@fragment
fn halve(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let corner = 2u * vec2u(at.xy);
    return max(max(load(corner), load(corner + vec2u(1, 0))), max(load(corner + vec2u(0, 1)), load(corner + 1u)));
}
