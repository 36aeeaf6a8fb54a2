//! `ronder view`: a window on a pipeline that follows its files.

mod app;
mod camera;
mod display;
mod input;
mod panels;
mod recipe;
mod save;
mod session;
mod surface;
mod theme;
mod tweaks;

use ronder_graph::{Code, Compiler, Diagnostic};
use winit::event_loop::EventLoop;

use crate::Failure;
use crate::job::{Job, find_pipeline};

/// Shows a pipeline in a window with an inspector, and follows every save
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder view
  ronder view part.stl --up z
  ronder view pipeline.ron --scene helmet.glb")]
#[command(mut_arg("size", |size| size.help("The window's size at the start")))]
pub struct Args {
    #[command(flatten)]
    pub job: Job,
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    // A wrong name needs no window.
    find_pipeline(args.job.pipeline(), compiler)?;
    let job = args.job.clone();
    let event_loop = EventLoop::with_user_event()
        .build()
        .map_err(|error| no_window(&error))?;
    let mut app = app::App::new(compiler.clone(), job, event_loop.create_proxy());
    event_loop
        .run_app(&mut app)
        .map_err(|error| no_window(&error))?;
    Ok(app.finish()?)
}

fn no_window(error: &dyn std::fmt::Display) -> Diagnostic {
    // winit starts some messages with the place in its own source.
    let cause = error.to_string();
    let cause = cause
        .rsplit_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(": "))
        .map_or(&*cause, |(_, cause)| cause);
    Diagnostic::error(Code::Device, format!("cannot open a window: {cause}"))
        .with_help("with no display, use `ronder render --watch`")
}
