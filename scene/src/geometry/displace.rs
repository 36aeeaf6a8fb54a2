//! Moves a surface along its normals by a picture of heights.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::{Adjacency, Faces, MeshData, Smoothing, add_tangents, smooth_normals};

/// Over the vertices at one place.
#[derive(Clone, Copy, Default)]
struct Sum {
    normals: Vec3,
    heights: f32,
    count: f32,
}

/// Splits each triangle into four, `halvings` times, and raises each vertex by `height` at its coordinates.
///
/// Vertices at one place move together, so a seam or a hard edge does not tear open.
pub(crate) fn displace(data: &mut MeshData, halvings: u32, height: impl Fn(Vec2) -> f32) {
    smooth_normals(data, |_| Smoothing::USUAL);
    data.polygons = Faces::default();
    for _ in 0..halvings {
        quarter(data);
    }
    let welded = Adjacency::new(&data.positions, &data.indices);
    let mut sums = vec![Sum::default(); data.positions.len()];
    for (vertex, (normal, &uv)) in data.normals.iter().zip(&data.uvs[0]).enumerate() {
        let sum = &mut sums[welded.first_at(vertex as u32) as usize];
        sum.normals += normal.normalize_or_zero();
        sum.heights += height(uv);
        sum.count += 1.0;
    }
    for (vertex, position) in data.positions.iter_mut().enumerate() {
        let sum = sums[welded.first_at(vertex as u32) as usize];
        *position += sum.normals.normalize_or_zero() * sum.heights / sum.count.max(1.0);
    }
    data.normals.clear();
    data.tangents.clear();
    smooth_normals(data, |_| Smoothing::USUAL);
    add_tangents(data, 0);
}

fn quarter(data: &mut MeshData) {
    let mut middles = HashMap::new();
    let coarse = std::mem::take(&mut data.indices);
    for &[a, b, c] in coarse.as_chunks::<3>().0 {
        let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[from, to]| {
            *middles
                .entry([from.min(to), from.max(to)])
                .or_insert_with(|| add_middle(data, from, to))
        });
        data.indices
            .extend([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]);
    }
}

fn add_middle(data: &mut MeshData, from: u32, to: u32) -> u32 {
    fn blend<T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>>(
        attribute: &mut [T],
        other: u32,
    ) {
        if let Some(last) = attribute.len().checked_sub(1) {
            attribute[last] = (attribute[last] + attribute[other as usize]) * 0.5;
        }
    }
    let middle = data.duplicate(from);
    blend(&mut data.positions, to);
    blend(&mut data.normals, to);
    blend(&mut data.colors, to);
    for uvs in data.uvs.iter_mut().chain(&mut data.more_uvs) {
        blend(uvs, to);
    }
    middle
}
