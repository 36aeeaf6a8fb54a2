// Looks shadows up in the atlas: a sun's cascades, a spot's one map, or the six faces around a point.

import ronder::common::math::normalize_or;
import ronder::common::view::{position_error, view};
import ronder::shadows::filters::{SOFT, filtered, filtering, normal_offset_texels};
import ronder::shadows::soft::Lookup;

struct Map {
    // A rotation. For a sun, +Z points at the light. A spot shines along +X.
    light_from_world: mat3x3f,
    // Where a lamp is.
    origin: vec3f,
    count: u32,
    // The view distance at which each cascade ends, and that at which it starts to give way to the next.
    ends: vec4f,
    fades: vec4f,
    // From z in a sun's space to the map's depth.
    depth_scale: f32,
    depth_offset: f32,
    // A lamp's radius, or the slope of the cone that a sun fills.
    size: f32,
    // The widest penumbra of a lamp, as a slope.
    widest: f32,
    // A cascade has the texel at which the eye lies, the size of a texel in the world, and its widest penumbra in
    // texels. A face has its middle texel, the texels in a slope of 1, and the distance at which depth is 1.
    tiles: array<vec4f, 6>,
    // A warped cascade divides a point by 1 + x times its y. Then its texels are y and z times narrower than the tile says.
    warps: array<vec4f, 4>,
    lattice_origins: array<vec4f, 4>,
    // The last cascade also serves all that is nearer than this.
    start: f32,
}

// Cascades are then spheres around the eye, for any view to use.
override is_shared = false;
// They are light-space perspective shadow maps (LiSPSM).
override is_warped = false;

var<uniform> maps: array<Map, 32>;
// From the eye that the maps were made for to that of this view.
var<uniform> shadow_offset: vec3f;

const UNSTRETCHED = mat2x2f(1.0, 0.0, 0.0, 1.0);
// A depth bias towards a sun. At the foot of a lit wall the filter reaches the floor, which no normal offset clears.
const CREASE_TEXELS = 2.0;
// Texels are counted downward.
const FLIP = vec2f(1.0, -1.0);

fn cascade_visibility(slot: u32, cascade: u32, point: vec3f, world_normal: vec3f) -> f32 {
    let tile = maps[slot].tiles[cascade];
    var in_texels = point / tile.z;
    var normal = world_normal;
    var stretch = UNSTRETCHED;
    var widest = tile.w;
    if is_warped {
        let warp = maps[slot].warps[cascade];
        let squeeze = vec3f(warp.yz, 1.0);
        let shrinking = 1.0 / (1.0 + warp.x * point.y);
        in_texels *= squeeze * shrinking;
        let tilt = vec3f(0.0, warp.x * dot(normal, point), 0.0);
        normal = normalize_or((normal + tilt) / squeeze, vec3f(0.0));
        stretch = mat2x2f(squeeze.x, 0.0, warp.x * tile.z * in_texels.x, squeeze.y * shrinking);
        widest *= shrinking;
    }
    let biased = in_texels + normal * normal_offset_texels(normal.xy) + vec3f(0.0, 0.0, CREASE_TEXELS);
    let depth_per_texel = tile.z * maps[slot].depth_scale;
    return filtered(Lookup(
        tile.xy + biased.xy * FLIP,
        biased.z * depth_per_texel + maps[slot].depth_offset,
        -normal.xy * FLIP * depth_per_texel / max(normal.z, 0.05),
        depth_per_texel,
        maps[slot].size / depth_per_texel,
        widest,
        stretch,
        maps[slot].lattice_origins[cascade].xy,
    ));
}

fn sun_visibility(slot: u32, point: vec3f, normal: vec3f, distance: f32) -> f32 {
    var cascade = u32(dot(vec4f(vec4f(distance) > maps[slot].ends), vec4f(1.0)));
    if distance < maps[slot].start {
        cascade = maps[slot].count - 1u;
    }
    // One round, or two where a cascade gives way to the next.
    var shadow = 0.0;
    var weight_left = f32(cascade < maps[slot].count);
    loop {
        let index = min(cascade, 3u);
        let fade_start = maps[slot].fades[index];
        let fade = saturate((distance - fade_start) / (maps[slot].ends[index] - fade_start));
        let lit = cascade_visibility(slot, index, point, normal);
        shadow += weight_left * (1.0 - fade) * (1.0 - lit);
        weight_left *= fade;
        cascade++;
        continuing {
            break if weight_left == 0.0 || cascade >= maps[slot].count;
        }
    }
    return 1.0 - shadow;
}

// The faces look along +X, −X, +Y, −Y, +Z and −Z.
fn face_of(point: vec3f) -> u32 {
    let size = abs(point);
    let axis = select(select(2u, 1u, size.y >= size.z), 0u, size.x >= max(size.y, size.z));
    return 2u * axis + u32(point[axis] < 0.0);
}

// Across the face in x and y, and away from the lamp in z.
fn on_face(face: u32, vector: vec3f) -> vec3f {
    let turned = select(select(vector, vector.zxy, face < 4u), vector.yzx, face < 2u);
    return vec3f(turned.xy, select(turned.z, -turned.z, (face & 1u) != 0u));
}

fn face_visibility(slot: u32, face: u32, lamp_point: vec3f, lamp_normal: vec3f) -> f32 {
    let tile = maps[slot].tiles[face];
    let point = on_face(face, lamp_point);
    let normal = on_face(face, lamp_normal);
    let biased = point + normal * (point.z / tile.z * normal_offset_texels(normal.xy));
    let slope = biased.xy * FLIP / biased.z;
    let stretch = slope / sqrt(1.0 + sqrt(1.0 + dot(slope, slope)));
    return filtered(Lookup(
        tile.xy + slope * tile.z,
        // OpenGL rounds reversed depth to 24 bits.
        tile.w / biased.z + 2e-7,
        normal.xy * FLIP * tile.w / (tile.z * min(dot(normal, biased), -0.05 * biased.z)),
        tile.w / (biased.z * tile.z),
        maps[slot].size * tile.z / tile.w,
        maps[slot].widest * tile.z,
        UNSTRETCHED + mat2x2f(stretch * stretch.x, stretch * stretch.y),
        tile.xy,
    ));
}

fn lamp_visibility(slot: u32, point: vec3f, normal: vec3f) -> f32 {
    let is_cube = maps[slot].count > 1u;
    var face = select(0u, face_of(point), is_cube);
    if filtering != SOFT {
        return face_visibility(slot, face, point, normal);
    }
    // Two faces judge a wide penumbra a little differently, so they are blended near their edge.
    let across = select(point, vec3f(0.0), vec3u(0u, 1u, 2u) == vec3u(face / 2u));
    let nearness = max(abs(across.x), max(abs(across.y), abs(across.z))) / abs(point[face / 2u]);
    let band = 0.4 * maps[slot].widest;
    let neighbour = 0.5 * saturate((nearness - 1.0 + band) / max(band, 1e-6)) * f32(is_cube && band > 0.0);
    var lit = 0.0;
    var weight = 1.0 - neighbour;
    for (var round = 0u; round < 2u && weight > 0.0; round++) {
        lit += weight * face_visibility(slot, face, point, normal);
        face = face_of(across);
        weight = neighbour;
    }
    return lit;
}

fn visibility(slot: u32, is_sun: bool, position: vec3f, face_normal: vec3f) -> f32 {
    let normal = maps[slot].light_from_world * face_normal;
    let from_origin = position + shadow_offset - maps[slot].origin;
    let point = maps[slot].light_from_world * from_origin + normal * position_error(position);
    if is_sun {
        let ahead = dot(position, view.forward);
        let distance = select(ahead, length(position + shadow_offset), is_shared);
        return sun_visibility(slot, point, normal, distance);
    }
    return lamp_visibility(slot, point, normal);
}
