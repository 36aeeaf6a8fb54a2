//! Pictures for materials, with their mip levels.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use glam::{Affine2, Vec2};
use half::f16;
use ronder_source::picture::{Picture, Purpose};
use ronder_source::{Code, Diagnostic, Files};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::float_levels::{LARGEST_HALF, float_levels};
use crate::mips::{linear_to_srgb, with_mips};

/// A picture as 8-bit RGBA, with every mip level down to one texel. Clones share it.
#[derive(Clone)]
pub struct Image {
    size: [u32; 2],
    is_srgb: bool,
    has_holes: bool,
    fingerprint: u64,
    texels: Arc<Texels>,
    floats: Option<Floats>,
    warnings: Arc<[Diagnostic]>,
    corrected_file: Option<Arc<Path>>,
}

/// What a file of floats holds beyond 8 bits.
#[derive(Clone)]
struct Floats {
    levels: Arc<[[f16; 4]]>,
    is_color: bool,
}

enum Texels {
    Given(Arc<[u8]>),
    /// They are kept elsewhere. On the CPU, the picture is one white texel.
    External(Box<dyn Any + Send + Sync>),
    /// A file that is much smaller than its levels, which can therefore be let go.
    Decoded {
        file: Box<[u8]>,
        path: PathBuf,
        is_color: bool,
        levels: Mutex<Option<Arc<[u8]>>>,
    },
}

/// What happens outside the unit square.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The picture tiles.
    Repeat,
    /// The picture tiles, and every other tile is mirrored.
    Mirror,
    /// The edge texels go on.
    Clamp,
}

/// A picture and how it lies on a surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureMap {
    /// The picture.
    pub image: Image,
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// Whether texels are blended when it is enlarged. It is always trilinear when it is made smaller.
    pub is_smooth: bool,
    /// Which of the mesh's sets of coordinates it uses: 0 and 1 are its `uvs`, and 2 and 3 its `more_uvs`.
    pub uv_set: usize,
    /// Applied to the coordinates.
    pub transform: Affine2,
}

impl TextureMap {
    /// A smooth, repeating map on the first set of coordinates.
    pub fn new(image: Image) -> Self {
        Self {
            image,
            wrap: [Wrap::Repeat; 2],
            is_smooth: true,
            uv_set: 0,
            transform: Affine2::IDENTITY,
        }
    }

    /// The alpha of the nearest texel.
    pub(crate) fn alpha_at(&self, uv: Vec2) -> f32 {
        let uv = self.transform.transform_point2(uv);
        let size = self.image.size;
        let [x, y] = [0, 1].map(|axis| {
            let wrapped = match self.wrap[axis] {
                Wrap::Repeat => uv[axis].rem_euclid(1.0),
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                Wrap::Clamp => uv[axis],
            };
            ((wrapped * size[axis] as f32) as usize).min(size[axis] as usize - 1)
        });
        f32::from(self.image.levels()[4 * (y * size[0] as usize + x) + 3]) / 255.0
    }
}

impl Image {
    /// Makes the mip levels. `is_srgb` is true for colours, and false for normals and other data.
    ///
    /// Returns `None` unless `rgba` has four bytes for each of at least one texel.
    pub fn new(size: [u32; 2], rgba: Vec<u8>, is_srgb: bool) -> Option<Self> {
        if rgba.is_empty() || rgba.len() != 4 * size[0] as usize * size[1] as usize {
            return None;
        }
        Some(Self {
            size,
            is_srgb,
            has_holes: rgba.chunks_exact(4).any(|texel| texel[3] < u8::MAX),
            fingerprint: xxh3_64_with_seed(&rgba, u64::from(size[0]) << 1 | u64::from(is_srgb)),
            texels: Arc::new(Texels::Given(with_mips(size, rgba, is_srgb))),
            floats: None,
            warnings: Arc::default(),
            corrected_file: None,
        })
    }

    /// Stands for texels that are kept elsewhere, in `external`.
    #[doc(hidden)]
    pub fn of_external(external: Box<dyn Any + Send + Sync>) -> Self {
        Self {
            size: [1, 1],
            is_srgb: false,
            has_holes: false,
            fingerprint: 0,
            texels: Arc::new(Texels::External(external)),
            floats: None,
            warnings: Arc::default(),
            corrected_file: None,
        }
    }

    /// What it [stands for](Self::of_external), if anything.
    #[doc(hidden)]
    pub fn external(&self) -> Option<&(dyn Any + Send + Sync)> {
        match &*self.texels {
            Texels::External(external) => Some(&**external),
            _ => None,
        }
    }

    /// Loads a PNG, JPEG, WebP, TGA, BMP, HDR, EXR, KTX2 or DDS file, unless `files` has it cached.
    ///
    /// Floats are linear, whatever `is_srgb` says. They are drawn with their whole range, and only
    /// [`levels`](Self::levels) clamps them.
    pub fn load(files: &Files, path: impl AsRef<Path>, is_srgb: bool) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let load = |files: &Files| Self::decode(&files.read(path)?, path, is_srgb);
        Result::clone(&files.cached((path, is_srgb), load).value)
    }

    pub(crate) fn decode(bytes: &[u8], path: &Path, is_srgb: bool) -> Result<Self, Diagnostic> {
        let mut picture = Picture::decode(bytes, path, Purpose::Map, u32::MAX)?;
        let size = [picture.pixels.width(), picture.pixels.height()];
        let mut warnings = std::mem::take(&mut picture.warnings);
        let mut floats = None;
        if picture.has_floats() {
            let mut values = picture.pixels.to_rgba32f().into_raw();
            if picture.lacks_blue && !is_srgb {
                for texel in values.as_chunks_mut::<4>().0 {
                    texel[2] = blue_of_normal(texel[0], texel[1]);
                }
            }
            warnings.extend(lost_floats(&values, path));
            floats = Some(Floats {
                levels: float_levels(size, &values),
                is_color: is_srgb,
            });
        }
        let rgba = first_level(picture, is_srgb);
        let mut image = Self::new(size, rgba, is_srgb && floats.is_none())
            .expect("a decoded picture has a texel");
        if let Some(floats) = &floats {
            let bytes = bytemuck::cast_slice(&floats.levels);
            image.fingerprint =
                xxh3_64_with_seed(bytes, u64::from(size[0]) << 1 | u64::from(is_srgb));
        }
        if floats.is_some() || Picture::is_gpu_texture(bytes) {
            image.corrected_file = Some(path.into());
        }
        image.floats = floats;
        image.warnings = warnings.into();
        if 2 * bytes.len() < image.levels().len() {
            let levels = Mutex::new(Some(image.levels()));
            image.texels = Arc::new(Texels::Decoded {
                file: bytes.into(),
                path: path.to_owned(),
                is_color: is_srgb,
                levels,
            });
        }
        Ok(image)
    }

    /// What was passed over in its file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Its file, if that is of a kind that release 0.1.0 misread or left out. See
    /// [`Scene::corrected_files`](crate::Scene::corrected_files).
    #[doc(hidden)]
    pub fn corrected_file(&self) -> Option<&Path> {
        self.corrected_file.as_deref()
    }

    /// All levels as halves, if the file holds floats.
    #[doc(hidden)]
    pub fn float_levels(&self) -> Option<&[[f16; 4]]> {
        Some(&self.floats.as_ref()?.levels)
    }

    /// The [`levels`](Self::levels), but with a colour of floats encoded as sRGB, like any other.
    #[doc(hidden)]
    pub fn encoded_levels(&self) -> Arc<[u8]> {
        let Some(Floats {
            levels,
            is_color: true,
        }) = &self.floats
        else {
            return self.levels();
        };
        let mut bytes = Vec::with_capacity(4 * levels.len());
        for texel in levels.iter() {
            let [red, green, blue, alpha] = texel.map(f16::to_f32);
            let [red, green, blue] = [red, green, blue].map(linear_to_srgb);
            bytes.extend([red, green, blue, alpha].map(|share| (255.0 * share).round() as u8));
        }
        bytes.into()
    }

    /// Width and height of the largest level.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Whether red, green and blue are sRGB-encoded.
    pub fn is_srgb(&self) -> bool {
        self.is_srgb
    }

    /// Whether any texel's alpha is below one.
    pub fn has_holes(&self) -> bool {
        self.has_holes
    }

    /// All levels, largest first. Each side is half the last, rounded down.
    pub fn levels(&self) -> Arc<[u8]> {
        self.fetch_levels(true)
    }

    /// The [`levels`](Self::levels), for a caller that keeps a copy of its own, as on a GPU. A picture from a file then
    /// frees them, and decodes the file again if it is asked for them.
    pub fn take_levels(&self) -> Arc<[u8]> {
        self.fetch_levels(false)
    }

    /// A hash of the content, which may differ between versions of Ronder.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    fn fetch_levels(&self, keeps: bool) -> Arc<[u8]> {
        match &*self.texels {
            Texels::Given(levels) => levels.clone(),
            Texels::External(_) => [u8::MAX; 4].into(),
            Texels::Decoded {
                file,
                path,
                is_color,
                levels,
            } => {
                let mut held = levels.lock().unwrap_or_else(PoisonError::into_inner);
                let levels = held.take().unwrap_or_else(|| {
                    let picture = Picture::decode(file, path, Purpose::Map, u32::MAX)
                        .expect("it was decoded before");
                    with_mips(self.size, first_level(picture, *is_color), self.is_srgb)
                });
                if keeps {
                    *held = Some(levels.clone());
                }
                levels
            }
        }
    }
}

/// Data of two channels is taken for a normal map, and gets its third.
fn first_level(picture: Picture, is_color: bool) -> Vec<u8> {
    let mut rgba = picture.pixels.into_rgba8().into_raw();
    if picture.lacks_blue && !is_color {
        for [red, green, blue, _] in rgba.as_chunks_mut().0 {
            let share = blue_of_normal(f32::from(*red) / 255.0, f32::from(*green) / 255.0);
            *blue = (255.0 * share).round() as u8;
        }
    }
    rgba
}

/// All three run from 0 to 1, for components from −1 to 1.
fn blue_of_normal(red: f32, green: f32) -> f32 {
    let across = 2.0 * Vec2::new(red, green) - 1.0;
    (1.0 - across.length_squared()).max(0.0).sqrt() / 2.0 + 0.5
}

fn lost_floats(values: &[f32], path: &Path) -> Option<Diagnostic> {
    // Lossy compression leaves values just below zero.
    let value = values
        .iter()
        .find(|value| !(-0.01..=LARGEST_HALF).contains(*value))?;
    let shown = path.display();
    let message = format!("`{shown}` holds {value}, and a map keeps only 0 to {LARGEST_HALF}");
    let warning = Diagnostic::warning(Code::Ignored, message).in_file(path);
    Some(warning.with_help("scale its values into that range"))
}

/// Equal when they share their bytes.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.texels, &other.texels)
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.size[0], self.size[1])
    }
}

#[cfg(test)]
mod tests {
    use super::Image;

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let last = |is_srgb| {
            Image::new([2, 1], vec![0, 0, 0, 255, 255, 255, 255, 255], is_srgb)
                .unwrap()
                .levels()[8]
        };
        // 188 is sRGB for one half.
        assert_eq!((last(true), last(false)), (188, 128));
    }

    #[test]
    fn a_plain_picture_of_odd_size_keeps_its_value_in_every_level() {
        for value in 0..=255 {
            let image = Image::new([7, 3], vec![value; 4 * 21], true).unwrap();
            assert_eq!(*image.levels(), [value; 4 * (21 + 3 + 1)]);
        }
    }

    #[test]
    fn levels_that_were_taken_are_freed_and_come_back_the_same() {
        let mut file = std::io::Cursor::new(Vec::new());
        let picture =
            image::RgbImage::from_fn(64, 48, |x, y| image::Rgb([4 * x as u8, 5 * y as u8, 7]));
        picture
            .write_to(&mut file, image::ImageFormat::Png)
            .unwrap();
        let image = Image::decode(file.get_ref(), "a.png".as_ref(), true).unwrap();
        let taken = image.take_levels();
        assert_eq!(std::sync::Arc::strong_count(&taken), 1);
        assert_eq!(taken, image.levels());
    }
}
