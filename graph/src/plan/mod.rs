//! The compiled form of a pipeline, and reports on it.

mod describe;
mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::ron::Expr;
use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::Options;
use crate::expand::{FlatGraph, unknown_param};
use crate::formula::ParamId;
use crate::hash::fingerprint;
use crate::node::Declared;
use crate::runtime::Callbacks;
use crate::schedule::Schedule;
use crate::signature::{FieldSpec, FieldType};
use crate::typed::{Graph, Source};

pub use report::*;

/// Everything that a frame does, decided. It holds no GPU objects, and cloning it is cheap.
#[derive(Clone)]
pub struct Plan {
    pub(crate) graph: Arc<Graph>,
    pub(crate) callbacks: Arc<Callbacks>,
    pub(crate) schedule: Arc<Schedule>,
    pub(crate) options: Arc<Options>,
    pub(crate) path: PathBuf,
    pub(crate) params: Vec<Param>,
    pub(crate) warnings: Diagnostics,
}

/// A parameter of the pipeline.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Param {
    /// Its name, type, default and description.
    pub spec: FieldSpec,
    /// The value that the plan was compiled with, or that was last [set](crate::Renderer::set_param).
    pub value: Expr,
    /// Whether another value needs another plan. If not, it only feeds uniforms and tasks.
    pub shapes_graph: bool,
}

impl Param {
    pub(crate) fn is_fired(&self) -> bool {
        self.spec.ty == FieldType::Trigger && matches!(self.value.read(), Ok(true))
    }

    /// Whether it has this value already, however that is spelt.
    pub(crate) fn holds(&self, value: &Expr) -> bool {
        match self.spec.ty {
            FieldType::Float(_) => self.value.read::<Option<f64>>().ok() == value.read().ok(),
            ref ty if ty.components().is_some() => {
                ty.numbers(&self.value).ok() == ty.numbers(value).ok()
            }
            FieldType::Path => self.value.read::<Option<PathBuf>>().ok() == value.read().ok(),
            _ => fingerprint(&self.value) == fingerprint(value),
        }
    }
}

impl Plan {
    pub(crate) fn new(
        flat: &FlatGraph,
        declared: Declared,
        schedule: Schedule,
        options: &Options,
    ) -> Self {
        let mut params = Vec::new();
        for (index, spec) in flat.documents[0].params().enumerate() {
            if let Some(value) = &flat.params[index] {
                params.push(Param {
                    spec: spec.clone(),
                    value: value.clone(),
                    shapes_graph: declared.graph.params[index].shapes_graph,
                });
            }
        }
        Self {
            graph: Arc::new(declared.graph),
            callbacks: Arc::new(declared.callbacks),
            schedule: Arc::new(schedule),
            options: Arc::new(options.clone()),
            path: flat.documents[0].path().to_owned(),
            params,
            warnings: Diagnostics::new(),
        }
    }

    /// The pipeline file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The frame's size in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.options.size
    }

    /// The pipeline's parameters, in the order of the file.
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// The names of the results that the plan makes. The first is the default.
    pub fn outputs(&self) -> impl Iterator<Item = &str> {
        self.graph
            .outputs
            .iter()
            .filter(|output| !output.is_part)
            .map(|output| output.name.as_str())
    }

    /// What the compiler found doubtful.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The first `T` that a node [published](crate::node::Node::publish).
    pub fn published<T: Send + Sync + 'static>(&self) -> Option<Arc<T>> {
        self.graph
            .published
            .iter()
            .find_map(|value| value.clone().downcast().ok())
    }

    /// The number of frames after which every progressive node has converged, if nothing changes meanwhile.
    pub fn frames_to_converge(&self) -> u64 {
        // The release of a trigger is one more change.
        let has_fired = self.params.iter().any(Param::is_fired);
        u64::from(self.graph.warm_up.max(1))
            + u64::from(has_fired)
            + self
                .graph
                .progress
                .iter()
                .map(|progress| u64::from(progress.rounds) - 1)
                .sum::<u64>()
    }

    /// Whether a pass that runs reads `frame.pointer` or `frame.buttons`.
    pub fn reads_pointer(&self) -> bool {
        let mut sources = self
            .schedule
            .live_steps()
            .flat_map(|step| &self.graph[step].sources);
        sources.any(|(source, _)| matches!(source, Source::Pointer | Source::Buttons))
    }

    /// The passes and resources, each decision with its reason.
    pub fn report(&self) -> Report {
        describe::report(self)
    }

    pub(crate) fn is_trigger(&self, name: &str) -> bool {
        let mut specs = self.params.iter().map(|param| &param.spec);
        specs.any(|spec| spec.ty == FieldType::Trigger && spec.name() == name)
    }

    pub(crate) fn param_id(&self, name: &str) -> Result<ParamId, Diagnostic> {
        match self
            .params
            .iter()
            .position(|param| param.spec.name() == name)
        {
            Some(index) => Ok(ParamId(index)),
            None => Err(unknown_param(
                &self.path,
                name,
                self.params.iter().map(|param| &param.spec),
            )),
        }
    }

    pub(crate) fn check_budget(&self) -> Result<(), Diagnostic> {
        let Some(budget) = self.options.memory_budget else {
            return Ok(());
        };
        let Report {
            memory,
            mut resources,
            ..
        } = self.report();
        if memory.with_sharing <= budget {
            return Ok(());
        }
        resources.sort_by_key(|resource| std::cmp::Reverse(resource.bytes));
        let largest = resources
            .iter()
            .take(3)
            .map(|resource| format!("`{}` ({})", resource.name, Bytes(resource.bytes)));
        let [width, height] = self.size();
        let message = format!(
            "the pipeline needs {} at {width}x{height}, past its budget of {}",
            Bytes(memory.with_sharing),
            Bytes(budget)
        );
        Err(Diagnostic::error(Code::Budget, message)
            .in_file(&self.path)
            .with_note(format!(
                "the largest resources are {}",
                largest.collect::<Vec<_>>().join(", ")
            ))
            .with_help("use smaller sizes or formats: `ronder plan` lists every resource"))
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan")
            .field("path", &self.path)
            .field("passes", &self.schedule.passes.len())
            .finish_non_exhaustive()
    }
}
