//! Puts each node after those that it reads, and reports cycles.

use std::collections::HashSet;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, NodeFiltered};
use ronder_source::{Code, Diagnostic, Diagnostics, EMBEDDED_ROOT};

use super::Reach;
use super::wanted::Wanted;
use super::wiring::{Feed, Wiring};
use crate::expand::{FlatGraph, FlatNode, LinkRole};

/// An edge runs from a node to one that it reads, and holds the index of the link.
type Dependencies = DiGraph<(), usize>;

const LONGEST_PATH_SHOWN: usize = 12;

/// Depth first from the outputs, which finishes one branch before it starts the next and so keeps lifetimes short.
/// The order of the nodes in the file plays no part.
pub(super) fn order(
    flat: &FlatGraph,
    wiring: &Wiring,
    wanted: &[Wanted],
    reach: Reach,
    report: &mut Diagnostics,
) -> Vec<usize> {
    let mut graph = Dependencies::with_capacity(flat.nodes.len(), flat.nodes.len());
    for _ in &flat.nodes {
        graph.add_node(());
    }
    for (node, links) in wiring.links.iter().enumerate() {
        for (link, traced) in links.iter().enumerate() {
            if let Some(port) = traced.awaited_port() {
                graph.add_edge(NodeIndex::new(node), NodeIndex::new(port.node), link);
            }
        }
    }
    for component in petgraph::algo::kosaraju_scc(&graph) {
        report.extend(cycle(flat, wiring, &graph, &component));
    }

    let mut roots = Vec::new();
    for Wanted { traced, .. } in wanted {
        let ports = [traced.port(), traced.awaited_port()];
        roots.extend(ports.into_iter().flatten().map(|port| port.node));
    }
    if reach == Reach::All {
        // The cases that a standard kind does not take need not suit what it is given.
        let is_inside_standard = |node: &FlatNode| {
            node.name.contains('/') && node.span.file().path().starts_with(EMBEDDED_ROOT)
        };
        let ends = flat
            .names
            .iter()
            .filter(|(name, _)| !name.contains('/'))
            .flat_map(|(_, ports)| ports.iter());
        let mut by_name: Vec<_> = (0..flat.nodes.len())
            .filter(|&node| !is_inside_standard(&flat.nodes[node]))
            .collect();
        by_name.extend(ends.filter_map(|(_, wire)| Some(wiring[*wire].port()?.node)));
        by_name.sort_by_key(|&node| &flat.nodes[node].name);
        roots.extend(by_name);
    }
    let mut order = Vec::new();
    let mut search = DfsPostOrder::empty(&graph);
    let mut next_root = 0;
    while let Some(&root) = roots.get(next_root) {
        next_root += 1;
        search.move_to(NodeIndex::new(root));
        while let Some(node) = search.next(&graph) {
            order.push(node.index());
            // What is read from the frame before must be made in this one too.
            let previous = wiring.links[node.index()]
                .iter()
                .filter(|traced| matches!(traced.feed, Feed::Previous(_)));
            roots.extend(previous.filter_map(|traced| Some(traced.port()?.node)));
        }
    }
    order
}

fn cycle(
    flat: &FlatGraph,
    wiring: &Wiring,
    graph: &Dependencies,
    component: &[NodeIndex],
) -> Option<Diagnostic> {
    let start = *component.iter().min()?;
    if component.len() == 1 && !graph.contains_edge(start, start) {
        return None;
    }
    let members: HashSet<_> = component.iter().copied().collect();
    let next = graph.neighbors(start).find(|next| members.contains(next))?;
    let inside = NodeFiltered::from_fn(graph, |node| members.contains(&node));
    let (_, way_back) = petgraph::algo::astar(&inside, next, |node| node == start, |_| 1, |_| 0)?;

    // Shown in the direction that data flows.
    let mut names: Vec<&str> = way_back
        .iter()
        .rev()
        .map(|node| &*flat.nodes[node.index()].name)
        .collect();
    if names.len() > LONGEST_PATH_SHOWN {
        names.splice(LONGEST_PATH_SHOWN - 2..names.len() - 1, ["…"]);
    }
    let mut wires = Vec::new();
    let mut reader = start;
    for &source in &way_back {
        wires.push((reader.index(), graph[graph.find_edge(reader, source)?]));
        reader = source;
    }
    let can_have_history = |&(reader, place): &(usize, usize)| {
        let ty = flat.nodes[reader].links[place].ty.as_deref();
        matches!(ty, None | Some("Texture" | "Buffer"))
    };
    let breakable = wires.iter().copied().find(can_have_history);
    let (reader, place) = breakable.unwrap_or(wires[0]);
    let node = &flat.nodes[reader];
    let link = &node.links[place];
    let is_start = matches!(wiring.links[reader][place].feed, Feed::Previous(_));
    let help = match link.role {
        _ if breakable.is_none() => "wire this to a node that does not depend on this one".into(),
        _ if is_start => "take the start from a node that does not depend on this one".into(),
        LinkRole::Nested(_) => "take the size from a node that does not depend on this one".into(),
        _ => format!(
            "to use the value of the frame before, write `Previous({})`",
            link.span.text()
        ),
    };
    let error = Diagnostic::error(
        Code::Cycle,
        format!(
            "these nodes feed each other: {} → {}",
            names.join(" → "),
            flat.nodes[start.index()].name
        ),
    );
    Some(node.via.explain(error.at(&link.span).with_help(help)))
}
