//! Radiance's HDR: RGBE or XYZE, flat or run-length encoded, with its rows in any order.

use image::Rgb;
use image::metadata::Orientation;

use super::decoding::{CUT_OFF, Decoded, Failure, Limits, image_of};

/// The name of the program that wrote the file follows, which is most often `RADIANCE` or `RGBE`.
pub(super) const SIGNATURE: &[u8] = b"#?";

/// By rows, for the primaries of sRGB.
const RGB_FROM_XYZ: [[f32; 3]; 3] = [
    [3.240_97, -1.537_383, -0.498_611],
    [-0.969_244, 1.875_968, 0.041_555],
    [0.055_63, -0.203_977, 1.056_972],
];
const DAMAGED_RUN: &str = "a run of pixels is longer than its row";

pub(super) fn decode(mut bytes: &[u8], limits: Limits) -> Result<Decoded, Failure> {
    let mut is_xyz = false;
    let mut exposure = 1.0;
    loop {
        let line = take_line(&mut bytes)?;
        if line.is_empty() {
            break;
        }
        match line.split_once('=').map(|(key, value)| (key, value.trim())) {
            Some(("FORMAT", "32-bit_rle_rgbe")) => {}
            Some(("FORMAT", "32-bit_rle_xyze")) => is_xyz = true,
            Some(("FORMAT", other)) => return Err(format!("its format is `{other}`").into()),
            Some(("EXPOSURE", factor)) => exposure *= factor.parse().unwrap_or(1.0_f32),
            _ => {}
        }
    }
    let resolution = take_line(&mut bytes)?;
    let (size, orientation) =
        read_resolution(&resolution).ok_or("its header does not end in a size")?;
    limits.check(size, 12)?;

    let mut row = vec![[0; 4]; size[0] as usize];
    let mut samples = vec![0.0; 3 * row.len() * size[1] as usize];
    for colors in samples.as_chunks_mut().0.chunks_mut(row.len()) {
        read_row(&mut bytes, &mut row)?;
        for (color, &pixel) in colors.iter_mut().zip(&row) {
            *color = color_of(pixel, is_xyz);
        }
    }
    let mut decoded = Decoded::new(image_of::<Rgb<f32>>(size, samples)?);
    decoded.pixels.apply_orientation(orientation);
    // Other renderers also show the values as they are stored.
    if exposure != 1.0 && exposure > 0.0 {
        decoded.pass_over(
            format!("has an `EXPOSURE` of {exposure}, which is not undone"),
            "if you need the radiance that was measured, divide by it",
        );
    }
    Ok(decoded)
}

fn take_line(bytes: &mut &[u8]) -> Result<String, Failure> {
    let end = bytes.iter().position(|&byte| byte == b'\n');
    let line = bytes.split_off(..=end.ok_or(CUT_OFF)?).ok_or(CUT_OFF)?;
    Ok(String::from_utf8_lossy(line).trim().to_owned())
}

/// The size as it is stored, and the turn that sets it upright. Y points up, and the slower axis comes first.
fn read_resolution(line: &str) -> Option<([u32; 2], Orientation)> {
    let words: Vec<_> = line.split_whitespace().collect();
    let [slow, rows, fast, columns] = words[..] else {
        return None;
    };
    let orientation = match (slow, fast) {
        ("-Y", "+X") => Orientation::NoTransforms,
        ("-Y", "-X") => Orientation::FlipHorizontal,
        ("+Y", "+X") => Orientation::FlipVertical,
        ("+Y", "-X") => Orientation::Rotate180,
        ("+X", "-Y") => Orientation::Rotate90FlipH,
        ("-X", "-Y") => Orientation::Rotate90,
        ("+X", "+Y") => Orientation::Rotate270,
        ("-X", "+Y") => Orientation::Rotate270FlipH,
        _ => return None,
    };
    Some(([columns.parse().ok()?, rows.parse().ok()?], orientation))
}

fn read_row(bytes: &mut &[u8], row: &mut [[u8; 4]]) -> Result<(), &'static str> {
    let [2, 2, 0..128, _, rest @ ..] = *bytes else {
        return read_flat_row(bytes, row);
    };
    *bytes = rest;
    for channel in 0..4 {
        let mut left = &mut *row;
        while !left.is_empty() {
            let code = usize::from(*bytes.split_off_first().ok_or(CUT_OFF)?);
            let (length, stored) = if code > 128 {
                (code - 128, 1)
            } else {
                (code, code)
            };
            let values = bytes.split_off(..stored).ok_or(CUT_OFF)?;
            let run = left.split_off_mut(..length).ok_or(DAMAGED_RUN)?;
            for (pixel, &value) in run.iter_mut().zip(values.iter().cycle()) {
                pixel[channel] = value;
            }
        }
    }
    Ok(())
}

/// A pixel of three ones repeats the one before. Each such pixel in a series holds a higher byte of the count.
fn read_flat_row(bytes: &mut &[u8], mut left: &mut [[u8; 4]]) -> Result<(), &'static str> {
    let mut pixel = [0; 4];
    let mut weight = 1_usize;
    while !left.is_empty() {
        let (&stored, rest) = bytes.split_first_chunk().ok_or(CUT_OFF)?;
        *bytes = rest;
        let mut length = 1;
        if let [1, 1, 1, count] = stored {
            length = weight.saturating_mul(count.into());
            weight = weight.saturating_mul(256);
        } else {
            pixel = stored;
            weight = 1;
        }
        left.split_off_mut(..length).ok_or(DAMAGED_RUN)?.fill(pixel);
    }
    Ok(())
}

fn color_of([first, second, third, exponent]: [u8; 4], is_xyz: bool) -> [f32; 3] {
    if exponent == 0 {
        return [0.0; 3];
    }
    // The exponent has a bias of 128, and a mantissa counts 256ths.
    let unit = f32::from_bits(u32::from(exponent - 1) << 23) / 256.0;
    let color @ [x, y, z] = [first, second, third].map(|mantissa| f32::from(mantissa) * unit);
    if is_xyz {
        RGB_FROM_XYZ.map(|row| row[0] * x + row[1] * y + row[2] * z)
    } else {
        color
    }
}
