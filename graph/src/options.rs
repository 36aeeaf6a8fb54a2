//! What a compilation depends on besides the files.

use std::any::TypeId;
use std::collections::BTreeMap;

use crate::Profile;
use crate::value::TextureDesc;

/// Something that the compiler does to save time or memory. None of them changes the picture by one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimization {
    /// Remove what no wanted output needs.
    Prune,
    /// Let values whose lifetimes do not overlap use one texture or buffer.
    Share,
    /// Join neighbouring passes that have the same attachments.
    Merge,
    /// Draw over a value itself, not over a copy, when nothing needs it afterwards.
    InPlace,
    /// Run a pass only when something that it reads has changed, and keep what a moving parameter needs.
    Keep,
    /// Do not store an attachment that nothing reads afterwards, or zero a texture that is sure to be written all over.
    Discard,
}

impl Optimization {
    /// Every optimisation.
    pub const ALL: &[Self] = &[
        Self::Prune,
        Self::Share,
        Self::Merge,
        Self::InPlace,
        Self::Keep,
        Self::Discard,
    ];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Prune => "prune",
            Self::Share => "share",
            Self::Merge => "merge",
            Self::InPlace => "in-place",
            Self::Keep => "keep",
            Self::Discard => "discard",
        }
    }
}

/// What the host will give for one of the pipeline's inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputDesc {
    Texture(TextureDesc),
    Buffer { bytes: u64 },
}

impl InputDesc {
    /// The name of its port type.
    pub fn ty(self) -> &'static str {
        match self {
            Self::Texture(_) => "Texture",
            Self::Buffer { .. } => "Buffer",
        }
    }
}

impl std::fmt::Display for InputDesc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Texture(desc) => desc.fmt(f),
            Self::Buffer { bytes } => write!(f, "a buffer of {bytes} bytes"),
        }
    }
}

/// How to compile a pipeline. The default is 1280 × 720 on [`Profile::webgpu`], for the pipeline's first output.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) size: [u32; 2],
    pub(crate) profile: Profile,
    pub(crate) params: BTreeMap<String, String>,
    pub(crate) wanted: Vec<String>,
    pub(crate) all_outputs: bool,
    pub(crate) inputs: BTreeMap<String, InputDesc>,
    pub(crate) supplied: Vec<TypeId>,
    pub(crate) disabled: Vec<Optimization>,
    pub(crate) order_seed: Option<u64>,
    pub(crate) memory_budget: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            profile: Profile::webgpu(),
            params: BTreeMap::new(),
            wanted: Vec::new(),
            all_outputs: false,
            inputs: BTreeMap::new(),
            supplied: Vec::new(),
            disabled: Vec::new(),
            order_seed: None,
            memory_budget: None,
        }
    }
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the frame's size in pixels.
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.size = [width, height];
        self
    }

    /// Sets the limits, features and formats to compile for.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profile = profile;
        self
    }

    /// Sets a parameter of the pipeline. The value is RON, as in `0.5`, `Fxaa` or `(1, 0, 0)`. A path needs no quotes.
    pub fn set(mut self, param: impl Into<String>, value: impl ToString) -> Self {
        self.params.insert(param.into(), value.to_string());
        self
    }

    /// Asks for an output of the pipeline, or for any `node.port`. The first one asked for is the default.
    pub fn want(mut self, output: impl Into<String>) -> Self {
        self.wanted.push(output.into());
        self
    }

    /// Asks for every output of the pipeline.
    pub fn want_all(mut self) -> Self {
        self.all_outputs = true;
        self
    }

    /// Describes the texture that the host will give for one of the pipeline's `inputs`.
    ///
    /// An input that is not described is taken to be `Rgba16Float` of the frame's size, or unwired if it is optional.
    pub fn input(mut self, name: impl Into<String>, desc: TextureDesc) -> Self {
        self.inputs.insert(name.into(), InputDesc::Texture(desc));
        self
    }

    /// Gives the size of the buffer that the host will give for one of the pipeline's `inputs`.
    pub fn input_buffer(mut self, name: impl Into<String>, bytes: u64) -> Self {
        self.inputs.insert(name.into(), InputDesc::Buffer { bytes });
        self
    }

    /// Promises that the host will call [`Renderer::set_data`](crate::Renderer::set_data) with a `T`, so that nodes
    /// need not load a stand-in.
    pub fn supply<T: 'static>(mut self) -> Self {
        self.supplied.push(TypeId::of::<T>());
        self
    }

    /// Switches an optimisation off.
    pub fn without(mut self, optimization: Optimization) -> Self {
        self.disabled.push(optimization);
        self
    }

    /// Runs the passes in another legal order, picked by `seed`. It finds nodes that read what they did not declare.
    pub fn shuffle(mut self, seed: u64) -> Self {
        self.order_seed = Some(seed);
        self
    }

    /// Makes it an error for the plan's textures and buffers to need more than this many bytes.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.memory_budget = Some(bytes);
        self
    }

    pub(crate) fn does(&self, optimization: Optimization) -> bool {
        !self.disabled.contains(&optimization)
    }
}
