//! Parameter values that the user has set and not saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ronder_graph::Options;
use ronder_graph::node::{FieldSpec, FieldType, Signature};
use ronder_graph::plan::Param;
use ronder_graph::source::SourceFile;
use ronder_graph::source::ron::{self, Expr};

use crate::job::Assignment;

#[derive(Clone, Default)]
pub struct Tweaks(BTreeMap<String, Tweak>);

#[derive(Clone, PartialEq)]
enum Tweak {
    /// From `--set`, and not yet seen to be right.
    Unchecked(String),
    Set {
        /// RON, as it would stand in the pipeline file.
        value: String,
        /// The definition that was tweaked. When that is edited, the file has the last word.
        of: (FieldType, String),
    },
}

fn definition(spec: &FieldSpec) -> (FieldType, String) {
    (
        spec.ty().clone(),
        spec.default()
            .map_or("", |default| default.span.text())
            .to_owned(),
    )
}

impl Tweaks {
    pub fn from_command_line(assignments: Vec<Assignment>) -> Self {
        Self(
            assignments
                .into_iter()
                .map(|Assignment { name, value }| (name, Tweak::Unchecked(value)))
                .collect(),
        )
    }

    /// The value as it would stand in `pipeline`, if the parameter has been tweaked.
    pub fn get(&self, name: &str, pipeline: &Path) -> Option<Expr> {
        ron::parse(&SourceFile::new(pipeline, self.text(name)?)).ok()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Tweak::Set { value, .. } => Some(value),
            Tweak::Unchecked(_) => None,
        }
    }

    pub fn set(&mut self, spec: &FieldSpec, value: String) {
        self.0.insert(
            spec.name().into(),
            Tweak::Set {
                value,
                of: definition(spec),
            },
        );
    }

    pub fn reset(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// Sets those that still hold for the file as it is now. A file too broken to have a signature gets none.
    pub fn apply(
        &self,
        mut options: Options,
        pipeline: &Path,
        signature: Option<&Signature>,
    ) -> Options {
        let current = |name: &str| {
            signature?
                .fields()
                .iter()
                .find(|spec| spec.name() == name)
                .map(definition)
        };
        for (name, tweak) in &self.0 {
            let path = self
                .get(name, pipeline)
                .and_then(|value| value.read::<PathBuf>().ok());
            options = match (tweak, path) {
                (Tweak::Set { of, .. }, _) if current(name).as_ref() != Some(of) => options,
                (_, Some(path)) => options.set(name, path.display()),
                (Tweak::Set { value, .. } | Tweak::Unchecked(value), None) => {
                    options.set(name, value)
                }
            };
        }
        options
    }

    /// Drops those that a new plan has overtaken. Returns whether the set is another one now.
    pub fn settle(&mut self, params: &[Param]) -> bool {
        let before = self.0.clone();
        self.0.retain(|name, tweak| {
            let Some(Param { spec, value, .. }) =
                params.iter().find(|param| param.spec.name() == name)
            else {
                return false;
            };
            // It has fired once, with this plan.
            if *spec.ty() == FieldType::Trigger {
                return false;
            }
            if let Tweak::Unchecked(_) = tweak {
                let path = value
                    .read::<PathBuf>()
                    .ok()
                    .and_then(|path| std::path::absolute(path).ok());
                *tweak = Tweak::Set {
                    value: path.map_or_else(
                        || value.span.text().into(),
                        |path| format!("{:?}", path.to_string_lossy()),
                    ),
                    of: definition(spec),
                };
            }
            matches!(tweak, Tweak::Set { of, .. } if *of == definition(spec))
        });
        self.0 != before
    }
}

#[cfg(test)]
mod tests {
    use ronder_graph::{Compiler, Files};

    use super::*;

    const PATH: &str = "ronder:/main.ron";

    /// Builds a pipeline with these parameters as the viewer does, and returns their values.
    fn reload(tweaks: &mut Tweaks, params: &str) -> Vec<Param> {
        let text = format!(
            r#"Pipeline(version: 1, inputs: {{"in": Texture}}, params: {{{params}}}, nodes: {{}}, outputs: {{"color": "in"}})"#
        );
        let compiler =
            Compiler::new().with_files(Files::new().embed("main.ron", text.into_bytes()));
        let plan = compiler
            .compile(
                PATH,
                &tweaks.apply(
                    Options::new(),
                    Path::new(PATH),
                    compiler.file_signature(PATH).ok().as_ref(),
                ),
            )
            .unwrap();
        tweaks.settle(plan.params());
        plan.params().to_vec()
    }

    #[test]
    fn a_tweak_survives_edits_until_its_own_parameter_is_edited_or_removed() {
        let mut tweaks = Tweaks::from_command_line(vec![Assignment {
            name: "a".into(),
            value: "5".into(),
        }]);
        let first = reload(
            &mut tweaks,
            r#""a": Float(default: 1), "b": Float(default: 2)"#,
        );
        tweaks.set(&first[1].spec, "6".into());
        let mut values = |params| {
            reload(&mut tweaks, params)
                .iter()
                .map(|param| param.value.span.text().to_owned())
                .collect::<Vec<_>>()
        };
        assert_eq!(
            values(r#""new": Int(default: 0), "a": Float(default: 1), "b": Float(default: 2)"#),
            ["0", "5", "6"]
        );
        assert_eq!(values(r#""b": Float(default: 3)"#), ["3"]);
        assert_eq!(
            values(r#""a": Float(default: 1), "b": Float(default: 2)"#),
            ["1", "2"]
        );
    }
}
