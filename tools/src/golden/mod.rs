//! `ronder test`: compares what pipelines render with golden pictures.

mod changes;
mod compare;
mod file;
mod reports;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use image::RgbImage;
use ronder_graph::headless::Gpu;
use ronder_graph::{Code, Compiler, Diagnostic, Diagnostics, Profile};

use crate::discover::{self, Content};
use crate::job::Built;
use crate::{Failure, console, escape, output, picture, render};
use file::Test;

/// Renders the tests of test files, and compares each with its golden picture
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder test .
  ronder test tests.ron --filter night --bless")]
pub struct Args {
    /// Test files, or folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Saves what is rendered as the golden, for each test that has none or differs from it
    #[arg(long)]
    bless: bool,
    /// Runs only the tests whose name contains this
    #[arg(long, value_name = "TEXT", default_value = "")]
    filter: String,
    /// Where to write the page that shows the failures
    #[arg(long, value_name = "FILE", default_value = "ronder-report.html")]
    report: PathBuf,
    /// Also writes the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

struct Outcome {
    test: Test,
    time: Duration,
    verdict: Verdict,
}

enum Verdict {
    Passed,
    Blessed,
    Failed(Box<Evidence>),
}

#[derive(Default)]
struct Evidence {
    reason: String,
    mistakes: Diagnostics,
    expected: Option<RgbImage>,
    actual: Option<RgbImage>,
    difference: Option<RgbImage>,
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let tests = collect(compiler, args)?;
    let gpu = Gpu::new()?;
    let mut outcomes = Vec::new();
    for test in tests {
        let start = Instant::now();
        let verdict = judge(compiler, &gpu, &test, args.bless).unwrap_or_else(|mistakes| {
            Verdict::Failed(Box::new(Evidence {
                reason: "it could not be run".into(),
                mistakes,
                ..Evidence::default()
            }))
        });
        let name = escape::line(&format!("{}: {}", test.file().display(), test.name));
        match &verdict {
            Verdict::Passed => console::result(format_args!("ok      {name}"))?,
            Verdict::Blessed => console::result(format_args!("blessed {name}"))?,
            Verdict::Failed(evidence) => {
                console::result(format_args!(
                    "FAILED  {name}: {}",
                    escape::line(&evidence.reason)
                ))?;
                console::diagnostics(&evidence.mistakes);
            }
        }
        outcomes.push(Outcome {
            test,
            time: start.elapsed(),
            verdict,
        });
    }

    let failed = outcomes
        .iter()
        .filter(|outcome| matches!(outcome.verdict, Verdict::Failed(_)))
        .count();
    console::result(format_args!(
        "{} passed, {failed} failed",
        outcomes.len() - failed
    ))?;
    if let Some(path) = &args.junit {
        output::write(path, reports::junit(&outcomes).as_bytes())?;
    }
    if failed == 0 {
        return Ok(());
    }
    output::write(&args.report, reports::html(&outcomes)?.as_bytes())?;
    console::message(format_args!(
        "see {}; if the new pictures are right, run again with --bless",
        args.report.display()
    ));
    Err(Failure::Reported)
}

/// Finds the mistakes in a test file, and in each pipeline and scene as its tests use them.
pub fn check(compiler: &Compiler, path: &Path, profile: &Profile) -> Diagnostics {
    let mut report = Diagnostics::new();
    for test in file::read(compiler.files(), path, &mut report) {
        match build(compiler, &test, profile.clone()) {
            Ok(built) => {
                report.extend(built.warnings());
                report.extend(
                    test.pointer
                        .warning(&built.plan)
                        .map(|warning| warning.at(&test.span)),
                );
            }
            Err(mistakes) => report.extend(mistakes),
        }
    }
    report
}

/// Makes the goldens of one test file, and prints nothing.
pub fn bless_file(compiler: &Compiler, path: &Path) -> Result<(), Diagnostics> {
    let gpu = Gpu::new()?;
    let mut report = Diagnostics::new();
    let tests = file::read(compiler.files(), path, &mut report);
    report.into_result()?;
    for test in &tests {
        judge(compiler, &gpu, test, true)?;
    }
    Ok(())
}

fn collect(compiler: &Compiler, args: &Args) -> Result<Vec<Test>, Diagnostics> {
    let mut report = Diagnostics::new();
    let found = discover::find(compiler.files(), &args.paths, &mut report);
    let mut tests = Vec::new();
    for found in &found {
        if found.is_named || found.content == Content::Tests {
            tests.extend(file::read(compiler.files(), &found.path, &mut report));
        }
    }
    file::check_goldens_differ(&tests, &mut report);
    report.into_result()?;
    tests.retain(|test| test.name.contains(&args.filter));
    if tests.is_empty() {
        let help = "name a file that starts with `Tests(`, or a folder that holds one, and check any `--filter`";
        return Err(
            Diagnostic::error(Code::MissingFile, "there are no tests to run")
                .with_help(help)
                .into(),
        );
    }
    Ok(tests)
}

fn build(compiler: &Compiler, test: &Test, profile: Profile) -> Result<Built, Diagnostics> {
    let mut options = test.job.options(profile);
    if let Some(output) = &test.show {
        options = options.want(output);
    }
    let placed = |mistakes: Diagnostics| mistakes.map(|mistake| in_test(mistake, test));
    let built = test
        .job
        .build(compiler, || Ok(options.clone()))
        .map_err(placed)?;
    for change in &test.changes {
        change.check(&built.plan)?;
        let changed = options.clone().set(&change.name, &change.value);
        compiler
            .compile(built.plan.path(), &changed)
            .map_err(placed)?;
    }
    Ok(built)
}

/// Text that is in no file, such as a parameter's value, has a name in angle brackets.
fn in_test(mistake: Diagnostic, test: &Test) -> Diagnostic {
    match mistake.span() {
        Some(span) if !span.file().path().to_string_lossy().starts_with('<') => {
            mistake.with_note_at(&test.span, "in this test")
        }
        _ => mistake.at(&test.span),
    }
}

fn judge(compiler: &Compiler, gpu: &Gpu, test: &Test, bless: bool) -> Result<Verdict, Diagnostics> {
    let built = build(compiler, test, gpu.profile())?;
    let mut renderer = built.start(gpu)?;
    changes::apply(&test.changes, 0, &mut renderer)?;
    render::run_frames(
        gpu,
        &mut renderer,
        test.frames,
        &test.pointer,
        |renderer, frame| changes::apply(&test.changes, frame + 1, renderer),
    )?;
    let rendered = gpu.read_picture(&mut renderer, built.output())?;
    let actual = picture::to_srgb(&rendered);
    let mut evidence = Box::new(Evidence::default());

    // A PNG would store NaN as black, so such a picture can be neither matched nor blessed.
    let has_nan = rendered
        .pixels
        .iter()
        .any(|pixel| pixel[..3].iter().any(|value| value.is_nan()));
    let golden = std::fs::read(&test.golden)
        .ok()
        .map(|bytes| image::load_from_memory(&bytes).map(|image| image.into_rgb8()));
    evidence.reason = match &golden {
        _ if has_nan => "the picture holds NaN".into(),
        None => format!("there is no golden `{}`", test.golden.display()),
        Some(Err(error)) => format!(
            "the golden `{}` cannot be decoded: {error}",
            test.golden.display()
        ),
        Some(Ok(expected)) if expected.dimensions() != actual.dimensions() => {
            format!(
                "the golden is {}x{}, but the picture is {}x{}",
                expected.width(),
                expected.height(),
                actual.width(),
                actual.height()
            )
        }
        Some(Ok(expected)) => {
            let difference = compare::Difference::between(expected, &actual);
            let Some(complaint) = difference.complaint(test.tolerance) else {
                return Ok(Verdict::Passed);
            };
            evidence.difference = Some(difference.picture(expected, test.tolerance));
            complaint
        }
    };
    if bless && !has_nan {
        output::write(&test.golden, &picture::png(&actual)?)?;
        return Ok(Verdict::Blessed);
    }
    evidence.expected = golden.and_then(Result::ok);
    evidence.actual = Some(actual);
    Ok(Verdict::Failed(evidence))
}
