// Picks the filter for one tile of a shadow map.

import ronder::shadows::pcf::{pcf, tap};
import ronder::shadows::soft::{Lookup, pcss};

const HARD = 0u;
const PCF = 1u;
const SOFT = 2u;

override filtering = PCF;

// Normal offset bias: how many texels a plane must move along its normal to clear the filter, at any slope.
fn normal_offset_texels(normal: vec2f) -> f32 {
    return select(2.0, 1.0, filtering == HARD) * (abs(normal.x) + abs(normal.y)) + 0.3;
}

fn filtered(lookup: Lookup) -> f32 {
    if filtering == HARD {
        return tap(lookup.texel, lookup.depth);
    } else if filtering == PCF {
        return pcf(lookup.texel, lookup.depth);
    }
    return pcss(lookup);
}
