//! Follows each wire, through names, selects and imports, to the port that feeds it.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Diagnostics, Span, quoted_list};

use crate::expand::{FlatGraph, Link, LinkRole, Previous, Select, Wire, WireId};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Feed {
    Port(PortId),
    Previous(History),
    Host(Arc<str>),
    Unwired,
    #[default]
    Broken,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct History {
    pub of: PortId,
    /// A port, or an input of the host's.
    pub start: Option<Box<Feed>>,
    /// The `Previous` that says the rest.
    pub wire: WireId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PortId {
    pub node: usize,
    pub port: usize,
}

#[derive(Clone, Default)]
pub(super) struct Traced {
    pub feed: Feed,
    /// The type on every branch that has one.
    pub ty: Option<Arc<str>>,
    /// A place that leaves the wire unwired on some branch.
    pub unwired_at: Option<Span>,
}

impl Traced {
    pub fn port(&self) -> Option<PortId> {
        match &self.feed {
            Feed::Port(port) => Some(*port),
            Feed::Previous(history) => Some(history.of),
            _ => None,
        }
    }

    /// The port that must be made first, in the same frame.
    pub fn awaited_port(&self) -> Option<PortId> {
        let feed = match &self.feed {
            Feed::Previous(history) => history.start.as_deref()?,
            feed => feed,
        };
        match feed {
            Feed::Port(port) => Some(*port),
            _ => None,
        }
    }
}

pub(super) struct Wiring {
    wires: Vec<Traced>,
    /// What arrives at each link of each node.
    pub links: Vec<Vec<Traced>>,
}

impl std::ops::Index<WireId> for Wiring {
    type Output = Traced;

    fn index(&self, wire: WireId) -> &Traced {
        &self.wires[wire.0]
    }
}

/// The wires that a wire is made from.
pub(super) fn upstream(wire: &Wire) -> Vec<WireId> {
    match wire {
        Wire::Named(_, inner) => vec![*inner],
        Wire::Previous(previous) => {
            let mut wires = vec![previous.of];
            wires.extend(previous.start.as_ref().map(|start| start.wire));
            wires
        }
        Wire::Entering(link) => vec![link.wire],
        Wire::Select(select) => select.cases.iter().map(|case| case.wire).collect(),
        _ => Vec::new(),
    }
}

/// What could be written in place of a wire of the wrong type: other ports of the node that it names, or else the
/// nodes that take that one in.
fn alternatives(
    flat: &FlatGraph,
    link: &Link,
    traced: &Traced,
    fits: impl Fn(&str) -> bool,
) -> Vec<String> {
    /// Bounds the time for a file with thousands of such mistakes.
    const MOST_NODES_SEARCHED: usize = 200;
    let Some(port) = traced.port() else {
        return Vec::new();
    };
    let named = &flat.nodes[port.node];
    let written = link.span.text().split(['"', '.']).nth(1);
    if written != Some(&*named.name) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for port in named.ports.iter() {
        if fits(&port.ty) {
            found.push(format!("\"{}.{}\"", named.name, port.name));
        }
    }
    if !found.is_empty() {
        return found;
    }
    let takes_named =
        |other: &Link| other.span != link.span && other.span.text() == link.span.text();
    for node in flat.nodes.iter().take(MOST_NODES_SEARCHED) {
        let would_fit = node.ports.first().is_some_and(|port| fits(&port.ty));
        if would_fit && !node.name.contains('/') && node.links.iter().any(takes_named) {
            found.push(format!("\"{}\"", node.name));
        }
    }
    found
}

impl Wiring {
    pub fn trace(flat: &FlatGraph, report: &mut Diagnostics) -> Self {
        let mut graph =
            petgraph::graph::DiGraph::<(), ()>::with_capacity(flat.wires.len(), flat.wires.len());
        for _ in &flat.wires {
            graph.add_node(());
        }
        for (index, wire) in flat.wires.iter().enumerate() {
            graph.extend_with_edges(
                upstream(wire)
                    .into_iter()
                    .map(|inner| (index as u32, inner.0 as u32)),
            );
        }

        let mut wiring = Self {
            wires: vec![Traced::default(); flat.wires.len()],
            links: Vec::new(),
        };
        // Components come upstream first.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            if let [only] = component[..] {
                let traced = wiring.trace_one(flat, WireId(only.index()));
                wiring.wires[only.index()] = report.keep(traced).unwrap_or_default();
                continue;
            }
            let names = component
                .iter()
                .filter_map(|wire| match &flat.wires[wire.index()] {
                    Wire::Named(span, _) => Some(span),
                    _ => None,
                });
            if let Some(span) = names.min_by_key(|span| span.bytes().start) {
                let message = format!(
                    "{} leads back to itself, with no node that makes a value",
                    span.text()
                );
                report.push(
                    Diagnostic::error(Code::Cycle, message)
                        .at(span)
                        .with_help("wire one link of the loop to a node that draws"),
                );
            }
        }
        for node in &flat.nodes {
            let mut links = Vec::new();
            for link in &node.links {
                let traced = wiring
                    .arrive(flat, link)
                    .map_err(|error| node.via.explain(error));
                links.push(report.keep(traced).unwrap_or_default());
            }
            wiring.links.push(links);
        }
        wiring
    }

    fn trace_one(&self, flat: &FlatGraph, id: WireId) -> Result<Traced, Diagnostic> {
        let typed = |feed, ty: &Arc<str>| Traced {
            feed,
            ty: Some(ty.clone()),
            unwired_at: None,
        };
        Ok(match &flat.wires[id.0] {
            &Wire::Port { node, port } => typed(
                Feed::Port(PortId { node, port }),
                &flat.nodes[node].ports[port].ty,
            ),
            Wire::Host { name, ty } => typed(Feed::Host(name.clone()), ty),
            Wire::Named(_, inner) => self[*inner].clone(),
            Wire::Previous(previous) => self.previous(previous, id)?,
            Wire::Select(select) => self.select(select)?,
            Wire::Entering(link) => self.arrive(flat, link)?,
            Wire::Unwired(span) => Traced {
                feed: Feed::Unwired,
                ty: None,
                unwired_at: Some(span.clone()),
            },
            Wire::Broken => Traced::default(),
        })
    }

    fn previous(&self, previous: &Previous, wire: WireId) -> Result<Traced, Diagnostic> {
        let inner = &self[previous.of];
        let of = match previous.accumulation {
            Some(_) => source_of_state(inner),
            None => source_of_history(inner),
        };
        let of = of.map_err(|error| error.at(&previous.span))?;
        let Some(of) = of else {
            return Ok(inner.clone());
        };
        let mut history = History {
            of,
            start: None,
            wire,
        };
        if let Some(start) = &previous.start {
            let traced = &self[start.wire];
            check_start(traced, inner, previous).map_err(|error| error.at(&start.span))?;
            match &traced.feed {
                Feed::Broken => return Ok(Traced::default()),
                Feed::Unwired => {}
                feed => history.start = Some(Box::new(feed.clone())),
            }
        }
        Ok(Traced {
            feed: Feed::Previous(history),
            ..inner.clone()
        })
    }

    fn select(&self, select: &Select) -> Result<Traced, Diagnostic> {
        let mut typed = select
            .cases
            .iter()
            .filter_map(|case| Some((case, self[case.wire].ty.clone()?)));
        let first = typed.next();
        if let Some((first, ty)) = &first
            && let Some((other, other_ty)) = typed.find(|(_, other)| other != ty)
        {
            return Err(Diagnostic::error(
                Code::WrongType,
                format!(
                    "the case `{}` is a `{other_ty}`, but `{}` is a `{ty}`",
                    other.value, first.value
                ),
            )
            .at(&other.span)
            .with_help("all cases of a `Select` have one type"));
        }
        let unwired_at = select
            .cases
            .iter()
            .find_map(|case| self[case.wire].unwired_at.clone());
        Ok(Traced {
            feed: self[select.chosen].feed.clone(),
            ty: first.map(|(_, ty)| ty),
            unwired_at,
        })
    }

    /// Checks a wire against the input that it ends in.
    fn arrive(&self, flat: &FlatGraph, link: &Link) -> Result<Traced, Diagnostic> {
        let traced = &self[link.wire];
        let fits = |ty: &str| {
            link.ty
                .as_deref()
                .map_or(ty == "Texture" || ty == "Buffer", |expected| expected == ty)
        };
        if let Some(ty) = traced.ty.as_deref()
            && !fits(ty)
            && !matches!(link.role, LinkRole::Used)
        {
            let expected = link
                .ty
                .as_deref()
                .map_or("a `Texture` or a `Buffer`".into(), |ty| format!("a `{ty}`"));
            let message = format!(
                "`{}` takes {expected}, but {} is a `{ty}`",
                link.role.name(),
                link.span.text()
            );
            let help = match &alternatives(flat, link, traced, fits)[..] {
                [] => "wire another node, or name a port as \"node.port\": `ronder nodes \
                    KIND` lists them"
                    .into(),
                [only] => format!("did you mean `{only}`?"),
                several => format!("{} would fit", quoted_list(several)),
            };
            return Err(Diagnostic::error(Code::WrongType, message)
                .at(&link.span)
                .with_help(help));
        }
        if !link.is_optional
            && let Some(unwired_at) = &traced.unwired_at
        {
            let error = Diagnostic::error(
                Code::MissingField,
                format!(
                    "`{}` must be wired, but may be left unwired",
                    link.role.name()
                ),
            );
            let error = error
                .at(&link.span)
                .with_help("only an optional input can be `None`: wire a node in every case");
            return Err(if *unwired_at == link.span {
                error
            } else {
                error.with_note_at(unwired_at, "it can be left unwired here")
            });
        }
        Ok(traced.clone())
    }
}

/// `Ok(None)` if nothing is wired.
fn source_of_history(traced: &Traced) -> Result<Option<PortId>, Diagnostic> {
    let error = |message: String, help: &str| {
        Err(Diagnostic::error(Code::History, message).with_help(help))
    };
    let through_a_node = "pass it through a `Fullscreen` node, and take `Previous` of that";
    match (&traced.feed, traced.ty.as_deref()) {
        (_, Some(ty)) if ty != "Texture" && ty != "Buffer" => error(
            format!("a `{ty}` has no history"),
            "name a port that is a `Texture` or a `Buffer`",
        ),
        (Feed::Port(port), _) => Ok(Some(*port)),
        (Feed::Previous(_), _) => error(
            "`Previous` goes back one frame, and this is already a previous value".into(),
            through_a_node,
        ),
        (Feed::Host(_), _) => error(
            "an input that the host supplies has no history".into(),
            through_a_node,
        ),
        _ => Ok(None),
    }
}

/// The same for what an `Accumulate` carries.
fn source_of_state(traced: &Traced) -> Result<Option<PortId>, Diagnostic> {
    source_of_history(traced).map_err(|_| {
        let message = "an `Accumulate` can carry only a texture or a buffer that its node writes";
        Diagnostic::error(Code::History, message)
            .with_help("name such an output in `carry`, or use `Repeat`")
    })
}

fn check_start(start: &Traced, source: &Traced, previous: &Previous) -> Result<(), Diagnostic> {
    if let Some(given) = &start.ty
        && let Some(wanted) = &source.ty
        && given != wanted
    {
        let message =
            format!("the start is a `{given}`, but what it stands in for is a `{wanted}`");
        return Err(
            Diagnostic::error(Code::WrongType, message).with_help(format!("wire a `{wanted}`"))
        );
    }
    if let Feed::Previous(_) = start.feed {
        let (message, help) = match previous.accumulation {
            Some(_) => (
                "the first round cannot be handed a value of the frame before",
                "wire `None` to this input: the `Accumulate` carries it from frame to frame by itself",
            ),
            None => (
                "a start must be a value of this frame",
                "pass it through a `Fullscreen` or a `Compute` node",
            ),
        };
        return Err(Diagnostic::error(Code::History, message).with_help(help));
    }
    Ok(())
}
