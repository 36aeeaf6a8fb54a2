//! What is seen at a place in the picture.

use glam::{DVec2, DVec3, Vec2};

use crate::spatial::Aabb;
use crate::{Alpha, Camera, ClipPlane, Instance, Lens, ObjectId, Scene, Topology};

/// The nearest surface along a ray.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The object that it belongs to.
    pub object: ObjectId,
    /// Where it is.
    pub position: DVec3,
    /// The triangle's normal, on the side that is seen.
    pub normal: DVec3,
    /// How far it is from the camera.
    pub distance: f64,
}

#[derive(Clone, Copy)]
struct Ray {
    origin: DVec3,
    direction: DVec3,
}

impl Scene {
    /// Finds the triangle that a camera sees at `uv`, which runs from (0, 0) at the top left to (1, 1). `aspect` is the
    /// picture's width over its height.
    ///
    /// It passes through cut-outs, clipped parts and hidden back faces, and uses the finest level of detail. For a
    /// moving scene, call [`at`](Self::at) first. It looks at the bounds of every instance, and needs no GPU.
    pub fn pick(&self, camera: &Camera, aspect: f64, uv: DVec2) -> Option<Hit> {
        let mut bounds = Aabb::EMPTY;
        self.for_each_instance(|instance| bounds = bounds.union(instance.conservative_bounds()));
        let lens = Lens::new(camera, aspect, bounds);
        let start = lens.point_at(uv, 0.0);
        let origin = lens.point_at(uv, lens.near.unwrap_or(0.0));
        let ray = Ray {
            origin,
            direction: (lens.point_at(uv, lens.focus) - start).normalize(),
        };
        let length = lens
            .far
            .map_or(f64::INFINITY, |far| lens.point_at(uv, far).distance(origin));
        let mut nearest: Option<Hit> = None;
        self.for_each_instance(|instance| {
            let reach = nearest.map_or(length, |hit| hit.distance);
            if !instance.is_finest() || !ray.meets(instance.conservative_bounds(), reach) {
                return;
            }
            let transform = instance.transform_for(lens.orientation);
            let turned = Instance {
                transform,
                ..instance
            };
            if let Some(hit) = self.hit_instance(&turned, ray, reach) {
                nearest = Some(hit);
            }
        });
        let hit = nearest?;
        Some(Hit {
            distance: hit.distance + origin.distance(start),
            ..hit
        })
    }

    fn hit_instance(&self, instance: &Instance, ray: Ray, mut reach: f64) -> Option<Hit> {
        let data = instance.mesh.data();
        if data.topology != Topology::Triangles {
            return None;
        }
        let transform = &instance.transform;
        let mut nearest = None;
        let front = transform.matrix3.determinant().signum();
        for cluster in instance.mesh.clusters() {
            if !ray.meets(cluster.bounds.transformed(transform), reach) {
                continue;
            }
            let run = cluster.indices.start as usize..cluster.indices.end as usize;
            for triangle in data.indices[run].as_chunks::<3>().0 {
                let corners = triangle.map(|vertex| {
                    transform.transform_point3(data.positions[vertex as usize].as_dvec3())
                });
                let (distance, barycentrics) = match ray.hit_triangle(corners) {
                    Some((distance, barycentrics)) if distance < reach => (distance, barycentrics),
                    _ => continue,
                };
                let position = ray.origin + ray.direction * distance;
                let normal = (corners[1] - corners[0])
                    .cross(corners[2] - corners[0])
                    .normalize()
                    * front;
                let is_behind = |plane: &ClipPlane| plane.normal.dot(position - plane.point) < 0.0;
                let is_clipped = self.clip_planes().iter().any(is_behind);
                let is_front = normal.dot(ray.direction) < 0.0;
                if !is_clipped
                    && (is_front || instance.material.double_sided)
                    && is_covered(instance, triangle, barycentrics)
                {
                    reach = distance;
                    nearest = Some(Hit {
                        object: instance.object,
                        position,
                        normal: if is_front { normal } else { -normal },
                        distance,
                    });
                }
            }
        }
        nearest
    }
}

fn is_covered(instance: &Instance, triangle: &[u32; 3], barycentrics: DVec3) -> bool {
    /// A blended surface that covers less than this is not picked.
    const FAINTEST: f32 = 0.05;
    let material = instance.material;
    let data = instance.mesh.data();
    let cutoff = match material.alpha {
        Alpha::Opaque => return true,
        Alpha::Mask(cutoff) => cutoff,
        Alpha::Blend => FAINTEST,
    };
    let uv_set = material
        .color_map
        .as_ref()
        .map_or(0, |map| map.uv_set.min(1));
    let mut uv = Vec2::ZERO;
    let mut vertex_alpha = 0.0;
    for (&vertex, weight) in triangle.iter().zip(barycentrics.as_vec3().to_array()) {
        if let Some(own) = data.uvs[uv_set].get(vertex as usize) {
            uv += own * weight;
        }
        vertex_alpha += match data.colors.get(vertex as usize) {
            Some(color) if material.vertex_colors => color.w * weight,
            _ => weight,
        };
    }
    let map_alpha = material
        .color_map
        .as_ref()
        .map_or(1.0, |map| map.alpha_at(uv));
    material.color.w * map_alpha * vertex_alpha >= cutoff
}

impl Ray {
    fn meets(self, bounds: Aabb, reach: f64) -> bool {
        // A box with no thickness, or a ray along its side, would divide zero by zero.
        let slack = 1e-9 * bounds.radius();
        let [low, high] = [bounds.min - slack, bounds.max + slack]
            .map(|corner| (corner - self.origin) / self.direction);
        low.min(high).max_element().max(0.0) <= low.max(high).min_element().min(reach)
    }

    /// The distance, and the barycentric coordinates of the point (Möller and Trumbore).
    fn hit_triangle(self, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec3)> {
        let offset = self.origin - a;
        let across = self.direction.cross(c - a);
        let lifted = offset.cross(b - a);
        let determinant = (b - a).dot(across);
        let distance = (c - a).dot(lifted) / determinant;
        let u = offset.dot(across) / determinant;
        let v = self.direction.dot(lifted) / determinant;
        if distance > 0.0 && u >= 0.0 && v >= 0.0 && u + v <= 1.0 {
            Some((distance, DVec3::new(1.0 - u - v, u, v)))
        } else {
            None
        }
    }
}
