//! The many ways in which a header describes one volume of 3 × 2 × 2 bytes.

use super::volumes::{gzip, nifti, volume_of};
use super::*;

const DATA: [u8; 12] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

fn with_data(name: &str, header: &str) -> Scene {
    let pairs = DATA.map(|value| [value, 99]);
    let hex = DATA.map(|value| format!("{value:02X} ")).concat();
    load(&[
        (name, header.as_bytes()),
        ("all.raw", &DATA),
        ("all.gz", &gzip(&DATA)),
        ("late.gz", &gzip(&[b"junk", &DATA[..]].concat())),
        ("after.gz", &[b"junk".to_vec(), gzip(&DATA)].concat()),
        ("all.hex", hex.as_bytes()),
        ("pairs.raw", pairs.as_flattened()),
        ("twice.raw", &[DATA, [99; 12]].concat()),
        ("s09.raw", &DATA[..6]),
        ("s10.raw", &DATA[6..]),
    ])
    .unwrap_or_else(|error| panic!("{header}\n{error}"))
}

fn nrrd(fields: &str) -> Scene {
    let encoding = if fields.contains("encoding") {
        ""
    } else {
        "encoding: raw\n"
    };
    with_data(
        "a.nhdr",
        &format!("NRRD0005\ntype: uint8\n{encoding}{fields}\n"),
    )
}

fn metaimage(fields: &str) -> Scene {
    with_data("a.mhd", &format!("ElementType = MET_UCHAR\n{fields}\n"))
}

#[track_caller]
fn assert_whole(scene: &Scene, warning: Option<&str>) {
    let (volume, values) = volume_of(scene);
    assert_eq!(volume.size.to_array(), [3, 2, 2]);
    assert_eq!(values, DATA.map(f32::from));
    let text = scene.warnings().to_string();
    assert_eq!(
        scene.warnings().len(),
        usize::from(warning.is_some()),
        "{text}"
    );
    assert!(text.contains(warning.unwrap_or_default()), "{text}");
}

#[test]
fn each_spelling_gives_the_same_voxels() {
    for fields in [
        "sizes: 1 3 2 2\nspace directions: none (1,0,0) (0, 1, 0) (0,0,1)\ndata file: all.raw",
        "sizes: 3 2 2 1\nkinds: domain domain domain time\nspacings: 1 1 1 nan\ndatafile: all.raw",
        "sizes: 3 2 2\nencoding: hex\ndata file: all.hex",
        "sizes: 3 2 2\nencoding: gzip\nbyte skip: -1\ndata file: late.gz",
        "sizes: 3 2 2\ndata file: s%02d.raw 9 10 1",
        "sizes: 3 2 2\ndata file: LIST\ns09.raw\ns10.raw",
    ] {
        assert_whole(&nrrd(fields), None);
    }
    for fields in [
        "DimSize = 3 2 2\nCompressedData = True\nElementDataFile = all.gz",
        "DimSize = 3 2 2\nCompressedData = 1\nHeaderSize = 4\nElementDataFile = after.gz",
        "DimSize: 3 2 2 1\nElementSpacing: 1 1 0 1\nElementDataFile: all.raw",
        "DimSize = 3 2 2\nElementDataFile = s%02d.raw 9 10 1",
        "DimSize = 3 2 2\nElementDataFile = LIST 2D\ns09.raw\ns10.raw",
    ] {
        assert_whole(&metaimage(fields), None);
    }
}

#[test]
fn data_that_is_left_out_is_told() {
    let more = Some("there is more data");
    assert_whole(&nrrd("sizes: 3 2 2\ndata file: twice.raw"), more);
    assert_whole(
        &metaimage("DimSize = 3 2 2\nElementDataFile = twice.raw"),
        more,
    );

    let channels = Some("2 values in each voxel");
    let fields = "sizes: 2 3 2 2\nkinds: vector domain domain domain\ndata file: pairs.raw";
    assert_whole(&nrrd(fields), channels);
    let fields = "DimSize = 3 2 2\nElementNumberOfChannels = 2\nElementDataFile = pairs.raw";
    assert_whole(&metaimage(fields), channels);

    let series = Some("2 volumes");
    let fields = "sizes: 3 2 2 2\nkinds: space space space time\ndata file: twice.raw";
    assert_whole(&nrrd(fields), series);
    assert_whole(
        &metaimage("DimSize = 3 2 2 2\nElementDataFile = twice.raw"),
        series,
    );
    let mut bytes = nifti(&[(112, &[0.0, 0.0])], [0, 0]);
    bytes[41] = 4;
    bytes[49] = 2;
    bytes.splice(352.., [DATA, [99; 12]].concat());
    assert_whole(&load(&[("a.nii", &bytes)]).unwrap(), series);
}

#[test]
fn axis_limits_place_the_middles_of_nodes_and_the_faces_of_cells() {
    let limits = "sizes: 3 2 2\naxis mins: 10 20 30\naxis maxs: 16 24 38\ndata file: all.raw";
    for (centers, first, last) in [
        (
            "centerings: node node node",
            [10.0, 20.0, 30.0],
            [16.0, 24.0, 38.0],
        ),
        (
            "centers: cell cell node",
            [11.0, 21.0, 30.0],
            [15.0, 23.0, 38.0],
        ),
        (
            "spacings: 1 nan nan",
            [10.5, 21.0, 32.0],
            [12.5, 23.0, 36.0],
        ),
    ] {
        let bounds = volume_of(&nrrd(&format!("{centers}\n{limits}"))).0.bounds();
        assert_eq!([bounds.min, bounds.max], [first, last].map(DVec3::from));
    }
}

#[test]
fn a_picture_is_a_volume_of_one_slice() {
    for scene in [
        nrrd("sizes: 3 4\nspace directions: (2,0) (0,3)\nspace origin: (1,1)\ndata file: all.raw"),
        metaimage("DimSize = 3 4\nElementSpacing = 2 3\nOffset = 1 1\nElementDataFile = all.raw"),
    ] {
        assert_eq!(volume_of(&scene).0.bounds().max, DVec3::new(5.0, 10.0, 0.0));
    }
}
