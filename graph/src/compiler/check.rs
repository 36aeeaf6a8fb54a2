//! Finds every mistake in a pipeline, with no device.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Diagnostics, EMBEDDED_ROOT};

use super::{Compiler, has_gaps, unexplained_gap};
use crate::document::{self, Document};
use crate::expand::FlatGraph;
use crate::options::Options;
use crate::pipeline::Pipeline;
use crate::profile::Profile;
use crate::resolve::{self, Pairing, Reach, Setting};
use crate::shader;
use crate::typed::LinkedProgram;

/// A longer list of the choices that lead to a mistake would not be read.
const MOST_CHOICES_SHOWN: usize = 6;

impl Compiler {
    /// Finds every mistake that [`compile`](Self::compile) could find, for any output and on every branch of every
    /// `Select`. It warns of those that need two choices at once. It also translates each shader for the
    /// profile's back ends, and warns of what is unused.
    ///
    /// If it finds no error, wgpu raises no validation error on a device that meets the profile.
    pub fn check(&self, path: impl AsRef<Path>, options: &Options) -> Diagnostics {
        match Document::load(&self.files, path.as_ref()) {
            Ok(document) => self.check_document(document, options),
            Err(mistakes) => mistakes,
        }
    }

    /// The same for a pipeline as if it were saved at `path`.
    pub fn check_pipeline(
        &self,
        pipeline: &Pipeline,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Diagnostics {
        match Document::of_text(path.as_ref(), pipeline.to_string()) {
            Ok(document) => self.check_document(document, options),
            Err(mistakes) => mistakes,
        }
    }

    fn check_document(&self, document: Arc<Document>, options: &Options) -> Diagnostics {
        let mut report = Diagnostics::new();
        let mut checker = Checker {
            compiler: self,
            document: &document,
            options,
            translated: HashMap::new(),
        };
        let Some(flat) = checker.check(options, &mut report) else {
            return report.sorted();
        };
        let mut tried =
            resolve::covering_settings(&flat, |param| options.params.contains_key(param));
        for setting in &tried {
            let note = note_on(setting);
            report.extend(
                checker
                    .check_with(setting)
                    .map(|mistake| mistake.with_note(&note)),
            );
        }
        if !report.has_errors() {
            tried.push(resolve::own_setting(&flat));
            checker.check_pairs(&flat, &tried, &mut report);
        }
        // A misspelt name makes its node look unused.
        if !report.has_errors() {
            for (index, file) in flat.documents.iter().enumerate() {
                if index == 0 || !file.path().starts_with(EMBEDDED_ROOT) {
                    report.extend(document::unused_warnings(file));
                }
            }
        }
        report.sorted()
    }
}

struct Checker<'a> {
    compiler: &'a Compiler,
    document: &'a Arc<Document>,
    options: &'a Options,
    /// What came of translating each program, by its key.
    translated: HashMap<u64, Vec<Diagnostic>>,
}

impl Checker<'_> {
    /// What two choices break only together is a warning, since the file runs with all that was tried before.
    fn check_pairs(&mut self, flat: &FlatGraph, tried: &[Setting], report: &mut Diagnostics) {
        let pairing = Pairing::of(flat, tried, |param| {
            !self.options.params.contains_key(param)
        });
        for setting in pairing.settings {
            for mistake in self.check_with(&setting) {
                let is_known = report.iter().any(|known| is_same(known, &mistake));
                if !is_known {
                    let note = note_on(&self.least_setting(setting.clone(), &mistake));
                    report.push(mistake.into_warning().with_note(note));
                }
            }
        }
        if let Some([first, second]) = pairing.untried {
            let message = format!(
                "there are too many choices to try each two together: the tries end at `{first}` with `{second}`"
            );
            let warning = Diagnostic::warning(Code::Limit, message).at(&self.document.span);
            report.push(
                warning.with_help("pin some with `--set`, and check again for their other values"),
            );
        }
    }

    /// Leaves out each value without which the mistake still happens.
    fn least_setting(&mut self, mut setting: Setting, mistake: &Diagnostic) -> Setting {
        for param in setting.clone().keys() {
            let mut less = setting.clone();
            less.remove(param);
            if self
                .check_with(&less)
                .iter()
                .any(|other| is_same(other, mistake))
            {
                setting = less;
            }
        }
        setting
    }

    fn check_with(&mut self, setting: &Setting) -> Diagnostics {
        let mut options = self.options.clone();
        for (param, value) in setting {
            options = options.set(&**param, value);
        }
        let mut found = Diagnostics::new();
        self.check(&options, &mut found);
        found
    }

    fn check(&mut self, options: &Options, report: &mut Diagnostics) -> Option<FlatGraph> {
        let Self {
            compiler, document, ..
        } = *self;
        let (flat, declared) = compiler.build(document, options, Reach::All, report)?;
        for step in &declared.graph.steps {
            let node = &flat.nodes[step.node.0];
            for program in step.programs() {
                if !program.is_sound {
                    continue;
                }
                let found = self.translated.entry(program.key).or_insert_with(|| {
                    let mut found = Vec::new();
                    let checked = translate(program, &options.profile, &mut found);
                    found.extend(checked.err());
                    found
                });
                for diagnostic in found.iter().cloned() {
                    report.push(node.via.explain(diagnostic.or_at(&node.span)));
                }
            }
        }
        if has_gaps(&declared.graph) && !report.has_errors() && !flat.dead_ends.is_empty() {
            // It is an error only if an output needs it.
            let gap = unexplained_gap(&flat);
            let is_needed = compiler.compile(document.path(), options).is_err();
            report.push(if is_needed { gap } else { gap.into_warning() });
        }
        compiler.schedule(&flat, declared, options, report);
        Some(flat)
    }
}

fn is_same(one: &Diagnostic, other: &Diagnostic) -> bool {
    one.span() == other.span() && one.message() == other.message()
}

fn note_on(setting: &Setting) -> String {
    let mut flags = Vec::new();
    for (param, value) in setting.iter().take(MOST_CHOICES_SHOWN) {
        flags.push(format!("--set {param}={value}"));
    }
    format!("this happens with {}", flags.join(" "))
}

/// Writes each stage in the language of each of the profile's back ends.
fn translate(
    program: &LinkedProgram,
    profile: &Profile,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    for stage in &program.stages {
        let (module, info) = program.specialize(stage, u32::MAX)?;
        if profile.is_opengl()
            && let Some(warning) = shader::loop_cap_warning(stage, &module)
        {
            warnings.push(warning);
        }
        for &backend in &profile.backends {
            shader::check_translation(stage, &module, &info, backend)?;
        }
    }
    Ok(())
}
