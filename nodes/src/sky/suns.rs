//! Where a sky has small, bright lights, which a few samples would miss or count twice.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use ronder_scene::Environment;

const COLUMNS: usize = 64;
const ROWS: usize = 32;
/// A sun is so many times as bright as the mean.
const CONTRAST: f64 = 50.0;

/// The cells of the panorama that hold a sun or lie beside one.
pub(super) struct Suns([[bool; COLUMNS]; ROWS]);

impl Suns {
    pub fn of(sky: &Environment) -> Self {
        let [width, height] = sky.size().map(|side| side as usize);
        let brightness = |texel: &Vec3| f64::from(texel.max_element());
        let mean = sky.texels().iter().map(brightness).sum::<f64>() / (width * height) as f64;
        let mut cells = [[false; COLUMNS]; ROWS];
        for (index, texel) in sky.texels().iter().enumerate() {
            if brightness(texel) <= CONTRAST * mean {
                continue;
            }
            let column = index % width * COLUMNS / width;
            let row = index / width * ROWS / height;
            // At a pole, every cell of a row is beside every other.
            let is_polar = !(2..ROWS - 2).contains(&row);
            for cells in &mut cells[row.saturating_sub(1)..(row + 2).min(ROWS)] {
                if is_polar {
                    cells.fill(true);
                }
                for step in [COLUMNS - 1, 0, 1] {
                    cells[(column + step) % COLUMNS] = true;
                }
            }
        }
        Self(cells)
    }

    /// `direction` has length one.
    pub fn is_near(&self, direction: Vec3) -> bool {
        let u = direction.z.atan2(direction.x) / TAU + 0.5;
        let v = direction.y.clamp(-1.0, 1.0).acos() / PI;
        let row = ((v * ROWS as f32) as usize).min(ROWS - 1);
        self.0[row][(u * COLUMNS as f32) as usize % COLUMNS]
    }
}
