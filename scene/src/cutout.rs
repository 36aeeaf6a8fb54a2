//! Mip levels for a colour map whose alpha is opacity.
//!
//! Plain means would mix in the colour of clear texels, which is often black, and would thin leaves until they fail the
//! alpha test. So colours are weighed by alpha, and each level's alpha is scaled until it covers as much as the first
//! (Castaño, "Computing Alpha Mipmaps").

use crate::mips::{halved, visible_mean};
use crate::{Alpha, Material, TextureMap, Wrap};

/// A level with fewer texels is all there or all gone, so a cut-out that tiles would vanish far away.
const FEWEST_TEXELS: usize = 16;
/// The alpha of a filtered sample counts sixteenths of a byte's steps.
const FULL: usize = 16 * 255;

/// How a material uses the alpha of its colour map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cutout {
    /// The least filtered alpha that passes the test, up to [`FULL`]. `None` for blending.
    threshold: Option<usize>,
    repeats: [bool; 2],
}

struct Level {
    size: [usize; 2],
    texels: Vec<[u8; 4]>,
}

impl Cutout {
    /// `None` unless `map` is the colour map of `material`, and has holes that show.
    pub fn of(material: &Material, map: &TextureMap) -> Option<Self> {
        if !std::ptr::eq(material.color_map.as_ref()?, map) || !map.image.has_holes() {
            return None;
        }
        let threshold = match material.alpha {
            Alpha::Mask(cutoff) if cutoff > 0.0 && cutoff <= material.color.w => {
                Some((FULL as f32 * cutoff / material.color.w).ceil() as usize)
            }
            Alpha::Blend => None,
            _ => return None,
        };
        Some(Self {
            threshold,
            repeats: map.wrap.map(|wrap| wrap == Wrap::Repeat),
        })
    }

    /// How many levels there are for a picture of `size`.
    pub fn level_count(self, size: [u32; 2]) -> u32 {
        let all = size[0].max(size[1]).ilog2() + 1;
        if self.threshold.is_none() {
            return all;
        }
        let texels = |level: u32| size.map(|side| (side >> level).max(1) as usize);
        let is_too_small = |&level: &u32| texels(level).iter().product::<usize>() < FEWEST_TEXELS;
        (1..all).find(is_too_small).unwrap_or(all)
    }

    /// All those levels, largest first, from the first level of `rgba`.
    pub fn levels(self, size: [u32; 2], rgba: &[u8], is_srgb: bool) -> Vec<[u8; 4]> {
        let mut levels = vec![Level {
            size: size.map(|side| side as usize),
            texels: rgba.as_chunks().0[..size[0] as usize * size[1] as usize].to_vec(),
        }];
        while let Some(last) = levels.last()
            && last.size != [1, 1]
        {
            levels.push(last.halved(is_srgb));
        }
        for index in (1..levels.len()).rev() {
            let (finer, coarser) = levels.split_at_mut(index);
            self.color_clear_texels(&mut finer[index - 1], &coarser[0], is_srgb);
        }
        levels.truncate(self.level_count(size) as usize);
        if let Some(threshold) = self.threshold {
            let covered = self.histogram(&levels[0])[threshold..].iter().sum::<f64>();
            for level in &mut levels[1..] {
                self.keep_coverage(level, threshold, covered);
            }
        }
        levels.into_iter().flat_map(|level| level.texels).collect()
    }

    /// The texels before and after one along an axis, as a sampler finds them.
    fn beside(self, level: &Level, axis: usize, at: usize) -> [usize; 2] {
        let side = level.size[axis];
        if self.repeats[axis] {
            [(at + side - 1) % side, (at + 1) % side]
        } else {
            [at.saturating_sub(1), (at + 1).min(side - 1)]
        }
    }

    /// A filter reads the colour of a clear texel too. It gets that of its neighbours, or else of the next level.
    fn color_clear_texels(self, level: &mut Level, coarser: &Level, is_srgb: bool) {
        let [width, height] = level.size;
        for y in 0..height {
            let [above, below] = self.beside(level, 1, y);
            for x in 0..width {
                if level.at(x, y)[3] > 0 {
                    continue;
                }
                let [left, right] = self.beside(level, 0, x);
                let around = [above, y, below].map(|y| [left, x, right].map(|x| level.at(x, y)));
                let [red, green, blue, _] =
                    coarser.at(x * coarser.size[0] / width, y * coarser.size[1] / height);
                let color = visible_mean(around.as_flattened(), is_srgb);
                level.texels[y * width + x][..3]
                    .copy_from_slice(&color.unwrap_or([red, green, blue]));
            }
        }
    }

    /// The share of the level that has each alpha under a bilinear filter, from four samples in each texel.
    fn histogram(self, level: &Level) -> Vec<f64> {
        let mut shares = vec![0.0; FULL + 1];
        let share = 0.25 / level.texels.len() as f64;
        let alpha = |x, y| usize::from(level.at(x, y)[3]);
        for y in 0..level.size[1] {
            let rows = self.beside(level, 1, y);
            for x in 0..level.size[0] {
                for column in self.beside(level, 0, x) {
                    let near = 3 * alpha(x, y) + alpha(column, y);
                    for row in rows {
                        shares[3 * near + 3 * alpha(x, row) + alpha(column, row)] += share;
                    }
                }
            }
        }
        shares
    }

    fn keep_coverage(self, level: &mut Level, threshold: usize, covered: f64) {
        if !(1e-9..1.0 - 1e-9).contains(&covered) {
            return;
        }
        level.roughen();
        // The alpha above which the right share lies. Of several, the one that is nearest to the threshold changes least.
        let mut above = 0.0;
        let mut best = (f64::INFINITY, 0, threshold);
        for (alpha, share) in self.histogram(level).into_iter().enumerate().skip(1).rev() {
            above += share;
            let candidate = ((above - covered).abs(), alpha.abs_diff(threshold), alpha);
            if candidate < best {
                best = candidate;
            }
        }
        let (_, _, alpha) = best;
        for texel in &mut level.texels {
            let scaled = (usize::from(texel[3]) * threshold + alpha / 2) / alpha;
            texel[3] = scaled.min(255) as u8;
        }
    }
}

impl Level {
    fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.texels[y * self.size[0] + x]
    }

    fn halved(&self, is_srgb: bool) -> Self {
        let mean = |block: [[u8; 4]; 4]| {
            let [red, green, blue] = visible_mean(&block, is_srgb).unwrap_or_default();
            let sum: u32 = block.iter().map(|texel| u32::from(texel[3])).sum();
            // A faint texel must not become clear, or its colour would be lost.
            let alpha = ((sum + 2) / 4).max(sum.min(1));
            [red, green, blue, alpha as u8]
        };
        Self {
            size: self.size.map(|side| (side / 2).max(1)),
            texels: halved(&self.texels, self.size, mean),
        }
    }

    /// A fine, regular pattern, such as a net, averages to one alpha, which would all pass or all fail. A little noise
    /// lets a share pass. Clear and solid texels get none.
    fn roughen(&mut self) {
        for (texel, index) in self.texels.iter_mut().zip(0_u32..) {
            let hash = xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes());
            let noise = f32::from(hash as u8) / 255.0 - 0.5;
            let alpha = f32::from(texel[3]);
            texel[3] = (alpha + 0.5 * noise * alpha * (1.0 - alpha / 255.0)).round() as u8;
        }
    }
}
