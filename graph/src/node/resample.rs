//! Makes one texture from another of any size and format.

use wgpu::TextureFormat;

use super::Node;
use crate::pass::Dispatch;
use crate::shader::{SampleKind, Shader};
use crate::value::{Texture, TextureDesc};

impl Node<'_> {
    /// `reduce` is `Mean`, `Min` or `Max`: what a texel makes of those that it covers.
    pub(crate) fn resample(
        &mut self,
        label: &str,
        source: Texture,
        target: &mut Texture,
        reduce: &str,
    ) {
        let TextureDesc { format, size, .. } = self.desc(*target);
        let Some((entry, variable)) = self.storing_function(format) else {
            let pass = self.render(label).bind("finer", source);
            let pass = pass.param("size", size).param("reduce", reduce);
            return pass.color(target).fullscreen(Shader::resample());
        };
        let pass = self.compute(label).bind("finer", source);
        let pass = pass.param("size", size).param("reduce", reduce);
        let shader = Shader::resample().entry_point(entry);
        pass.write(variable, target)
            .dispatch(&shader, Dispatch::Over(variable.into()));
    }

    /// Whether [`resample`](Self::resample) writes the format with a dispatch.
    pub(crate) fn resamples_by_storing(&self, format: TextureFormat) -> bool {
        self.storing_function(format).is_some()
    }

    /// OpenGL cannot always draw into 32-bit floats. Returns the function that stores them, and its variable.
    fn storing_function(&self, format: TextureFormat) -> Option<(&'static str, &'static str)> {
        match format {
            _ if !self.is_opengl() => None,
            TextureFormat::R32Float => Some(("store_one", "one_float")),
            TextureFormat::Rgba32Float => Some(("store_four", "four_floats")),
            _ => None,
        }
    }
}

/// Whether it is a plain 2D texture of floats or depths.
pub(crate) fn can_resample(desc: TextureDesc) -> bool {
    let kind = SampleKind::of_format(desc.format);
    let holds_floats = matches!(kind, SampleKind::Float | SampleKind::Depth);
    holds_floats && desc.layers == 1 && desc.depth.is_none()
}
