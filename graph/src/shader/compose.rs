//! Joins a WGSL file and its imports into one text, in the manner of WESL.
//!
//! The text is copied, not parsed and printed, so that every byte can be traced to its author's file. Names that a
//! file declares get a suffix, which gives each file a scope of its own.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Files, SourceFile, Span, resolve_path, suggest};

use super::conditions::Condition;
use super::imports::Outline;
use super::linked::{LinkedModule, ROOT_SCOPE};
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
    /// For each module, the name of the linked one whose scope it is in.
    scopes: Vec<Option<String>>,
}

impl Composition {
    pub fn read(files: &Files, path: &Path, linked: &[LinkedModule]) -> Result<Self, Diagnostic> {
        let mut composer = Composer {
            files,
            linked,
            modules: Vec::new(),
            scopes: Vec::new(),
        };
        composer.add(files.read_text(path)?, composer.find_linked(ROOT_SCOPE))?;
        let mut edits = Vec::new();
        while let Some(module) = composer.modules.get(edits.len()).cloned() {
            edits.push(composer.edits(edits.len(), &module)?);
        }
        let name_of = |scope: &Option<usize>| Some(linked[(*scope)?].name.to_owned());
        Ok(Self {
            scopes: composer.scopes.iter().map(name_of).collect(),
            modules: composer.modules,
            edits,
        })
    }

    /// Every name in the code of the files that are in a scope.
    pub fn scoped_words(&self) -> HashSet<String> {
        let mut words = HashSet::new();
        for (module, scope) in self.modules.iter().zip(&self.scopes) {
            if scope.is_some() {
                words.extend((0..module.tokens.len()).map(|at| module.text(at).to_owned()));
            }
        }
        words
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
        let names = Mangler::new(&texts, self.scopes.clone());
        let mut writer = Writer::new(self.modules[0].file.clone(), names.clone());
        for module in &self.modules {
            for directive in &module.directives {
                write_directive(&mut writer, module, directive.clone());
            }
        }
        for (module, edits) in self.modules.iter().zip(&self.edits) {
            let mut copied = 0;
            for Edit { span, item } in edits {
                // An `@if` in the middle of an import is gone with it.
                if span.bytes().start < copied {
                    continue;
                }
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
    linked: &'a [LinkedModule<'a>],
    /// The first is the shader itself.
    modules: Vec<Rc<Outline>>,
    /// For each module, the linked one whose scope it is in.
    scopes: Vec<Option<usize>>,
}

impl Composer<'_> {
    fn edits(&mut self, index: usize, module: &Outline) -> Result<Vec<Edit>, Diagnostic> {
        let removed: HashMap<usize, &Range<usize>> = module
            .import_statements
            .iter()
            .chain(&module.directives)
            .map(|tokens| (tokens.start, tokens))
            .collect();
        let names = self.imported_names(index, module)?;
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
                Some(self.item(index, &path, &module.span(start..at))?)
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
        for bytes in &module.dropped {
            edits.push(Edit {
                span: module.file.span(bytes.clone()),
                item: None,
            });
        }
        edits.sort_by_key(|edit| edit.span.bytes().start);
        Ok(edits)
    }

    /// What each imported name stands for. An import that is used as `name::item` is a file.
    fn imported_names<'m>(
        &mut self,
        index: usize,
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
            let name = self.item(index, &import.path, &import.span)?;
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

    fn item(&mut self, holder: usize, path: &[String], span: &Span) -> Result<Item, Diagnostic> {
        let error = |message: String| Diagnostic::error(Code::ShaderImport, message).at(span);
        if let [root, module, _] = path
            && root == "linked"
            && self.find_linked(module).is_none()
        {
            let help =
                format!("name the node that brings it in `uses`, as in `uses: [\"{module}\"]`");
            return Err(
                error(format!("nothing brings the module `linked::{module}`")).with_help(help),
            );
        }
        let found = path
            .split_last()
            .and_then(|(item, file)| Some((item, self.locate(holder, file)?)));
        let (item, (file, scope)) = found.ok_or_else(|| {
            error(format!(
                "`{}` does not name an item in a file",
                path.join("::")
            ))
            .with_help(
                "write `super::file::item` for a file beside this one, or \
                    `ronder::folder::file::item` for a standard one",
            )
        })?;
        let index = self
            .module(&file, scope)
            .map_err(|mistake| match mistake.span() {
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

    fn find_linked(&self, name: &str) -> Option<usize> {
        self.linked.iter().position(|linked| linked.name == name)
    }

    /// The file that a module's path names, and its scope.
    fn locate(&self, holder: usize, path: &[String]) -> Option<(PathBuf, Option<usize>)> {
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
        let scope = self.scopes[holder];
        let beside = |file| Some((resolve_path(file, &relative), scope));
        match (root.as_str(), rest) {
            ("super", _) => beside(self.modules[holder].file.path()),
            ("package", _) => match scope {
                Some(linked) => beside(self.linked[linked].path),
                None => beside(self.modules[0].file.path()),
            },
            ("ronder", _) => {
                let file = format!("{STANDARD_SHADERS}{relative}");
                Some((resolve_path(Path::new(""), &file), None))
            }
            ("linked", [name]) => {
                let index = self.find_linked(name)?;
                let linked = self.linked[index];
                let scope = if linked.is_scoped { Some(index) } else { None };
                Some((linked.path.to_owned(), scope))
            }
            _ => None,
        }
    }

    fn module(&mut self, path: &Path, scope: Option<usize>) -> Result<usize, Diagnostic> {
        let wesl = path.with_extension("wesl");
        for (index, module) in self.modules.iter().enumerate() {
            if self.scopes[index] == scope && [path, &wesl].contains(&module.file.path()) {
                return Ok(index);
            }
        }
        let file = self
            .files
            .read_text(path)
            .or_else(|error| self.files.read_text(&wesl).map_err(|_| error))?;
        self.add(file, scope)
    }

    fn add(&mut self, file: Arc<SourceFile>, scope: Option<usize>) -> Result<usize, Diagnostic> {
        let outline = Outline::read(file, |condition| self.holds(condition))?;
        self.modules.push(Rc::new(outline));
        self.scopes.push(scope);
        Ok(self.modules.len() - 1)
    }

    /// A module that cannot be read counts as having the item, so that its import says what is wrong.
    fn holds(&self, condition: Condition) -> bool {
        let Some(index) = self.find_linked(condition.module) else {
            return false;
        };
        let Some(item) = condition.item else {
            return true;
        };
        let file = self.files.read_text(self.linked[index].path);
        match file.and_then(|file| Outline::read(file, |_| false)) {
            Ok(outline) => outline.declared.contains(item),
            Err(_) => true,
        }
    }
}
