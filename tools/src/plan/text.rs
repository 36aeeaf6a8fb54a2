//! A plan as text. Nothing is numbered or aligned, so a small change to the pipeline is a small difference.

use ronder_graph::plan::{
    Bytes, LoadOp, Memory, PassKind, PassReport, Report, ResourceReport, Runs, StoreOp,
};

use crate::escape;

pub fn write(report: &Report) -> String {
    let mut removed = Vec::new();
    for node in &report.nodes {
        if node.runs == Runs::Never {
            let reason = "no wanted output needs it";
            removed.push(format!("  {} ({}): {reason}", node.name, node.kind));
        }
    }
    let mut tasks = Vec::new();
    for task in &report.tasks {
        tasks.push(format!("  {}: {}", task.name, task.runs));
    }
    let passes: Vec<_> = report.passes.iter().flat_map(pass).collect();
    let resources: Vec<_> = report.resources.iter().flat_map(resource).collect();
    let memory = memory(report.memory).map(|line| format!("  {line}"));
    let [width, height] = report.size;

    let mut text = section("Removed nodes", &removed);
    text += &section("Tasks on the CPU", &tasks);
    text += &section("Passes", &passes);
    text += &section("Resources", &resources);
    text + &section(&format!("Memory at {width}x{height}"), &memory)
}

fn section(title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let body: String = lines.iter().map(|line| escape::line(line) + "\n").collect();
    format!("{title}\n{body}\n")
}

pub fn memory(memory: Memory) -> [String; 3] {
    [
        format!("{} with sharing", Bytes(memory.with_sharing)),
        format!("{} without", Bytes(memory.without_sharing)),
        format!("{} alive at once, at most", Bytes(memory.lower_bound)),
    ]
}

pub fn pass(pass: &PassReport) -> Vec<String> {
    let kind = match pass.kind {
        PassKind::Compute => "compute",
        PassKind::Copy => "copy",
        _ => "render",
    };
    let condition = match &pass.only_if[..] {
        [] => String::new(),
        tasks => format!(" if `{}` asks", tasks.join("` or `")),
    };
    let mut lines = vec![format!(
        "  {}: {kind}, {}{condition}; a new pass because {}",
        pass.name, pass.runs, pass.reason
    )];
    for step in &pass.steps[1..] {
        lines.push(format!("    merges {step}: it has the same attachments"));
    }
    for copy in &pass.copies {
        lines.push(format!(
            "    copies {} to {} first: {}",
            copy.from, copy.to, copy.reason
        ));
    }
    for value in &pass.zeroes {
        let reason = "it starts as zero, and no attachment clears it";
        lines.push(format!("    zeroes {value} first: {reason}"));
    }
    for value in &pass.reads {
        lines.push(format!("    reads  {value}"));
    }
    for value in &pass.writes {
        lines.push(format!("    writes {value}"));
    }
    for target in &pass.attachments {
        let load = match target.load {
            LoadOp::Clear => "clear",
            LoadOp::ReadOnly => "read only",
            _ => "load",
        };
        let store = if target.store == StoreOp::Discard {
            "discard"
        } else {
            "store"
        };
        lines.push(format!(
            "    draws  {}: {load} ({}), {store} ({})",
            target.value, target.load_reason, target.store_reason
        ));
    }
    lines
}

pub fn resource(resource: &ResourceReport) -> Vec<String> {
    let mut lines = vec![
        format!(
            "  {}: {}, {}",
            resource.name,
            resource.shape,
            Bytes(resource.bytes)
        ),
        format!("    {}", resource.reason),
        format!("    usage {}", resource.usage.join(", ")),
    ];
    for lifetime in &resource.lifetimes {
        let (Some(first), Some(last)) = (&lifetime.first, &lifetime.last) else {
            continue;
        };
        let passes = if first == last {
            format!("in {first}")
        } else {
            format!("from {first} to {last}")
        };
        let values = lifetime.values.join(", then in place ");
        lines.push(format!("    holds {values} {passes}"));
    }
    lines
}
