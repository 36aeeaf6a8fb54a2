// A mask of shadows has a bit for each light in each pixel. The bits are added up by blending, in four bytes.

fn mask_bit(slot: u32) -> vec4f {
    return unpack4x8unorm(1u << slot);
}

fn has_bit(texel: vec4f, slot: u32) -> bool {
    return (pack4x8unorm(texel) >> slot & 1u) != 0u;
}
