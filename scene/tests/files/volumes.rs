//! One volume, written in each format, type, byte order and encoding.

use std::io::Write;

use ronder_scene::volume::{Samples, Scan, Values, Volume};

use super::*;

const VALUES: [i16; 12] = [-100, -3, 0, 1, 2, 5, 8, 13, 21, 34, 55, 127];

fn stored(ty: &str, is_big_endian: bool) -> Vec<u8> {
    let bytes = |value: i16| {
        let mut bytes = match ty {
            "i8" => vec![value as u8],
            "i16" => value.to_le_bytes().to_vec(),
            "i32" => i32::from(value).to_le_bytes().to_vec(),
            "f32" => f32::from(value).to_le_bytes().to_vec(),
            _ => f64::from(value).to_le_bytes().to_vec(),
        };
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    VALUES.into_iter().flat_map(bytes).collect()
}

fn packed<W: Write>(
    mut encoder: W,
    bytes: &[u8],
    finish: fn(W) -> std::io::Result<Vec<u8>>,
) -> Vec<u8> {
    encoder.write_all(bytes).unwrap();
    finish(encoder).unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    packed(
        flate2::write::GzEncoder::new(Vec::new(), Default::default()),
        bytes,
        flate2::write::GzEncoder::finish,
    )
}

fn nrrd(fields: &str, data: &[u8]) -> Vec<u8> {
    [
        format!("NRRD0004\r\n# a: b\r\ndimension: 3\r\nsizes: 3 2 2\r\nspacings: 0.5 2 3\r\n{fields}\r\n\r\n")
            .as_bytes(),
        data,
    ]
    .concat()
}

fn metaimage(fields: &str, data: &[u8]) -> Vec<u8> {
    [
        format!("NDims = 3\nDimSize = 3 2 2\nElementSpacing = 0.5 2 3\n{fields}\nElementDataFile = LOCAL\n").as_bytes(),
        data,
    ]
    .concat()
}

/// Its samples are unsigned bytes that fall as the values rise.
pub fn nifti(patches: &[(usize, &[f32])], form: [i16; 2]) -> Vec<u8> {
    let mut bytes = vec![0; 352];
    let mut put = |at: usize, own: Vec<u8>| bytes[at..at + own.len()].copy_from_slice(&own);
    put(0, 348i32.to_be_bytes().into());
    for (at, words) in [(40, &[3, 3, 2, 2][..]), (70, &[2]), (252, &form)] {
        put(
            at,
            words
                .iter()
                .flat_map(|word: &i16| word.to_be_bytes())
                .collect(),
        );
    }
    for (at, floats) in [
        (76, &[1.0, 0.5, 2.0, 3.0][..]),
        (108, &[352.0, -1.0, 127.0]),
    ]
    .iter()
    .chain(patches)
    {
        put(
            *at,
            floats
                .iter()
                .flat_map(|float: &f32| float.to_be_bytes())
                .collect(),
        );
    }
    bytes
        .into_iter()
        .chain(VALUES.map(|value| (127 - value) as u8))
        .collect()
}

fn all_forms() -> Vec<(&'static str, Vec<u8>)> {
    let bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let zlib = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    vec![
        (
            "a.nrrd",
            nrrd("type: signed char\r\nencoding: raw", &stored("i8", false)),
        ),
        (
            "b.NRRD",
            nrrd(
                "type: short\r\nendian: big\r\nencoding: gzip",
                &gzip(&stored("i16", true)),
            ),
        ),
        (
            "c.nrrd",
            nrrd(
                "type: int32_t\r\nendian: little\r\nencoding: bz2",
                &packed(
                    bzip2,
                    &stored("i32", false),
                    bzip2::write::BzEncoder::finish,
                ),
            ),
        ),
        (
            "d.nrrd",
            nrrd(
                "type: double\r\nencoding: ascii",
                VALUES.map(|value| value.to_string()).join(" ").as_bytes(),
            ),
        ),
        (
            "e.nrrd",
            nrrd(
                "type: float\r\nendian: big\r\nencoding: raw\r\nbyte skip: -1",
                &[b"junk".to_vec(), stored("f32", true)].concat(),
            ),
        ),
        (
            "f.mha",
            metaimage(
                "ElementType = MET_DOUBLE\nElementByteOrderMSB = True",
                &stored("f64", true),
            ),
        ),
        (
            "g.mha",
            metaimage(
                "ElementType = MET_SHORT\nCompressedData = True",
                &packed(
                    zlib,
                    &stored("i16", false),
                    flate2::write::ZlibEncoder::finish,
                ),
            ),
        ),
        ("h.nii", nifti(&[], [0, 0])),
        ("i.nii.gz", gzip(&nifti(&[], [0, 0]))),
    ]
}

pub fn volume_of(scene: &Scene) -> (Volume, Vec<f32>) {
    let mut found = Vec::new();
    scene.for_each_instance(|instance| found.extend(instance.mesh.volume().cloned()));
    let Values::Scan(scan) = &found[0].values else {
        panic!()
    };
    (
        found[0].clone(),
        (0..found[0].size.element_product() as usize)
            .map(|index| scan.value(index))
            .collect(),
    )
}

#[test]
fn every_form_gives_the_same_values_in_the_same_places() {
    let raw = br#"Scene(version: 1, objects: [(shape: Volume(file: "a.raw", size: (3, 2, 2), type: I16, big_endian: true, spacing: (0.5, 2, 3)))])"#;
    let detached = nrrd(
        "type: short\r\nencoding: raw\r\nendian: big\r\ndata file: ./a.raw",
        b"",
    );
    for (name, bytes) in all_forms()
        .into_iter()
        .chain([("a.ron", raw.to_vec()), ("a.nhdr", detached)])
    {
        let (volume, values) =
            volume_of(&load(&[(name, &bytes), ("a.raw", &stored("i16", true))]).unwrap());
        assert_eq!(
            (values, volume.bounds().max),
            (VALUES.map(f32::from).into(), DVec3::new(1.0, 2.0, 3.0)),
            "{name}"
        );
    }
}

#[test]
fn each_way_to_give_an_orientation_puts_a_voxel_in_the_same_place() {
    let half = 0.5f32.sqrt();
    let directions = "type: int8\nencoding: raw\nspace directions: (0,0.5,0) (-2,0,0) (0,0,3)\nspace origin: (7,8,9)";
    let forms = [
        ("a.nrrd", nrrd(directions, &stored("i8", false))),
        (
            "a.mha",
            metaimage(
                "ElementType = MET_CHAR\nTransformMatrix = 0 1 0 -1 0 0 0 0 1\nOffset = 7 8 9",
                &stored("i8", false),
            ),
        ),
        (
            "a.nii",
            nifti(&[(256, &[0.0, 0.0, half, 7.0, 8.0, 9.0])], [1, 0]),
        ),
        (
            "b.nii",
            nifti(
                &[(
                    280,
                    &[0.0, -2.0, 0.0, 7.0, 0.5, 0.0, 0.0, 8.0, 0.0, 0.0, 3.0, 9.0],
                )],
                [0, 1],
            ),
        ),
    ];
    for (name, bytes) in forms {
        let place = volume_of(&load(&[(name, &bytes)]).unwrap())
            .0
            .transform
            .transform_point3(DVec3::new(2.0, 1.0, 1.0));
        assert!(
            place.distance(DVec3::new(5.0, 9.0, 12.0)) < 1e-5,
            "{name}: {place}"
        );
    }
}

#[test]
fn a_scene_file_can_keep_one_voxel_in_two() {
    let text = br#"Scene(version: 1, objects: [(shape: Volume(file: "h.nii", every: 2))])"#;
    let (volume, values) =
        volume_of(&load(&[("a.ron", text), ("h.nii", &nifti(&[], [0, 0]))]).unwrap());
    assert_eq!((values, volume.bounds().max), (vec![-100.0, 0.0], DVec3::X));
}

#[test]
fn a_damaged_file_never_panics_and_a_short_or_boastful_one_is_refused() {
    for (name, bytes) in all_forms() {
        assert!(
            load(&[(name, &bytes[..bytes.len() - 12])]).is_err() || name == "e.nrrd",
            "{name}"
        );
        for (at, wrong) in
            (0..bytes.len()).flat_map(|at| [0, b'9', b' ', 0x7f, 0xff].map(|wrong| (at, wrong)))
        {
            assert_loads_or_names_the_file(
                name,
                &[&bytes[..at], &[wrong], &bytes[at + 1..]].concat(),
            );
            assert_loads_or_names_the_file(name, &bytes[..at]);
        }
    }
    for (sizes, code) in [
        ("1000 1000 2000", Code::BadFile),
        ("99999 99999 99999", Code::Limit),
    ] {
        let header = format!("NRRD0004\ntype: double\nencoding: raw\nsizes: {sizes}\n\n1234");
        assert_eq!(
            load(&[("a.nrrd", header.as_bytes())])
                .unwrap_err()
                .iter()
                .next()
                .unwrap()
                .code(),
            code
        );
    }
}

#[test]
fn the_threshold_lies_between_two_tissues_whatever_the_padding() {
    let samples =
        (0..9000u16).map(|index| [0, 2000 + index % 50, 3000 + index % 70][usize::from(index % 3)]);
    let threshold = Scan::new(Samples::U16(samples.collect()), 1.0, -3000.0)
        .histogram()
        .threshold;
    assert!((threshold + 475.0).abs() < 15.0, "{threshold}");
}

#[test]
fn a_solid_that_is_endless_flat_or_too_deep_is_a_mistake() {
    let deep = format!("{}Sphere(){}", "Union(of: [".repeat(14), "])".repeat(14));
    for (solid, words) in [
        ("Plane()", "add `min` and `max`"),
        ("Box(scale: 0)", "flattens"),
        (&deep, "nested 12 deep"),
        ("Union(of: [])", "at least one"),
    ] {
        let error = scene_file(&format!("objects: [(shape: Field(solid: {solid}))]")).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
