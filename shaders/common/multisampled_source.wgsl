// The first sample of a multisampled picture, which needs no resolve. It is `linked::source`.

var source: texture_multisampled_2d<f32>;

fn source_size() -> vec2u {
    return textureDimensions(source);
}

fn source_at(pixel: vec2i) -> vec4f {
    return textureLoad(source, pixel, 0);
}
