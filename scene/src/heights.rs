//! Heights from a picture, with all the precision and the range that its file has.

use std::path::Path;

use glam::{UVec2, Vec2};
use image::imageops::{FilterType, resize};
use image::{ImageBuffer, Luma};
use ronder_source::picture::{Picture, Purpose};
use ronder_source::{Diagnostic, Files};

pub(crate) type Grid = ImageBuffer<Luma<f32>, Vec<f32>>;

/// Whole numbers run from 0 to 1. Floats are as they are stored, and 0 where they are not finite.
pub(crate) struct Heights {
    pub grid: Grid,
    /// Whether the file has more than 8 bits a sample.
    pub is_deep: bool,
    /// Whether any height lay outside 0 to 1, or was not a number.
    pub is_unbounded: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Heights {
    pub fn of_luminance(files: &Files, path: &Path) -> Result<Self, Diagnostic> {
        Self::load(files, path, |picture| picture.pixels.to_luma32f())
    }

    pub fn of_red(files: &Files, path: &Path) -> Result<Self, Diagnostic> {
        Self::load(files, path, |picture| {
            let pixels = &picture.pixels;
            let (width, height) = (pixels.width(), pixels.height());
            if picture.has_bytes() {
                let rgb = pixels.to_rgb8();
                Grid::from_fn(width, height, |x, y| {
                    Luma([f32::from(rgb[(x, y)][0]) / 255.0])
                })
            } else {
                let rgb = pixels.to_rgb32f();
                Grid::from_fn(width, height, |x, y| Luma([rgb[(x, y)][0]]))
            }
        })
    }

    fn load(
        files: &Files,
        path: &Path,
        grid_of: impl Fn(&Picture) -> Grid,
    ) -> Result<Self, Diagnostic> {
        let picture = Picture::decode(&files.read(path)?, path, Purpose::Map, u32::MAX)?;
        let mut grid = grid_of(&picture);
        let is_unbounded = grid.iter().any(|height| !(0.0..=1.0).contains(height));
        for height in grid.iter_mut() {
            if !height.is_finite() {
                *height = 0.0;
            }
        }
        Ok(Self {
            grid,
            is_deep: !picture.has_bytes(),
            is_unbounded,
            warnings: picture.warnings,
        })
    }

    pub fn resized(mut self, columns: u32, rows: u32) -> Grid {
        if self.grid.dimensions() == (columns, rows) {
            return self.grid;
        }
        // The filter clamps what it gives to 0 to 1.
        let lowest = self.grid.iter().copied().fold(0.0, f32::min);
        let range = self.grid.iter().copied().fold(1.0, f32::max) - lowest;
        for height in self.grid.iter_mut() {
            *height = (*height - lowest) / range;
        }
        let mut resized = resize(&self.grid, columns, rows, FilterType::Triangle);
        for height in resized.iter_mut() {
            *height = *height * range + lowest;
        }
        resized
    }

    /// Blended between the texels of a picture that repeats.
    pub fn at(&self, uv: Vec2) -> f32 {
        let size = UVec2::from(self.grid.dimensions()).as_vec2();
        let at = uv * size - 0.5;
        let height = |right: f32, down: f32| {
            let texel = (at.floor() + Vec2::new(right, down)).rem_euclid(size);
            let texel = texel.min(size - 1.0).as_uvec2();
            self.grid[texel.into()][0]
        };
        let lerp = |low: f32, high: f32, share: f32| low + (high - low) * share;
        let share = at - at.floor();
        let top = lerp(height(0.0, 0.0), height(1.0, 0.0), share.x);
        let bottom = lerp(height(0.0, 1.0), height(1.0, 1.0), share.x);
        lerp(top, bottom, share.y)
    }
}
