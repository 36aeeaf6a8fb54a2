//! The formats in which a GPU stores texels, as KTX2 and DDS files hold them.

use half::f16;
use image::{DynamicImage, Rgba};

use super::decoding::{CUT_OFF, Failure, image_of};

/// All are little-endian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    /// Normalised whole numbers in a word of so many bytes, with the masks of red, green, blue and alpha.
    Masked(usize, [u64; 4]),
    /// With the number of channels.
    Half(usize),
    /// With the number of channels.
    Float(usize),
    Rg11B10Float,
    Rgb9E5,
    Bc1 {
        has_alpha: bool,
    },
    Bc2,
    Bc3,
    Bc4 {
        is_signed: bool,
    },
    Bc5 {
        is_signed: bool,
    },
    Bc6h {
        is_signed: bool,
    },
    Bc7,
}

impl Format {
    pub const BGRA8: Self = Self::Masked(4, [0xff_0000, 0xff00, 0xff, 0xff00_0000]);
    pub const RGB10_A2: Self = Self::Masked(4, [0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30]);
    pub const RGB565: Self = Self::Masked(2, [0xf800, 0x7e0, 0x1f, 0]);

    /// So many channels in the order red, green, blue, alpha, each of so many bytes.
    pub fn unorm(channels: usize, bytes: usize) -> Self {
        let mut masks = [0; 4];
        for (channel, mask) in masks[..channels].iter_mut().enumerate() {
            *mask = ((1 << (8 * bytes)) - 1) << (8 * bytes * channel);
        }
        Self::Masked(channels * bytes, masks)
    }

    pub fn lacks_blue(self) -> bool {
        matches!(
            self,
            Self::Masked(_, [(1..), (1..), 0, _])
                | Self::Half(2)
                | Self::Float(2)
                | Self::Bc5 { .. }
        )
    }

    /// The side of a block in texels, and its bytes.
    fn block(self) -> (usize, usize) {
        match self {
            Self::Masked(bytes, _) => (1, bytes),
            Self::Half(channels) => (1, 2 * channels),
            Self::Float(channels) => (1, 4 * channels),
            Self::Rg11B10Float | Self::Rgb9E5 => (1, 4),
            Self::Bc1 { .. } | Self::Bc4 { .. } => (4, 8),
            _ => (4, 16),
        }
    }

    pub fn stored_bytes(self, size: [u32; 2]) -> u64 {
        let (side, bytes) = self.block();
        let [across, down] = size.map(|length| u64::from(length).div_ceil(side as u64));
        (across * down).saturating_mul(bytes as u64)
    }

    /// Of a decoded pixel.
    pub fn pixel_bytes(self) -> u64 {
        match self {
            Self::Masked(_, masks) if masks.iter().any(|mask| mask.count_ones() > 8) => 8,
            Self::Half(_) | Self::Float(_) | Self::Rg11B10Float | Self::Rgb9E5 => 16,
            Self::Bc6h { .. } => 16,
            _ => 4,
        }
    }

    /// One channel alone is grey. Signed whole numbers are moved to lie between 0 and 1, as in a normal map.
    pub fn decode(self, size: [u32; 2], bytes: &[u8]) -> Result<DynamicImage, Failure> {
        if (bytes.len() as u64) < self.stored_bytes(size) {
            return Err(CUT_OFF.into());
        }
        match self {
            Self::Masked(_, masks) if self.pixel_bytes() == 4 => {
                let texel = |word: &[u8]| [unpack(word, masks, 0xff).map(|value| value as u8)];
                image_of::<Rgba<u8>>(size, self.tile(size, bytes, texel))
            }
            Self::Masked(_, masks) => {
                let texel = |word: &[u8]| [unpack(word, masks, 0xffff).map(|value| value as u16)];
                image_of::<Rgba<u16>>(size, self.tile(size, bytes, texel))
            }
            Self::Half(_) | Self::Float(_) | Self::Rg11B10Float | Self::Rgb9E5 => {
                let texel = |word: &[u8]| [self.floats(word)];
                image_of::<Rgba<f32>>(size, self.tile(size, bytes, texel))
            }
            Self::Bc6h { is_signed } => {
                let texels = |block: &[u8]| bc6h_block(block, is_signed);
                image_of::<Rgba<f32>>(size, self.tile(size, bytes, texels))
            }
            _ => image_of::<Rgba<u8>>(size, self.tile(size, bytes, |block| self.bc_block(block))),
        }
    }

    /// Lays out the `N` texels of each block, and drops those that hang over the edge.
    fn tile<T: Copy + Default, const N: usize>(
        self,
        size: [u32; 2],
        bytes: &[u8],
        texels_of: impl Fn(&[u8]) -> [[T; 4]; N],
    ) -> Vec<T> {
        let [width, height] = size.map(|side| side as usize);
        let (side, block_bytes) = self.block();
        let mut pixels = vec![[T::default(); 4]; width * height];
        let mut blocks = bytes.chunks_exact(block_bytes);
        for band in pixels.chunks_mut(side * width) {
            for (left, block) in (0..width).step_by(side).zip(&mut blocks) {
                let texels = texels_of(block);
                let count = side.min(width - left);
                for (row, part) in band.chunks_mut(width).zip(texels.chunks(side)) {
                    row[left..left + count].copy_from_slice(&part[..count]);
                }
            }
        }
        pixels.into_flattened()
    }

    fn floats(self, bytes: &[u8]) -> [f32; 4] {
        let mut color = [0.0, 0.0, 0.0, 1.0];
        let half = |bits: u64| f16::from_bits(bits as u16).to_f32();
        match self {
            Self::Half(_) => {
                for (value, bytes) in color.iter_mut().zip(bytes.chunks(2)) {
                    *value = half(word_of(bytes));
                }
            }
            Self::Float(_) => {
                for (value, bytes) in color.iter_mut().zip(bytes.chunks(4)) {
                    *value = f32::from_bits(word_of(bytes) as u32);
                }
            }
            // These are halves with no sign, and with shorter mantissas.
            Self::Rg11B10Float => {
                let word = word_of(bytes);
                color[0] = half((word & 0x7ff) << 4);
                color[1] = half((word >> 11 & 0x7ff) << 4);
                color[2] = half(word >> 22 << 5);
            }
            // The exponent that they share has a bias of 15, and a mantissa counts 512ths.
            _ => {
                let word = word_of(bytes);
                let unit = 2_f32.powi((word >> 27) as i32 - 24);
                for (channel, value) in color[..3].iter_mut().enumerate() {
                    *value = (word >> (9 * channel) & 0x1ff) as f32 * unit;
                }
            }
        }
        if matches!(self, Self::Half(1) | Self::Float(1)) {
            color = [color[0], color[0], color[0], 1.0];
        }
        color
    }

    fn bc_block(self, block: &[u8]) -> [[u8; 4]; 16] {
        const PITCH: usize = 16;
        let mut texels = [[0; 4]; 16];
        let bytes = texels.as_flattened_mut();
        match self {
            Self::Bc1 { .. } => bcdec_rs::bc1(block, bytes, PITCH),
            Self::Bc2 => bcdec_rs::bc2(block, bytes, PITCH),
            Self::Bc3 => bcdec_rs::bc3(block, bytes, PITCH),
            Self::Bc4 { is_signed } => {
                return bc4_block(block, is_signed).map(|grey| [grey, grey, grey, 0xff]);
            }
            Self::Bc5 { is_signed } => {
                let red = bc4_block(&block[..8], is_signed);
                let green = bc4_block(&block[8..], is_signed);
                return std::array::from_fn(|texel| [red[texel], green[texel], 0, 0xff]);
            }
            _ => bcdec_rs::bc7(block, bytes, PITCH),
        }
        if self == (Self::Bc1 { has_alpha: false }) {
            for texel in &mut texels {
                texel[3] = 0xff;
            }
        }
        texels
    }
}

fn word_of(bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}

/// Each channel from 0 to `full`.
fn unpack(bytes: &[u8], masks: [u64; 4], full: u64) -> [u64; 4] {
    let word = word_of(bytes);
    let mut color = [0, 0, 0, full];
    for (value, mask) in color.iter_mut().zip(masks) {
        if mask != 0 {
            let shift = mask.trailing_zeros();
            let largest = mask >> shift;
            *value = (((word & mask) >> shift) * full + largest / 2) / largest;
        }
    }
    match masks {
        [0, 0, 0, _] => [color[3]; 4],
        [_, 0, 0, _] => [color[0], color[0], color[0], color[3]],
        _ => color,
    }
}

fn bc4_block(block: &[u8], is_signed: bool) -> [u8; 16] {
    let mut values = [0.0; 16];
    bcdec_rs::bc4_float(block, &mut values, 4, is_signed);
    values.map(|value| {
        let share = if is_signed { value / 2.0 + 0.5 } else { value };
        (255.0 * share).round() as u8
    })
}

fn bc6h_block(block: &[u8], is_signed: bool) -> [[f32; 4]; 16] {
    let mut texels = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, texels.as_flattened_mut(), 12, is_signed);
    texels.map(|texel| {
        let [red, green, blue] = texel.map(|bits| f16::from_bits(bits).to_f32());
        [red, green, blue, 1.0]
    })
}
