//! A triangle soup: all triangles of a scene, where they stand.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use ronder_graph::{Code, Diagnostic};
use ronder_scene::{Material, Topology};

use super::bvh::Bvh;
use crate::scene::{Content, Placed};

const TRIANGLE_LIMIT: usize = 6_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    /// From the soup's origin.
    pub position: Vec3,
    pub normal: Vec3,
    /// In the set that the colour map uses.
    pub uv: Vec2,
    pub color: Vec4,
}

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    /// Counter-clockwise from the front.
    pub corners: [Vertex; 3],
    pub material: u32,
}

#[derive(Default)]
pub(crate) struct Soup {
    /// In the order of the BVH's leaves.
    pub triangles: Vec<Triangle>,
    pub bvh: Bvh,
    pub materials: Vec<Arc<Material>>,
    pub origin: DVec3,
    pub radius: f32,
    /// The files whose triangles may differ from those that release 0.1.0 read.
    pub corrected_files: Vec<PathBuf>,
}

/// A triangle that gives off light.
pub(crate) struct Emitter {
    pub triangle: usize,
    /// Its own, and that of all before it.
    pub power_so_far: f64,
}

impl Triangle {
    /// Side `n` runs from corner `n` to the next.
    pub fn side_length(&self, side: usize) -> f32 {
        self.corners[side]
            .position
            .distance(self.corners[(side + 1) % 3].position)
    }

    /// The last of them, if several are as long.
    pub fn longest_side(&self) -> usize {
        let mut longest = 0;
        for side in 1..3 {
            if self.side_length(side) >= self.side_length(longest) {
                longest = side;
            }
        }
        longest
    }

    pub fn longest_side_length(&self) -> f32 {
        self.side_length(self.longest_side())
    }
    pub fn positions(&self) -> [Vec3; 3] {
        self.corners.map(|corner| corner.position)
    }

    /// Its length is the area.
    pub fn area_normal(&self) -> Vec3 {
        let [a, b, c] = self.positions();
        (b - a).cross(c - a) / 2.0
    }

    pub fn area(&self) -> f32 {
        self.area_normal().as_dvec3().length() as f32
    }

    pub fn normal(&self) -> Vec3 {
        self.area_normal().as_dvec3().normalize_or_zero().as_vec3()
    }

    pub fn at(&self, barycentrics: Vec3) -> Vertex {
        let [a, b, c] = self.corners;
        Vertex {
            position: a.position * barycentrics.x
                + b.position * barycentrics.y
                + c.position * barycentrics.z,
            normal: a.normal * barycentrics.x
                + b.normal * barycentrics.y
                + c.normal * barycentrics.z,
            uv: a.uv * barycentrics.x + b.uv * barycentrics.y + c.uv * barycentrics.z,
            color: a.color * barycentrics.x + b.color * barycentrics.y + c.color * barycentrics.z,
        }
    }
}

impl Soup {
    pub fn of(content: &Content) -> Result<Self, Diagnostic> {
        let mut traced = Vec::new();
        let mut count = 0;
        for (_, placed) in content.in_order() {
            let batch = content.batch_of(placed);
            let data = batch.mesh.data();
            if batch.facing.is_none() && data.topology == Topology::Triangles && placed.is_finest()
            {
                traced.push(placed);
                count += data.indices.len() / 3;
            }
        }
        if count > TRIANGLE_LIMIT {
            let message = format!(
                "the scene has {count} triangles with all instances counted, past the limit \
                 of {TRIANGLE_LIMIT} for rays"
            );
            return Err(Diagnostic::error(Code::Limit, message)
                .with_help("use fewer copies, or coarser meshes"));
        }
        let origin = content.traced_bounds().center();
        let mut triangles = Vec::with_capacity(count);
        for placed in traced {
            add_triangles(content, placed, origin, &mut triangles);
        }
        // A face that is there twice would give off its light twice.
        let mut seen = HashSet::with_capacity(triangles.len());
        triangles.retain(|triangle| {
            let mut key = triangle
                .positions()
                .map(|position| (position + 0.0).to_array().map(f32::to_bits));
            let first = (0..3).min_by_key(|&corner| key[corner]).unwrap_or(0);
            key.rotate_left(first);
            seen.insert(key)
        });
        let empty = Self {
            materials: content.batches.materials.list.clone(),
            origin,
            radius: content.traced_bounds().radius() as f32,
            corrected_files: content.corrected_files(),
            ..Self::default()
        };
        Ok(empty.with_triangles(&triangles))
    }

    /// The same materials and place, with other triangles.
    pub fn with_triangles(&self, triangles: &[Triangle]) -> Self {
        let corners: Vec<_> = triangles.iter().map(Triangle::positions).collect();
        let (bvh, order) = Bvh::new(&corners);
        let triangles = order
            .iter()
            .map(|&index| triangles[index as usize])
            .collect();
        Self {
            triangles,
            bvh,
            materials: self.materials.clone(),
            corrected_files: self.corrected_files.clone(),
            ..*self
        }
    }

    /// How far a ray starts from the surface that it leaves.
    pub fn epsilon(&self) -> f32 {
        1e-5 * self.radius
    }

    /// In the order of the triangles.
    pub fn emitters(&self) -> Vec<Emitter> {
        let mut emitters = Vec::new();
        let mut power_so_far = 0.0;
        for (index, triangle) in self.triangles.iter().enumerate() {
            let emission = self.materials[triangle.material as usize].emission;
            let power = f64::from(emission.max_element()) * f64::from(triangle.area());
            power_so_far += power;
            if power > 0.0 {
                emitters.push(Emitter {
                    triangle: index,
                    power_so_far,
                });
            }
        }
        emitters
    }

    /// How many times `direction` a ray gets, up to one. Cut-outs count as solid.
    pub fn reach(&self, origin: Vec3, direction: Vec3) -> f32 {
        let inverse = direction
            .map(|part| if part == 0.0 { 1e-30 } else { part })
            .recip();
        let mut reach = 1.0;
        let enters = |reach: &f32, min: Vec3, max: Vec3| {
            let low = (min - origin) * inverse;
            let high = (max - origin) * inverse;
            let entry = low.min(high).max_element().max(0.0);
            let exit = low.max(high).min_element().min(*reach);
            entry <= 1.000_01 * exit
        };
        self.bvh.traverse(&mut reach, enters, |reach, triangle| {
            // Möller and Trumbore's test, with a little slack so that no ray slips between neighbours.
            let [a, b, c] = self.triangles[triangle].positions();
            let across = direction.cross(c - a);
            let lifted = (origin - a).cross(b - a);
            let determinant = (b - a).dot(across);
            let u = (origin - a).dot(across) / determinant;
            let v = direction.dot(lifted) / determinant;
            let distance = (c - a).dot(lifted) / determinant;
            if u >= -1e-5 && v >= -1e-5 && u + v <= 1.000_01 && distance >= 0.0 {
                *reach = reach.min(distance);
            }
        });
        reach
    }
}

/// Adds those of one instance that have an area.
fn add_triangles(content: &Content, placed: &Placed, origin: DVec3, triangles: &mut Vec<Triangle>) {
    let batch = content.batch_of(placed);
    let data = batch.mesh.data();
    let material = &content.batches.materials.list[batch.material];
    let for_normals = placed.transform.matrix3.inverse_or_zero().transpose();
    let uv_set = material
        .color_map
        .as_ref()
        .map_or(0, |map| map.uv_set.min(1));
    let colors = if material.vertex_colors {
        &data.colors[..]
    } else {
        &[]
    };
    let vertex = |index: usize| {
        let position = placed
            .transform
            .transform_point3(data.positions[index].as_dvec3());
        let normal = match data.normals.get(index) {
            Some(normal) => (for_normals * normal.as_dvec3()).normalize_or_zero(),
            None => DVec3::ZERO,
        };
        Vertex {
            position: (position - origin).as_vec3(),
            normal: normal.as_vec3(),
            uv: data.uvs[uv_set].get(index).copied().unwrap_or_default(),
            color: colors.get(index).copied().unwrap_or(Vec4::ONE),
        }
    };
    let order = if batch.is_mirrored {
        [0, 2, 1]
    } else {
        [0, 1, 2]
    };
    for indices in data.indices.chunks(3) {
        let triangle = Triangle {
            corners: order.map(|corner| vertex(indices[corner] as usize)),
            material: batch.material as u32,
        };
        if triangle.area().is_normal() {
            triangles.push(triangle);
        }
    }
}
