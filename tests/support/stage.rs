//! Scenes rendered by a ready pipeline, and the rays that belong to their pixels.

use glam::{DVec2, DVec3, Vec3};
use ronder_graph::Options;
use ronder_graph::headless::Picture;
use ronder_scene::{Camera, Projection, Scene};

use super::{Project, Run};

impl Project {
    pub fn deferred() -> Self {
        Self::ready("deferred")
    }

    pub fn ready(name: &str) -> Self {
        let project = Self::empty();
        let text = project
            .compiler
            .files()
            .read(&ronder_nodes::ready_pipeline(name).unwrap())
            .unwrap();
        project.file("main.ron", text)
    }

    /// `deferred`, with another node for its shadows.
    pub fn with_shadows(node: &str) -> Self {
        let project = Self::deferred();
        let text = project
            .compiler
            .files()
            .read_text(super::MAIN.as_ref())
            .unwrap();
        let line = text
            .text()
            .lines()
            .find(|line| line.contains("ShadowMap("))
            .unwrap();
        project.file(
            "main.ron",
            text.text().replace(line, &format!(r#""shadows": {node},"#)),
        )
    }

    /// `body` is all of a scene file after its version.
    pub fn scene(&self, body: &str) -> Scene {
        let project = self
            .clone()
            .file("scene.ron", format!("Scene(version: 1,\n{body}\n)"));
        Scene::load(project.compiler.files(), "ronder:/test/scene.ron").unwrap()
    }

    pub fn show(&self, scene: Scene, adjust: impl FnOnce(Options) -> Options) -> Run {
        let mut run = self.run_with(|options| adjust(options.size(64, 64).supply::<Scene>()));
        run.renderer.set_data(scene);
        run
    }
}

/// One output of `deferred` for a scene file's body, at 64 × 64.
pub fn render(body: &str, output: &str, model: &str) -> (Camera, Picture) {
    let project = Project::deferred();
    let scene = project.scene(body);
    (
        scene.camera.unwrap(),
        project
            .show(scene, |options| options.want(output).set("model", model))
            .frame(),
    )
}

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

impl Ray {
    /// Through a place in the picture, counted in pixels from the top left.
    pub fn through(camera: &Camera, size: [u32; 2], at: DVec2) -> Self {
        let size = glam::UVec2::from(size).as_dvec2();
        let screen = (2.0 * at - size) / size.y * DVec2::new(1.0, -1.0);
        let forward = (camera.target - camera.eye).normalize();
        let right = forward.cross(camera.up).normalize();
        let across = right * screen.x + right.cross(forward) * screen.y;
        match camera.projection {
            Projection::Orthographic { height } => Self {
                origin: camera.eye + across * height / 2.0,
                direction: forward,
            },
            Projection::Perspective { fov_y } => Self {
                origin: camera.eye,
                direction: (forward + across * (fov_y / 2.0).to_radians().tan()).normalize(),
            },
            other => {
                panic!("these rays are for orthographic and perspective cameras, not {other:?}")
            }
        }
    }

    pub fn at(self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// Where it meets the plane y = 0.
    pub fn on_floor(self) -> DVec3 {
        self.at(-self.origin.y / self.direction.y)
    }

    pub fn hit_triangle(self, [a, b, c]: [DVec3; 3]) -> Option<f64> {
        let DVec3 {
            x: u,
            y: v,
            z: distance,
        } = glam::DMat3::from_cols(b - a, c - a, -self.direction).try_inverse()?
            * (self.origin - a);
        if u >= 0.0 && v >= 0.0 && u + v <= 1.0 && distance > 0.0 {
            Some(distance)
        } else {
            None
        }
    }

    pub fn hit_sphere(self, center: DVec3, radius: f64) -> Option<f64> {
        let offset = self.origin - center;
        let length_squared = self.direction.length_squared();
        let middle = -offset.dot(self.direction) / length_squared;
        let half_squared =
            middle * middle - (offset.length_squared() - radius * radius) / length_squared;
        let distance = middle - half_squared.sqrt();
        if half_squared > 0.0 && distance > 0.0 {
            Some(distance)
        } else {
            None
        }
    }
}

/// The ray through each pixel's centre, with the pixel's colour.
pub fn rays<'a>(
    camera: &'a Camera,
    picture: &'a Picture,
) -> impl Iterator<Item = (Ray, DVec3)> + 'a {
    let width = picture.size[0];
    picture.pixels.iter().zip(0..).map(move |(pixel, index)| {
        let at = DVec2::new(f64::from(index % width), f64::from(index / width)) + 0.5;
        (
            Ray::through(camera, picture.size, at),
            Vec3::from_slice(pixel).as_dvec3(),
        )
    })
}

pub fn colors(picture: &Picture) -> impl Iterator<Item = DVec3> {
    picture
        .pixels
        .iter()
        .map(|pixel| Vec3::from_slice(pixel).as_dvec3())
}

pub fn mean(picture: &Picture) -> DVec3 {
    colors(picture).sum::<DVec3>() / picture.pixels.len() as f64
}

/// The sum of the differences, as a share of the sum of `truth`.
pub fn mean_error(picture: &Picture, truth: &Picture) -> f64 {
    let differences = colors(picture)
        .zip(colors(truth))
        .map(|(own, true_one)| (own - true_one).abs().element_sum());
    differences.sum::<f64>() / colors(truth).map(DVec3::element_sum).sum::<f64>()
}

/// The inside of a cube from −0.5 to 0.5, with the given material on the walls that face +X, −X, +Y, −Y, +Z and −Z.
pub fn room(materials: [&str; 6]) -> String {
    let walls = [
        ("(0, 0, -90)", "(-0.5, 0, 0)"),
        ("(0, 0, 90)", "(0.5, 0, 0)"),
        ("(0, 0, 0)", "(0, -0.5, 0)"),
        ("(180, 0, 0)", "(0, 0.5, 0)"),
        ("(90, 0, 0)", "(0, 0, -0.5)"),
        ("(-90, 0, 0)", "(0, 0, 0.5)"),
    ];
    let wall = |((turn, place), material)| {
        format!("(shape: Plane(), rotate: {turn}, translate: {place}, material: {material}),")
    };
    walls.into_iter().zip(materials).map(wall).collect()
}

#[track_caller]
pub fn assert_near(actual: DVec3, expected: DVec3, share: f64) {
    assert!(
        (actual - expected)
            .abs()
            .cmple(expected.abs() * share + 1e-3)
            .all(),
        "{actual} is not {expected}"
    );
}

/// How many pixels differ by more than `tolerance`.
pub fn differing(picture: &Picture, other: &Picture, tolerance: f32) -> usize {
    assert_eq!(picture.size, other.size);
    let mut count = 0;
    for (own, other) in picture.pixels.iter().zip(&other.pixels) {
        let is_near = own
            .iter()
            .zip(other)
            .all(|(own, other)| (own - other).abs() <= tolerance);
        count += usize::from(!is_near);
    }
    count
}
