//! RON as a tree in which every value keeps its name and its [`Span`](crate::Span).
//!
//! The `ron` crate checks the grammar and decodes the literals. Its own `Value` drops names and positions, so the
//! tree is built from the tokens of the text that it accepted.

mod expr;
mod fields;
mod from_ron;
mod parse;
mod tokens;

pub use expr::{Expr, ExprKind, Field};
pub use fields::Fields;
pub use from_ron::FromRon;
pub use parse::{document_name, parse};
pub use tokens::block_comment_length;
