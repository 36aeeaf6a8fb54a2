//! Picture files as maps, as skies and as heights.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, WritableImage};
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb32FImage, RgbImage};
use ronder_scene::{Environment, Image};
use ronder_source::Diagnostic;

use super::*;

pub fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn map(bytes: &[u8], is_srgb: bool) -> Result<Image, Diagnostic> {
    let files = Files::new().embed("picture", bytes.to_vec());
    Image::load(&files, "ronder:/picture", is_srgb)
}

pub fn first_level(image: &Image) -> Vec<[u8; 4]> {
    let [width, height] = image.size();
    image.levels().as_chunks().0[..(width * height) as usize].to_vec()
}

pub fn floats(image: &Image) -> Vec<[f32; 4]> {
    let [width, height] = image.size();
    let texels = &image.float_levels().unwrap()[..(width * height) as usize];
    texels.iter().map(|texel| texel.map(f32::from)).collect()
}

/// A scene file's body, which may name `picture`.
pub fn with_picture(body: &str, bytes: &[u8]) -> Scene {
    let text = format!("Scene(version: 1, {body})");
    load(&[("scene.ron", text.as_bytes()), ("picture", bytes)]).unwrap()
}

fn hdr(header: &str, resolution: &str, pixels: &[u8]) -> Vec<u8> {
    [format!("{header}\n\n{resolution}\n").as_bytes(), pixels].concat()
}

fn exr(channels: &[(&str, f32)]) -> Vec<u8> {
    let channel = |&(name, value)| AnyChannel::new(name, FlatSamples::F32(vec![value; 2]));
    let channels = AnyChannels::sort(channels.iter().map(channel).collect());
    let mut bytes = Cursor::new(Vec::new());
    let image = exr::prelude::Image::from_channels((2, 1), channels);
    image.write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

#[test]
fn an_hdr_is_upright_in_whichever_order_it_is_stored() {
    // Upright, the rows are 1 2 3 and 4 5 6. An exponent of 136 makes each mantissa the value.
    for (resolution, stored) in [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ] {
        let pixels = stored.map(|red| [red, 0, 0, 136]);
        let image = map(&hdr("#?RGBE", resolution, pixels.as_flattened()), true).unwrap();
        let reds: Vec<_> = floats(&image).iter().map(|texel| texel[0]).collect();
        assert_eq!(image.size(), [3, 2]);
        assert_eq!(reds, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "{resolution}");
    }
}

#[test]
fn an_hdr_may_have_either_kind_of_run_any_line_ends_and_xyz() {
    let old_runs = [128, 64, 32, 130, 1, 1, 1, 7];
    let new_runs = [2, 2, 0, 8, 136, 128, 2, 64, 64, 134, 64, 136, 32, 136, 130];
    for file in [
        hdr("#?RADIANCE\nFORMAT=32-bit_rle_rgbe", "-Y 1 +X 8", &old_runs),
        hdr("#?RADIANCE\n# made by hand", "-Y 1 +X 8", &new_runs),
        [
            &b"#?RGBE\r\nEXPOSURE=1.0\r\n\r\n-Y 1 +X 8\r\n"[..],
            &new_runs,
        ]
        .concat(),
    ] {
        let image = map(&file, true).unwrap();
        assert_eq!(floats(&image), [[2.0, 1.0, 0.5, 1.0]; 8]);
        assert!(image.warnings().is_empty());
        assert!(map(&file[..file.len() - 1], true).is_err());
    }
    // The white of sRGB is (0.9505, 1, 1.089).
    let header = "#?RADIANCE\nFORMAT=32-bit_rle_xyze";
    let white = map(&hdr(header, "-Y 1 +X 1", &[190, 200, 218, 136]), true).unwrap();
    assert!(Vec3::from_slice(&floats(&white)[0]).abs_diff_eq(Vec3::splat(200.0), 0.6));
}

#[test]
fn an_exr_may_be_grey_or_in_layers_and_what_is_left_out_is_told() {
    let layers = [
        ("View.Albedo.R", 9.0),
        ("View.Albedo.G", 9.0),
        ("View.Combined.R", 1.0),
        ("View.Combined.G", 2.0),
        ("View.Combined.B", 3.0),
    ];
    let cases: [(&[_], _, _); 5] = [
        (&[("Y", 5.0)], [5.0, 5.0, 5.0, 1.0], 0),
        (&[("Y", 5.0), ("A", 0.5)], [5.0, 5.0, 5.0, 0.5], 0),
        (&[("Z", 700.0)], [700.0, 700.0, 700.0, 1.0], 0),
        (&[("R", 1.0), ("G", 2.0)], [1.0, 2.0, 0.0, 1.0], 0),
        (&layers, [1.0, 2.0, 3.0, 1.0], 1),
    ];
    for (channels, expected, warnings) in cases {
        let image = map(&exr(channels), true).unwrap();
        assert_eq!(floats(&image), [expected; 2]);
        assert_eq!(image.warnings().len(), warnings, "{channels:?}");
        assert!(!image.is_srgb());
    }
}

#[test]
fn a_jpeg_that_is_cut_off_gets_a_warning_and_one_with_a_trailer_does_not() {
    let picture = RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8, x as u8, y as u8].into());
    let plain = encoded(picture, ImageFormat::Jpeg);
    // A comment holds the marker that ends an image, as a thumbnail does.
    let whole = [&plain[..2], &[0xff, 0xfe, 0, 4, 0xff, 0xd9], &plain[2..]].concat();
    let warnings = |bytes: &[u8]| map(bytes, true).unwrap().warnings().len();
    assert_eq!(warnings(&whole), 0);
    assert_eq!(warnings(&[&whole[..], b"a film"].concat()), 0);
    assert_eq!(warnings(&whole[..whole.len() * 3 / 4]), 1);
}

/// Radiance times solid angle, over the whole sphere.
fn power(sky: &Environment) -> f64 {
    let [width, height] = sky.size();
    let mut sum = 0.0;
    for (row, y) in sky.texels().chunks(width as usize).zip(0..) {
        let row: f64 = row.iter().map(|texel| f64::from(texel.x)).sum();
        sum += row * solid_angle(y, [width, height]);
    }
    sum
}

fn solid_angle(row: u32, [width, height]: [u32; 2]) -> f64 {
    use std::f64::consts::{PI, TAU};
    let [top, bottom] = [row, row + 1].map(|y| (PI * f64::from(y) / f64::from(height)).cos());
    (top - bottom) * TAU / f64::from(width)
}

#[test]
fn a_sky_that_is_too_wide_keeps_the_light_of_a_sun_of_one_pixel() {
    for size @ [width, height] in [[16384, 8], [30000, 8], [8, 16384]] {
        for place in [1234, 4321] {
            let mut picture = Rgb32FImage::new(width, height);
            picture[(place % width, place % height)] = [524_288.0; 3].into();
            let bytes = encoded(picture, ImageFormat::Hdr);
            let scene = with_picture(r#"environment: Image("picture"), objects: []"#, &bytes);
            let sky = scene.environment.unwrap();
            assert!(sky.size().iter().all(|&side| side <= 8192));
            let share = power(&sky) / (524_288.0 * solid_angle(place % height, size));
            assert!((share - 1.0).abs() < 0.005, "{size:?}: {share}");
        }
    }
}

#[test]
fn a_bright_sky_has_the_fingerprint_that_it_had_when_it_was_clamped() {
    let [clamped, bright] =
        [65504.0, 1e6].map(|value| Environment::from_fn([40, 30], |_| Vec3::splat(value)));
    assert_eq!(clamped.fingerprint(), bright.fingerprint());
    assert_ne!(clamped, bright);
}

#[test]
fn a_height_field_of_floats_keeps_its_range_when_it_is_resized() {
    let slope = Rgb32FImage::from_fn(64, 64, |x, _| [10.0 * x as f32 - 100.0; 3].into());
    let body = r#"objects: [(shape: HeightField(file: "picture", size: 1, resolution: 8))]"#;
    let scene = with_picture(body, &encoded(slope, ImageFormat::OpenExr));
    for corner in triangles(&scene).as_flattened() {
        // Each inner column is the mean around the middle of eight.
        let column = (corner.x + 0.5) * 7.0;
        let expected = 10.0 * (8.0 * column + 3.5) - 100.0;
        assert!(
            corner.x.abs() > 0.4 || (corner.y - expected).abs() < 0.1,
            "{corner}"
        );
    }
    assert_eq!(scene.corrected_files(), [Path::new("ronder:/picture")]);
}

#[test]
fn displacement_keeps_sixteen_bits() {
    let level = ImageBuffer::from_pixel(2, 2, Luma([1000_u16]));
    let body =
        r#"objects: [(shape: Plane(), displace: (map: "picture", height: 65535, levels: 1))]"#;
    let scene = with_picture(body, &encoded(level, ImageFormat::Png));
    assert!((scene.bounds().max.y - 1000.0).abs() < 0.01);
    assert_eq!(scene.corrected_files().len(), 1);
}

#[test]
fn a_git_lfs_pointer_is_called_one_whatever_it_stands_for() {
    let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n";
    let mut found = vec![map(pointer, true).unwrap_err().to_string()];
    for name in ["a.glb", "a.obj", "a.stl", "a.nrrd", "a.ron"] {
        found.push(load(&[(name, pointer)]).unwrap_err().to_string());
    }
    let (mut document, _) = gltf();
    document["buffers"][0]["uri"] = "a.bin".into();
    let text = document.to_string();
    let error = load(&[("a.gltf", text.as_bytes()), ("a.bin", pointer)]).unwrap_err();
    found.push(error.to_string());
    for message in found {
        assert!(message.contains("git lfs pull"), "{message}");
    }
}

/// Loading must end in a picture or an error, with any one byte wrong and at any length.
pub fn assert_damage_is_survived(bytes: &[u8]) {
    for at in 0..bytes.len() {
        let mut files = vec![bytes[..at].to_vec()];
        for wrong in [0, 1, 0x7f, 0xff] {
            files.push([&bytes[..at], &[wrong], &bytes[at + 1..]].concat());
        }
        for file in files {
            if let Err(error) = map(&file, true) {
                assert!(error.message().contains("picture"), "{error}");
            }
        }
    }
}

#[test]
fn a_damaged_hdr_or_exr_never_panics() {
    assert_damage_is_survived(&exr(&[("Y", 1.0), ("A", 1.0)]));
    let runs = [2, 2, 0, 8, 136, 128, 2, 64, 64, 134, 64, 136, 32, 136, 130];
    let rows = [&runs[..], &[9, 9, 9, 9, 1, 1, 1, 7]].concat();
    assert_damage_is_survived(&hdr("#?RGBE", "-Y 2 +X 8", &rows));
}
