// Courses of weathered blocks, from the position alone, so that a mesh needs no coordinates or textures.

import ronder::common::random::{hash, hashed_share};
import ronder::common::surface::Surface;
import ronder::geometry::hooks::Point;

const BLOCK = vec2f(0.8, 0.4);
const SLAB = vec2f(0.9, 0.9);
const JOINT = 0.012;

// From 0 to 1.
fn cell_share(cell: vec2f) -> f32 {
    let bits = bitcast<vec2u>(vec2i(cell));
    return hashed_share(hash(bits.x) + bits.y);
}

fn value_noise(place: vec2f) -> f32 {
    let cell = floor(place);
    let blend = smoothstep(vec2f(0.0), vec2f(1.0), place - cell);
    let low = mix(cell_share(cell), cell_share(cell + vec2f(1.0, 0.0)), blend.x);
    let high = mix(cell_share(cell + vec2f(0.0, 1.0)), cell_share(cell + 1.0), blend.x);
    return mix(low, high, blend.y);
}

fn material(surface: Surface, point: Point) -> Surface {
    let facing = abs(surface.face_normal);
    let on_wall = select(point.position.xy, point.position.zy, facing.x > facing.z);
    let is_level = facing.y > 0.99;
    let place = select(on_wall, point.position.xz, is_level);
    let size = select(BLOCK, SLAB, is_level);
    let row = floor(place.y / size.y);
    let blocks = place / size + vec2f(0.5 * row + 0.3 * cell_share(vec2f(row, 7.0)), 0.0);

    // A joint that is thinner than a pixel fades, and does not flicker.
    let blur = max(fwidth(place), vec2f(JOINT));
    let to_joint = (0.5 - abs(fract(blocks) - 0.5)) * size;
    let joints = saturate(1.5 - to_joint / blur) * JOINT / blur;
    let joint = max(joints.x, joints.y);
    let stain = 0.6 * value_noise(place * 0.9) + 0.25 * value_noise(place * 4.0) + 0.15 * value_noise(place * 17.0);
    let moss = saturate(2.5 * stain - 0.9 - 0.5 * point.position.y);

    var stone = surface;
    stone.color *= (0.75 + 0.35 * cell_share(floor(blocks))) * (0.65 + 0.6 * stain) * (1.0 - 0.6 * joint);
    stone.color = mix(stone.color, vec3f(0.07, 0.11, 0.03), 0.7 * moss);
    return stone;
}
