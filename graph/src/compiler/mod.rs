//! The node kinds that are known, and the way from a file to a plan.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::{Cause, Code, Diagnostic, Diagnostics, Files, suggest};

use crate::catalog::{Catalog, Kind};
use crate::document::{self, Document};
use crate::expand::{self, FlatGraph};
use crate::node::{Declared, NodeKind, RustKinds, Session, Usable};
use crate::pipeline::Pipeline;
use crate::resolve::{self, Reach};
use crate::settings::Settings;
use crate::signature::{FieldType, PortSpec, Signature};
use crate::typed::{Graph, Origin};
use crate::{Optimization, Options, Plan, builtin, schedule};

mod check;
#[cfg(test)]
mod tests;

/// Compiles and checks pipelines. It needs no device, and cloning it is cheap.
///
/// It caches parsed files and shaders, so compiling again after a small change is quick.
#[derive(Clone)]
pub struct Compiler {
    catalog: Arc<Catalog>,
    rust_kinds: Arc<RustKinds>,

    files: Files,
    /// What a reloader's host has set, which wins over the options of a recipe.
    pub(crate) settings: Settings,
}

impl Default for Compiler {
    fn default() -> Self {
        Self {
            catalog: Arc::new(Catalog::new()),
            rust_kinds: Arc::default(),

            files: Files::new(),
            settings: Settings::default(),
        }
        .register(builtin::Fullscreen)
        .register(builtin::Compute)
        .register(builtin::Raster)
        .register(builtin::Mips)
        .register(builtin::Image)
        .register(builtin::HostPassNode)
    }
}

impl Compiler {
    /// A compiler that knows `Fullscreen`, `Raster`, `Compute`, `Mips`, `Image`, `HostPass`, `Select`, `Repeat` and `Accumulate`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a kind written in Rust. It replaces any kind of the same name.
    pub fn register(mut self, kind: impl NodeKind) -> Self {
        let signature = kind.signature();
        Arc::make_mut(&mut self.catalog).add_rust(self.rust_kinds.kinds.len(), signature);
        Arc::make_mut(&mut self.rust_kinds)
            .kinds
            .push(Arc::new(kind));
        self
    }

    /// Lets authors name a wire of this type in the `uses` of their passes.
    pub fn register_usable<T: Usable>(mut self) -> Self {
        Arc::make_mut(&mut self.rust_kinds).usables.add::<T>();
        self
    }

    /// Adds a pipeline file as a kind that needs no import.
    pub fn register_file(mut self, name: &str, path: impl Into<PathBuf>) -> Self {
        Arc::make_mut(&mut self.catalog).add_file(name, path.into());
        self
    }

    /// Reads all files through `files`.
    pub fn with_files(self, files: Files) -> Self {
        Self { files, ..self }
    }

    /// What files are read through.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The names of the known kinds, in order.
    pub fn kind_names(&self) -> impl Iterator<Item = &str> {
        self.catalog.names()
    }

    /// The fields and ports of a known kind.
    pub fn signature(&self, name: &str) -> Result<Signature, Diagnostics> {
        match self.catalog.kind(name) {
            Some(Kind::Rust(kind)) => Ok(kind.signature.clone()),
            Some(Kind::Select) => Ok(expand::select_signature()),
            Some(Kind::Repeat) => Ok(expand::repeat_signature()),
            Some(Kind::Accumulate) => Ok(expand::accumulate_signature()),
            Some(Kind::File(path)) => Ok(Signature {
                name: name.into(),
                ..self.file_signature(path)?
            }),
            None => Err(Diagnostic::error(
                Code::UnknownKind,
                format!("there is no node kind `{name}`"),
            )
            .with_help(suggest(name, "kinds", self.kind_names()))
            .into()),
        }
    }

    /// The inputs, parameters and outputs of a pipeline file, described by the comments above them.
    pub fn file_signature(&self, path: impl AsRef<Path>) -> Result<Signature, Diagnostics> {
        let document = Document::load(&self.files, path.as_ref())?;
        let mut report = Diagnostics::new();
        let flat = expand::expand(
            &self.catalog,
            &self.files,
            &document,
            &Options::new(),
            &mut report,
        );
        let types = match flat {
            Some(flat) => resolve::output_types(&flat, &mut report),
            None => Vec::new(),
        };
        report.sorted().into_result()?;
        let outputs = document.outputs.iter().zip(types);
        let outputs = outputs.map(|(port, ty)| {
            PortSpec::new(
                port.name.clone(),
                ty,
                document::comment_above(&port.name_span),
            )
        });
        Ok(Signature {
            name: path
                .as_ref()
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            description: document::comment_above(&document.span),
            fields: document.fields.clone(),
            outputs: outputs.collect(),
        })
    }

    /// Compiles a pipeline file. The error holds every independent mistake in what the wanted outputs need.
    pub fn compile(&self, path: impl AsRef<Path>, options: &Options) -> Result<Plan, Diagnostics> {
        self.compile_document(Document::load(&self.files, path.as_ref())?, options)
    }

    /// Compiles a pipeline as if it were saved at `path`. Its own paths start from there, and errors quote its text.
    pub fn compile_pipeline(
        &self,
        pipeline: &Pipeline,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Plan, Diagnostics> {
        let document = Document::of_text(path.as_ref(), pipeline.to_string())?;
        self.compile_document(document, options)
    }

    fn compile_document(
        &self,
        document: Arc<Document>,
        options: &Options,
    ) -> Result<Plan, Diagnostics> {
        let options = &*self.settings.apply(&document, options);
        let reach = if options.does(Optimization::Prune) {
            Reach::Needed
        } else {
            Reach::All
        };
        let mut report = Diagnostics::new();
        let Some((flat, declared)) = self.build(&document, options, reach, &mut report) else {
            return Err(report.sorted());
        };
        if has_gaps(&declared.graph) {
            report.extend(unsuppliable_inputs(&document, options));
            if !report.has_errors() {
                report.push(unexplained_gap(&flat));
            }
        }
        match self.schedule(&flat, declared, options, &mut report) {
            Some(plan) if !report.has_errors() => Ok(Plan {
                warnings: report.sorted(),
                ..plan
            }),
            _ => Err(report.sorted()),
        }
    }

    fn build(
        &self,
        document: &Arc<Document>,
        options: &Options,
        reach: Reach,
        report: &mut Diagnostics,
    ) -> Option<(FlatGraph, Declared)> {
        let limit = options.profile.limits.max_texture_dimension_2d;
        if options.size.iter().any(|side| !(1..=limit).contains(side)) {
            let [width, height] = options.size;
            let error = Diagnostic::error(
                Code::Unsupported,
                format!(
                    "a frame of {width}x{height} is past the limit of {}",
                    options.profile
                ),
            );
            report.push(
                error
                    .in_file(document.path())
                    .with_help(format!("keep each side from 1 to {limit}")),
            );
            return None;
        }
        let flat = expand::expand(&self.catalog, &self.files, document, options, report)?;
        let session = Session::new(&self.files, options);
        let declared = resolve::resolve(&flat, &self.rust_kinds, &session, reach, report);
        Some((flat, declared))
    }

    fn schedule(
        &self,
        flat: &FlatGraph,
        declared: Declared,
        options: &Options,
        report: &mut Diagnostics,
    ) -> Option<Plan> {
        let graph = &declared.graph;
        if report.has_errors() || has_unknown_values(graph) {
            return None;
        }
        let schedule = schedule::schedule(graph, options, report);
        let plan = Plan::new(flat, declared, schedule, options);
        report.keep(plan.check_budget());
        Some(plan)
    }
}

fn has_unknown_values(graph: &Graph) -> bool {
    graph
        .values
        .iter()
        .any(|value| value.origin == Origin::Unknown)
}

/// Whether something that was asked for could not be declared.
fn has_gaps(graph: &Graph) -> bool {
    has_unknown_values(graph) || graph.outputs.is_empty()
}

/// No failure may be silent.
fn unexplained_gap(flat: &FlatGraph) -> Diagnostic {
    if let Some(wire) = flat.dead_ends.first() {
        let message = format!("{} has no outputs", wire.text());
        let help = "give that node an output, or wire another";
        return Diagnostic::error(Code::UnknownPort, message)
            .at(wire)
            .with_help(help);
    }
    let message = "a part of the pipeline could not be compiled, and gave no reason";
    Diagnostic::error(Code::Api, message)
        .in_file(flat.documents[0].path())
        .with_help("run `ronder check`, which also looks at what no output needs")
}

/// Such a file can be checked and imported, but not run by itself.
fn unsuppliable_inputs(document: &Document, options: &Options) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (field, span) in document.fields.iter().zip(&document.field_spans) {
        let name = &*field.name;
        let FieldType::Input(ty) = &field.ty else {
            continue;
        };
        if &**ty == "Texture" || !field.is_required() || options.inputs.contains_key(name) {
            continue;
        }
        let error = if &**ty == "Buffer" {
            let message = format!("nothing gives the size of the buffer `{name}`");
            Diagnostic::error(Code::WrongType, message)
                .with_help("call `Options::input_buffer`, or import this file into a pipeline that wires it")
                .with_cause(Cause::MissingInput { name: name.into() })
        } else {
            let message =
                format!("a host can supply textures and buffers, but not the `{ty}` for `{name}`");
            Diagnostic::error(Code::WrongType, message)
                .with_help("import this file into a pipeline that wires the input")
        };
        errors.push(error.at(span));
    }
    errors
}
