//! A statement that names a map, such as `map_Kd -s 2 2 -clamp on some file.png`.

use glam::{Affine2, Vec2};
use ronder_source::{Diagnostic, Files};

use crate::import::mentioned;
use crate::import::remarks::Remarks;
use crate::import::statement::Statement;
use crate::{TextureMap, Wrap};

/// Those that take numbers, with the most that each takes.
const NUMBERED_OPTIONS: [(&str, usize); 7] = [
    ("-s", 3),
    ("-o", 3),
    ("-t", 3),
    ("-mm", 2),
    ("-bm", 1),
    ("-boost", 1),
    ("-texres", 1),
];
/// Those that take one word.
const WORDED_OPTIONS: [&str; 7] = [
    "-clamp",
    "-imfchan",
    "-blendu",
    "-blendv",
    "-cc",
    "-type",
    "-colorspace",
];

pub(super) struct Map {
    pub map: TextureMap,
    /// The channel that `-imfchan` names, from 0 for red to 3 for alpha.
    pub channel: Option<usize>,
    /// From `-bm`.
    pub strength: f32,
}

/// Options may stand before the name or after it.
#[derive(Default)]
pub(super) struct Arguments<'a> {
    pub name: &'a str,
    options: Vec<(&'a str, Vec<&'a str>)>,
}

impl<'a> Arguments<'a> {
    pub fn of(statement: &Statement<'a>) -> Self {
        let text = statement.rest;
        let offset = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
        let is_number = |word: &&str| word.parse().is_ok_and(f32::is_finite);
        let mut arguments = Self::default();
        // A name may hold a `#`, as in `Material #25.png`, so a comment's stands alone.
        let words = text.split_whitespace().take_while(|&word| word != "#");
        let mut words = words.filter(|&word| word != "\\").peekable();
        while let Some(word) = words.next() {
            let numbered = NUMBERED_OPTIONS.iter().find(|option| option.0 == word);
            let is_unknown_option =
                word.starts_with('-') && arguments.name.is_empty() && words.peek().is_some();
            let mut values = Vec::new();
            if let Some(&(_, most)) = numbered {
                values.extend(std::iter::from_fn(|| words.next_if(is_number)).take(most));
            } else if WORDED_OPTIONS.contains(&word) || is_unknown_option {
                values.extend(words.next());
                values.extend(std::iter::from_fn(|| words.next_if(is_number)));
            } else {
                let first = if arguments.name.is_empty() {
                    word
                } else {
                    arguments.name
                };
                arguments.name = &text[offset(first)..offset(word) + word.len()];
                continue;
            }
            arguments.options.push((word, values));
        }
        arguments
    }

    fn word(&self, option: &str, index: usize) -> Option<&'a str> {
        let (_, values) = self.options.iter().rfind(|&&(name, _)| name == option)?;
        values.get(index).copied()
    }

    fn pair(&self, option: &str, default: Vec2) -> Vec2 {
        let number = |index| self.word(option, index)?.parse().ok();
        Vec2::new(
            number(0).unwrap_or(default.x),
            number(1).unwrap_or(default.y),
        )
    }
}

impl Map {
    /// The error is a warning.
    pub fn read(
        files: &Files,
        statement: &Statement,
        is_srgb: bool,
        remarks: &mut Remarks,
    ) -> Result<Self, Diagnostic> {
        let arguments = Arguments::of(statement);
        let name = arguments.name;
        if name.is_empty() {
            let help = "add the picture's path";
            return Err(statement.error(statement.keyword, "this names no file", help));
        }
        let image = mentioned::picture(files, statement.file.path(), name, is_srgb, remarks);
        let image = image.map_err(|error| error.at(&statement.span(name)))?;
        // Release 0.1.0 took all the rest of the line for the name.
        remarks.is_corrected |= !statement.rest.ends_with(name);
        for (option, neutral) in [("-mm", Vec2::Y), ("-t", Vec2::ZERO)] {
            if arguments.pair(option, neutral) != neutral {
                let message = format!("the option `{option}` of a map is not applied");
                let help = "bake it into the picture";
                remarks.once(option, || statement.warning(statement.rest, &message, help));
            }
        }

        let scale = arguments.pair("-s", Vec2::ONE);
        let offset = arguments.pair("-o", Vec2::ZERO);
        // MTL has v pointing up.
        let shift = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let wrap = match arguments.word("-clamp", 0) {
            Some("on") => Wrap::Clamp,
            _ => Wrap::Repeat,
        };
        let channel = arguments.word("-imfchan", 0);
        Ok(Self {
            map: TextureMap {
                wrap: [wrap; 2],
                transform: Affine2::from_scale_angle_translation(scale, 0.0, shift),
                ..TextureMap::new(image)
            },
            channel: ["r", "g", "b", "m"]
                .iter()
                .position(|&name| Some(name) == channel),
            strength: arguments.pair("-bm", Vec2::ONE).x,
        })
    }
}
