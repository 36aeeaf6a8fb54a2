//! The values behind `Previous` and `Accumulate`, whose shapes must be guessed before their sources are declared.

use std::collections::HashMap;

use ronder_source::{Code, Diagnostic};

use super::{Declarer, place};
use crate::expand::{Previous, Wire};
use crate::hash::fingerprint;
use crate::node::Node;
use crate::resolve::wiring::{History, PortId};
use crate::typed::{BufferSize, Carry, NodeId, Origin, ProgressId, ResetId, Shape, Value};
use crate::value::{Handle, Region};

/// What a port held, as far as its history must know.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guess {
    shape: Shape,
    region: Region,
}

pub(super) type Guesses = HashMap<PortId, Guess>;

pub(super) struct Histories {
    /// In the order of first use, so that the graph is the same every time.
    open: Vec<Open>,
    /// What the readers of each get.
    known: HashMap<Identity, Handle>,
    /// For each port, whether its first history has a `reset`.
    has_reset: HashMap<PortId, bool>,
    pub guesses: Guesses,
}

/// Wires that agree in all this share one history.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    of: PortId,
    start: Option<Handle>,
    reset: Option<u64>,
    /// With one, it is the state of an `Accumulate`.
    progress: Option<ProgressId>,
}

/// A history that has not been connected to its source yet.
struct Open {
    of: PortId,
    carried: Handle,
    /// What its readers get. With no start, it is the same.
    read: Handle,
    reset: Option<ResetId>,
}

impl Histories {
    pub fn new(guesses: Guesses) -> Self {
        Self {
            open: Vec::new(),
            known: HashMap::new(),
            has_reset: HashMap::new(),
            guesses,
        }
    }
}

impl Declarer<'_> {
    pub(super) fn history(&mut self, history: &History, ty: &str) -> Option<Handle> {
        let Wire::Previous(previous) = &self.pipeline.flat.wires[history.wire.0] else {
            return None;
        };
        let mut start = None;
        if let Some(feed) = &history.start {
            let handle = self.arriving(feed, Some(ty))?.handle()?;
            if self.declared.graph[handle.value].origin == Origin::Unknown {
                return Some(handle);
            }
            start = Some(handle);
        }
        let identity = Identity {
            of: history.of,
            start,
            reset: previous.reset.as_ref().map(fingerprint),
            progress: self.progress_of(previous.accumulation),
        };
        if let Some(&handle) = self.histories.known.get(&identity) {
            return Some(handle);
        }

        self.warn_of_partial_reset(&identity, previous);
        let carried = self.add_carried(&identity, ty)?;
        let read = match start {
            Some(start) => self.add_start(history.of, previous, carried, start),
            None => carried,
        };
        let mut reset = None;
        if let Some(formula) = &previous.reset {
            reset = Some(ResetId(self.declared.graph.resets.len()));
            self.declared.graph.resets.push(formula.clone());
        }
        self.histories.open.push(Open {
            of: history.of,
            carried,
            read,
            reset,
        });
        self.histories.known.insert(identity, read);
        Some(read)
    }

    fn warn_of_partial_reset(&mut self, identity: &Identity, previous: &Previous) {
        if identity.progress.is_some() {
            return;
        }
        let has_reset = identity.reset.is_some();
        if has_reset
            != *self
                .histories
                .has_reset
                .entry(identity.of)
                .or_insert(has_reset)
        {
            let node = &self.pipeline.flat.nodes[identity.of.node];
            let message = format!(
                "`{}` has two histories, and only one of them is reset",
                node.name
            );
            let help = "make one `Previous(…)` a node, and wire each reader to that";
            self.report.push(
                Diagnostic::warning(Code::History, message)
                    .at(&previous.span)
                    .with_help(help),
            );
        }
    }

    fn add_carried(&mut self, identity: &Identity, ty: &str) -> Option<Handle> {
        let guess = self.guess(identity, ty)?;
        let node = &self.pipeline.flat.nodes[identity.of.node];
        let graph = &mut self.declared.graph;
        let mut source = format!("{}.{}", node.name, node.ports[identity.of.port].name);
        if let Some(start) = identity.start {
            source += &format!(", start: {}", graph[start.value].label);
        }
        if identity.reset.is_some() {
            source += ", reset";
        }
        let (label, origin) = match identity.progress {
            Some(progress) => (format!("Carried({source})"), Origin::State(progress)),
            None => (format!("Previous({source})"), Origin::History),
        };
        let key = graph.unique_key(&label);
        let value = graph.add_value(Value {
            key,
            ..Value::new(label, guess.shape, origin)
        });
        Some(Handle {
            value,
            region: guess.region,
        })
    }

    fn guess(&self, identity: &Identity, ty: &str) -> Option<Guess> {
        if let Some(source) = self.port_handle(identity.of) {
            return Some(self.guess_of(source));
        }
        if let Some(&guess) = self.histories.guesses.get(&identity.of) {
            return Some(guess);
        }
        // A node that draws over its own history then takes the shape of the start.
        if let Some(start) = identity.start
            && self.declared.graph[start.value].shape.is_fixed()
        {
            return Some(self.guess_of(start));
        }
        Some(Guess {
            shape: self.default_shape(ty)?,
            region: Region::ALL,
        })
    }

    /// The work belongs to the node whose history it starts.
    fn add_start(
        &mut self,
        of: PortId,
        previous: &Previous,
        carried: Handle,
        start: Handle,
    ) -> Handle {
        let flat = self.pipeline.flat;
        let progress = self.progress_of(previous.accumulation);
        let mut node = Node::new(
            self.pipeline.session,
            flat,
            &mut self.declared,
            NodeId(of.node),
            Vec::new(),
        );
        node.progress = progress;
        let started = node.start_with(carried, start);
        let mut report = node.report;
        let started = report.keep(started);
        let span = previous
            .start
            .as_ref()
            .map_or(&previous.span, |start| &start.span);
        for mistake in report {
            self.report
                .push(flat.nodes[of.node].via.explain(mistake.at(span)));
        }
        started.unwrap_or(carried)
    }

    fn port_handle(&self, port: PortId) -> Option<Handle> {
        self.port(port)?.value.handle()
    }

    fn guess_of(&self, handle: Handle) -> Guess {
        Guess {
            shape: self.declared.graph[handle.value].shape,
            region: handle.region,
        }
    }

    /// Returns a port whose history was guessed wrong, if there is one.
    pub(super) fn connect_histories(&mut self) -> Option<PortId> {
        let mut unsettled = None;
        for Open {
            of,
            carried,
            read,
            reset,
        } in std::mem::take(&mut self.histories.open)
        {
            let Some(source) = self.port_handle(of) else {
                continue;
            };
            let actual = self.guess_of(source);
            self.histories.guesses.insert(of, actual);
            if let Err(error) = self.check_source(source) {
                self.report
                    .push(place(error, &self.pipeline.flat.nodes[of.node]));
            } else if actual != self.guess_of(carried) || actual != self.guess_of(read) {
                unsettled = Some(of);
            }
            let graph = &mut self.declared.graph;
            graph.carries.push(Carry {
                from: source.value,
                to: carried.value,
                start: graph.producer(read.value),
                reset,
            });
        }
        unsettled
    }

    fn check_source(&self, source: Handle) -> Result<(), Diagnostic> {
        let graph = &self.declared.graph;
        let value = &graph[source.value];
        let grows = matches!(
            value.shape,
            Shape::Buffer(BufferSize::AtLeast(_) | BufferSize::Follows(_))
        );
        if grows || graph.is_carried(source.value) || matches!(value.origin, Origin::Host(_)) {
            let message = format!("`{}` can have no history", value.label);
            let help =
                "take `Previous` of a texture, or a buffer of fixed size, that a pass writes";
            return Err(Diagnostic::error(Code::History, message).with_help(help));
        }
        Ok(())
    }
}
