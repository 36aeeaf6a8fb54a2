//! Shapes, clusters and the tree, against closed forms and brute force.
#![allow(clippy::unwrap_used)]

use std::collections::HashMap;
use std::f32::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ronder_scene::glam::{DVec3, Vec3};
use ronder_scene::spatial::{Aabb, Bvh, Containment, ConvexVolume};
use ronder_scene::{Camera, Mesh, MeshData, Shape};

#[test]
fn closed_shapes_are_watertight_face_outward_and_have_their_volume() {
    let segments = 256;
    let shapes = [
        (
            Shape::Sphere {
                radius: 2.0,
                segments,
            },
            32.0 * PI / 3.0,
        ),
        (
            Shape::Box {
                size: Vec3::new(1.0, 2.0, 3.0),
            },
            6.0,
        ),
        (
            Shape::Cylinder {
                radius: 2.0,
                height: 3.0,
                segments,
            },
            12.0 * PI,
        ),
        (
            Shape::Cone {
                radius: 2.0,
                height: 3.0,
                segments,
            },
            4.0 * PI,
        ),
        (
            Shape::Torus {
                radius: 2.0,
                tube: 0.5,
                segments,
            },
            PI * PI,
        ),
    ];
    for (shape, expected) in shapes {
        let mesh = shape.mesh();
        let data = mesh.data();
        let mut volume = 0.0;
        let mut edges = HashMap::<_, i32>::new();
        for triangle in data.indices.chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| data.positions[triangle[corner] as usize]);
            volume += f64::from(a.dot(b.cross(c))) / 6.0;
            assert!(
                triangle.iter().all(|&vertex| data.normals[vertex as usize]
                    .dot((b - a).cross(c - a).normalize())
                    > 0.99),
                "{shape:?}"
            );
            for ends in [[a, b], [b, c], [c, a]]
                .map(|ends| ends.map(|end| (end + Vec3::ZERO).to_array().map(f32::to_bits)))
            {
                *edges
                    .entry((ends[0].min(ends[1]), ends[0].max(ends[1])))
                    .or_default() += if ends[0] < ends[1] { 1 } else { -1 };
            }
        }
        assert!(
            (volume as f32 / expected - 1.0).abs() < 2e-3,
            "{shape:?} has a volume of {volume}"
        );
        assert!(edges.values().all(|&unpaired| unpaired == 0), "{shape:?}");
    }
}

fn point(reach: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-reach..reach).prop_map(DVec3::from)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_bvh_finds_just_the_boxes_that_no_plane_has_wholly_behind_it(
        boxes in prop::collection::vec((point(10.0), point(2.0)), 0..200),
        planes in prop::collection::vec((point(1.0), point(5.0)), 0..5),
    ) {
        let boxes: Vec<_> = boxes
            .into_iter()
            .map(|(corner, diagonal)| Aabb::around([corner, corner + diagonal]))
            .collect();
        let mut volume = ConvexVolume::everything();
        for &(normal, point) in &planes {
            volume = volume.cut(normal, point);
        }
        let mut found = Vec::new();
        Bvh::new(boxes.iter().copied()).query(&volume, |index, containment| {
            found.push((index, containment == Containment::Inside))
        });
        found.sort();
        let mut expected = Vec::new();
        for (index, bounds) in boxes.iter().enumerate() {
            let mut fewest_inside = 8;
            for &(normal, point) in &planes {
                let is_inside = |corner: &DVec3| normal.dot(corner - point) >= 0.0;
                let inside = bounds.corners().into_iter().filter(is_inside).count();
                fewest_inside = fewest_inside.min(inside);
            }
            if fewest_inside > 0 {
                expected.push((index, fewest_inside == 8));
            }
        }
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn clusters_keep_every_triangle_and_bound_their_own(
        positions in prop::collection::vec(point(5.0), 50),
        triangles in prop::collection::vec([0..50u32, 0..50u32, 0..50u32], 0..1500),
    ) {
        let mesh = Mesh::new(MeshData::triangles(
            positions
                .iter()
                .map(|position| position.as_vec3())
                .collect(),
            triangles.concat(),
        ))
        .unwrap();
        let mut expected = triangles;
        let mut clustered = Vec::<[u32; 3]>::new();
        for cluster in mesh.clusters() {
            let indices =
                &mesh.data().indices[cluster.indices.start as usize..cluster.indices.end as usize];
            for &index in indices {
                let position = mesh.data().positions[index as usize].as_dvec3();
                prop_assert_eq!(cluster.bounds.distance_to(position), 0.0);
            }
            clustered.extend(indices.as_chunks().0);
        }
        expected.sort();
        clustered.sort();
        prop_assert_eq!(clustered, expected);
    }

    #[test]
    fn a_fitted_camera_sees_every_corner_and_wastes_little(
        a in point(1000.0),
        b in point(1000.0),
        aspect in 0.3..3.0,
    ) {
        let bounds = Aabb::around([a, b]);
        let camera = Camera::fitted(bounds, aspect);
        let extents = bounds.corners().map(|corner| {
            let seen = camera.orientation().transpose() * (corner - camera.eye);
            (seen.x.abs() / aspect).max(seen.y.abs()) / (-seen.z * 20f64.to_radians().tan())
        });
        prop_assert!(
            extents.iter().all(|extent| (0.0..1.0).contains(extent))
                && extents.iter().any(|&extent| extent > 0.9)
        );
    }
}
