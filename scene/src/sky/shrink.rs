//! Makes a sky's picture smaller, and keeps its light: a sun of one pixel is spread, and never missed.

use std::f64::consts::PI;

use glam::DVec3;
use image::Rgb32FImage;
use rayon::prelude::*;

/// Each pixel is the mean over the area that it covers. In an equirectangular picture, that is over its solid angle.
pub(super) fn shrink(
    picture: Rgb32FImage,
    most: [u32; 2],
    is_equirectangular: bool,
) -> Rgb32FImage {
    let width = picture.width().min(most[0]);
    let height = picture.height().min(most[1]);
    if (width, height) == picture.dimensions() {
        return picture;
    }
    let columns = shares(picture.width(), width, |place| place);
    let rows = if is_equirectangular {
        shares(picture.height(), height, |place| -(PI * place).cos())
    } else {
        shares(picture.height(), height, |place| place)
    };
    let (pixels, _) = picture.as_chunks::<3>();
    let stride = picture.width() as usize;
    let mut smaller = Rgb32FImage::new(width, height);
    let lines = smaller.par_chunks_mut(3 * width as usize);
    lines.zip(rows).for_each(|(line, rows)| {
        for (pixel, columns) in line.as_chunks_mut().0.iter_mut().zip(&columns) {
            let mut mean = DVec3::ZERO;
            for &(y, down) in &rows {
                for &(x, across) in columns {
                    mean += DVec3::from(pixels[y * stride + x].map(f64::from)) * (down * across);
                }
            }
            *pixel = mean.as_vec3().to_array();
        }
    });
    smaller
}

/// For each new pixel along one axis, the old ones that it overlaps, with their shares of it. `area_before` takes a
/// place from 0 to 1.
fn shares(old: u32, new: u32, area_before: fn(f64) -> f64) -> Vec<Vec<(usize, f64)>> {
    let [old, new] = [old, new].map(u64::from);
    let area = |start: u64, end: u64| {
        let [start, end] = [start, end].map(|step| step as f64 / (old * new) as f64);
        area_before(end) - area_before(start)
    };
    let mut all = Vec::new();
    for pixel in 0..new {
        let start = pixel * old;
        let end = start + old;
        let mut overlaps = Vec::new();
        for source in start / new..end.div_ceil(new) {
            let overlap = area(start.max(source * new), end.min((source + 1) * new));
            overlaps.push((source as usize, overlap / area(start, end)));
        }
        all.push(overlaps);
    }
    all
}
