//! PLY meshes and point clouds, in text and binary.

mod builder;
mod columns;
mod header;

use std::collections::BTreeSet;
use std::path::Path;

use ronder_source::{Diagnostic, Files, Progress, decode_lossy};

use super::number::{self, Number};
use super::remarks::{Remarks, ignored, short_list};
use super::{corrupt, mentioned};
use crate::{Model, TextureMap};
use builder::Builder;
use columns::Columns;
use header::{Element, Header, Property, read_header};

enum Body<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Binary {
        bytes: &'a [u8],
        is_big_endian: bool,
    },
}

pub(super) fn read(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    progress: &Progress,
) -> Result<Model, Diagnostic> {
    // A text file may be in any encoding. In a binary one, the header is plain bytes.
    let is_binary = decode_lossy(&bytes[..bytes.len().min(4096)]).contains("format binary");
    let text = if is_binary {
        "".into()
    } else {
        decode_lossy(bytes)
    };
    let bytes = if is_binary { bytes } else { text.as_bytes() };
    let end = bytes
        .windows(10)
        .position(|window| window == b"end_header")
        .ok_or_else(|| corrupt(path, "its header does not end"))?;
    let start = bytes[end..]
        .iter()
        .position(|&byte| byte == b'\n')
        .map_or(bytes.len(), |line| end + line + 1);
    let header = read_header(&decode_lossy(&bytes[..end]))
        .map_err(|line| corrupt(path, format!("its header has the line `{line}`")))?;
    let mut body = match header.is_big_endian {
        Some(is_big_endian) => Body::Binary {
            bytes: &bytes[start..],
            is_big_endian,
        },
        None => Body::Text(text.get(start..).unwrap_or_default().split_whitespace()),
    };

    let mut remarks = Remarks::default();
    let builder = read_elements(path, &header, &mut body, progress, &mut remarks)?;
    if !body.is_used_up() {
        let problem = "holds more than its header counts, and the rest is left out";
        let help = "export it again";
        remarks.warnings.push(ignored(path, problem, help));
    }
    progress.begin(super::MESHING, 0);
    let mut maps = Vec::new();
    for name in &header.textures {
        let image = mentioned::picture(files, path, name, true, &mut remarks);
        maps.push(remarks.warnings.keep(image).map(TextureMap::new));
    }
    let parts = builder.finish(path, &maps, &mut remarks)?;
    let mut model = Model::of_parts(parts, Vec::new(), None);
    remarks.add_to(&mut model, path);
    Ok(model)
}

fn read_elements(
    path: &Path,
    header: &Header,
    body: &mut Body,
    progress: &Progress,
    remarks: &mut Remarks,
) -> Result<Builder, Diagnostic> {
    const MOST_NAMES: usize = 6;
    let counts = header.elements.iter().map(|element| element.count as usize);
    progress.begin(super::PARSING, counts.fold(0, usize::saturating_add));
    let mut builder = Builder::default();
    let mut unread = BTreeSet::new();
    for element in &header.elements {
        if element.properties.is_empty() {
            continue;
        }
        let mut values = vec![Vec::new(); element.properties.len()];
        let columns = Columns::of(element);
        let mut silent: Vec<_> = (0..values.len()).collect();
        silent.retain(|column| !columns.used.contains(column));
        for index in 0..element.count {
            if body.element(element, &mut values).is_none() {
                let Element { name, count, .. } = element;
                let problem = format!("{name} {} of {count} is missing or malformed", index + 1);
                return Err(corrupt(path, problem));
            }
            builder.add(element, &columns, &values);
            let speaks = |&mut column: &mut usize| {
                says_something(&element.properties[column], &values[column])
            };
            for column in silent.extract_if(.., speaks) {
                unread.insert(format!(
                    "`{} {}`",
                    element.name, element.properties[column].name
                ));
            }
            progress.step();
        }
    }
    if !unread.is_empty() {
        let names = short_list(unread.into_iter().collect(), MOST_NAMES);
        let problem = format!("has properties that are not drawn: {names}");
        let help = "to see one, export it as colours";
        remarks.warnings.push(ignored(path, &problem, help));
    }
    Ok(builder)
}

impl Body<'_> {
    /// Reads the numbers of each property of one vertex or face.
    fn element(&mut self, element: &Element, values: &mut [Vec<f64>]) -> Option<()> {
        for (property, numbers) in element.properties.iter().zip(values) {
            let count = match property.length {
                Some(length) => self.number(length)? as u64,
                None => 1,
            };
            numbers.clear();
            for _ in 0..count {
                numbers.push(self.number(property.number)?);
            }
        }
        Some(())
    }

    /// Whether nothing but padding is left.
    fn is_used_up(&mut self) -> bool {
        let is_padding = |byte: u8| byte <= b' ';
        match self {
            Self::Text(words) => words.flat_map(str::bytes).all(is_padding),
            Self::Binary { bytes, .. } => bytes.iter().copied().all(is_padding),
        }
    }

    fn number(&mut self, number: Number) -> Option<f64> {
        match self {
            Self::Text(words) => number::parse(words.next()?),
            Self::Binary {
                bytes,
                is_big_endian,
            } => Some(number.read(bytes.split_off(..number.bytes())?, *is_big_endian)),
        }
    }
}

/// A property that is zero throughout says nothing, and nor does an alpha that is full.
fn says_something(property: &Property, numbers: &[f64]) -> bool {
    let is_full = |number| property.name == "alpha" && (number == 1.0 || number == 255.0);
    numbers
        .iter()
        .any(|&number| number != 0.0 && !is_full(number))
}
