//! Pictures on their way to the GPU.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic};

use super::TextureDesc;

/// The content of a texture. Clones share the bytes, and the renderer uploads shared bytes once.
#[derive(Clone)]
pub struct Pixels {
    pub(crate) desc: TextureDesc,
    pub(crate) bytes: Arc<[u8]>,
}

impl Pixels {
    /// `bytes` holds each mip level in turn, largest first, with all of its layers and no padding.
    pub fn new(desc: TextureDesc, bytes: Arc<[u8]>) -> Result<Self, Diagnostic> {
        if bytes.len() as u64 != desc.bytes() {
            let message = format!("a texture of {desc} takes {} bytes, not {}", desc.bytes(), bytes.len());
            return Err(Diagnostic::error(Code::Api, message).with_help("give every mip level, with no padding"));
        }
        Ok(Self { desc, bytes })
    }
}

/// Equal when they share their bytes.
impl PartialEq for Pixels {
    fn eq(&self, other: &Self) -> bool {
        self.desc == other.desc && Arc::ptr_eq(&self.bytes, &other.bytes)
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pixels({})", self.desc)
    }
}
