//! Each lobe against the formula of its glTF extension, and in a furnace.

use std::f64::consts::PI;

use glam::{DMat3, DVec3, FloatExt};

use super::{picture_of, radiance_of};
use crate::support::stage::{assert_near, mean};

const COLOR: DVec3 = DVec3::new(0.6, 0.3, 0.1);
const ROUGHNESS: f64 = 0.5;

/// Over a floor whose normal is +Y, and whose tangent is +X.
#[derive(Clone, Copy)]
struct Directions {
    eye: DVec3,
    light: DVec3,
}

impl Directions {
    fn half(self) -> DVec3 {
        (self.eye + self.light).normalize()
    }

    /// GGX times its visibility. `along` is the direction that has the first of the two α.
    fn specular(self, alphas: [f64; 2], along: DVec3) -> f64 {
        let local = DMat3::from_cols(along, DVec3::Y.cross(along), DVec3::Y).transpose();
        let stretch = DVec3::new(alphas[0], alphas[1], 1.0);
        let distribution =
            1.0 / (PI * alphas[0] * alphas[1] * (local * self.half() / stretch).length().powi(4));
        let masked = self.light.y * (local * self.eye * stretch).length();
        let shadowed = self.eye.y * (local * self.light * stretch).length();
        distribution * 0.5 / (masked + shadowed)
    }

    fn round_specular(self, roughness: f64) -> f64 {
        self.specular([roughness * roughness; 2], DVec3::X)
    }

    fn dielectric(self, f0: DVec3, weight: f64, specular: f64) -> DVec3 {
        let fresnel = weight * schlick(f0, self.eye.dot(self.half()));
        (1.0 - fresnel.max_element()) * COLOR / PI + fresnel * specular
    }

    fn plain(self) -> DVec3 {
        self.dielectric(DVec3::splat(0.04), 1.0, self.round_specular(ROUGHNESS))
    }

    fn sheen(self, roughness: f64) -> f64 {
        let alpha = roughness * roughness;
        let fit = |x: f64| {
            let [a, b, c, d, e] = [
                (21.5473, 25.3245),
                (3.82987, 3.32435),
                (0.19823, 0.16801),
                (-1.9776, -1.27393),
                (-4.32054, -4.85967),
            ]
            .map(|(rough, smooth): (f64, f64)| {
                FloatExt::lerp(rough, smooth, (1.0 - alpha).powi(2))
            });
            a / (1.0 + b * x.powf(c)) + d * x + e
        };
        let lambda = |x: f64| {
            if x < 0.5 {
                fit(x)
            } else {
                2.0 * fit(0.5) - fit(1.0 - x)
            }
            .exp()
        };
        let sine = (1.0 - self.half().y.powi(2)).max(0.0).sqrt();
        let distribution = (2.0 + 1.0 / alpha) * sine.powf(1.0 / alpha) / (2.0 * PI);
        distribution
            / ((1.0 + lambda(self.eye.y) + lambda(self.light.y)) * 4.0 * self.eye.y * self.light.y)
    }
}

fn schlick(f0: DVec3, cosine: f64) -> DVec3 {
    f0 + (1.0 - f0) * (1.0 - cosine).powi(5)
}

/// By the midpoint rule.
fn sheen_albedo(eye: DVec3, roughness: f64) -> f64 {
    let mut sum = 0.0;
    for step in 0..64 * 64 {
        let y = (f64::from(step / 64) + 0.5) / 64.0;
        let (x, z) = (2.0 * PI * f64::from(step % 64) / 64.0).sin_cos();
        let light = (DVec3::new(x, 0.0, z) * (1.0 - y * y).sqrt()).with_y(y);
        sum += Directions { eye, light }.sheen(roughness) * y;
    }
    sum * 2.0 * PI / (64.0 * 64.0)
}

fn floor(Directions { eye, light }: Directions, material: &str) -> String {
    let tuple = |DVec3 { x, y, z }| format!("({x}, {y}, {z})");
    format!(
        "camera: (eye: {}, target: (0, 0, 0), projection: Orthographic(height: 0.1)),
        lights: [Sun(direction: {}, shadows: false)],
        objects: [(shape: Plane(), material: ({material}))]",
        tuple(eye),
        tuple(-light)
    )
}

#[test]
fn each_lobe_follows_its_formula_in_both_rasterisers_and_the_path_tracer() {
    type Brdf = fn(Directions) -> DVec3;
    let cases: [(&str, Brdf); 6] = [
        ("specular: 0.6, specular_color: (9, 1, 0.2)", |at| {
            at.dielectric(
                0.04 * DVec3::new(9.0, 1.0, 0.2),
                0.6,
                at.round_specular(ROUGHNESS),
            )
        }),
        ("specular: 0", |_| COLOR / PI),
        ("transmission: 1", |at| {
            schlick(DVec3::splat(0.04), at.eye.dot(at.half())) * at.round_specular(ROUGHNESS)
        }),
        ("clearcoat: 0.8, clearcoat_roughness: 0.3", |at| {
            let share = 0.8 * schlick(DVec3::splat(0.04), at.eye.y).x;
            at.plain().lerp(DVec3::splat(at.round_specular(0.3)), share)
        }),
        ("sheen_color: (0.2, 0.5, 0.9), sheen_roughness: 0.6", |at| {
            let taken = 0.9 * sheen_albedo(at.eye, 0.6).max(sheen_albedo(at.light, 0.6));
            at.plain() * (1.0 - taken) + DVec3::new(0.2, 0.5, 0.9) * at.sheen(0.6)
        }),
        ("anisotropy: 0.7, anisotropy_rotation: 30", |at| {
            let along = DMat3::from_rotation_y(30_f64.to_radians()) * DVec3::X;
            let alphas = [FloatExt::lerp(0.25, 1.0, 0.49), 0.25];
            at.dielectric(DVec3::splat(0.04), 1.0, at.specular(alphas, along))
        }),
    ];
    let pairs = [
        (DVec3::new(0.0, 1.0, 0.6), DVec3::new(0.2, 1.0, -0.5)),
        (DVec3::new(1.0, 0.3, 0.4), DVec3::new(-1.0, 0.4, -0.2)),
        (DVec3::new(1.0, 0.4, -1.0), DVec3::new(0.5, 0.3, -1.0)),
    ];
    for pipeline in ["deferred", "forward", "path_trace"] {
        let mut run = radiance_of(pipeline, |options| options.size(4, 4));
        for (fields, brdf) in cases {
            for (eye, light) in pairs {
                let at = Directions {
                    eye: eye.normalize(),
                    light: light.normalize(),
                };
                let material = format!("color: (0.6, 0.3, 0.1), roughness: {ROUGHNESS}, {fields}");
                println!("{pipeline}: {fields} from {eye}");
                assert_near(
                    mean(&picture_of(&mut run, &floor(at, &material))),
                    brdf(at) * at.light.y,
                    0.02,
                );
            }
        }
    }
}

/// Wyman, Sloan and Shirley, "Simple Analytic Approximations to the CIE XYZ Color Matching Functions".
fn color_matching(wavelength: f64) -> DVec3 {
    let lobe = |peak: f64, below: f64, above: f64| {
        let width = if wavelength < peak { below } else { above };
        (-0.5 * ((wavelength - peak) / width).powi(2)).exp()
    };
    DVec3::new(
        1.056 * lobe(599.8, 37.9, 31.0) + 0.362 * lobe(442.0, 16.0, 26.7)
            - 0.065 * lobe(501.1, 20.4, 26.2),
        0.821 * lobe(568.8, 46.9, 40.5) + 0.286 * lobe(530.9, 16.3, 31.1),
        1.217 * lobe(437.0, 11.8, 36.0) + 0.681 * lobe(459.0, 26.0, 13.8),
    )
}

/// Airy's sum for a film on glass at normal incidence, over the visible spectrum.
fn film_reflectance(ior: f64, thickness: f64) -> DVec3 {
    let top = (1.0 - ior) / (1.0 + ior);
    let bottom = (ior - 1.5) / (ior + 1.5);
    let incoherent = (top * top + bottom * bottom - 2.0 * (top * bottom).powi(2))
        / (1.0 - (top * bottom).powi(2));
    let mut sum = DVec3::ZERO;
    let mut white = 0.0;
    for wavelength in (380..780).map(f64::from) {
        let beat = 2.0 * top * bottom * (4.0 * PI * ior * thickness / wavelength).cos();
        let reflectance =
            (top * top + bottom * bottom + beat) / (1.0 + (top * bottom).powi(2) + beat);
        sum += color_matching(wavelength) * (reflectance - incoherent);
        white += color_matching(wavelength).y;
    }
    let rgb_from_xyz = DMat3::from_cols_array(&[
        3.2410, -0.9692, 0.0556, -1.5374, 1.8760, -0.2040, -0.4986, 0.0416, 1.0570,
    ]);
    (incoherent + rgb_from_xyz * sum / white).max(DVec3::ZERO)
}

#[test]
fn iridescence_is_the_interference_of_a_film_over_the_spectrum() {
    let up = DVec3::new(0.0, 1.0, 1e-3).normalize();
    let at = Directions { eye: up, light: up };
    for pipeline in ["deferred", "path_trace"] {
        let mut run = radiance_of(pipeline, |options| options.size(4, 4));
        for (ior, thickness) in [(2.0, 130.0), (2.0, 250.0), (1.8, 400.0), (1.3, 210.0)] {
            let material = format!(
                "color: (0, 0, 0), roughness: 0.5, iridescence: 1, iridescence_ior: {ior}, iridescence_thickness: {thickness}"
            );
            let reflectance =
                mean(&picture_of(&mut run, &floor(at, &material))) / at.round_specular(0.5);
            let expected = film_reflectance(ior, thickness);
            assert!(
                reflectance.abs_diff_eq(expected, 0.02),
                "{reflectance} is not {expected} at {thickness} nm"
            );
        }
    }
}

#[test]
fn no_lobe_makes_or_loses_light_in_a_furnace() {
    let lobes = [
        "specular: 0.5, specular_color: (10, 10, 10), roughness: 0.3",
        "clearcoat: 1, clearcoat_roughness: 0.2",
        "sheen_color: (1, 1, 1), sheen_roughness: 0.5",
        "metallic: 1, roughness: 0.2, iridescence: 1",
        "metallic: 1, roughness: 0.2, anisotropy: 0.3, anisotropy_rotation: 40",
        "transmission: 1, roughness: 0, thickness: 1, dispersion: 2",
        "transmission: 1, roughness: 0.2, thickness: 1",
        "transmission: 1, roughness: 0.2, thin_walled: true, clearcoat: 1",
    ];
    for pipeline in ["deferred", "path_trace"] {
        let mut run = radiance_of(pipeline, |options| options.size(16, 16));
        for fields in lobes {
            let scene = format!(
                "camera: (eye: (0, 0, 3), target: (0, 0, 0), projection: Orthographic(height: 0.8)),
                environment: Hemisphere(above: (1, 1, 1), below: (1, 1, 1)),
                objects: [(shape: Sphere(), material: (color: (1, 1, 1), {fields}))]"
            );
            println!("{pipeline}: {fields}");
            // The specification scales what is under a sheen by the larger of two albedos, which loses a little.
            let least = if fields.contains("sheen") { 0.9 } else { 0.96 };
            let light = mean(&picture_of(&mut run, &scene));
            assert!(
                light.min_element() > least && light.max_element() < 1.04,
                "{light}"
            );
        }
    }
}

#[test]
fn a_clearcoat_dims_what_glows_under_it() {
    let eye = DVec3::new(0.0, 0.2, 1.0).normalize();
    let scene = floor(
        Directions {
            eye,
            light: DVec3::NEG_Y,
        },
        "emission: (1, 1, 1), clearcoat: 1",
    );
    for pipeline in ["deferred", "path_trace"] {
        let picture = picture_of(
            &mut radiance_of(pipeline, |options| options.size(4, 4)),
            &scene,
        );
        assert_near(
            mean(&picture),
            1.0 - schlick(DVec3::splat(0.04), eye.y),
            0.01,
        );
    }
}

#[test]
fn a_plain_scene_runs_no_pass_for_lobes_glass_or_unlit_surfaces() {
    let project = crate::support::Project::deferred();
    let mut run = project.show(ronder_scene::Scene::new(), |options| options);
    let mut passes_with = |material: &str| {
        run.renderer.set_data(project.scene(&format!(
            "objects: [(shape: Box(), material: ({material}))]"
        )));
        run.step().join(" ")
    };
    for (material, pass) in [
        ("clearcoat: 1", "lobes"),
        ("transmission: 1", "backdrop"),
        ("unlit: true", "mask"),
    ] {
        assert!(passes_with(material).contains(pass), "{pass}");
        assert!(!passes_with("").contains(pass), "{pass}");
    }
}
