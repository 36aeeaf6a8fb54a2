//! Picture files on the GPU: photos, maps of floats, cut-outs and bright skies.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use image::{ImageFormat, Rgb32FImage, RgbImage, RgbaImage};
use ronder_graph::Options;
use ronder_graph::headless::Picture;

use crate::support::folder::Folder;
use crate::support::stage::{assert_near, colors, mean};
use crate::support::{Project, encoded};

const FACING_A_CARD: &str =
    "camera: (eye: (0, 0, 5), target: (0, 0, 0), projection: Orthographic(height: 2))";

fn radiance(pipeline: &str, body: &str, picture: &[u8], side: u32) -> Picture {
    let project = Project::ready(pipeline).file("picture", picture);
    let scene = project.scene(body);
    let mut run = project.show(scene, |options| options.want("radiance").size(side, side));
    run.converge()
}

/// A card that fills the frame.
fn card(pipeline: &str, material: &str, picture: &[u8], side: u32) -> Picture {
    let card = format!("(shape: Plane(size: 2), rotate: (90, 0, 0), material: ({material}))");
    radiance(
        pipeline,
        &format!("{FACING_A_CARD}, objects: [{card}]"),
        picture,
        side,
    )
}

/// It is stored 32 × 16, with its top left corner white.
fn photo(orientation: u8) -> Vec<u8> {
    let white = |x, y| [if x < 8 && y < 8 { 255 } else { 0 }; 3].into();
    let jpeg = encoded(RgbImage::from_fn(32, 16, white), ImageFormat::Jpeg);
    let segment = b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
    [
        &jpeg[..2],
        segment,
        &[orientation, 0, 0, 0, 0, 0, 0],
        &jpeg[2..],
    ]
    .concat()
}

#[test]
fn a_photo_is_upright_in_an_image_and_as_it_is_stored_in_a_map() {
    for (orientation, size, corner) in [
        (1, [32, 16], [0, 0]),
        (3, [32, 16], [31, 15]),
        (6, [16, 32], [15, 0]),
        (8, [16, 32], [0, 31]),
    ] {
        let project = Project::of_nodes(r#""out": Image(file: "a.jpg")"#);
        let seen = project.file("a.jpg", photo(orientation)).run().frame();
        assert_eq!(seen.size, size);
        assert!(seen.pixel(corner[0], corner[1])[0] > 0.9, "{orientation}");
    }
    let [stored, turned] = [1, 6].map(|orientation| {
        card(
            "forward",
            r#"color_map: "picture", unlit: true"#,
            &photo(orientation),
            16,
        )
    });
    assert_eq!(stored.pixels, turned.pixels);
}

#[test]
fn check_warns_of_a_jpeg_that_is_cut_off() {
    let whole = photo(1);
    let project = Project::of_nodes(r#""out": Image(file: "a.jpg")"#);
    let found = project
        .file("a.jpg", &whole[..whole.len() - 8])
        .check(&Options::new());
    assert!(
        !found.has_errors() && found.to_string().contains("a.jpg` is cut off"),
        "{found}"
    );
}

#[test]
fn a_map_of_floats_is_linear_and_keeps_its_range() {
    let exr = |color: [f32; 3]| {
        encoded(
            Rgb32FImage::from_pixel(4, 4, color.into()),
            ImageFormat::OpenExr,
        )
    };
    let glowing = r#"color: (0, 0, 0), emission_map: "picture""#;
    for pipeline in ["forward", "deferred"] {
        let seen = card(pipeline, glowing, &exr([0.002, 0.5, 40.0]), 8);
        assert_near(
            mean(&seen) / DVec3::new(0.002, 0.5, 40.0),
            DVec3::ONE,
            0.002,
        );
    }
    let traced = card("ray_trace", glowing, &exr([0.1, 0.5, 1.0]), 8);
    assert_near(mean(&traced), DVec3::new(0.1, 0.5, 1.0), 0.01);
}

/// Orange leaves of 4 × 4 texels on clear black.
fn leaves(is_leaf: fn(u32, u32) -> bool) -> Vec<u8> {
    let texel = |x, y| match is_leaf(x / 4, y / 4) {
        true => [255, 128, 0, 255].into(),
        false => [0; 4].into(),
    };
    encoded(RgbaImage::from_fn(256, 256, texel), ImageFormat::Png)
}

fn tenths(x: u32, y: u32) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&[x as u8, y as u8]) % 10
}

#[test]
fn a_cut_out_keeps_its_coverage_and_its_colour_at_any_size() {
    let sparse = leaves(|x, y| tenths(x, y) < 3);
    let dense = leaves(|x, y| tenths(x, y) < 7);
    let net = leaves(|x, y| x.is_multiple_of(2) && y.is_multiple_of(2));
    for picture in [sparse, dense, net] {
        for (cutoff, tiles) in [(0.5, 0.75), (0.3, 1.1), (0.6, 3.1), (0.5, 37.3)] {
            let material = format!(r#"color_map: "picture", unlit: true, cutoff: {cutoff}"#);
            // So large a card is drawn from the first level alone.
            let covered = mean(&card("forward", &material, &picture, 300)).x;
            let material = format!("{material}, tiles: ({tiles}, {tiles})");
            let seen = card("forward", &material, &picture, 48);
            let share = mean(&seen).x;
            assert!(
                (share - covered).abs() < 0.08,
                "{material}: {share}, not {covered}"
            );
            for color in colors(&seen).filter(|color| color.x > 0.0) {
                assert_near(color, DVec3::new(1.0, 0.2158, 0.0), 0.01);
            }
        }
    }
}

#[test]
fn a_sun_past_the_range_of_a_half_gives_all_its_light() {
    const SUN: f64 = 2_097_152.0;
    const ROW: u32 = 10;
    let mut sky = Rgb32FImage::new(128, 64);
    sky[(40, ROW)] = [SUN as f32; 3].into();
    let sky = encoded(sky, ImageFormat::Hdr);
    let [top, bottom] = [ROW, ROW + 1].map(|row| (PI * f64::from(row) / 64.0).cos());
    let irradiance = SUN * TAU / 128.0 * (top * top - bottom * bottom) / 2.0;
    let floor = |material| {
        format!(
            r#"environment: Image("picture"), camera: (eye: (0, 3, 0.01), target: (0, 0, 0), projection: Orthographic(height: 1)),
            objects: [(shape: Plane(size: 4), material: ({material}))]"#
        )
    };
    let matt = floor("color: (1, 1, 1), roughness: 1, ior: 1");
    for pipeline in ["forward", "path_trace"] {
        let seen = mean(&radiance(pipeline, &matt, &sky, 8));
        assert_near(seen, DVec3::splat(irradiance / PI), 0.06);
    }

    // Reflections are linear in the sky, and a 64th of it is within the range.
    let metal = floor("color: (1, 1, 1), roughness: 0.6, metallic: 1");
    let dim = metal.replace(
        r#"("picture")"#,
        r#"(file: "picture", intensity: 0.015625)"#,
    );
    let [bright, dim] = [metal, dim].map(|body| mean(&radiance("forward", &body, &sky, 8)));
    assert!(dim.x > 1.0);
    assert_near(bright, 64.0 * dim, 0.01);

    let at_the_sun = r#"environment: Image("picture"), objects: [],
        camera: (eye: (0, 0, 0), target: (0.2, 0.87, -0.45), projection: Perspective(fov_y: 20))"#;
    let brightest =
        colors(&radiance("forward", at_the_sun, &sky, 32)).fold(DVec3::ZERO, DVec3::max);
    assert_eq!(brightest.x, 65504.0);
}

#[test]
fn a_sun_of_one_pixel_gives_all_its_light_near_the_zenith_too() {
    const SUN: f64 = 1_048_576.0;
    let body = r#"environment: Image("picture"), objects: [(shape: Plane(size: 20), material: (color: (1, 1, 1)))],
        camera: (eye: (0, 3, 0.01), target: (0, 0, 0))"#;
    for (width, row) in [(256, 8), (1024, 20)] {
        let mut sky = Rgb32FImage::new(width, width / 2);
        sky[(width / 3 + row, row)] = [SUN as f32; 3].into();
        let project = Project::deferred().file("picture", encoded(sky, ImageFormat::Hdr));
        let lambert = |options: Options| options.want("radiance").set("model", "Lambert");
        let seen = project.show(project.scene(body), lambert).frame();

        let step = TAU / f64::from(width);
        let [top, bottom] = [row, row + 1].map(|row| (step * f64::from(row)).cos());
        // The first three Legendre terms of a clamped cosine, which is what nine harmonics keep.
        let lobe = 0.25 + 0.5 * top + 5.0 / 32.0 * (3.0 * top * top - 1.0);
        let irradiance = SUN * step * (top - bottom) * lobe;
        assert_near(mean(&seen), DVec3::splat(irradiance / PI), 0.03);
    }
}

#[test]
fn a_bake_from_before_a_map_could_be_read_opens_with_a_warning() {
    let folder = Folder::new();
    let scene = |map: &str| {
        let material = format!("color: (1, 1, 1), {map}");
        format!(
            "Scene(version: 1, environment: Gradient(), objects: [(shape: Plane(), material: ({material}))])"
        )
    };
    let exr = encoded(Rgb32FImage::new(1, 1), ImageFormat::OpenExr);
    folder
        .write("bare.ron", scene(""))
        .write("exr.ron", scene(r#"color_map: "a.exr""#))
        .write("png.ron", scene(r#"color_map: "a.png""#))
        .write("a.exr", exr)
        .write("a.png", encoded(RgbImage::new(1, 1), ImageFormat::Png));
    let render = "render radiosity --size 8x8 --set samples=32 --set patch_size=1 --scene";
    folder
        .run(&format!("{render} bare.ron --show solution -o a.light"))
        .expect(0);
    let with_the_bake =
        |scene| folder.run(&format!("{render} {scene} --set baked=a.light -o seen.png"));
    let warning = with_the_bake("exr.ron").expect(0).stderr;
    assert!(warning.contains("misread `a.exr`"), "{warning}");
    assert!(
        with_the_bake("png.ron")
            .expect(1)
            .stderr
            .contains("is stale")
    );
}
