//! Fills the members of `var<uniform> frame`.

use ronder_source::{Code, Diagnostic, Span, suggest};

use super::Linker;
use crate::shader::{Member, Scalar};
use crate::triggers::Changes;
use crate::typed::{Clock, Source};

/// Each with its usual type.
const MEMBERS: [(&str, &str); 8] = [
    ("size", "vec2f"),
    ("time", "f32"),
    ("delta", "f32"),
    ("number", "u32"),
    ("age", "u32"),
    ("round", "u32"),
    ("pointer", "vec2f"),
    ("buttons", "u32"),
];

impl Linker<'_> {
    /// Writes what is known now to `bytes`, and adds the rest to `clocks`. Returns what makes the member change.
    pub(super) fn frame_member(
        &self,
        member: &Member,
        bytes: &mut [u8],
        clocks: &mut Vec<(Clock, Scalar)>,
    ) -> Result<Option<Source>, Diagnostic> {
        let name = member.name.as_str();
        let (clock, source): (&[Clock], _) = match (name, &member.scalars[..]) {
            ("size", [width, height]) => {
                width.write(self.frame_size[0].into(), bytes);
                height.write(self.frame_size[1].into(), bytes);
                return Ok(None);
            }
            ("round", &[scalar]) => {
                match self.round {
                    Some(round) => scalar.write(round.into(), bytes),
                    None => clocks.push((Clock::Round, scalar)),
                }
                return Ok(None);
            }
            ("time", [_]) => (&[Clock::Time], Source::Time),
            ("delta", [_]) => (&[Clock::Delta], Source::Delta),
            ("number", [_]) => (&[Clock::FrameNumber], Source::FrameNumber),
            ("age", [_]) => (&[Clock::Age], Source::FrameNumber),
            ("pointer", [_, _]) => (&[Clock::PointerU, Clock::PointerV], Source::Pointer),
            ("buttons", [_]) => (&[Clock::Buttons], Source::Buttons),
            _ => return Err(unsuitable(name)),
        };
        for (&clock, &scalar) in clock.iter().zip(&member.scalars) {
            clocks.push((clock, scalar));
        }
        Ok(Some(source))
    }

    /// Makes the pass run again when a member that it reads has changed.
    pub(super) fn follow(&mut self, source: Source, member: &Member, declared_at: &Span) {
        self.sources.push((source, Changes::Often));

        let is_progressive = self.round.is_none();
        if is_progressive && !matches!(source, Source::Pointer | Source::Buttons) {
            let message = format!(
                "`frame.{}` changes from frame to frame, and each change starts the rounds again",
                member.name
            );
            let warning = Diagnostic::warning(Code::Uniform, message)
                .with_note_at(declared_at, "the shader declares it here");
            self.report
                .push(warning.with_help("tell the rounds apart by `frame.round` instead"));
        }
    }
}

fn unsuitable(name: &str) -> Diagnostic {
    match MEMBERS.iter().find(|(known, _)| *known == name) {
        Some((_, ty)) => {
            Diagnostic::error(Code::Uniform, format!("`frame.{name}` has the wrong type"))
                .with_help(format!("declare it as `{name}: {ty}`"))
        }
        None => Diagnostic::error(Code::Uniform, format!("`frame` has no member `{name}`"))
            .with_help(suggest(name, "members", MEMBERS.map(|(known, _)| known))),
    }
}
