//! Where a glTF file's bytes are: in the GLB container, in other files, or in data URIs.

use std::borrow::Cow;
use std::path::PathBuf;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::json;
use percent_encoding::percent_decode_str;
use ronder_source::{Code, Diagnostic, resolve_path};

use super::Document;
use super::compression::{KHR_MESHOPT, MESHOPT};

/// The JSON, and the binary chunk of a GLB.
pub(super) fn split_container(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), &'static str> {
    const HEADER: usize = 12;
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes, None));
    }
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..word(at)?);
    if word(4).is_some_and(|version| version != 2) {
        return Err("it is not version 2 of GLB");
    }
    if word(8).is_none_or(|length| length > bytes.len()) {
        return Err("it ends early");
    }
    let text = chunk(HEADER).ok_or("it ends early")?;
    let second = HEADER + 8 + text.len();
    // A chunk of another type belongs to an extension.
    if bytes.get(second + 4..second + 7) != Some(b"BIN") {
        return Ok((text, None));
    }
    Ok((text, chunk(second)))
}

pub(super) enum Location {
    Inline(Vec<u8>),
    File(PathBuf),
}

pub(super) fn load<'a>(
    document: &Document,
    blob: Option<&'a [u8]>,
) -> Result<Vec<Cow<'a, [u8]>>, Diagnostic> {
    let mut buffers = Vec::new();
    for (index, buffer) in document.root.buffers.iter().enumerate() {
        buffers.push(match &buffer.uri {
            Some(uri) if !is_fallback(buffer) => load_uri(document, uri, buffer.byte_length.0)?,
            _ if index == 0 => Cow::Borrowed(blob.unwrap_or_default()),
            _ => Cow::default(),
        });
    }
    Ok(buffers)
}

/// A fallback holds what is also there compressed.
fn is_fallback(buffer: &json::Buffer) -> bool {
    let Some(extensions) = &buffer.extensions else {
        return false;
    };
    let says_so = |name: &&str| {
        let meshopt = extensions.others.get(*name);
        meshopt.is_some_and(|meshopt| meshopt["fallback"] == true)
    };
    [MESHOPT, KHR_MESHOPT].iter().any(says_so)
}

fn load_uri(document: &Document, uri: &str, length: u64) -> Result<Cow<'static, [u8]>, Diagnostic> {
    let path = match document.locate(uri)? {
        Location::Inline(bytes) => return Ok(Cow::Owned(bytes)),
        Location::File(path) => path,
    };
    let bytes = document.files.read(&path).map_err(|error| {
        let model = document.path.display();
        error.with_note(format!("`{model}` keeps its geometry there"))
    })?;
    if (bytes.len() as u64) < length {
        let problem = format!("it has {} of its {length} bytes", bytes.len());
        return Err(super::corrupt(&path, problem));
    }
    Ok(bytes)
}

/// `uri` is what follows `data:`.
fn decode_data(uri: &str) -> Option<Vec<u8>> {
    let (media_type, text) = uri.split_once(',')?;
    let bytes = if text.contains('%') {
        Cow::from(percent_decode_str(text))
    } else {
        Cow::from(text.as_bytes())
    };
    if !media_type.to_ascii_lowercase().ends_with(";base64") {
        return Some(bytes.into_owned());
    }
    let end = bytes.iter().rposition(|&byte| byte != b'=');
    let digits = &bytes[..end.map_or(0, |last| last + 1)];
    STANDARD_NO_PAD.decode(digits).ok()
}

impl Document<'_> {
    pub(super) fn locate(&self, uri: &str) -> Result<Location, Diagnostic> {
        let (scheme, rest) = uri.split_once(':').unwrap_or_default();
        if scheme.eq_ignore_ascii_case("data") {
            let bytes = decode_data(rest);
            let bytes = bytes.ok_or_else(|| self.corrupt("a data URI is not valid base64"))?;
            return Ok(Location::Inline(bytes));
        }
        if scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https") {
            let shown = self.path.display();
            let message = format!("`{shown}` refers to `{uri}`, and Ronder reads only files");
            let error = Diagnostic::error(Code::Unsupported, message).in_file(self.path);
            return Err(error.with_help("download it, and write its path in the model"));
        }
        let name = percent_decode_str(uri).decode_utf8_lossy();
        Ok(Location::File(resolve_path(self.path, &name)))
    }

    pub(super) fn view(&self, index: json::Index<json::buffer::View>) -> Result<&[u8], Diagnostic> {
        let view = self.get(index)?;
        let start = view.byte_offset.map_or(0, |offset| offset.0) as usize;
        let length = view.byte_length.0 as usize;
        let bytes = self
            .buffers
            .get(view.buffer.value())
            .and_then(|buffer| buffer.get(start..)?.get(..length));
        bytes.ok_or_else(|| {
            self.corrupt(format!(
                "buffer view {} lies outside its buffer",
                index.value()
            ))
        })
    }
}
