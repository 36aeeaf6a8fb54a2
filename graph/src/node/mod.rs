//! The API for node kinds written in Rust. The standard nodes use nothing else.
//!
//! A [`NodeKind`] describes its fields and ports in a [`Signature`], and then declares its work on a [`Node`]. It
//! never sees a device. [`Texture`], [`Buffer`], [`Table`] and [`Data`] are handles to values that never change: a
//! pass that writes takes `&mut handle` and points it at the new value, and copies of the old handle keep the old one.
//!
//! ```
//! use ronder_graph::Diagnostics;
//! use ronder_graph::node::{FieldType, Node, NodeKind, Signature, Texture};
//!
//! struct Fade;
//!
//! impl NodeKind for Fade {
//!     fn signature(&self) -> Signature {
//!         Signature::new("Fade", "Fades a picture to black.")
//!             .input::<Texture>("color", "The picture.")
//!             .field("amount", FieldType::float(0.0..=1.0), "0.5", "How far.")
//!             .output::<Texture>("color", "The faded picture.")
//!     }
//!
//!     fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
//!         let shader = node.shader("shaders/fade.wgsl")?;
//!         let source = node.input::<Texture>("color")?;
//!         let amount = node.uniform("amount")?;
//!         let desc = node.desc(source);
//!         let mut color = node.texture("color", desc);
//!         node.render("fade")
//!             .bind("source", source)
//!             .param("amount", amount)
//!             .color(&mut color)
//!             .fullscreen(&shader);
//!         node.output("color", color);
//!         Ok(())
//!     }
//! }
//! ```

mod authored;
mod declare;
mod depth_stencil;
mod drawing;
mod fields;
mod hook;
mod multisample;
mod outputs;
mod pass;
mod resample;
mod resources;
mod seen;
mod session;
mod shared;
mod start;
mod task;
mod usable;

use std::sync::Arc;

use ronder_source::Diagnostics;

pub(crate) use authored::Authored;
pub use declare::Node;
pub(crate) use declare::{Offered, Wired};
pub use drawing::Drawing;
pub(crate) use drawing::Targets;
pub use pass::{Compute, Pass, Render};
pub(crate) use resample::can_resample;
pub(crate) use session::{Declared, Session};
pub use shared::Results;
pub use task::Task;
pub use usable::Usable;
use usable::Usables;

pub use crate::pass::{Bindings, Dispatch, Program, Variant, VertexLayout};
pub use crate::runtime::{Commands, TaskContext};
pub use crate::shader::{Shader, UniformValue};
pub use crate::signature::{FieldSpec, FieldType, PortSpec, Signature};
pub use crate::triggers::Changes;
pub use crate::value::{
    Atlas, Buffer, Column, Data, Entry, Export, Hook, HostMesh, Pixels, Port, Resource, StaleTile,
    Table, Texture, TextureDesc, Tile, VertexStream,
};

/// A kind of node that pipelines can name, once it is [registered](crate::Compiler::register).
pub trait NodeKind: Send + Sync + 'static {
    /// The kind's name, fields and ports. The compiler checks every use against it, and the reference is made from it.
    fn signature(&self) -> Signature;

    /// Declares one node's resources and passes, and sets each of its outputs.
    ///
    /// It may be called many times, and must depend on nothing but what it gets from `node`.
    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics>;
}

/// The code that a compiler has been given.
#[derive(Clone, Default)]
pub(crate) struct RustKinds {
    /// In the order of registering.
    pub kinds: Vec<Arc<dyn NodeKind>>,
    pub usables: Usables,
}

impl RustKinds {
    pub fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        node.used = self.usables.bindings(node)?;
        self.kinds[node.flat.kind.index].declare(node)
    }
}
