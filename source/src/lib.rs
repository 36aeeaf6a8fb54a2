//! What Ronder's pipeline and scene languages have in common: reading [`Files`], parsing [`ron`] with a [`Span`] on
//! every value, and reporting mistakes as [`Diagnostics`].

mod cause;
mod code;
mod diagnostic;
mod files;
mod lock;
mod path;
#[doc(hidden)]
pub mod picture;
mod progress;
pub mod ron;
mod snippet;
mod span;
mod stamp;
mod suggest;
mod text;

pub use cause::Cause;
pub use code::Code;
pub use diagnostic::{Diagnostic, Diagnostics, Note, Severity};
pub use files::{Cached, Files};
pub use path::{EMBEDDED_ROOT, resolve_path};
pub use progress::{Loading, Progress};
pub use span::{Position, SourceFile, Span};
pub use suggest::{quoted_list, suggest};
pub use text::{decode_lossy, replace_text};
