//! Numbers as binary files store them.

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

impl Number {
    pub fn bytes(self) -> usize {
        let (Self::Unsigned(bytes) | Self::Signed(bytes) | Self::Float(bytes)) = self;
        bytes
    }

    #[inline]
    pub fn read(self, bytes: &[u8], is_big_endian: bool) -> f64 {
        let mut bits = 0_u64;
        if is_big_endian {
            for &byte in bytes {
                bits = bits << 8 | u64::from(byte);
            }
        } else {
            for &byte in bytes.iter().rev() {
                bits = bits << 8 | u64::from(byte);
            }
        }
        match self {
            Self::Unsigned(_) => bits as f64,
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Float(2) => half::f16::from_bits(bits as u16).into(),
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }
}

/// Also takes what the C library of Windows prints for a number that is not finite, such as `1.#QNAN` and `-nan(ind)`.
pub(super) fn parse(word: &str) -> Option<f64> {
    match word.parse() {
        Ok(number) => Some(number),
        Err(_) if word.contains(".#") || word.contains("nan(") => Some(f64::NAN),
        Err(_) => None,
    }
}
