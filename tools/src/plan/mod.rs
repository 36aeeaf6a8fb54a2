//! `ronder plan`.

mod dot;
pub mod lifetimes;
mod svg;
pub mod text;

use ronder_graph::Compiler;
use ronder_graph::plan::Runs;

use crate::job::{Job, ProfileName};
use crate::{Failure, console};

/// Shows what the compiler makes of a pipeline, and why. It needs no GPU
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder plan main.ron --set aa=Off
  ronder plan main.ron --format svg > plan.svg")]
pub struct Args {
    #[command(flatten)]
    pub job: Job,
    /// An output of the pipeline, or any `node.port` [default: its first output]
    #[arg(long, value_name = "OUTPUT")]
    show: Vec<String>,
    /// The devices to plan for
    #[arg(long, value_name = "NAME", default_value = "webgpu")]
    profile: ProfileName,
    /// How to print
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// The nodes and wires, for Graphviz
    Dot,
    /// The graph and a chart of lifetimes
    Svg,
}

/// The colour that marks how often something runs, in every drawing of a plan.
pub fn runs_color(runs: Runs) -> &'static str {
    match runs {
        Runs::EachFrame => "#3b78d8",
        Runs::OnChange | Runs::AtStart => "#2e9968",
        Runs::UntilConverged => "#c27c1a",
        _ => "#9aa1ad",
    }
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let mut options = args.job.options(args.profile.profile());
    for output in &args.show {
        options = options.want(output);
    }
    let built = args.job.build(compiler, || Ok(options))?;
    built.tell();
    let report = built.plan.report();
    match args.format {
        Format::Text => console::result(text::write(&report))?,
        Format::Json => console::json(&report)?,
        Format::Dot => console::result(dot::write(&report))?,
        Format::Svg => console::result(svg::write(&report))?,
    }
    Ok(())
}
