//! `ronder completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Cli, Failure, console};

/// Prints a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder completions bash > ~/.local/share/bash-completion/completions/ronder
  ronder completions fish > ~/.config/fish/completions/ronder.fish")]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "ronder", &mut script);
    Ok(console::result(String::from_utf8_lossy(&script))?)
}
