//! The `ronder` command.

mod allocator;
mod bench;
mod check;
mod completions;
mod console;
mod cpu_time;
mod discover;
mod escape;
mod first_look;
mod golden;
mod inspect;
mod job;
mod layout;
mod mismatch;
mod new;
mod nodes;
mod output;
mod picture;
mod plan;
mod pointer;
mod render;
mod scene_choices;
#[cfg(feature = "viewer")]
mod view;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, Subcommand};
use ronder_graph::{Code, Compiler, Diagnostic, Diagnostics};

/// Render, check and live-edit wgpu pipelines that are written in RON.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Exit status: 0 for success, 1 when the input is wrong or a test fails, 2 for wrong usage.
WGPU_BACKEND (vulkan, metal, dx12, gl) and WGPU_ADAPTER_NAME pick the adapter."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// A folder whose `shaders/` and `pipelines/` stand in for the built-in files of the same name
    #[arg(
        long,
        global = true,
        env = "RONDER_LIBRARY",
        value_name = "FOLDER",
        help_heading = "Global options"
    )]
    library: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    #[cfg(feature = "viewer")]
    View(view::Args),
    Check(check::Args),
    Plan(plan::Args),
    Test(golden::Args),
    Bench(bench::Args),
    Inspect(inspect::Args),
    Nodes(nodes::Args),
    New(new::Args),
    Completions(completions::Args),
}

impl Command {
    fn with_sorted_files(mut self, compiler: &Compiler) -> Self {
        match &mut self {
            Self::Render(args) => args.sort_files(compiler),
            #[cfg(feature = "viewer")]
            Self::View(args) => args.job.sort_files(compiler),
            Self::Plan(args) => args.job.sort_files(compiler),
            Self::Bench(args) => args.job.sort_files(compiler),
            _ => {}
        }
        self
    }
}

/// Why a command ends with status 1.
enum Failure {
    Mistakes(Diagnostics),
    /// The command has said why.
    Reported,
}

impl<T: Into<Diagnostics>> From<T> for Failure {
    fn from(mistakes: T) -> Self {
        Self::Mistakes(mistakes.into())
    }
}

fn main() -> ExitCode {
    let started = Instant::now();
    allocator::keep_heap_small();
    let Cli { command, library } = Cli::parse();
    let result =
        compiler(library).and_then(|compiler| match command.with_sorted_files(&compiler) {
            Command::Render(args) => render::run(&compiler, &args),
            #[cfg(feature = "viewer")]
            Command::View(args) => view::run(&compiler, &args),
            Command::New(args) => new::run(&compiler, &args),
            Command::Check(args) => check::run(&compiler, &args),
            Command::Plan(args) => plan::run(&compiler, &args),
            Command::Test(args) => golden::run(&compiler, &args),
            Command::Bench(args) => bench::run(&compiler, &args, started),
            Command::Inspect(args) => inspect::run(&compiler, &args),
            Command::Nodes(args) => nodes::run(&compiler, &args),
            Command::Completions(args) => completions::run(&args),
        });
    if let Err(Failure::Mistakes(mistakes)) = &result {
        console::diagnostics(mistakes);
    }
    if result.is_ok() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn compiler(library: Option<PathBuf>) -> Result<Compiler, Failure> {
    let compiler = ronder_nodes::compiler();
    let files = compiler.files().clone().on_slow_load(console::progress());
    let Some(folder) = library else {
        return Ok(compiler.with_files(files));
    };
    if !folder.is_dir() {
        let error = Diagnostic::error(
            Code::MissingFile,
            format!("the library `{}` is not a folder", folder.display()),
        );
        return Err(error
            .with_help(
                "give `--library` or RONDER_LIBRARY a folder that holds `shaders/` or `pipelines/`",
            )
            .into());
    }
    Ok(compiler.with_files(files.with_stand_ins(folder)))
}
