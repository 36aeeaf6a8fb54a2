//! Lets each node declare its work, given what its inputs turned out to be.

mod histories;

use std::collections::HashMap;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Diagnostics, Span};

use super::wanted::Wanted;
use super::wiring::{Feed, PortId, Traced, Wiring};
use crate::expand::{AccumulationId, FlatGraph, FlatNode, LinkRole};
use crate::link::resolved_color;
use crate::node::{Declared, Node, Offered, RustKinds, Session, Wired};
use crate::options::InputDesc;
use crate::typed::{
    BufferSize, InputInfo, NodeId, NodeInfo, Origin, Output, PortInfo, ProgressId, Shape, Value,
};
use crate::value::{Buffer, Handle, Texture, TextureDesc};
use histories::{Guesses, Histories};

/// Enough for any history whose shape does not depend on itself.
const MOST_GUESSES: usize = 16;

/// What is declared, and with what.
#[derive(Clone, Copy)]
pub(super) struct Pipeline<'a> {
    pub session: &'a Session<'a>,
    pub kinds: &'a RustKinds,
    pub flat: &'a FlatGraph,
    pub wiring: &'a Wiring,
}

/// `Previous` can be read before the node that makes it is declared. Its shape is then guessed, and all nodes are
/// declared again if the guess was wrong.
pub(super) fn declare_all(
    pipeline: Pipeline,
    order: &[usize],
    wanted: &[Wanted],
    report: &mut Diagnostics,
) -> Declared {
    let mut guesses = Guesses::new();
    let mut attempts = 0;
    loop {
        let mut declarer = Declarer::new(pipeline, guesses);
        for &node in order {
            declarer.declare(node);
        }
        for wanted in wanted {
            declarer.add_output(wanted);
        }
        attempts += 1;
        if let Some(port) = declarer.connect_histories() {
            if attempts < MOST_GUESSES {
                guesses = declarer.histories.guesses;
                continue;
            }
            let node = &pipeline.flat.nodes[port.node];
            let message = format!("the shape of `{}` depends on its own history", node.name);
            let help = "give it a size that does not come from `Previous`";
            report.push(
                Diagnostic::error(Code::History, message)
                    .at(&node.span)
                    .with_help(help),
            );
        }
        report.extend(declarer.report);
        return declarer.declared;
    }
}

struct Declarer<'a> {
    pipeline: Pipeline<'a>,
    declared: Declared,
    /// The outputs of each node. Empty until it is declared.
    ports: Vec<Vec<Option<Offered>>>,
    hosts: HashMap<Arc<str>, Handle>,
    histories: Histories,
    /// The rounds of each `Accumulate` that has a node so far.
    progress: HashMap<AccumulationId, ProgressId>,
    report: Diagnostics,
}

impl<'a> Declarer<'a> {
    fn new(pipeline: Pipeline<'a>, guesses: Guesses) -> Self {
        let mut declared = Declared::default();
        for (node, links) in pipeline.flat.nodes.iter().zip(&pipeline.wiring.links) {
            declared.graph.nodes.push(node_info(node, links));
        }
        Self {
            pipeline,
            declared,
            ports: vec![Vec::new(); pipeline.flat.nodes.len()],
            hosts: HashMap::new(),
            histories: Histories::new(guesses),
            progress: HashMap::new(),
            report: Diagnostics::new(),
        }
    }

    fn declare(&mut self, index: usize) {
        let Pipeline {
            session,
            kinds,
            flat: pipeline,
            wiring,
        } = self.pipeline;
        let flat = &pipeline.nodes[index];
        if flat.is_broken {
            return;
        }
        let mut inputs = Vec::new();
        for (link, traced) in flat.links.iter().zip(&wiring.links[index]) {
            // Nothing can stand in for the bindings that a mistake would have brought.
            if matches!(link.role, LinkRole::Used) && traced.feed == Feed::Broken {
                return;
            }
            let ty = traced.ty.as_deref().or(link.ty.as_deref());
            let Some(input) = self.arriving(&traced.feed, ty) else {
                return;
            };
            inputs.push(input);
        }

        let progress = self.progress_of(flat.accumulation);
        let mut node = Node::new(session, pipeline, &mut self.declared, NodeId(index), inputs);
        node.progress = progress;
        let result = kinds.declare(&mut node);
        let Node {
            outputs,
            mut report,
            ..
        } = node;
        report.keep(result);
        if !report.has_errors()
            && let Some(port) = outputs.iter().position(Option::is_none)
        {
            let kind = &flat.kind.signature.name;
            let message = format!(
                "`{kind}` did not set its output `{}`",
                flat.ports[port].name
            );
            let help = "call `Node::output` for each port of the signature";
            report.push(Diagnostic::error(Code::Api, message).with_help(help));
        }
        for diagnostic in report {
            self.report.push(place(diagnostic, flat));
        }
        self.ports[index] = outputs;
        self.name_ports(index);
    }

    fn progress_of(&mut self, accumulation: Option<AccumulationId>) -> Option<ProgressId> {
        let id = accumulation?;
        let rounds = self.pipeline.flat.accumulations[id.0];
        let graph = &mut self.declared.graph;
        Some(
            *self
                .progress
                .entry(id)
                .or_insert_with(|| graph.add_progress(rounds)),
        )
    }

    /// A value that was drawn over another has that one's label so far. Users know it by its port.
    fn name_ports(&mut self, index: usize) {
        let flat = &self.pipeline.flat.nodes[index];
        let graph = &mut self.declared.graph;
        for (port, offered) in self.ports[index].iter().enumerate() {
            let Some(handle) = offered.as_ref().and_then(|offered| offered.value.handle()) else {
                continue;
            };
            graph.nodes[index].ports[port].handle = Some(handle);
            if let Some(step) = graph.producer(handle.value)
                && graph[step].node == NodeId(index)
            {
                graph[handle.value].label = format!("{}.{}", flat.name, flat.ports[port].name);
            }
        }
    }

    fn add_output(&mut self, Wanted { name, traced }: &Wanted) {
        let Some(Wired::Value(offered)) = self.arriving(&traced.feed, traced.ty.as_deref()) else {
            return;
        };
        let graph = &mut self.declared.graph;
        let export = offered.value.export.as_ref();
        if let Some(first) = offered.value.handle().or(export.map(|export| export.first)) {
            let handle = resolved_color(graph, &self.pipeline.session.options.profile, first);
            graph.outputs.push(Output {
                name: name.clone(),
                handle,
                is_part: false,
            });
        }
        if let Some(export) = export {
            for &(part, handle) in &export.parts {
                graph.outputs.push(Output {
                    name: format!("{name}#{part}"),
                    handle,
                    is_part: true,
                });
            }
        }
    }

    /// `None` if the wire is a mistake for which nothing can stand in.
    fn arriving(&mut self, feed: &Feed, ty: Option<&str>) -> Option<Wired> {
        let ty = ty.unwrap_or("Texture");
        let handle = match feed {
            Feed::Unwired => return Some(Wired::Unwired),
            Feed::Port(port) if let Some(offered) = self.port(*port) => {
                return Some(Wired::Value(offered.clone()));
            }
            Feed::Previous(history) => self.history(history, ty)?,
            Feed::Host(name) if let Some(shape) = self.host_shape(name, ty) => {
                self.host(name, shape)
            }
            _ => {
                let unknown = Value::new(String::new(), self.default_shape(ty)?, Origin::Unknown);
                Handle::whole(self.declared.graph.add_value(unknown))
            }
        };
        Some(Wired::Value(match ty {
            "Texture" => Offered::resource(Texture(handle)),
            _ => Offered::resource(Buffer(handle)),
        }))
    }

    fn port(&self, port: PortId) -> Option<&Offered> {
        self.ports[port.node].get(port.port)?.as_ref()
    }

    fn default_texture(&self) -> TextureDesc {
        TextureDesc::new(
            wgpu::TextureFormat::Rgba16Float,
            self.pipeline.session.options.size,
        )
    }

    fn default_shape(&self, ty: &str) -> Option<Shape> {
        match ty {
            "Texture" => Some(Shape::Texture(self.default_texture())),
            "Buffer" => Some(Shape::Buffer(BufferSize::Fixed(4))),
            _ => None,
        }
    }

    /// `None` if no host can give the input as it is described.
    fn host_shape(&self, name: &str, ty: &str) -> Option<Shape> {
        match (ty, self.pipeline.session.options.inputs.get(name)) {
            ("Texture", None) => Some(Shape::Texture(self.default_texture())),
            ("Texture", Some(&InputDesc::Texture(desc))) => Some(Shape::Texture(desc)),
            ("Buffer", Some(&InputDesc::Buffer { bytes })) => {
                Some(Shape::Buffer(BufferSize::Fixed(bytes)))
            }
            _ => None,
        }
    }

    fn host(&mut self, name: &Arc<str>, shape: Shape) -> Handle {
        if let Some(&handle) = self.hosts.get(name) {
            return handle;
        }
        let value = Value::new(name.to_string(), shape, Origin::Host(name.clone()));
        let handle = Handle::whole(self.declared.graph.add_value(value));
        self.hosts.insert(name.clone(), handle);
        handle
    }
}

/// Puts a diagnostic at its node, or says which node led to one in another file.
fn place(diagnostic: Diagnostic, node: &FlatNode) -> Diagnostic {
    let is_elsewhere = |span: &Span| span.file().path() != node.span.file().path();
    if diagnostic.span().is_some_and(is_elsewhere) {
        node.via
            .explain(diagnostic.with_note_at(&node.span, "used by this node"))
    } else {
        node.via.explain(diagnostic.or_at(&node.span))
    }
}

fn node_info(node: &FlatNode, links: &[Traced]) -> NodeInfo {
    let mut inputs = Vec::new();
    for (link, traced) in node.links.iter().zip(links) {
        if let Some(PortId { node, port }) = traced.port() {
            inputs.push(InputInfo {
                name: link.role.name(),
                from: NodeId(node),
                port,
                is_previous: matches!(traced.feed, Feed::Previous(_)),
            });
        }
        if let Feed::Previous(_) = traced.feed
            && let Some(PortId { node, port }) = traced.awaited_port()
        {
            inputs.push(InputInfo {
                name: format!("{} start", link.role.name()).into(),
                from: NodeId(node),
                port,
                is_previous: false,
            });
        }
    }
    let mut ports = Vec::new();
    for port in node.ports.iter() {
        ports.push(PortInfo {
            name: port.name.clone(),
            ty: port.ty.clone(),
            handle: None,
        });
    }
    NodeInfo {
        name: node.name.clone(),
        kind: node.kind.signature.name.clone(),
        span: node.span.clone(),
        via: node.via.clone(),
        ports,
        inputs,
    }
}
