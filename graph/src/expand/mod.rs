//! Expand: a document and all that it imports become one [`FlatGraph`].

mod accumulate;
mod arguments;
mod flat;
mod names;
mod previous;
mod repeat;
mod root;
mod select;
#[cfg(test)]
mod tests;
mod values;
mod via;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::ron::{Expr, Field};
use ronder_source::{Code, Diagnostic, Diagnostics, Files, Span, quoted_list, suggest};

use crate::Options;
use crate::catalog::{Catalog, Kind, RustKind};
use crate::document::Document;
use crate::field_check::FieldCheck;
use crate::formula::ParamId;
use crate::signature::FieldType;
use arguments::{Carried, Given};

pub(crate) use accumulate::accumulate_signature;
pub(crate) use flat::*;
pub(crate) use names::{find_port, split_port};
pub(crate) use repeat::repeat_signature;
pub(crate) use root::unknown_param;
pub(crate) use select::select_signature;
pub(crate) use via::Via;

const NODE_LIMIT: usize = 100_000;
const IMPORT_DEPTH_LIMIT: usize = 32;

/// Mistakes go to `report` and leave broken nodes and wires behind. Returns `None` if the graph is past a limit.
pub(crate) fn expand(
    catalog: &Catalog,
    files: &Files,
    document: &Arc<Document>,
    options: &Options,
    report: &mut Diagnostics,
) -> Option<FlatGraph> {
    let mut expander = Expander {
        catalog,
        files,
        graph: FlatGraph::default(),
        loaded: HashMap::new(),
        defaults: HashMap::new(),
        open_files: Vec::new(),
        checked: HashSet::new(),
        nodes_left: NODE_LIMIT,
        handed: HashMap::new(),
        round: 0,
        accumulation: None,
        frame_size: options.size,
    };
    expander.graph.documents.push(document.clone());
    report.extend(document.mistakes.iter().cloned());
    let given = expander.root_fields(document, options, report);
    let ports = expander
        .file(document, String::new(), Via::default(), given, report)
        .ok()?;
    for ((name, wire), output) in ports.iter().zip(&document.outputs) {
        expander.graph.outputs.push(FlatOutput {
            name: name.clone(),
            span: output.value.span.clone(),
            wire: *wire,
        });
    }
    Some(expander.graph)
}

/// A limit was passed and has been reported. Going on would take the time or memory that the limit guards.
struct PastLimit;

struct Expander<'a> {
    catalog: &'a Catalog,
    files: &'a Files,
    graph: FlatGraph,
    loaded: HashMap<PathBuf, Result<Arc<Document>, Diagnostics>>,
    /// By the index of each kind in Rust that has been met.
    defaults: HashMap<usize, Arc<[FieldValue]>>,
    open_files: Vec<Arc<Document>>,
    nodes_left: usize,
    /// By the whole name of each `Repeat`: the carried inputs of each of its rounds.
    handed: HashMap<Arc<str>, Vec<Ports>>,
    /// That of the innermost `Repeat` with an index.
    round: u32,
    /// The `Accumulate` that is being expanded.
    accumulation: Option<AccumulationId>,
    frame_size: [u32; 2],
    /// The fields that the graph has a check for, with the parameter that each is given.
    checked: HashSet<(Span, ParamId)>,
}

/// A wire that names a node.
struct Mention {
    wire: WireId,
    name: Expr,
    round: Option<OfRound>,
}

/// A wire from one round of a `Repeat`.
struct OfRound {
    number: Expr,
    /// It is what the round is handed, and not what it yields.
    is_carried: bool,
}

/// One use of one file.
struct Scope<'a> {
    document: &'a Document,
    prefix: String,
    via: Via,
    frame_size: [u32; 2],
    /// The parameters, and the constants that have been worked out. `None` for one whose value is a mistake.
    params: HashMap<Arc<str>, Option<Argument>>,
    constants: HashMap<&'a str, &'a Field>,
    /// Those that are being worked out, each waiting for the next.
    open_constants: Vec<Arc<str>>,
    /// The name of the index, inside a `Repeat` that has one.
    index: Option<Arc<str>>,
    /// The expressions that follow parameters of the top file.
    checks: Vec<FieldCheck>,
    inputs: HashMap<Arc<str>, WireId>,
    /// Wires that name a node. They are looked up once all of the file's nodes exist.
    named: Vec<Mention>,
    /// The wires that say `Carried` in the node that is being read.
    carried_mentions: Vec<(WireId, Span)>,
    report: Diagnostics,
}

impl Expander<'_> {
    fn file(
        &mut self,
        document: &Arc<Document>,
        prefix: String,
        via: Via,
        given: Given,
        report: &mut Diagnostics,
    ) -> Result<Ports, PastLimit> {
        let constants = document
            .constants
            .iter()
            .map(|constant| (&*constant.name, constant));
        let mut scope = Scope {
            document,
            prefix,
            via,
            frame_size: self.frame_size,
            params: HashMap::new(),
            constants: constants.collect(),
            open_constants: Vec::new(),
            index: None,
            checks: Vec::new(),
            inputs: HashMap::new(),
            named: Vec::new(),
            carried_mentions: Vec::new(),
            report: Diagnostics::new(),
        };
        self.enter(&mut scope, given);
        scope.define_constants();
        self.open_files.push(document.clone());
        let expanded = self.nodes(&mut scope);
        self.open_files.pop();
        let outputs = document
            .outputs
            .iter()
            .map(|output| (output.name.clone(), self.wire(&mut scope, &output.value)));
        let ports = outputs.collect();
        if expanded.is_ok() {
            self.look_up_names(&mut scope);
        }
        self.graph.checks.append(&mut scope.checks);
        // A nested file has explained its own mistakes, so each level adds just the one note that is its own.
        report.extend(
            scope
                .report
                .into_iter()
                .map(|mistake| scope.via.innermost().explain(mistake)),
        );
        expanded?;
        Ok(ports)
    }

    fn nodes(&mut self, scope: &mut Scope) -> Result<(), PastLimit> {
        for node in &scope.document.nodes {
            let name = format!("{}{}", scope.prefix, node.name);
            self.node(scope, name.into(), &node.value, None)?;
        }
        Ok(())
    }

    fn enter(&mut self, scope: &mut Scope, given: Given) {
        let document = scope.document;
        let written: HashSet<_> = given.written.into_iter().collect();
        let mut arguments = HashMap::new();
        for FieldValue { name, argument } in given.arguments {
            arguments.insert(name, argument);
        }
        for (field, span) in document.fields.iter().zip(&document.field_spans) {
            let FieldType::Input(ty) = &field.ty else {
                let argument = match field.default() {
                    Some(default) if !written.contains(&field.name) => {
                        Some(Argument::fixed(default.clone()))
                    }
                    _ => arguments.remove(&field.name),
                };
                let ty = values::declared_type(&field.ty);
                let argument = argument.map(|argument| Argument { ty, ..argument });
                scope.params.insert(field.name.clone(), argument);
                continue;
            };
            let is_known = self.catalog.port_types().contains(&&**ty);
            if !is_known {
                let help = suggest(ty, "types", self.catalog.port_types());
                let message = format!("the input `{}` has the unknown type `{ty}`", field.name);
                scope.report.push(
                    Diagnostic::error(Code::WrongType, message)
                        .at(span)
                        .with_help(help),
                );
            }
            let wire = match given
                .links
                .iter()
                .find(|link| link.role.name() == field.name)
            {
                Some(link) if is_known => Wire::Entering(Box::new(link.clone())),
                None if !field.is_required() => Wire::Unwired(span.clone()),
                _ => Wire::Broken,
            };
            scope.inputs.insert(field.name.clone(), self.add_wire(wire));
        }
        for import in &scope.document.imports {
            let Some(path) = &import.path else { continue };
            let Err(errors) = self.load(path, &mut scope.report) else {
                continue;
            };
            for error in errors {
                scope.report.push(match error.span() {
                    Some(_) => error.with_note_at(&import.path_span, "imported here"),
                    None => error.at(&import.path_span),
                });
            }
        }
    }

    /// Returns the node's ports, which are none if it is a mistake.
    fn node(
        &mut self,
        scope: &mut Scope,
        name: Arc<str>,
        expr: &Expr,
        carried: Option<&mut Carried>,
    ) -> Result<Ports, PastLimit> {
        self.check_room(1, &expr.name_span(), scope)?;
        self.nodes_left -= 1;
        let ports = match self.kind(scope, expr) {
            Some(Found::Rust(kind)) => self.rust_node(scope, &name, kind, expr, carried),
            Some(Found::File(document)) => {
                self.imported_node(scope, &name, &document, expr, carried)?
            }
            Some(_) if carried.is_some() => {
                scope.report.push(nothing_to_carry(expr));
                Ports::default()
            }
            Some(Found::Select) => self.select(scope, expr),
            Some(Found::Previous) => self.previous_node(scope, expr),
            Some(Found::Accumulate) => self.accumulate(scope, &name, expr)?,
            Some(Found::Repeat) => self.repeat(scope, &name, expr)?,
            None => Ports::default(),
        };
        self.graph.names.insert(name, ports.clone());
        Ok(ports)
    }

    fn kind(&mut self, scope: &mut Scope, expr: &Expr) -> Option<Found> {
        let Some(name) = expr.name() else {
            scope
                .report
                .push(expr.mismatch("a node such as `Fullscreen(shader: …)`"));
            return None;
        };
        // A file's own imports come first, so that a new standard kind never changes what an old file means.
        if let Some(import) = scope
            .document
            .imports
            .iter()
            .find(|import| &*import.name == name)
        {
            return self
                .load(import.path.as_ref()?, &mut scope.report)
                .ok()
                .map(Found::File);
        }
        match self.catalog.kind_in(scope.document.path(), name) {
            Some(Kind::Rust(kind)) => Some(Found::Rust(kind.clone())),
            Some(Kind::Select) => Some(Found::Select),
            Some(Kind::Repeat) => Some(Found::Repeat),
            Some(Kind::Accumulate) => Some(Found::Accumulate),
            Some(Kind::File(path)) => {
                let loaded = self.load(path, &mut scope.report);
                scope
                    .report
                    .keep(
                        loaded.map_err(|errors| errors.map(|error| error.or_at(&expr.name_span()))),
                    )
                    .map(Found::File)
            }
            None if name == "Previous" => Some(Found::Previous),
            None => {
                let error = unknown_kind(self.catalog, scope.document, name);
                scope.report.push(error.at(&expr.name_span()));
                None
            }
        }
    }

    fn rust_node(
        &mut self,
        scope: &mut Scope,
        name: &Arc<str>,
        kind: Arc<RustKind>,
        expr: &Expr,
        carried: Option<&mut Carried>,
    ) -> Ports {
        let given = self.read_fields(scope, expr, &kind.signature.fields, carried);
        let ports = given.ports(&kind.ports, &mut scope.report);
        let node = self.graph.nodes.len();
        let wires = ports
            .iter()
            .enumerate()
            .map(|(port, spec)| (spec.name.clone(), self.add_wire(Wire::Port { node, port })));
        let wires = wires.collect();

        let defaults = self
            .defaults
            .entry(kind.index)
            .or_insert_with(|| defaults_of(&kind));
        self.graph.nodes.push(FlatNode {
            name: name.clone(),
            defaults: defaults.clone(),
            kind,
            span: expr.name_span(),
            via: scope.via.clone(),
            arguments: given.arguments,
            links: given.links,
            ports,
            written: given.written,
            round: self.round,
            accumulation: self.accumulation,
            is_broken: given.is_broken,
        });
        wires
    }

    fn imported_node(
        &mut self,
        scope: &mut Scope,
        name: &str,
        document: &Arc<Document>,
        expr: &Expr,
        carried: Option<&mut Carried>,
    ) -> Result<Ports, PastLimit> {
        let span = expr.name_span();
        if let Some(first) = self
            .open_files
            .iter()
            .position(|open| open.path() == document.path())
        {
            let chain = self.open_files[first..]
                .iter()
                .chain([document])
                .map(|open| open.path().display().to_string());
            let message = format!(
                "a pipeline uses itself: {}",
                chain.collect::<Vec<_>>().join(" → ")
            );
            let help =
                "a file cannot be one of its own nodes: use `Repeat` to apply a node several times";
            scope.report.push(
                Diagnostic::error(Code::Cycle, message)
                    .at(&span)
                    .with_help(help),
            );
            return Ok(Ports::default());
        }
        if self.open_files.len() > IMPORT_DEPTH_LIMIT {
            let message = format!("imports are nested past the limit of {IMPORT_DEPTH_LIMIT}");
            let outermost = quoted_list(
                self.open_files
                    .iter()
                    .take(3)
                    .map(|open| open.path().to_string_lossy()),
            );
            let help = format!("flatten the chain, which starts with {outermost}");
            scope.report.push(
                Diagnostic::error(Code::Limit, message)
                    .at(&span)
                    .with_help(help),
            );
            return Err(PastLimit);
        }
        let given = self.read_fields(scope, expr, &document.fields, carried);
        self.file(
            document,
            format!("{name}/"),
            scope.via.through(span),
            given,
            &mut scope.report,
        )
    }

    /// Loads a file once for the whole expansion. Its recoverable mistakes are reported the first time.
    fn load(
        &mut self,
        path: &Path,
        report: &mut Diagnostics,
    ) -> Result<Arc<Document>, Diagnostics> {
        if let Some(loaded) = self.loaded.get(path) {
            return loaded.clone();
        }
        let loaded = Document::load(self.files, path);
        if let Ok(document) = &loaded {
            report.extend(document.mistakes.iter().cloned());
            self.graph.documents.push(document.clone());
        }
        self.loaded.insert(path.to_owned(), loaded.clone());
        loaded
    }

    fn check_room(&self, count: usize, span: &Span, scope: &mut Scope) -> Result<(), PastLimit> {
        if count > self.nodes_left {
            scope.report.push(
                Diagnostic::error(
                    Code::Limit,
                    format!("the pipeline expands past the limit of {NODE_LIMIT} nodes"),
                )
                .at(span)
                .with_help("lower a `Repeat` count, or loop inside a shader"),
            );
            return Err(PastLimit);
        }

        Ok(())
    }

    fn add_wire(&mut self, wire: Wire) -> WireId {
        self.graph.wires.push(wire);
        WireId(self.graph.wires.len() - 1)
    }
}

enum Found {
    Rust(Arc<RustKind>),
    File(Arc<Document>),
    Select,
    Repeat,
    Accumulate,
    Previous,
}

fn defaults_of(kind: &RustKind) -> Arc<[FieldValue]> {
    let mut defaults = Vec::new();
    for spec in &kind.signature.fields {
        if let Some(default) = spec.default() {
            defaults.push(FieldValue {
                name: spec.name.clone(),
                argument: Argument::fixed(default.clone()),
            });
        }
    }
    defaults.into()
}

fn nothing_to_carry(node: &Expr) -> Diagnostic {
    let kind = node.name().unwrap_or_default();
    let article = if kind.starts_with('A') { "an" } else { "a" };
    Diagnostic::error(
        Code::BadValue,
        format!("{article} `{kind}` has no input to carry"),
    )
    .at(&node.name_span())
    .with_help("move it into a pipeline file of its own, and repeat that")
}

fn unknown_kind(catalog: &Catalog, document: &Document, name: &str) -> Diagnostic {
    let imported = document.imports.iter().map(|import| &*import.name);
    let mut help = suggest(name, "kinds", imported.chain(catalog.names()));
    let has_close_name = help.ends_with('?');
    if !has_close_name {
        let file = name.to_lowercase();
        help = format!(
            "if it is a file of yours, add `imports: {{\"{name}\": \"{file}.ron\"}}`; \
             `ronder nodes` lists the other kinds"
        );
    }
    Diagnostic::error(Code::UnknownKind, format!("there is no node kind `{name}`")).with_help(help)
}
