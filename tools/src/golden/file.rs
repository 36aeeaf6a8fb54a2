//! Test files.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use ronder_graph::source::ron::{self, Expr, ExprKind, Field, Fields};
use ronder_graph::source::{Span, resolve_path};
use ronder_graph::{Code, Diagnostic, Diagnostics, Files};

use super::changes::{self, Change};
use super::compare::Tolerance;
use crate::job::{Assignment, Job, Settings};
use crate::picture;
use crate::pointer::PointerPath;

/// The newest version of the test format.
const VERSION: i64 = 1;
const DEFAULT_SIZE: [u32; 2] = [320, 180];

pub struct Test {
    pub name: String,
    pub span: Span,
    pub job: Job,
    pub show: Option<String>,
    pub frames: Option<u64>,
    pub pointer: PointerPath,
    pub changes: Vec<Change>,
    pub golden: PathBuf,
    pub tolerance: Tolerance,
}

impl Test {
    pub fn file(&self) -> &Path {
        self.span.file().path()
    }
}

pub fn read(files: &Files, path: &Path, report: &mut Diagnostics) -> Vec<Test> {
    let Some(root) = report.keep(files.read_text(path).and_then(|file| ron::parse(&file))) else {
        return Vec::new();
    };
    let Some(top) = Fields::of_document(&root, "Tests", VERSION, &["version", "tests"], report)
    else {
        return Vec::new();
    };
    let entries = top
        .require_expr("tests", report)
        .map(|tests| tests.entries(report))
        .unwrap_or_default();
    let tests: Vec<_> = entries
        .iter()
        .filter_map(|entry| read_test(entry, report))
        .collect();
    check_goldens_differ(&tests, report);
    tests
}

/// Blessing one of two tests with the same golden would break the other.
pub fn check_goldens_differ(tests: &[Test], report: &mut Diagnostics) {
    let mut owners = HashMap::new();
    for test in tests {
        if let Some(other) = owners.insert(&test.golden, test)
            && other.span != test.span
        {
            let error = Diagnostic::error(
                Code::Duplicate,
                format!("two tests have the golden `{}`", test.golden.display()),
            );
            report.push(
                error
                    .at(&test.span)
                    .with_note_at(&other.span, "this is the other")
                    .with_help("rename one, or give it a `golden` of its own"),
            );
        }
    }
}

fn read_test(entry: &Field, report: &mut Diagnostics) -> Option<Test> {
    let known = [
        "pipeline",
        "scene",
        "params",
        "size",
        "show",
        "frames",
        "pointer",
        "changes",
        "golden",
        "threshold",
        "tolerance",
    ];
    let fields = Fields::new(&entry.value, &known, report);
    let holder = entry.name_span.file().path();
    let params = fields
        .entries("params", report)
        .into_iter()
        .map(|param| Assignment {
            name: param.name.to_string(),
            value: param_text(&param.value),
        });
    let settings = Settings {
        set: params.collect(),
        size: fields.get("size", report).unwrap_or(DEFAULT_SIZE),
    };
    let mut number = |name, range| {
        fields
            .expr(name)
            .and_then(|expr| report.keep(number_in(expr, range)))
    };
    let tolerance = Tolerance {
        threshold: number("threshold", 0.0..=1.0).unwrap_or(Tolerance::DEFAULT.threshold),
        share: number("tolerance", 0.0..=1.0).unwrap_or(Tolerance::DEFAULT.share),
    };
    let mut frames = None;
    if number("frames", 1.0..=1e6).is_some() {
        frames = fields.get::<u32>("frames", report).map(u64::from);
    }

    let file_name = entry.name.replace(
        |character: char| !character.is_alphanumeric() && !"-_".contains(character),
        "-",
    );
    let golden = fields
        .get("golden", report)
        .unwrap_or_else(|| resolve_path(holder, &format!("goldens/{file_name}.png")));
    if let Some(expr) = fields.expr("golden")
        && picture::Format::of(&golden) != Ok(picture::Format::Png)
    {
        report.push(expr.mismatch("a file that ends in .png"));
    }
    let pointer = fields
        .expr("pointer")
        .and_then(|path| report.keep(PointerPath::read(path)));
    let changes = fields
        .expr("changes")
        .map(|map| changes::read(map, frames, report));
    let scene = fields.get("scene", report);
    let show = fields.get("show", report);
    let pipeline: String = fields.require("pipeline", report)?;
    let pipeline = if pipeline.contains('.') {
        resolve_path(holder, &pipeline)
    } else {
        pipeline.into()
    };
    let job = Job {
        pipeline: Some(pipeline),
        scene,
        scene_choices: Default::default(),
        settings,
        without: Vec::new(),
        needs_own_light: true,
    };
    Some(Test {
        name: entry.name.to_string(),
        span: entry.name_span.clone(),
        job,
        show,
        frames,
        pointer: pointer.unwrap_or_default(),
        changes: changes.unwrap_or_default(),
        golden,
        tolerance,
    })
}

/// A string is a path, and so is relative to the test file.
fn param_text(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Text(path) => format!(
            "{:?}",
            resolve_path(value.span.file().path(), path).to_string_lossy()
        ),
        _ => value.span.text().to_owned(),
    }
}

fn number_in(expr: &Expr, range: RangeInclusive<f32>) -> Result<f32, Diagnostic> {
    let number = expr.read()?;
    if range.contains(&number) {
        return Ok(number);
    }
    let message = format!("{} is out of range", expr.span.text());
    let help = format!("write a number from {} to {}", range.start(), range.end());
    Err(Diagnostic::error(Code::OutOfRange, message)
        .at(&expr.span)
        .with_help(help))
}
