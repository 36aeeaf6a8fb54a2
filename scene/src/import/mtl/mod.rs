//! Wavefront MTL.

mod definition;
mod map;
mod packing;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Files, SourceFile, decode_lossy, suggest};

use super::mentioned;
use super::remarks::Remarks;
use super::statement::{Statement, statements};
use crate::Material;
use definition::Definition;

#[derive(Default)]
pub(super) struct Library {
    materials: HashMap<String, Arc<Material>>,
    has_file: bool,
    /// A file is missing, which explains any unknown name.
    is_incomplete: bool,
}

impl Library {
    /// `mtllib` lists several files, but exporters also write one name with spaces in it.
    pub fn load(&mut self, files: &Files, statement: &Statement, remarks: &mut Remarks) {
        let read = |path: PathBuf| {
            let bytes = files.read(&path)?;
            Ok(SourceFile::new(path, decode_lossy(&bytes)))
        };
        let mut open = |name| mentioned::open(files, statement.file.path(), name, remarks, read);
        let opened = match open(statement.rest) {
            Ok(file) => Ok(vec![file]),
            Err(whole) => {
                let each: Result<Vec<_>, _> = names(statement.rest).map(open).collect();
                each.map_err(|_| whole)
            }
        };
        match opened {
            Ok(opened) => {
                for file in &opened {
                    self.read(files, file, remarks);
                }
            }
            Err(error) => {
                self.is_incomplete = true;
                let warning = error.into_warning().at(&statement.span(statement.rest));
                let note = "its materials are drawn in plain grey";
                remarks.warnings.push(warning.with_note(note));
            }
        }
    }

    /// The material that a `usemtl` names.
    pub fn find(
        &self,
        usage: Option<&Statement>,
        has_vertex_colors: bool,
        remarks: &mut Remarks,
    ) -> Arc<Material> {
        if let Some(material) = usage.and_then(|usage| self.materials.get(usage.rest)) {
            return material.clone();
        }
        if let Some(usage) = usage
            && self.has_file
            && !self.is_incomplete
            && !usage.rest.is_empty()
        {
            let name = usage.rest;
            let mut known: Vec<_> = self.materials.keys().collect();
            known.sort();
            let message = format!("there is no material `{name}`, so plain grey is used");
            let warning = Diagnostic::warning(Code::Ignored, message).at(&usage.span(name));
            remarks
                .warnings
                .push(warning.with_help(suggest(name, "materials", known)));
        }
        let plain = Material::default();
        Arc::new(Material {
            color: if has_vertex_colors {
                glam::Vec4::ONE
            } else {
                plain.color
            },
            ..plain
        })
    }

    fn read(&mut self, files: &Files, file: &Arc<SourceFile>, remarks: &mut Remarks) {
        self.has_file = true;
        let all: Vec<_> = statements(file).collect();
        let is_start = |statement: &Statement| statement.keyword.eq_ignore_ascii_case("newmtl");
        for block in all.chunk_by(|_, next| !is_start(next)) {
            if !is_start(&block[0]) {
                continue;
            }
            remarks.is_corrected |= block[0].keyword != "newmtl";
            let mut definition = Definition::default();
            for statement in block {
                if let Err(error) = definition.apply(files, statement, remarks) {
                    remarks.warnings.push(error.into_warning());
                }
            }
            let material = Arc::new(definition.finish(remarks));
            self.materials.insert(block[0].rest.to_owned(), material);
        }
    }
}

/// The names in a list, up to a comment.
fn names(list: &str) -> impl Iterator<Item = &str> {
    let words = list.split_whitespace();
    words.take_while(|word| !word.starts_with('#'))
}
