//! The header of a PLY file.

use crate::import::number::Number;

pub(super) struct Property {
    pub name: String,
    pub number: Number,
    /// The type of the length, if it is a list.
    pub length: Option<Number>,
}

pub(super) struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

#[derive(Default)]
pub(super) struct Header {
    /// `None` for text.
    pub is_big_endian: Option<bool>,
    pub elements: Vec<Element>,
    pub textures: Vec<String>,
}

/// The error is the line that makes no sense.
pub(super) fn read_header(text: &str) -> Result<Header, String> {
    const LONGEST_QUOTE: usize = 80;
    let mut header = Header::default();
    for line in text.lines() {
        if header.read_line(line).is_none() {
            return Err(line.trim().chars().take(LONGEST_QUOTE).collect());
        }
    }
    Ok(header)
}

impl Header {
    fn read_line(&mut self, line: &str) -> Option<()> {
        let words: Vec<_> = line.split_whitespace().collect();
        match words[..] {
            ["format", "ascii", ..] => {}
            ["format", "binary_little_endian", ..] => self.is_big_endian = Some(false),
            ["format", "binary_big_endian", ..] => self.is_big_endian = Some(true),
            ["element", name, count, ..] => self.elements.push(Element {
                name: name.into(),
                count: count.parse().ok()?,
                properties: Vec::new(),
            }),
            ["property", "list", length, ty, name, ..] => {
                self.add_property(name, ty, Some(number_type(length)?))?
            }
            ["property", ty, name, ..] => self.add_property(name, ty, None)?,
            ["comment", key, _, ..] if key.eq_ignore_ascii_case("TextureFile") => {
                let (_, name) = line.split_once(key)?;
                self.textures.push(name.trim().into());
            }
            ["format" | "element" | "property", ..] => return None,
            _ => {}
        }
        Some(())
    }

    fn add_property(&mut self, name: &str, ty: &str, length: Option<Number>) -> Option<()> {
        self.elements.last_mut()?.properties.push(Property {
            name: name.into(),
            number: number_type(ty)?,
            length,
        });
        Some(())
    }
}

fn number_type(name: &str) -> Option<Number> {
    Some(match name {
        "char" | "int8" => Number::Signed(1),
        "uchar" | "uint8" | "bool" => Number::Unsigned(1),
        "short" | "int16" => Number::Signed(2),
        "ushort" | "uint16" => Number::Unsigned(2),
        "int" | "int32" => Number::Signed(4),
        "uint" | "uint32" => Number::Unsigned(4),
        "long" | "int64" => Number::Signed(8),
        "ulong" | "uint64" => Number::Unsigned(8),
        "half" | "float16" => Number::Float(2),
        "float" | "float32" => Number::Float(4),
        "double" | "float64" => Number::Float(8),
        _ => return None,
    })
}
