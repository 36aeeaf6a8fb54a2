//! Pictures for materials, with their mip levels.

use std::any::Any;
use std::io::Cursor;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use glam::Affine2;
use ronder_source::{Code, Diagnostic, Files};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::mips::with_mips;

/// A picture as 8-bit RGBA, with every mip level down to one texel. Clones share it.
#[derive(Clone)]
pub struct Image {
    size: [u32; 2],
    is_srgb: bool,
    has_holes: bool,
    fingerprint: u64,
    texels: Arc<Texels>,
}

enum Texels {
    Given(Arc<[u8]>),
    /// They are kept elsewhere. On the CPU, the picture is one white texel.
    External(Box<dyn Any + Send + Sync>),
    /// A file that is much smaller than its levels, which can therefore be let go.
    Decoded {
        file: Box<[u8]>,
        format: image::ImageFormat,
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
    /// Which of the mesh's two sets of coordinates it uses.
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

    /// Red from 0 to 1, blended between the texels of a picture that repeats.
    pub(crate) fn smooth_red_at(&self, uv: glam::Vec2) -> f32 {
        let size = glam::UVec2::from(self.image.size).as_vec2();
        let at = self.transform.transform_point2(uv) * size - 0.5;
        let levels = self.image.levels();
        let red = |right: f32, down: f32| {
            let texel = (at.floor() + glam::Vec2::new(right, down)).rem_euclid(size);
            let texel = texel.min(size - 1.0).as_uvec2();
            let index = texel.y as usize * size.x as usize + texel.x as usize;
            f32::from(levels[4 * index]) / 255.0
        };
        let lerp = |low: f32, high: f32, share: f32| low + (high - low) * share;
        let share = at - at.floor();
        let top = lerp(red(0.0, 0.0), red(1.0, 0.0), share.x);
        let bottom = lerp(red(0.0, 1.0), red(1.0, 1.0), share.x);
        lerp(top, bottom, share.y)
    }

    /// The alpha of the nearest texel.
    pub(crate) fn alpha_at(&self, uv: glam::Vec2) -> f32 {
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

    /// Loads a PNG, JPEG, WebP, TGA or BMP file, unless `files` has it cached.
    pub fn load(files: &Files, path: impl AsRef<Path>, is_srgb: bool) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let load = |files: &Files| Self::decode(&files.read(path)?, path, is_srgb);
        Result::clone(&files.cached((path, is_srgb), load).value)
    }

    pub(crate) fn decode(bytes: &[u8], path: &Path, is_srgb: bool) -> Result<Self, Diagnostic> {
        let picture = decode_picture(bytes, path)?;
        let mut image = Self::new(
            [picture.width(), picture.height()],
            picture.into_rgba8().into_raw(),
            is_srgb,
        )
        .ok_or_else(|| undecodable(path, "it is empty"))?;
        if let Ok(format) = image::guess_format(bytes)
            && 2 * bytes.len() < image.levels().len()
        {
            let levels = Mutex::new(Some(image.levels()));
            image.texels = Arc::new(Texels::Decoded {
                file: bytes.into(),
                format,
                levels,
            });
        }
        Ok(image)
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
                format,
                levels,
            } => {
                let mut held = levels.lock().unwrap_or_else(PoisonError::into_inner);
                let levels = held.take().unwrap_or_else(|| {
                    let picture = image::load_from_memory_with_format(file, *format)
                        .expect("it was decoded before");
                    with_mips(self.size, picture.into_rgba8().into_raw(), self.is_srgb)
                });
                if keeps {
                    *held = Some(levels.clone());
                }
                levels
            }
        }
    }
}

/// It has at least one texel.
pub(crate) fn decode_picture(bytes: &[u8], path: &Path) -> Result<image::DynamicImage, Diagnostic> {
    let format = image::guess_format(bytes).or_else(|_| image::ImageFormat::from_path(path));
    let picture = format
        .and_then(|format| image::ImageReader::with_format(Cursor::new(bytes), format).decode());
    let picture = picture.map_err(|cause| undecodable(path, cause))?;
    if picture.width() == 0 || picture.height() == 0 {
        return Err(undecodable(path, "it is empty"));
    }
    Ok(picture)
}

fn undecodable(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        Code::BadFile,
        format!("cannot decode a picture in `{}`: {cause}", path.display()),
    )
    .in_file(path)
    .with_help("save it again as PNG or JPEG, or as HDR or EXR for a sky")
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
