//! `ronder check`.

mod formats;

use std::path::PathBuf;

use ronder_graph::{Code, Compiler, Diagnostic, Diagnostics, Options};
use ronder_scene::Scene;

use crate::discover::{self, Content, Found};
use crate::job::{ProfileName, Settings, find_pipeline};
use crate::{Failure, console, golden, mismatch};

/// Finds every mistake in pipelines, scenes and test files. It needs no GPU
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder check .
  ronder check pipelines --profile webgpu,opengl --deny-warnings --format github
  ronder check main.ron --size 3840x2160 --memory-budget 512MiB")]
pub struct Args {
    /// Files, folders, or names of ready pipelines
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The devices that the pipelines must run on
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        default_value = "webgpu"
    )]
    profile: Vec<ProfileName>,
    /// How to report
    #[arg(long, default_value = "human")]
    format: Format,
    /// Fails on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    settings: Settings,
    /// The most memory for a pipeline's textures and buffers at `--size`, as in 256MiB
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    memory_budget: Option<u64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// With source lines, on standard error
    Human,
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let mut report = Diagnostics::new();
    let found = discover::find(compiler.files(), &args.paths, &mut report);
    for profile in &args.profile {
        let mut options = args.settings.options(profile.profile());
        if let Some(bytes) = args.memory_budget {
            options = options.memory_budget(bytes);
        }
        for file in &found {
            report.extend(check_file(compiler, file, &options, *profile));
        }
    }
    let report = report.sorted();
    match args.format {
        Format::Human => console::diagnostics(&report),
        Format::Json => console::json(&formats::json(&report))?,
        Format::Github => {
            for diagnostic in &report {
                console::result(formats::github(diagnostic))?;
            }
        }
        Format::Sarif => console::json(&formats::sarif(&report))?,
    }
    let files = console::count(found.len(), "file");
    let errors = console::count(report.error_count(), "error");
    let warnings = console::count(report.len() - report.error_count(), "warning");
    console::message(format_args!("checked {files}: {errors}, {warnings}"));
    if report.has_errors() || args.deny_warnings && !report.is_empty() {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

fn check_file(
    compiler: &Compiler,
    file: &Found,
    options: &Options,
    profile: ProfileName,
) -> Diagnostics {
    let ending = file.path.extension().unwrap_or_default();
    let is_shader = ending == "wgsl" || ending == "wesl";
    let found = match file.content {
        Content::Scene if is_shader => Diagnostic::error(
            Code::BadFile,
            "a shader is checked against its wiring, so it cannot be checked alone",
        )
        .with_help("check the pipeline that uses it, or its folder")
        .into(),
        Content::Scene => match Scene::load(compiler.files(), &file.path) {
            Ok(scene) => {
                let mut warnings = scene.warnings().clone();
                warnings.extend(mismatch::warning_of_darkness(&scene, &file.path));
                warnings
            }
            Err(mistakes) => mistakes,
        },
        Content::Tests => golden::check(compiler, &file.path, &profile.profile()),
        Content::Pipeline => match find_pipeline(&file.path, compiler) {
            Ok(path) => compiler.check(path, options),
            Err(mistake) => mistake.into(),
        },
    };
    found.map(|diagnostic| {
        if diagnostic.file().is_none() {
            diagnostic.in_file(&file.path)
        } else {
            diagnostic
        }
    })
}

fn parse_bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let help = "write a number and a unit, as in 256MiB or 1.5GB";
    let scale: u32 = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "kb" => 1_000,
        "mb" => 1_000_000,
        "gb" => 1_000_000_000,
        "kib" => 1 << 10,
        "mib" => 1 << 20,
        "gib" => 1 << 30,
        _ => return Err(help.into()),
    };
    match number.trim().parse::<f64>() {
        Ok(number) if number >= 0.0 => Ok((number * f64::from(scale)) as u64),
        _ => Err(help.into()),
    }
}
