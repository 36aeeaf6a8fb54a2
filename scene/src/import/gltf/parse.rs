//! Parses a glTF file's JSON. Few files have unusual spellings, so one is respelt only once it has been refused.

use std::path::Path;

use gltf::json;
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::respell::respell;
use super::schema::Parsed;
use crate::import::corrupt;

pub(super) fn parse(path: &Path, text: &str) -> Result<Parsed, Diagnostic> {
    #[derive(Deserialize)]
    struct Head {
        asset: json::Asset,
    }
    let other_version = |version: &str| {
        corrupt(path, format!("it is glTF {version}")).with_help("convert it to glTF 2.0")
    };
    match parse_any_spelling(text) {
        Ok(parsed) if parsed.root.asset.version.starts_with("2.") => Ok(parsed),
        Ok(parsed) => Err(other_version(&parsed.root.asset.version)),
        Err(error) => Err(match serde_json::from_str::<Head>(text) {
            Ok(head) if !head.asset.version.starts_with("2.") => other_version(&head.asset.version),
            _ => corrupt(path, error),
        }),
    }
}

fn parse_any_spelling(text: &str) -> serde_json::Result<Parsed> {
    match serde_json::from_str(text) {
        Err(error) if !error.is_eof() => {}
        result => return result,
    }
    let text = respell(text);
    match serde_json::from_str(&text) {
        // In a tree of values, the later of two keys wins, as the specification asks.
        Err(error) if error.to_string().starts_with("duplicate field") => {
            serde_json::from_value(serde_json::from_str(&text)?)
        }
        result => result,
    }
}
