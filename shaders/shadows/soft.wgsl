// Percentage-closer soft shadows (PCSS), after Fernando. The same code serves suns and lamps, since for both the depth
// of a plane and the width of a penumbra are linear in what the map holds.
//
// The filter's taps lie on a lattice that is fixed in the world, and only their weights follow the receiver. So the
// result is continuous, with neither grain nor bands.

import ronder::common::math::golden_turn;
import ronder::shadows::pcf::{pcf, tap};

const NEIGHBOUR_SLOPE = 1.5;
const BLOCKER_SEARCH_TAPS = 48u;
// In texels. Below this, the texels would show.
const LEAST_SOFT_RADIUS = 1.25;
// The least radius of the filter in cells of its lattice. The most is √2 times that.
const LEAST_CELLS = 4.5;
// Its cells are a little less than a texel wide.
const FINEST_LEVEL = -3.0;

// The shadow map again. OpenGL reads plain values only from a texture that is not declared as depth.
var shadow_depths: texture_2d<f32>;

// A point of a receiver, as the map sees it.
struct Lookup {
    texel: vec2f,
    depth: f32,
    // How the receiver's depth changes from texel to texel.
    gradient: vec2f,
    // The same for a surface that is tilted by 45°.
    unit_gradient: f32,
    // The penumbra's radius in texels, for each unit of depth between blocker and receiver.
    spread: f32,
    // The radius that stays within the tile.
    widest: f32,
    // A round light looks longer away from the middle of a lamp's map, and in a warped one.
    stretch: mat2x2f,
    // A texel that holds still in the world.
    lattice_origin: vec2f,
}

// A blocker must stand above the receiver's plane, and steeply enough not to be a neighbouring wall or floor.
fn receiver_depth(lookup: Lookup, offset: vec2f, distance: f32) -> f32 {
    let least_rise = NEIGHBOUR_SLOPE * lookup.unit_gradient * distance;
    return lookup.depth + max(dot(lookup.gradient, offset), least_rise);
}

// The blocker search: the mean over what stands between the receiver and some part of the light, or 0 if nothing does.
fn penumbra_radius(lookup: Lookup) -> f32 {
    let widest = min(lookup.spread * (1.0 - lookup.depth), lookup.widest);
    var direction = vec2f(1.0, 0.0);
    var sum = vec2f(0.0);
    for (var index = 0u; index < BLOCKER_SEARCH_TAPS; index++) {
        let radius = widest * f32(index) / f32(BLOCKER_SEARCH_TAPS - 1u);
        let offset = lookup.stretch * direction * radius;
        let depth = textureLoad(shadow_depths, vec2i(lookup.texel + offset), 0).r;
        let own = lookup.spread * (depth - lookup.depth);
        // It reaches past the penumbra, so that a blocker is found before it shows.
        let reach = saturate(2.0 - radius / (1.2 * max(own, 0.0) + LEAST_SOFT_RADIUS));
        let is_blocker = depth > receiver_depth(lookup, offset, radius);
        sum += vec2f(own, 1.0) * reach * f32(is_blocker);
        direction = golden_turn(direction);
    }
    return min(sum.x / max(sum.y, 1e-6), lookup.widest);
}

// Its columns are two sides of a cell: the complex number (2 + i)(1 + i)^level, and i times that. So each level is
// every other point of the one before, and no row runs along the texels, where most edges do.
fn lattice_basis(level: f32) -> mat2x2f {
    let angle = 0.46364761 + 0.78539816 * (level - 8.0 * round(level / 8.0));
    let side = sqrt(5.0 * exp2(level)) * vec2f(cos(angle), sin(angle));
    return mat2x2f(side, vec2f(-side.y, side.x));
}

// The lit share of an ellipse of texels, row by row of the lattice.
fn lit_share(lookup: Lookup, radius: f32) -> f32 {
    let area = radius * radius * abs(determinant(lookup.stretch));
    let exact_level = max(log2(area / (5.0 * LEAST_CELLS * LEAST_CELLS)), FINEST_LEVEL);
    let basis = lattice_basis(floor(exact_level));
    let cell_area = dot(basis[0], basis[0]);
    let cells_from_texels = transpose(basis) * (1.0 / cell_area);
    let center = cells_from_texels * (lookup.texel - lookup.lattice_origin);
    let rows = transpose(cells_from_texels * lookup.stretch * radius);
    let half_height = length(rows[1]);
    let half_width = abs(determinant(rows)) / half_height;
    let shear = dot(rows[0], rows[1]) / (half_height * half_height);
    // The rim is blurred over a cell.
    let cells = min(sqrt(area / cell_area), min(half_width, half_height));
    let outer = 1.0 + 0.5 / cells;

    var sum = vec2f(0.0);
    for (var y = ceil(center.y - half_height * outer); y < center.y + half_height * outer; y += 1.0) {
        let down = (y - center.y) / half_height;
        let middle = center.x + shear * (y - center.y);
        let half_chord = half_width * sqrt(max(outer * outer - down * down, 0.0));
        for (var x = ceil(middle - half_chord); x < middle + half_chord; x += 1.0) {
            let share = length(vec2f((x - middle) / half_width, down));
            // The points that the next level lacks fade out before it takes over.
            let is_odd = fract((x + y) / 2.0) > 0.25;
            let weight = saturate((outer - share) * cells) * select(1.0, 1.0 - fract(exact_level), is_odd);
            let offset = basis * (vec2f(x, y) - center);
            let depth = receiver_depth(lookup, offset, share * radius);
            sum += weight * vec2f(tap(lookup.texel + offset, depth), 1.0);
        }
    }
    return sum.x / max(sum.y, 1e-6);
}

fn pcss(lookup: Lookup) -> f32 {
    let radius = penumbra_radius(lookup);
    if radius > LEAST_SOFT_RADIUS {
        return lit_share(lookup, radius);
    }
    return pcf(lookup.texel, lookup.depth);
}
