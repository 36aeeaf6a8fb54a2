//! Results go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use ronder_graph::source::Loading;
use ronder_graph::{Code, Diagnostic, Diagnostics};

/// More than this would bury the first, which is usually the cause of the rest.
const MOST_SHOWN: usize = 100;

/// A reader that stops early, as `head` does, is not an error.
pub fn result(text: impl Display) -> Result<(), Diagnostic> {
    match writeln!(std::io::stdout().lock(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Diagnostic::error(
            Code::Write,
            format!("cannot write the result: {error}"),
        )
        .with_help("check where standard output goes")),
        _ => Ok(()),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<(), Diagnostic> {
    result(
        serde_json::to_string_pretty(value).expect("reports hold only strings, numbers and lists"),
    )
}

/// There is nowhere left to report a failure to write a message.
pub fn message(text: impl Display) {
    let _ = writeln!(anstream::stderr().lock(), "{text}");
}

/// One line that is rewritten on a terminal. A log gets a line when the stage changes, and otherwise one in ten seconds.
#[derive(Default)]
struct Status {
    logged: Option<(&'static str, u64)>,
}

impl Status {
    /// `None` takes the line away.
    fn show(&mut self, stage: &'static str, elapsed: Duration, text: Option<String>) {
        let now = text.as_ref().map(|_| (stage, elapsed.as_secs() / 10));
        let before = std::mem::replace(&mut self.logged, now);
        let line = crate::escape::line(&text.unwrap_or_default());
        let mut stderr = std::io::stderr().lock();
        if stderr.is_terminal() && before.or(now).is_some() {
            let _ = write!(stderr, "\r\x1b[K{line}");
        } else if now.is_some() && before != now {
            let _ = writeln!(stderr, "{line}");
        }
    }
}

pub fn progress() -> impl Fn(&Loading) + Send + Sync {
    let status = Mutex::new(Status::default());
    move |loading| {
        let text = if loading.is_over {
            None
        } else {
            Some(loading.to_string())
        };
        if let Ok(mut status) = status.lock() {
            status.show(loading.stage, loading.elapsed, text);
        }
    }
}

/// Shows how far progressive nodes are, once they have taken a while.
pub struct Convergence {
    status: Status,
    began: Instant,
}

impl Convergence {
    pub fn new() -> Self {
        Self {
            status: Status::default(),
            began: Instant::now(),
        }
    }

    pub fn show(&mut self, share: f32) {
        let elapsed = self.began.elapsed();
        let seconds = elapsed.as_secs();
        let mut text = None;
        if share < 1.0 && seconds >= 2 {
            text = Some(format!("converging, {seconds} s: {:.0}%", 100.0 * share));
        }
        self.status.show("", elapsed, text);
    }
}

pub fn diagnostics(diagnostics: &Diagnostics) {
    for diagnostic in diagnostics.iter().take(MOST_SHOWN) {
        message(format_args!("{}\n", diagnostic.to_ansi()));
    }
    if diagnostics.len() > MOST_SHOWN {
        message(format_args!(
            "… and {} more\n",
            diagnostics.len() - MOST_SHOWN
        ));
    }
}

pub fn notes(notes: &[String]) {
    for note in notes {
        message(format_args!("note: {note}"));
    }
}

/// "1 error", "2 errors".
pub fn count(number: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{number} {noun}{}", if number == 1 { "" } else { ending })
}
