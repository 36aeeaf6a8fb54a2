//! A plan as plain data. Things refer to each other by name, so a change shows as a small difference.

use serde::Serialize;

/// What a [`Plan`](crate::Plan) does and why. It serialises to the JSON of `ronder plan`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The frame's size in pixels.
    pub size: [u32; 2],
    /// Every node after imports and repeats are expanded, by name.
    pub nodes: Vec<NodeReport>,
    /// The work on the CPU, in order. It runs before the passes.
    pub tasks: Vec<TaskReport>,
    /// The passes, in order.
    pub passes: Vec<PassReport>,
    /// The textures and buffers, in order of first use.
    pub resources: Vec<ResourceReport>,
    /// The bytes that they need.
    pub memory: Memory,
}

/// When something runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Runs {
    /// No wanted output needs it.
    Never,
    /// Once, and again when a parameter, a file or the scene changes.
    OnChange,
    /// Each frame until it has converged.
    UntilConverged,
    /// In every frame in which the camera, the time, a history or an input of the host changes.
    EachFrame,
    /// Only when a history, or the rounds of an `Accumulate`, begin.
    AtStart,
}

impl Runs {
    /// Orders them from the rarest.
    pub(crate) fn frequency(&self) -> u8 {
        match self {
            Self::Never => 0,
            Self::AtStart => 1,
            Self::OnChange => 2,
            Self::UntilConverged => 3,
            Self::EachFrame => 4,
        }
    }
}

impl std::fmt::Display for Runs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Never => "removed",
            Self::OnChange => "on change",
            Self::UntilConverged => "until converged",
            Self::EachFrame => "each frame",
            Self::AtStart => "at the start",
        })
    }
}

/// A node.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeReport {
    /// Its name. `/` leads into an import, and `#` numbers the rounds of a repeat.
    pub name: String,
    /// Its kind.
    pub kind: String,
    /// How often its liveliest step runs.
    pub runs: Runs,
    /// Its wired inputs.
    pub inputs: Vec<WireReport>,
    /// Its outputs.
    pub outputs: Vec<PortReport>,
}

/// A wire into a node.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WireReport {
    /// The input's name.
    pub name: String,
    /// The node that feeds it.
    pub node: String,
    /// That node's output.
    pub port: String,
    /// Whether it reads the frame before.
    pub previous: bool,
}

/// An output of a node.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PortReport {
    /// Its name.
    pub name: String,
    /// The name of its type.
    #[serde(rename = "type")]
    pub ty: String,
    /// The names under which it leaves the pipeline.
    pub wanted_as: Vec<String>,
}

/// A step on the CPU.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TaskReport {
    /// `node:label`.
    pub name: String,
    /// When it runs.
    pub runs: Runs,
}

/// Whether a pass draws or dispatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PassKind {
    /// It draws.
    Render,
    /// It dispatches.
    Compute,
    /// It only copies, and begins no wgpu pass.
    Copy,
}

/// One wgpu pass.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PassReport {
    /// The name of its first step.
    pub name: String,
    /// Render or compute.
    pub kind: PassKind,
    /// The steps that were merged into it, as `node` or `node:label`.
    pub steps: Vec<String>,
    /// When it runs.
    pub runs: Runs,
    /// The tasks that decide in each such frame whether it is needed. With none, it always is.
    pub only_if: Vec<String>,
    /// Why it is not part of the pass before it.
    pub reason: String,
    /// The copies that are made just before it.
    pub copies: Vec<CopyReport>,
    /// The values that are zeroed just before it, because something reads a part that no attachment clears.
    pub zeroes: Vec<String>,
    /// The textures and buffers that it reads.
    pub reads: Vec<String>,
    /// The storage textures and buffers that it writes.
    pub writes: Vec<String>,
    /// Its targets, one entry for each aspect.
    pub attachments: Vec<AttachmentReport>,
}

/// A copy that the compiler put in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CopyReport {
    /// The value that is copied.
    pub from: String,
    /// The value that is drawn over the copy.
    pub to: String,
    /// Why it cannot be drawn over in place.
    pub reason: String,
}

/// What a pass does with a target when it begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LoadOp {
    /// It starts from zero.
    Clear,
    /// It starts from the earlier content.
    Load,
    /// It only tests against it.
    ReadOnly,
}

/// What a pass does with a target when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoreOp {
    /// It is written to memory.
    Store,
    /// It is dropped.
    Discard,
}

/// One aspect of one target.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AttachmentReport {
    /// The value, with its mip level, layer or aspect where it has several.
    pub value: String,
    /// The load operation.
    pub load: LoadOp,
    /// Why.
    pub load_reason: String,
    /// The store operation.
    pub store: StoreOp,
    /// Why.
    pub store_reason: String,
}

/// One texture or buffer.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ResourceReport {
    /// The name of the first value in it.
    pub name: String,
    /// Its format and size.
    pub shape: String,
    /// Its usage flags.
    pub usage: Vec<String>,
    /// Its memory. A buffer that grows with the scene counts its least size, and an input of the host nothing.
    pub bytes: u64,
    /// Whether its content outlives the frame.
    pub kept: bool,
    /// Why it is kept, shared or alone.
    pub reason: String,
    /// What it holds in turn.
    pub lifetimes: Vec<Lifetime>,
}

/// A stretch of passes in which a resource holds one value, or a chain of values written in place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Lifetime {
    /// The values.
    pub values: Vec<String>,
    /// The first pass that uses them, if any does.
    pub first: Option<String>,
    /// The last.
    pub last: Option<String>,
}

/// The bytes that a plan's resources need. Textures in tables, such as those of materials, are not counted.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// As planned.
    pub with_sharing: u64,
    /// If no two lifetimes shared a resource.
    pub without_sharing: u64,
    /// The most that is alive during any one pass.
    pub lower_bound: u64,
}

/// Prints a number of bytes in the unit that suits it.
#[derive(Clone, Copy, Debug)]
pub struct Bytes(pub u64);

impl std::fmt::Display for Bytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|(shift, _)| self.0 >> shift > 0)
        {
            Some((shift, unit)) => {
                write!(f, "{:.1} {unit}", self.0 as f64 / (1u64 << shift) as f64)
            }
            None => write!(f, "{} B", self.0),
        }
    }
}
