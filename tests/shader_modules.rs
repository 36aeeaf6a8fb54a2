//! Writes the reference of the standard WGSL modules from their own comments.
//!
//! A file that starts with `//!` is public, and so is each item in it that has a `///` comment.

use std::path::Path;

const INTRODUCTION: &str = "# Shader modules

The standard WGSL that a shader may [import](shaders.md#imports), as in `import ronder::common::view::position_at;`. What is listed
here stays in every later release, though a struct may gain members at its end. This page is made from the comments in
[`shaders/`](../shaders).
";

pub fn reference(shaders: &Path) -> String {
    let mut page = INTRODUCTION.to_owned();
    for entry in walkdir::WalkDir::new(shaders).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|ending| ending != "wgsl") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        if text.starts_with("//!") {
            let name = path.strip_prefix(shaders).unwrap().with_extension("");
            let parts: Vec<_> = name.iter().map(|part| part.to_string_lossy()).collect();
            page += &module(&parts.join("::"), &text);
        }
    }
    page
}

fn module(name: &str, text: &str) -> String {
    let header: Vec<_> = text
        .lines()
        .map_while(|line| line.strip_prefix("//! "))
        .collect();
    let mut items = Vec::new();
    let mut lines = text.lines();
    let mut item = String::new();
    while let Some(line) = lines.next() {
        if let Some(comment) = line.strip_prefix("/// ") {
            item += &format!("// {comment}\n");
        } else if !item.is_empty() {
            item += &declaration(line, &mut lines);
            items.push(std::mem::take(&mut item));
        }
    }
    assert!(!items.is_empty(), "`{name}` has no public item");
    format!(
        "\n## ronder::{name}\n\n{}\n\n```text\n{}\n```\n",
        header.join("\n"),
        items.join("\n\n")
    )
}

/// A function without its body, or all of anything else.
fn declaration<'a>(first: &'a str, rest: &mut impl Iterator<Item = &'a str>) -> String {
    let mut lines = vec![first];
    if first.starts_with("struct") {
        lines.extend(rest.take_while(|&line| line != "}"));
        lines.push("}");
    }
    lines.join("\n").trim_end_matches(" {").to_owned()
}
