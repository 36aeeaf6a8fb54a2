// The backdrop holds a picture at its full size, and along its longer side a row of ever smaller levels.
// `transparent/backdrop.rs` has this layout too.

const COARSEST_LEVEL = 7u;

fn level_size(size: vec2u, level: u32) -> vec2u {
    return (size + (1u << level) - 1u) >> vec2u(level);
}

// Each has a texel to spare, since sizes are rounded up.
fn level_corner(size: vec2u, level: u32) -> vec2u {
    let along = size - (size >> vec2u(max(level, 1u) - 1u)) + 2u * level;
    let corner = select(vec2u(along.x, size.y), vec2u(size.x, along.y), size.y > size.x);
    return select(corner, vec2u(0u), level == 0u);
}
