//! Clustered light culling: finds the lights that can reach a position in view. It needs `uses`, or a `Draw`.

import ronder::common::view::{uv_of, view};
import ronder::lighting::lights::lights;

// Where each list starts and where the last ends, and then the lists, of places in `other_lights`. The first list is of
// the lights that reach everywhere, and there is one more for each cell of the view.
var<storage> light_lists: array<u32>;

/// The lights of one cell of the view. There are `count` of them.
struct Cluster {
    count: u32,
    everywhere_count: u32,
    everywhere_start: u32,
    cell_start: u32,
}

/// That of a position.
fn cluster_at(position: vec3f) -> Cluster {
    let ahead = dot(position, view.forward);
    let slice = log2(max(ahead / lights.grid_start, 1.0)) * lights.slices_per_octave;
    let tile = saturate(uv_of(position)) * vec2f(lights.grid_cells.xy);
    let cell = min(vec3u(vec3f(tile, slice)), lights.grid_cells - 1u);
    let list = 1u + cell.x + lights.grid_cells.x * (cell.y + lights.grid_cells.y * cell.z);
    let everywhere_count = light_lists[1] - light_lists[0];
    let cell_start = light_lists[list];
    let count = everywhere_count + light_lists[list + 1u] - cell_start;
    return Cluster(count, everywhere_count, light_lists[0], cell_start);
}

/// The place in `other_lights` of one of them, by its number from 0.
fn cluster_light(cluster: Cluster, number: u32) -> u32 {
    let is_everywhere = number < cluster.everywhere_count;
    let cell_start = cluster.cell_start - cluster.everywhere_count;
    return light_lists[number + select(cell_start, cluster.everywhere_start, is_everywhere)];
}
