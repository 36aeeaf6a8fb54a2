//! Environments from pictures.

use std::path::{Path, PathBuf};

use glam::{Mat3, Vec2, Vec3};
use image::Rgb32FImage;
use ronder_source::picture::{Picture, Purpose};
use ronder_source::{Code, Diagnostic, Files};

use super::shrink::shrink;
use super::{BRIGHTEST, Environment, LONGEST_SIDE, bilinear, equirectangular_uv};
use crate::float_levels::LARGEST_HALF;
use crate::mips::srgb_to_linear;

/// How directions lie in pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layout {
    Equirectangular,
    /// Six files, or one with the faces in a row, a column or a cross that lies on its side.
    Cube,
    /// A mirror ball, seen from far along +Z.
    Sphere,
}

/// A sky as a scene file gives it.
#[derive(Debug)]
pub(crate) struct Pictures {
    pub paths: Vec<PathBuf>,
    pub layout: Layout,
    pub intensity: f32,
    /// About the Y axis, in degrees.
    pub turn: f32,
    /// Whether the pictures show the world in a mirror, with X reversed.
    pub is_mirrored: bool,
}

impl Pictures {
    /// The sky, and what was passed over in its files.
    pub fn load(&self, files: &Files) -> Result<(Environment, Vec<Diagnostic>), Diagnostic> {
        let layout = self.layout;
        let is_whole_cube = layout == Layout::Cube && self.paths.len() == 1;
        let purpose = if is_whole_cube {
            Purpose::Cube
        } else {
            Purpose::Display
        };
        let mut pictures = Vec::new();
        let mut hashes = Vec::new();
        let mut warnings = Vec::new();
        for path in &self.paths {
            let bytes = files.read(path)?;
            hashes.push(xxhash_rust::xxh3::xxh3_64(&bytes));
            let picture = Picture::decode(&bytes, path, purpose, u32::MAX)?;
            pictures.push(linear(picture, path, &mut warnings));
        }
        if is_whole_cube {
            let whole = &pictures[0];
            pictures = split_cube(whole).ok_or_else(|| not_a_cube(whole, &self.paths[0]))?;
        }
        hashes.extend([
            layout as u64,
            self.intensity.to_bits().into(),
            self.turn.to_bits().into(),
        ]);
        let environment = Environment {
            fingerprint: xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&hashes)),
            ..self.project(pictures)
        };
        Ok((environment, warnings))
    }

    fn project(&self, pictures: Vec<Rgb32FImage>) -> Environment {
        let layout = self.layout;
        let wraps = layout == Layout::Equirectangular;
        // How many times the width of a picture goes into that of the sky.
        let times = match layout {
            Layout::Equirectangular => 1,
            Layout::Cube => 4,
            Layout::Sphere => 2,
        };
        let mut most = [LONGEST_SIDE / times; 2];
        if wraps && pictures[0].width() > LONGEST_SIDE {
            most[1] /= 2;
        }
        let fit = |picture| shrink(picture, most, wraps);
        let pictures: Vec<_> = pictures.into_iter().map(fit).collect();
        let size = if wraps {
            pictures[0].dimensions().into()
        } else {
            [times, times / 2].map(|times| (times * pictures[0].width()).max(64))
        };

        let unturn = Mat3::from_rotation_y(-self.turn.to_radians());
        Environment::from_fn(size, |direction| {
            let mut direction = unturn * direction;
            if self.is_mirrored {
                direction.x = -direction.x;
            }
            let (picture, uv) = match layout {
                Layout::Equirectangular => (0, equirectangular_uv(direction)),
                Layout::Cube => on_cube(direction),
                Layout::Sphere => (0, on_ball(direction)),
            };
            let picture = &pictures[picture];
            let texel = |x, y| picture.get_pixel(x, y).0.into();
            self.intensity * bilinear(picture.dimensions().into(), uv, wraps, texel)
        })
    }
}

fn linear(mut picture: Picture, path: &Path, warnings: &mut Vec<Diagnostic>) -> Rgb32FImage {
    warnings.append(&mut picture.warnings);
    let is_encoded = !picture.has_floats();
    let mut pixels = picture.pixels.into_rgb32f();
    let mut lost = None;
    for value in pixels.iter_mut() {
        if is_encoded {
            *value = srgb_to_linear(*value);
        } else if !value.is_finite() || *value > BRIGHTEST {
            // Infinity is most often a sun that overflowed a file of halves.
            let kept = match *value {
                f32::INFINITY => LARGEST_HALF,
                0.0.. => BRIGHTEST,
                _ => 0.0,
            };
            lost = Some((*value, kept));
            *value = kept;
        }
    }
    if let Some((value, kept)) = lost {
        let message = format!(
            "`{}` holds {value}, which is read as {kept}",
            path.display()
        );
        let warning = Diagnostic::warning(Code::Ignored, message).in_file(path);
        warnings.push(warning.with_help("save it darker, and raise `intensity`"));
    }
    pixels
}

fn not_a_cube(whole: &Rgb32FImage, path: &Path) -> Diagnostic {
    let (width, height) = whole.dimensions();
    let shown = path.display();
    let message = format!("`{shown}` is {width}x{height}, which is not six squares");
    Diagnostic::error(Code::BadFile, message)
        .with_help("give six files, or one whose sides are 6 to 1, 1 to 6 or 4 to 3")
}

fn split_cube(whole: &Rgb32FImage) -> Option<Vec<Rgb32FImage>> {
    let (width, height) = whole.dimensions();
    let in_order = [0, 1, 2, 3, 4, 5];
    let (side, places) = if width == 6 * height {
        (height, in_order.map(|face| [face, 0]))
    } else if height == 6 * width {
        (width, in_order.map(|face| [0, face]))
    } else if 3 * width == 4 * height {
        (width / 4, [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]])
    } else {
        return None;
    };
    let mut faces = Vec::new();
    for [x, y] in places {
        faces.push(image::imageops::crop_imm(whole, x * side, y * side, side, side).to_image());
    }
    Some(faces)
}

fn on_ball(direction: Vec3) -> Vec2 {
    let normal = (direction + Vec3::Z).normalize_or(Vec3::X);
    normal.truncate() * Vec2::new(0.5, -0.5) + 0.5
}

/// The face, of +X, −X, +Y, −Y, +Z and −Z, and the place on it.
fn on_cube(world: Vec3) -> (usize, Vec2) {
    // A cube map's axes are left-handed. With X reversed, its faces read from inside as they do in their files.
    let direction @ Vec3 { x, y, z } = world.with_x(-world.x);
    let axis = direction.abs().max_position();
    let face = 2 * axis + usize::from(direction[axis] < 0.0);
    let across = Vec2::from([[-z, -y], [z, -y], [x, z], [x, -z], [x, -y], [-x, -y]][face]);
    (face, across / direction[axis].abs() / 2.0 + 0.5)
}
