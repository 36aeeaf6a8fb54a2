// Fast approximate anti-aliasing, after Timothy Lottes, "FXAA" (NVIDIA, 2009).
//
// It finds the edge that a pixel lies on, walks along it to both ends of the step, and blends with the neighbour
// across the edge by as much as the true edge would cover. Other pixels are discarded, and keep the input.

import ronder::common::finite::finite_or;
import ronder::common::math::luminance;

struct Params {
    threshold: f32,
    subpixel: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
var linear_clamp: sampler;

// Contrast below this is noise in the dark.
const LEAST_CONTRAST = 0.03;
const SEARCH_STEPS = 7;

// Brightness as the eye sees it.
fn luma(texel: vec4f) -> f32 {
    return sqrt(max(luminance(finite_or(texel, vec4f(0.0)).rgb), 0.0));
}

fn luma_at(pixel: vec2i) -> f32 {
    return luma(textureLoad(color, clamp(pixel, vec2i(0), vec2i(textureDimensions(color)) - 1), 0));
}

fn blended(at: vec2f) -> vec4f {
    return textureSampleLevel(color, linear_clamp, at / vec2f(textureDimensions(color)), 0.0);
}

// How much of the pixel the far side covers. `edge` lies between the pixel and its neighbour across the edge.
fn edge_coverage(edge: vec2f, along: vec2f, own: f32, neighbour: f32, is_edge: bool) -> f32 {
    let on_edge = sqrt((own * own + neighbour * neighbour) / 2.0);
    // A discarded pixel may run on beside its neighbours, and would keep them all searching.
    let tolerance = select(0.0, abs(neighbour - own) / 4.0, is_edge);
    // For the two directions: how far the search has gone, and how the brightness there differs from the edge's.
    var distances = vec2f(0.0);
    var changes = vec2f(0.0);
    var stride = 1.0;
    for (var step = 0; step < SEARCH_STEPS && any(abs(changes) < vec2f(tolerance)); step++) {
        let goes_on = abs(changes) < vec2f(tolerance);
        distances += select(vec2f(0.0), vec2f(stride), goes_on);
        let behind = luma(blended(edge - along * distances.x));
        let ahead = luma(blended(edge + along * distances.y));
        let found = vec2f(behind, ahead);
        changes = select(changes, found - on_edge, goes_on);
        stride = max(1.0, floor(f32(step) * 0.9 + 0.5));
    }
    // The edge cuts through this pixel's row only if, at the nearer end, the far side steps into it.
    let nearer_change = select(changes.y, changes.x, distances.x < distances.y);
    let is_cut = (nearer_change > 0.0) == (neighbour > own);
    let nearer = min(distances.x, distances.y);
    let edge_length = distances.x + distances.y - 1.0;
    return select(0.0, 0.5 - (nearer - 0.5) / edge_length, is_cut);
}

@fragment
fn fxaa(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let own = luma_at(pixel);
    // Left, right, up and down.
    let sides = vec4f(
        luma_at(pixel - vec2i(1, 0)),
        luma_at(pixel + vec2i(1, 0)),
        luma_at(pixel - vec2i(0, 1)),
        luma_at(pixel + vec2i(0, 1)),
    );
    let brightest = max(own, max(max(sides.x, sides.y), max(sides.z, sides.w)));
    let contrast = brightest - min(own, min(min(sides.x, sides.y), min(sides.z, sides.w)));
    let is_edge = contrast >= max(LEAST_CONTRAST, brightest * params.threshold);
    if !is_edge {
        discard;
    }

    // Up left, up right, down left and down right.
    let corners = vec4f(
        luma_at(pixel + vec2i(-1, -1)),
        luma_at(pixel + vec2i(1, -1)),
        luma_at(pixel + vec2i(-1, 1)),
        luma_at(pixel + vec2i(1, 1)),
    );
    let weights = vec3f(1.0, 2.0, 1.0);
    let above = vec3f(corners.x, sides.z, corners.y);
    let below = vec3f(corners.z, sides.w, corners.w);
    let own_row = vec3f(sides.x, own, sides.y);
    let bend_down = dot(weights, abs(above + below - 2.0 * own_row));
    let left = vec3f(corners.x, sides.x, corners.z);
    let right = vec3f(corners.y, sides.y, corners.w);
    let own_column = vec3f(sides.z, own, sides.w);
    let bend_across = dot(weights, abs(left + right - 2.0 * own_column));
    let is_level = bend_down >= bend_across;
    let along = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), is_level);
    let neighbours = select(sides.xy, sides.zw, is_level);
    let takes_first = abs(neighbours.x - own) >= abs(neighbours.y - own);
    let across = along.yx * select(1.0, -1.0, takes_first);

    let neighbour = select(neighbours.y, neighbours.x, takes_first);
    let coverage = edge_coverage(at.xy + across * 0.5, along, own, neighbour, is_edge);
    // A detail thinner than a pixel has no edge to follow, so it is softened by how much it stands out.
    let mean = dot(2.0 * sides + corners, vec4f(1.0 / 12.0));
    let standing_out = smoothstep(0.0, 1.0, abs(mean - own) / contrast);
    let shift = max(coverage, standing_out * standing_out * params.subpixel);
    return finite_or(blended(at.xy + across * shift), textureLoad(color, pixel, 0));
}
