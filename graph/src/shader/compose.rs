//! Joins a WGSL file and its imports into one text, in the manner of WESL.
//!
//! The text is copied, not parsed and printed, so that every byte can be traced to its author's file. Names that a
//! file declares get a suffix, which gives each file a scope of its own.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ronder_source::{Code, Diagnostic, Files, Span, resolve_path, suggest};

use super::imports::Outline;
use super::names::Mangler;
use super::source_map::{SourceMap, Writer};

pub(crate) const STANDARD_SHADERS: &str = "ronder:/shaders/";

/// Who sees the names that the shader itself declares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RootScope {
    Own,
    /// Its imports do too, in place of any built-in of the same name.
    Shared,
}

/// A shader and all that it imports, with what must change in each file.
pub(super) struct Composition {
    modules: Vec<Rc<Outline>>,
    edits: Vec<Vec<Edit>>,
}

impl Composition {
    pub fn read(files: &Files, path: &Path, linked: &[(&str, &Path)]) -> Result<Self, Diagnostic> {
        let root = Rc::new(Outline::read(files.read_text(path)?)?);
        let mut composer = Composer {
            files,
            linked,
            modules: vec![root],
        };
        let mut edits = Vec::new();
        while let Some(module) = composer.modules.get(edits.len()).cloned() {
            edits.push(composer.edits(edits.len(), &module)?);
        }
        Ok(Self {
            modules: composer.modules,
            edits,
        })
    }

    pub fn has_imports(&self) -> bool {
        self.modules.len() > 1
    }

    pub fn join(&self, root: RootScope) -> (String, SourceMap) {
        let texts: Vec<_> = self
            .modules
            .iter()
            .map(|module| module.file.text())
            .collect();
        let names = Mangler::for_texts(&texts);
        let mut writer = Writer::new(self.modules[0].file.clone(), names.clone());
        for module in &self.modules {
            for directive in &module.directives {
                write_directive(&mut writer, module, directive.clone());
            }
        }
        for (module, edits) in self.modules.iter().zip(&self.edits) {
            let mut copied = 0;
            for Edit { span, item } in edits {
                let replacement = match item {
                    None => String::new(),
                    Some(Item { name, file: 0 }) if root == RootScope::Shared => name.clone(),
                    Some(Item { name, file }) => names.mangle(name, *file),
                };
                writer.copy(&module.file.span(copied..span.bytes().start));
                writer.replace(span, &replacement);
                copied = span.bytes().end;
            }
            let end = module.file.text().len();
            writer.copy(&module.file.span(copied..end));
            writer.replace(&module.file.span(end..end), "\n");
        }
        writer.finish()
    }
}

/// naga has subgroups with no directive, and refuses the one that WGSL asks for.
fn write_directive(writer: &mut Writer, module: &Outline, tokens: Range<usize>) {
    let is_subgroups = |at: usize| module.text(at) == "subgroups";
    if module.text(tokens.start) != "enable" || !tokens.clone().any(is_subgroups) {
        writer.copy(&module.span(tokens));
        return;
    }
    for at in tokens.skip(1) {
        if module.tokens[at].is_name && !is_subgroups(at) {
            writer.replace(
                &module.span(at..at + 1),
                &format!("enable {};", module.text(at)),
            );
        }
    }
}

struct Edit {
    span: Span,
    /// What the tokens name. With `None` they are removed.
    item: Option<Item>,
}

/// Something that a file declares.
#[derive(Clone, PartialEq)]
struct Item {
    name: String,
    file: usize,
}

struct Composer<'a> {
    files: &'a Files,
    linked: &'a [(&'a str, &'a Path)],
    /// The first is the shader itself.
    modules: Vec<Rc<Outline>>,
}

impl Composer<'_> {
    fn edits(&mut self, index: usize, module: &Outline) -> Result<Vec<Edit>, Diagnostic> {
        let removed: HashMap<usize, &Range<usize>> = module
            .import_statements
            .iter()
            .chain(&module.directives)
            .map(|tokens| (tokens.start, tokens))
            .collect();
        let names = self.imported_names(module)?;
        let mut edits = Vec::new();
        let mut at = 0;
        let mut in_struct = false;
        while at < module.tokens.len() {
            let start = at;
            let text = module.text(at);
            let before = start
                .checked_sub(1)
                .map_or("", |before| module.text(before));
            at += 1;
            in_struct = text == "struct" || in_struct && text != "}";
            let item = if let Some(tokens) = removed.get(&start) {
                at = tokens.end;
                None
            } else if let Some(end) = module.end_of_keywords(start) {
                at = end;
                continue;
            } else if !module.tokens[start].is_name
                || before == "@"
                || before == "."
                || in_struct && module.text(at) == ":"
            {
                continue;
            } else if module.text(at) == "::" {
                let import = module.imports.iter().find(|import| import.alias == text);
                let mut path =
                    import.map_or_else(|| vec![text.to_owned()], |import| import.path.clone());
                while module.text(at) == "::" {
                    path.push(module.text(at + 1).to_owned());
                    at += 2;
                }
                Some(self.item(module, &path, &module.span(start..at))?)
            } else if let Some(item) = names.get(text) {
                Some(item.clone())
            } else if module.declared.contains(text) {
                Some(Item {
                    name: text.to_owned(),
                    file: index,
                })
            } else {
                continue;
            };
            edits.push(Edit {
                span: module.span(start..at),
                item,
            });
        }
        Ok(edits)
    }

    /// What each imported name stands for. An import that is used as `name::item` is a file.
    fn imported_names<'m>(
        &mut self,
        module: &'m Outline,
    ) -> Result<HashMap<&'m str, Item>, Diagnostic> {
        let in_import = |at: usize| {
            module
                .import_statements
                .iter()
                .any(|tokens| tokens.contains(&at))
        };
        let prefixes: Vec<_> = (0..module.tokens.len())
            .filter(|&at| module.text(at + 1) == "::" && !in_import(at))
            .collect();
        let mut names = HashMap::new();
        for import in module
            .imports
            .iter()
            .filter(|import| prefixes.iter().all(|&at| module.text(at) != import.alias))
        {
            let name = self.item(module, &import.path, &import.span)?;
            let earlier = names.insert(&*import.alias, name.clone());
            if module.declared.contains(&import.alias)
                || earlier.is_some_and(|earlier| earlier != name)
            {
                return Err(Diagnostic::error(
                    Code::ShaderImport,
                    format!("`{}` means two things in this file", import.alias),
                )
                .at(&import.span)
                .with_help("import it under another name with `as`"));
            }
        }
        Ok(names)
    }

    fn item(&mut self, holder: &Outline, path: &[String], span: &Span) -> Result<Item, Diagnostic> {
        let error = |message: String| Diagnostic::error(Code::ShaderImport, message).at(span);
        if let [root, module, _] = path
            && root == "linked"
            && self.linked.iter().all(|(name, _)| name != module)
        {
            let help =
                format!("name the node that brings it in `uses`, as in `uses: [\"{module}\"]`");
            return Err(
                error(format!("nothing brings the module `linked::{module}`")).with_help(help),
            );
        }
        let found = path
            .split_last()
            .and_then(|(item, file)| Some((item, self.file_path(holder, file)?)));
        let (item, file) = found.ok_or_else(|| {
            error(format!(
                "`{}` does not name an item in a file",
                path.join("::")
            ))
            .with_help(
                "write `super::file::item` for a file beside this one, or \
                    `ronder::folder::file::item` for a standard one",
            )
        })?;
        let index = self.module(&file).map_err(|mistake| match mistake.span() {
            Some(_) => mistake.with_note_at(span, "imported here"),
            None => mistake.at(span),
        })?;
        let declared = &self.modules[index].declared;
        if !declared.contains(item) {
            let mut known: Vec<_> = declared.iter().collect();
            known.sort();
            return Err(
                error(format!("`{}` does not declare `{item}`", file.display()))
                    .with_help(suggest(item, "items", known)),
            );
        }
        Ok(Item {
            name: item.clone(),
            file: index,
        })
    }

    fn file_path(&self, holder: &Outline, path: &[String]) -> Option<PathBuf> {
        let (root, rest) = path.split_first()?;
        if rest.is_empty() {
            return None;
        }
        let relative = rest
            .iter()
            .map(|part| if part == "super" { ".." } else { part })
            .collect::<Vec<_>>()
            .join("/")
            + ".wgsl";
        match root.as_str() {
            "super" => Some(resolve_path(holder.file.path(), &relative)),
            "package" => Some(resolve_path(self.modules[0].file.path(), &relative)),
            "ronder" => Some(resolve_path(
                Path::new(""),
                &format!("{STANDARD_SHADERS}{relative}"),
            )),
            "linked" => self
                .linked
                .iter()
                .find(|(name, _)| rest == [*name])
                .map(|(_, file)| file.to_path_buf()),
            _ => None,
        }
    }

    fn module(&mut self, path: &Path) -> Result<usize, Diagnostic> {
        let wesl = path.with_extension("wesl");
        if let Some(index) = self
            .modules
            .iter()
            .position(|module| [path, &wesl].contains(&module.file.path()))
        {
            return Ok(index);
        }
        let file = self
            .files
            .read_text(path)
            .or_else(|error| self.files.read_text(&wesl).map_err(|_| error))?;
        self.modules.push(Rc::new(Outline::read(file)?));
        Ok(self.modules.len() - 1)
    }
}
