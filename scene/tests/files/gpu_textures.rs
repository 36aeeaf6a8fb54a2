//! KTX2 and DDS files, put together from their specifications.

use std::io::Write;

use super::pictures::{assert_damage_is_survived, first_level, floats, map, with_picture};
use super::*;

const RGBA8: u32 = 43;
const RGBA32_FLOAT: u32 = 109;

#[derive(Default)]
struct Ktx2 {
    format: u32,
    /// 0 for none, 2 for Zstandard and 3 for zlib.
    scheme: u32,
    is_cube: bool,
    pair: Option<(&'static str, &'static str)>,
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

impl Ktx2 {
    fn of(format: u32) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }

    /// A format of 0 is UASTC with alpha.
    fn file(&self, [width, height]: [u32; 2], level: &[u8]) -> Vec<u8> {
        let stored = match self.scheme {
            0 => level.to_vec(),
            // One segment, of one block that is stored as it is.
            2 => {
                let block = ((level.len() as u32) << 3 | 1).to_le_bytes();
                let frame = [0x28, 0xb5, 0x2f, 0xfd, 0x20, level.len() as u8];
                [&frame, &block[..3], level].concat()
            }
            _ => {
                let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
                zlib.write_all(level).unwrap();
                zlib.finish().unwrap()
            }
        };
        let model = if self.format == 0 { 166 } else { 1 };
        let block = [44, 0, 40 << 16 | 2, 0x2_0100 | model, 0x303, 16, 0];
        let descriptor = [words(&block), words(&[0x37f_0000, 0, 0, u32::MAX])].concat();
        let mut pairs = Vec::new();
        if let Some((key, value)) = self.pair {
            let text = format!("{key}\0{value}\0");
            pairs = [words(&[text.len() as u32]), text.into()].concat();
            pairs.resize(pairs.len().next_multiple_of(4), 0);
        }
        let faces = if self.is_cube { 6 } else { 1 };
        let start = 148 + pairs.len() as u32;
        [
            b"\xabKTX 20\xbb\r\n\x1a\n".to_vec(),
            words(&[self.format, 1, width, height, 0, 0, faces, 1, self.scheme]),
            words(&[104, 44, 148, pairs.len() as u32, 0, 0, 0, 0]),
            words(&[start, 0, stored.len() as u32, 0, level.len() as u32, 0]),
            descriptor,
            pairs,
            stored,
        ]
        .concat()
    }
}

/// `pixel_format` is its flags, its name, its bit count and its masks.
fn dds([width, height]: [u32; 2], pixel_format: [u32; 7], rest: &[u8]) -> Vec<u8> {
    [
        b"DDS ".to_vec(),
        words(&[124, 0x1007, height, width, 0, 0, 0]),
        vec![0; 44],
        words(&[32]),
        words(&pixel_format),
        words(&[0x1000, 0, 0, 0, 0]),
        rest.to_vec(),
    ]
    .concat()
}

fn named(name: &[u8; 4]) -> [u32; 7] {
    [4, u32::from_le_bytes(*name), 0, 0, 0, 0, 0]
}

fn dds_10(size: [u32; 2], format: u32, data: &[u8]) -> Vec<u8> {
    let rest = [&words(&[format, 3, 0, 1, 0]), data].concat();
    dds(size, named(b"DX10"), &rest)
}

/// Fields of so many bits, from the lowest bit up.
fn block(fields: &[(u128, u32)]) -> Vec<u8> {
    let mut bits = 0;
    for &(value, length) in fields.iter().rev() {
        bits = bits << length | value;
    }
    bits.to_le_bytes().into()
}

/// Mode 8 is one colour.
fn uastc_block([red, green, blue, alpha]: [u8; 4]) -> Vec<u8> {
    let [red, green, blue, alpha] = [red, green, blue, alpha].map(|value| (value.into(), 8));
    block(&[(0x17, 5), red, green, blue, alpha])
}

#[test]
fn each_block_format_gives_its_colour_in_both_containers() {
    // Every texel takes the first of the two end points.
    let red = [0x00, 0xf8, 0, 0, 0, 0, 0, 0];
    let single = |value| [value, 0, 0, 0, 0, 0, 0, 0];
    // Mode 6 has seven bits for each end point, and one more that its channels share.
    let ends = [5, 0, 10, 0, 15, 0, 20, 0].map(|value| (value, 7));
    let bc7 = block(&[&[(64, 7)], &ends[..], &[(1, 1)]].concat());
    let cases = [
        (133, 71, Some(b"DXT1"), red.to_vec(), [255, 0, 0, 255]),
        (
            135,
            74,
            Some(b"DXT3"),
            [[0x33; 8], red].concat(),
            [255, 0, 0, 0x33],
        ),
        (
            137,
            77,
            Some(b"DXT5"),
            [single(77), red].concat(),
            [255, 0, 0, 77],
        ),
        (139, 80, Some(b"ATI1"), single(9).to_vec(), [9, 9, 9, 255]),
        (140, 81, Some(b"BC4S"), single(127).to_vec(), [255; 4]),
        (
            141,
            83,
            Some(b"ATI2"),
            [single(9), single(8)].concat(),
            [9, 8, 0, 255],
        ),
        (145, 98, None, bc7, [11, 21, 31, 41]),
    ];
    for (vulkan, dxgi, name, block, color) in cases {
        // Two blocks, both of which hang over the edge.
        let data = block.repeat(2);
        let mut files = vec![
            Ktx2::of(vulkan).file([5, 3], &data),
            dds_10([5, 3], dxgi, &data),
        ];
        files.extend(name.map(|name| dds([5, 3], named(name), &data)));
        for file in files {
            assert_eq!(
                first_level(&map(&file, true).unwrap()),
                [color; 15],
                "{dxgi}"
            );
        }
    }
}

#[test]
fn a_normal_map_of_two_channels_gets_its_third() {
    // x is 0.6, so z is 0.8.
    let image = map(&Ktx2::of(16).file([1, 1], &[204, 128]), false).unwrap();
    assert_eq!(first_level(&image), [[204, 128, 229, 255]]);
}

#[test]
fn uastc_and_plain_texels_may_be_supercompressed() {
    let colors = [[10, 200, 30, 255], [250, 0, 99, 128]];
    let blocks = colors.map(uastc_block).concat();
    for scheme in [0, 2] {
        let file = Ktx2 {
            scheme,
            ..Ktx2::of(0)
        }
        .file([8, 4], &blocks);
        let row = colors.map(|color| [color; 4]).concat();
        assert_eq!(first_level(&map(&file, true).unwrap()), row.repeat(4));
    }
    for scheme in [0, 2, 3] {
        let file = Ktx2 {
            scheme,
            ..Ktx2::of(RGBA8)
        }
        .file([2, 1], colors.as_flattened());
        assert_eq!(first_level(&map(&file, true).unwrap()), colors);
    }
}

#[test]
fn a_ktx2_is_turned_and_swizzled_as_it_asks() {
    for (pair, expected) in [
        (("KTXorientation", "ru"), [[5, 6, 7, 8], [1, 2, 3, 4]]),
        (("KTXswizzle", "bga1"), [[3, 2, 4, 255], [7, 6, 8, 255]]),
    ] {
        let ktx2 = Ktx2 {
            pair: Some(pair),
            ..Ktx2::of(RGBA8)
        };
        let image = map(&ktx2.file([1, 2], &[1, 2, 3, 4, 5, 6, 7, 8]), true).unwrap();
        assert_eq!(first_level(&image), expected);
    }
}

#[test]
fn a_dds_of_masks_is_read_by_them() {
    let cases: [(_, &[u8], _); 4] = [
        (
            [0x41, 0, 32, 0xff_0000, 0xff00, 0xff, 0xff00_0000],
            &[1, 2, 3, 4],
            [3, 2, 1, 4],
        ),
        (
            [0x40, 0, 24, 0xff_0000, 0xff00, 0xff, 0],
            &[1, 2, 3],
            [3, 2, 1, 255],
        ),
        (
            [0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0],
            &[0xe0, 0x07],
            [0, 255, 0, 255],
        ),
        ([0x2_0001, 0, 16, 0xff, 0, 0, 0xff00], &[7, 9], [7, 7, 7, 9]),
    ];
    for (pixel_format, texel, color) in cases {
        let image = map(&dds([1, 1], pixel_format, texel), true).unwrap();
        assert_eq!(first_level(&image), [color]);
    }
}

#[test]
fn packed_floats_keep_their_range() {
    // 2, 1 and 0.5: exponents of 16, 15 and 14, or mantissas that count 128ths.
    let cases = [
        (26, words(&[16 << 6 | 15 << 17 | 14 << 27])),
        (67, words(&[256 | 128 << 9 | 64 << 18 | 17 << 27])),
        (10, words(&[0x3c00_4000, 0x3c00_3800])),
    ];
    for (format, texel) in cases {
        let image = map(&dds_10([1, 1], format, &texel), true).unwrap();
        assert_eq!(floats(&image), [[2.0, 1.0, 0.5, 1.0]], "{format}");
    }
    // In BC6H's mode 11, the largest end point is the largest half.
    let bc6h = block(&[(3, 5), (1023, 10), (0, 10), (1023, 10)]);
    let image = map(&dds_10([4, 4], 95, &bc6h), true).unwrap();
    assert_eq!(floats(&image), [[65504.0, 0.0, 65504.0, 1.0]; 16]);
}

#[test]
fn a_cube_texture_is_a_sky_and_elsewhere_gives_its_first_face() {
    let faces = [10.0_f32, 20.0, 30.0, 40.0, 50.0, 60.0].map(|value| words(&[value.to_bits(); 4]));
    let cube = Ktx2 {
        is_cube: true,
        ..Ktx2::of(RGBA32_FLOAT)
    };
    let header = words(&[2, 3, 4, 1, 0]);
    for file in [
        cube.file([1, 1], &faces.concat()),
        dds([1, 1], named(b"DX10"), &[header, faces.concat()].concat()),
    ] {
        for (fields, right) in [("", 20.0), ("mirrored: true", 10.0)] {
            let body = format!(r#"environment: CubeMap(file: "picture", {fields}), objects: []"#);
            let sky = with_picture(&body, &file).environment.unwrap();
            let seen = [Vec3::X, Vec3::NEG_Y, Vec3::NEG_Z].map(|way| sky.radiance(way).x.round());
            assert_eq!(seen, [right, 40.0, 60.0]);
        }
        let image = map(&file, true).unwrap();
        assert_eq!(floats(&image)[0][0], 10.0);
        assert!(image.warnings()[0].message().contains("first face"));
    }
}

#[test]
fn a_damaged_texture_never_panics() {
    let pair = Some(("KTXswizzle", "rgba"));
    for scheme in [0, 2] {
        let uastc = Ktx2 {
            scheme,
            pair,
            ..Ktx2::of(0)
        };
        assert_damage_is_survived(&uastc.file([4, 4], &uastc_block([1, 2, 3, 4])));
        let bc7 = Ktx2 {
            scheme,
            ..Ktx2::of(145)
        };
        assert_damage_is_survived(&bc7.file([4, 4], &[0x55; 16]));
    }
    assert_damage_is_survived(&dds_10([4, 4], 96, &[0x55; 16]));
    assert_damage_is_survived(&dds([1, 1], [0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0], &[1, 2]));
}
