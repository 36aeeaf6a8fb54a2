//! Pipelines as Rust values, for a program that builds one or a tool that writes RON.
//!
//! ```
//! use ronder_graph::pipeline::{Pipeline, Value};
//!
//! let pipeline = Pipeline::new()
//!     .input("photo", Value::name("Texture"))
//!     .node("levels", Value::kind("Mips").field("source", "photo"))
//!     .output("color", "levels");
//! assert_eq!(pipeline.to_string().parse::<Pipeline>().unwrap(), pipeline);
//! ```

mod serial;
mod value;

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use ronder_source::ron::{self, Fields};
use ronder_source::{Diagnostics, SourceFile};

use crate::document::{SECTIONS, VERSION};
pub use value::Value;
use value::{quoted, set};

/// What a pipeline file holds, without its comments and layout. It prints as such a file, and parses from one.
///
/// Nothing is checked until it is [compiled](crate::Compiler::compile_pipeline). Each section is in the order of the
/// file, and a method that adds to one replaces an entry of the same name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pipeline {
    /// The files that are used as kinds.
    pub imports: Vec<(String, Value)>,
    /// The type of each input.
    pub inputs: Vec<(String, Value)>,
    /// The parameters.
    pub params: Vec<(String, Value)>,
    /// The constants.
    pub constants: Vec<(String, Value)>,
    /// The nodes.
    pub nodes: Vec<(String, Value)>,
    /// The wire behind each output.
    pub outputs: Vec<(String, Value)>,
}

impl Pipeline {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a pipeline file a kind.
    pub fn import(mut self, kind: &str, path: &str) -> Self {
        set(&mut self.imports, kind, path.into());
        self
    }

    /// Adds an input, of a type such as `Value::name("Texture")`.
    pub fn input(mut self, name: &str, ty: Value) -> Self {
        set(&mut self.inputs, name, ty);
        self
    }

    /// Adds a parameter, such as `Value::kind("Float").field("default", 1)`.
    pub fn param(mut self, name: &str, param: Value) -> Self {
        set(&mut self.params, name, param);
        self
    }

    /// Adds a constant.
    pub fn constant(mut self, name: &str, value: impl Into<Value>) -> Self {
        set(&mut self.constants, name, value.into());
        self
    }

    /// Adds a node, such as `Value::kind("Cull").field("scene", "scene")`.
    pub fn node(mut self, name: &str, node: Value) -> Self {
        set(&mut self.nodes, name, node);
        self
    }

    /// Adds an output. The first is the default.
    pub fn output(mut self, name: &str, wire: &str) -> Self {
        set(&mut self.outputs, name, wire.into());
        self
    }
}

impl Display for Pipeline {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Pipeline(\n    version: {VERSION},")?;
        for (section, entries) in [
            ("imports", &self.imports),
            ("inputs", &self.inputs),
            ("params", &self.params),
            ("constants", &self.constants),
            ("nodes", &self.nodes),
            ("outputs", &self.outputs),
        ] {
            if entries.is_empty() && !["nodes", "outputs"].contains(&section) {
                continue;
            }
            writeln!(f, "    {section}: {{")?;
            for (name, value) in entries {
                writeln!(f, "        {}: {value},", quoted(name))?;
            }
            writeln!(f, "    }},")?;
        }
        writeln!(f, ")")
    }
}

impl FromStr for Pipeline {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        let root = ron::parse(&SourceFile::new("<pipeline>", text))?;
        let mut report = Diagnostics::new();
        let Some(top) = Fields::of_document(&root, "Pipeline", VERSION, SECTIONS, &mut report)
        else {
            return Err(report);
        };
        let mut section = |name| {
            let mut entries = Vec::new();
            for entry in top.entries(name, &mut report) {
                entries.push((entry.name.to_string(), Value::of(&entry.value)));
            }
            entries
        };
        let pipeline = Self {
            imports: section("imports"),
            inputs: section("inputs"),
            params: section("params"),
            constants: section("constants"),
            nodes: section("nodes"),
            outputs: section("outputs"),
        };
        report.into_result()?;
        Ok(pipeline)
    }
}
