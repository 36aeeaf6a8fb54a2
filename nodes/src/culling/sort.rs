//! Radix sorts of the instances that a search has found.

use super::{Found, Search};

/// Instances can share a draw if they agree in this.
pub(super) fn kind(found: &Found) -> u32 {
    // A mesh has fewer than 128 levels, and a scene fewer than 2²⁴ batches.
    found.entry.batch << 8 | u32::from(found.level) << 1 | u32::from(!found.is_occluder)
}

#[derive(Clone, Copy)]
struct Key {
    kind: u32,
    distance: f32,
    index: u32,
}

/// Those of one kind keep their order.
pub(super) fn by_kind<'f, 'a>(found: &'f [Found<'a>]) -> Vec<&'f Found<'a>> {
    let mut keys = keys_of(found);
    radsort::sort_by_key(&mut keys, |key| key.kind);
    in_order(found, &keys)
}

/// The order does not depend on that of the search, which depends on how the scene came to be.
pub(super) fn by_kind_and_distance<'f, 'a>(
    search: &Search,
    found: &'f [Found<'a>],
) -> Vec<&'f Found<'a>> {
    let mut keys = keys_of(found);
    radsort::sort_by_key(&mut keys, |key| (key.kind, key.distance));
    for tied in keys.chunk_by_mut(|a, b| a.kind == b.kind && a.distance == b.distance) {
        tied.sort_unstable_by(|a, b| {
            let [a, b] = [a, b].map(|key| &found[key.index as usize]);
            let by_id = || search.placed(a).id.cmp(&search.placed(b).id);
            a.distance.total_cmp(&b.distance).then_with(by_id)
        });
    }
    in_order(found, &keys)
}

fn keys_of(found: &[Found]) -> Vec<Key> {
    let mut keys = Vec::with_capacity(found.len());
    for (found, index) in found.iter().zip(0..) {
        keys.push(Key {
            kind: kind(found),
            distance: found.distance as f32,
            index,
        });
    }
    keys
}

fn in_order<'f, 'a>(found: &'f [Found<'a>], keys: &[Key]) -> Vec<&'f Found<'a>> {
    keys.iter().map(|key| &found[key.index as usize]).collect()
}
