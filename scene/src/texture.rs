//! Pictures for materials, with their mip levels.

use std::io::Cursor;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use glam::Affine2;
use ronder_source::{Code, Diagnostic, Files};

/// A picture as 8-bit RGBA, with every mip level down to one texel.
#[derive(Clone)]
pub struct Image {
    size: [u32; 2],
    is_srgb: bool,
    has_holes: bool,
    levels: Arc<[u8]>,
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
        Self { image, wrap: [Wrap::Repeat; 2], is_smooth: true, uv_set: 0, transform: Affine2::IDENTITY }
    }
}

impl TextureMap {
    /// Red from 0 to 1, blended between the texels of a picture that repeats.
    pub(crate) fn smooth_red_at(&self, uv: glam::Vec2) -> f32 {
        let size = glam::UVec2::from(self.image.size).as_vec2();
        let at = self.transform.transform_point2(uv) * size - 0.5;
        let red = |step: [f32; 2]| {
            let texel = (at.floor() + glam::Vec2::from(step)).rem_euclid(size).min(size - 1.0).as_uvec2();
            f32::from(self.image.levels[4 * (texel.y as usize * size.x as usize + texel.x as usize)]) / 255.0
        };
        let (share, mix) = (at - at.floor(), |[low, high]: [f32; 2], share: f32| low + (high - low) * share);
        mix([0.0, 1.0].map(|down| mix([0.0, 1.0].map(|across| red([across, down])), share.x)), share.y)
    }

    /// The alpha of the nearest texel.
    pub(crate) fn alpha_at(&self, uv: glam::Vec2) -> f32 {
        let (uv, size) = (self.transform.transform_point2(uv), self.image.size);
        let [x, y] = [0, 1].map(|axis| {
            let wrapped = match self.wrap[axis] {
                Wrap::Repeat => uv[axis].rem_euclid(1.0),
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                Wrap::Clamp => uv[axis],
            };
            ((wrapped * size[axis] as f32) as usize).min(size[axis] as usize - 1)
        });
        f32::from(self.image.levels[4 * (y * size[0] as usize + x) + 3]) / 255.0
    }
}

impl Image {
    /// Makes the mip levels. `is_srgb` is true for colours, and false for normals and other data.
    ///
    /// Returns `None` unless `rgba` has four bytes for each of at least one texel.
    pub fn new(size: [u32; 2], mut rgba: Vec<u8>, is_srgb: bool) -> Option<Self> {
        let [mut width, mut height] = size.map(|side| side as usize);
        if rgba.is_empty() || rgba.len() != 4 * width * height {
            return None;
        }
        let has_holes = rgba.chunks_exact(4).any(|texel| texel[3] < u8::MAX);
        let mut start = 0;
        while width > 1 || height > 1 {
            let smaller = halve(&rgba[start..], width, height, is_srgb);
            (start, width, height) = (rgba.len(), (width / 2).max(1), (height / 2).max(1));
            rgba.extend(smaller);
        }
        Some(Self { size, is_srgb, has_holes, levels: rgba.into() })
    }

    /// Loads a PNG, JPEG, WebP, TGA or BMP file, unless `files` has it cached.
    pub fn load(files: &Files, path: impl AsRef<Path>, is_srgb: bool) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        Result::clone(&files.cached((path, is_srgb), |files| Self::decode(&files.read(path)?, path, is_srgb)).value)
    }

    pub(crate) fn decode(bytes: &[u8], path: &Path, is_srgb: bool) -> Result<Self, Diagnostic> {
        let picture = decode_picture(bytes, path)?;
        Self::new([picture.width(), picture.height()], picture.into_rgba8().into_raw(), is_srgb)
            .ok_or_else(|| undecodable(path, "it is empty"))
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
    pub fn levels(&self) -> &Arc<[u8]> {
        &self.levels
    }
}

/// It has at least one texel.
pub(crate) fn decode_picture(bytes: &[u8], path: &Path) -> Result<image::DynamicImage, Diagnostic> {
    let format = image::guess_format(bytes).or_else(|_| image::ImageFormat::from_path(path));
    let picture = format.and_then(|format| image::ImageReader::with_format(Cursor::new(bytes), format).decode());
    let picture = picture.map_err(|cause| undecodable(path, cause))?;
    Some(picture)
        .filter(|picture| picture.width().min(picture.height()) > 0)
        .ok_or_else(|| undecodable(path, "it is empty"))
}

fn undecodable(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::BadFile, format!("cannot decode a picture in `{}`: {cause}", path.display()))
        .in_file(path)
        .with_help("save it again as PNG or JPEG, or as HDR or EXR for a sky")
}

/// Equal when they share their bytes.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.levels, &other.levels)
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.size[0], self.size[1])
    }
}

pub(crate) fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

pub(crate) fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Linear values in 16 bits are fine enough that every 8-bit value survives the round trip.
struct SrgbTables {
    to_linear: [u16; 256],
    to_srgb: Vec<u8>,
}

static SRGB: LazyLock<SrgbTables> = LazyLock::new(|| {
    let to_linear: [u16; 256] =
        std::array::from_fn(|byte| (srgb_to_linear(byte as f32 / 255.0) * 65535.0).round() as u16);
    let thresholds: Vec<u32> = to_linear.windows(2).map(|pair| (u32::from(pair[0]) + u32::from(pair[1])) / 2).collect();
    SrgbTables {
        to_linear,
        to_srgb: (0..=65535).map(|linear| thresholds.partition_point(|&threshold| threshold < linear) as u8).collect(),
    }
});

/// Averages in linear light, or distant textures would darken.
fn halve(level: &[u8], width: usize, height: usize, is_srgb: bool) -> Vec<u8> {
    let (half_width, half_height, tables) = ((width / 2).max(1), (height / 2).max(1), &*SRGB);
    // With an odd side, spreading the pairs evenly keeps the picture from sliding towards one edge.
    let pair = |index: usize, side: usize, half: usize| {
        let first = ((2 * index + 1) * side / half).saturating_sub(1) / 2;
        [first, (first + 1).min(side - 1)]
    };
    let columns: Vec<_> = (0..half_width).map(|x| pair(x, width, half_width)).collect();
    let (texels, _) = level.as_chunks::<4>();
    let mut smaller = Vec::with_capacity(4 * half_width * half_height);
    for [top, bottom] in
        (0..half_height).map(|y| pair(y, height, half_height).map(|row| &texels[row * width..][..width]))
    {
        for &[left, right] in &columns {
            let block = [top[left], top[right], bottom[left], bottom[right]];
            smaller.extend((0..4).map(|channel| match is_srgb && channel < 3 {
                true => tables.to_srgb
                    [block.iter().map(|texel| usize::from(tables.to_linear[usize::from(texel[channel])])).sum::<usize>()
                        / 4],
                false => ((block.iter().map(|texel| u32::from(texel[channel])).sum::<u32>() + 2) / 4) as u8,
            }));
        }
    }
    smaller
}

#[cfg(test)]
mod tests {
    use super::Image;

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let last = |is_srgb| Image::new([2, 1], vec![0, 0, 0, 255, 255, 255, 255, 255], is_srgb).unwrap().levels()[8];
        // 188 is sRGB for one half.
        assert_eq!((last(true), last(false)), (188, 128));
    }

    #[test]
    fn a_plain_picture_of_odd_size_keeps_its_value_in_every_level() {
        for value in 0..=255 {
            let image = Image::new([7, 3], vec![value; 4 * 21], true).unwrap();
            assert_eq!(**image.levels(), [value; 4 * (21 + 3 + 1)]);
        }
    }
}
