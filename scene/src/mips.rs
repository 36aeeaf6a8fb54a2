//! Mip levels, and the sRGB curve that they are averaged through.

use std::sync::{Arc, LazyLock};

/// Appends each smaller level, down to one texel.
pub(crate) fn with_mips(size: [u32; 2], mut rgba: Vec<u8>, is_srgb: bool) -> Arc<[u8]> {
    let [mut width, mut height] = size.map(|side| side as usize);
    let mut start = 0;
    while width > 1 || height > 1 {
        let smaller = halve(&rgba[start..], width, height, is_srgb);
        start = rgba.len();
        width = (width / 2).max(1);
        height = (height / 2).max(1);
        rgba.extend(smaller);
    }
    rgba.into()
}

pub(crate) fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

pub(crate) fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}

/// Linear values in 16 bits are fine enough that every 8-bit value survives the round trip.
struct SrgbTables {
    to_linear: [u16; 256],
    to_srgb: Vec<u8>,
}

static SRGB: LazyLock<SrgbTables> = LazyLock::new(|| {
    let to_linear: [u16; 256] =
        std::array::from_fn(|byte| (srgb_to_linear(byte as f32 / 255.0) * 65535.0).round() as u16);
    let thresholds: Vec<u32> = to_linear
        .windows(2)
        .map(|pair| (u32::from(pair[0]) + u32::from(pair[1])) / 2)
        .collect();
    SrgbTables {
        to_linear,
        to_srgb: (0..=65535)
            .map(|linear| thresholds.partition_point(|&threshold| threshold < linear) as u8)
            .collect(),
    }
});

/// The next level, each of whose texels is the `mean` of four.
pub(crate) fn halved<T: Copy>(
    level: &[T],
    [width, height]: [usize; 2],
    mean: impl Fn([T; 4]) -> T,
) -> Vec<T> {
    let half_width = (width / 2).max(1);
    let half_height = (height / 2).max(1);
    // With an odd side, spreading the pairs evenly keeps the picture from sliding towards one edge.
    let pair = |index: usize, side: usize, half: usize| {
        let first = ((2 * index + 1) * side / half).saturating_sub(1) / 2;
        [first, (first + 1).min(side - 1)]
    };
    let columns: Vec<_> = (0..half_width)
        .map(|x| pair(x, width, half_width))
        .collect();
    let mut smaller = Vec::with_capacity(half_width * half_height);
    for y in 0..half_height {
        let [top, bottom] = pair(y, height, half_height).map(|row| &level[row * width..][..width]);
        for &[left, right] in &columns {
            smaller.push(mean([top[left], top[right], bottom[left], bottom[right]]));
        }
    }
    smaller
}

/// The mean colour of texels in linear light, each weighed by its alpha. `None` if all are clear.
pub(crate) fn visible_mean(texels: &[[u8; 4]], is_srgb: bool) -> Option<[u8; 3]> {
    let tables = &*SRGB;
    let mut sums = [0; 3];
    let mut weight = 0;
    for texel in texels {
        let alpha = usize::from(texel[3]);
        weight += alpha;
        for (sum, &value) in sums.iter_mut().zip(texel) {
            let linear = if is_srgb {
                tables.to_linear[usize::from(value)]
            } else {
                value.into()
            };
            *sum += alpha * usize::from(linear);
        }
    }
    if weight == 0 {
        return None;
    }
    Some(sums.map(|sum| {
        let mean = (sum + weight / 2) / weight;
        if is_srgb {
            tables.to_srgb[mean]
        } else {
            mean as u8
        }
    }))
}

/// Averages in linear light, or distant textures would darken.
fn halve(level: &[u8], width: usize, height: usize, is_srgb: bool) -> Vec<u8> {
    let tables = &*SRGB;
    let mean = |[a, b, c, d]: [[u8; 4]; 4]| {
        let plain = |channel: usize| {
            let value = |texel: [u8; 4]| u16::from(texel[channel]);
            ((value(a) + value(b) + value(c) + value(d) + 2) / 4) as u8
        };
        let linear = |channel: usize| {
            let value = |texel: [u8; 4]| usize::from(tables.to_linear[usize::from(texel[channel])]);
            tables.to_srgb[(value(a) + value(b) + value(c) + value(d)) / 4]
        };
        if is_srgb {
            [linear(0), linear(1), linear(2), plain(3)]
        } else {
            [plain(0), plain(1), plain(2), plain(3)]
        }
    };
    halved(level.as_chunks().0, [width, height], mean).into_flattened()
}
