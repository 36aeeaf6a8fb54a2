//! Nodes that tell lighting what each light reaches.

mod cascades;
mod map;

use std::path::Path;

use ronder_graph::node::{Buffer, Pass, Port, Render, Texture};

pub(crate) use map::ShadowMap;

/// A way to look shadows up: a WGSL module, which lighting imports as `linked::shadows`, and what that module reads.
#[derive(Clone)]
pub(crate) struct Shadows {
    module: &'static str,
    textures: Vec<(&'static str, Texture)>,
    buffers: Vec<(&'static str, Buffer)>,
    flags: Vec<(&'static str, bool)>,
}

impl Port for Shadows {
    const TYPE: &'static str = "Shadows";
}

impl Shadows {
    pub fn none() -> Self {
        Self {
            module: "ronder:/shaders/shadows/none.wgsl",
            textures: Vec::new(),
            buffers: Vec::new(),
            flags: Vec::new(),
        }
    }

    pub fn module(&self) -> (&str, &Path) {
        ("shadows", Path::new(self.module))
    }

    pub fn bind<'n, 'a>(&self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        let pass = self.textures.iter().fold(pass, |pass, &(name, texture)| pass.bind(name, texture));
        let pass = self.buffers.iter().fold(pass, |pass, &(name, buffer)| pass.bind(name, buffer));
        self.flags.iter().fold(pass, |pass, &(name, flag)| pass.param(name, flag))
    }
}
