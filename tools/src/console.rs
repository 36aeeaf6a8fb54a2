//! Results go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::Mutex;

use ronder_graph::source::Loading;
use ronder_graph::{Code, Diagnostic, Diagnostics};

/// More than this would bury the first, which is usually the cause of the rest.
const MOST_SHOWN: usize = 100;

/// A reader that stops early, as `head` does, is not an error.
pub fn result(text: impl Display) -> Result<(), Diagnostic> {
    match writeln!(std::io::stdout().lock(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(Code::Write, format!("cannot write the result: {error}"))
                .with_help("check where standard output goes"))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<(), Diagnostic> {
    result(serde_json::to_string_pretty(value).expect("reports hold only strings, numbers and lists"))
}

/// There is nowhere left to report a failure to write a message.
pub fn message(text: impl Display) {
    let _ = writeln!(anstream::stderr().lock(), "{text}");
}

/// Rewrites one line on a terminal. A log gets a line when the stage changes, and otherwise one in ten seconds.
pub fn progress() -> impl Fn(&Loading) + Send + Sync {
    let logged = Mutex::new(None);
    move |loading| {
        let (line, mut stderr) = (crate::escape::line(&loading.to_string()), std::io::stderr().lock());
        let now = Some((loading.stage, loading.elapsed.as_secs() / 10)).filter(|_| !loading.is_over);
        if stderr.is_terminal() {
            let _ = write!(stderr, "\r\x1b[K{}", if loading.is_over { "" } else { &line });
        } else if logged.lock().is_ok_and(|mut logged| std::mem::replace(&mut *logged, now) != now) && now.is_some() {
            let _ = writeln!(stderr, "{line}");
        }
    }
}

pub fn diagnostics(diagnostics: &Diagnostics) {
    diagnostics.iter().take(MOST_SHOWN).for_each(|diagnostic| message(format_args!("{}\n", diagnostic.to_ansi())));
    if diagnostics.len() > MOST_SHOWN {
        message(format_args!("… and {} more\n", diagnostics.len() - MOST_SHOWN));
    }
}

/// "1 error", "2 errors".
pub fn count(number: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{number} {noun}{}", if number == 1 { "" } else { ending })
}
