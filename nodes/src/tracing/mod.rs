//! Nodes that trace rays in compute shaders, and the scene in the form that they need.
//!
//! Instances are flattened into triangles, in one tree that is built again whenever an object moves. Normal maps,
//! billboards, clipping planes and the surfaces of scans are left out.

mod fields;
mod maps;
mod nodes;
pub(crate) mod soup;
mod texels;
pub(crate) mod tree;

use std::sync::Arc;

use ronder_graph::node::{Buffer, Compute, Data, Node, Pass};

use crate::scene::{Content, FixedLights, Source};
pub(crate) use nodes::{PathTrace, RayTrace};
use soup::Soup;
pub(crate) use texels::TrianglesOnGpu;

/// It belongs to `Scene`, so that a parameter of a tracer can change without a new tree.
#[derive(Clone, Copy)]
pub(crate) struct Traceable {
    pub soup: Data<Arc<Soup>>,
    pub lights: FixedLights,
    triangles: TrianglesOnGpu,
    fields: fields::Fields,
}

impl Traceable {
    pub fn declare(node: &mut Node, source: Data<Source>, content: Data<Content>) -> Self {
        let soup = node.task("soup").reads(content).run(move |context, soup: &mut Arc<Soup>| {
            *soup = Arc::new(Soup::of(context.data(content)?)?);
            Ok(())
        });
        let triangles = TrianglesOnGpu::declare(node, soup, |soup| soup);
        Self {
            soup,
            lights: FixedLights::declare(node, source, content),
            triangles,
            fields: fields::declare(node, content),
        }
    }
}

pub(crate) fn bind_all<'n, 'a>(pass: Pass<'n, 'a, Compute>, buffers: &[(&str, Buffer)]) -> Pass<'n, 'a, Compute> {
    buffers.iter().fold(pass, |pass, &(name, buffer)| pass.bind(name, buffer))
}
