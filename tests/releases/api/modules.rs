//! The modules of the crates, and what each path in them stands for.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use syn::{Item, UseTree, Visibility};

use super::macros;

/// The names that lead to a module or an item. The first is a crate, or something that the prelude has.
pub type Definition = Vec<String>;

/// A `use`, or a type alias that only gives another name.
struct Import {
    /// `None` for a glob.
    name: Option<String>,
    path: Vec<String>,
    is_public: bool,
}

#[derive(Default)]
pub struct Module {
    pub items: Vec<Item>,
    imports: Vec<Import>,
}

#[derive(Default)]
pub struct Workspace {
    pub modules: BTreeMap<Definition, Module>,
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

pub fn is_test(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) => {
            list.path.is_ident("cfg") && list.tokens.to_string().contains("test")
        }
        _ => false,
    })
}

/// Such an item is for Ronder's own crates, and is not promised.
pub fn is_hidden(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) => list.path.is_ident("doc") && list.tokens.to_string() == "hidden",
        _ => false,
    })
}

pub fn segments(path: &syn::Path) -> Vec<String> {
    path.segments
        .iter()
        .map(|segment| segment.ident.to_string())
        .collect()
}

fn child(parent: &[String], name: &str) -> Definition {
    let mut path = parent.to_vec();
    path.push(name.to_owned());
    path
}

/// The name that an item defines, and who can see it.
fn header(item: &Item) -> Option<(&syn::Ident, &Visibility)> {
    Some(match item {
        Item::Const(item) => (&item.ident, &item.vis),
        Item::Enum(item) => (&item.ident, &item.vis),
        Item::Fn(item) => (&item.sig.ident, &item.vis),
        Item::Mod(item) => (&item.ident, &item.vis),
        Item::Static(item) => (&item.ident, &item.vis),
        Item::Struct(item) => (&item.ident, &item.vis),
        Item::Trait(item) => (&item.ident, &item.vis),
        Item::Type(item) => (&item.ident, &item.vis),
        _ => return None,
    })
}

/// What an alias stands for, if it only gives a type another name.
fn renamed_type(alias: &syn::ItemType) -> Option<Vec<String>> {
    let syn::Type::Path(target) = &*alias.ty else {
        return None;
    };
    let arguments = &target.path.segments.last()?.arguments;
    let (_, parameters, _) = alias.generics.split_for_impl();
    let passes_them_on =
        quote::quote!(#arguments).to_string() == quote::quote!(#parameters).to_string();
    if passes_them_on {
        Some(segments(&target.path))
    } else {
        None
    }
}

impl Module {
    fn add_imports(&mut self, tree: &UseTree, mut path: Vec<String>, is_public: bool) {
        let name = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_imports(&step.tree, path, is_public);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_imports(tree, path.clone(), is_public);
                }
                return;
            }
            UseTree::Glob(_) => None,
            UseTree::Name(last) if last.ident == "self" => path.last().cloned(),
            UseTree::Name(last) => {
                path.push(last.ident.to_string());
                path.last().cloned()
            }
            UseTree::Rename(last) => {
                path.push(last.ident.to_string());
                Some(last.rename.to_string())
            }
        };
        self.imports.push(Import {
            name,
            path,
            is_public,
        });
    }
}

impl Workspace {
    pub fn add_file(&mut self, module: Definition, file: &Path) {
        let text = std::fs::read_to_string(file).unwrap();
        let items = syn::parse_file(&text).unwrap().items;
        let folder = if file.ends_with("lib.rs") || file.ends_with("mod.rs") {
            file.with_file_name("")
        } else {
            file.with_extension("")
        };
        self.add_module(module, items, &folder);
    }

    /// `folder` holds the files of its modules.
    pub fn add_module(&mut self, path: Definition, items: Vec<Item>, folder: &Path) {
        let mut module = Module::default();
        for item in macros::expand(items) {
            match &item {
                Item::Mod(inner) if is_test(&inner.attrs) => continue,
                Item::Impl(block) if is_test(&block.attrs) => continue,
                Item::Mod(inner) => self.add_inner_module(&path, inner, folder),
                Item::Use(import) => {
                    let is_promised = is_public(&import.vis) && !is_hidden(&import.attrs);
                    module.add_imports(&import.tree, Vec::new(), is_promised)
                }
                Item::Type(alias) => {
                    if let Some(path) = renamed_type(alias) {
                        let name = Some(alias.ident.to_string());
                        module.imports.push(Import {
                            name,
                            path,
                            is_public: is_public(&alias.vis),
                        });
                        continue;
                    }
                }
                _ => {}
            }
            module.items.push(item);
        }
        self.modules.insert(path, module);
    }

    fn add_inner_module(&mut self, parent: &[String], inner: &syn::ItemMod, folder: &Path) {
        let name = inner.ident.to_string();
        let path = child(parent, &name);
        let folder = folder.join(name);
        if let Some((_, items)) = &inner.content {
            self.add_module(path, items.clone(), &folder);
        } else if folder.with_extension("rs").exists() {
            self.add_file(path, &folder.with_extension("rs"));
        } else {
            self.add_file(path, &folder.join("mod.rs"));
        }
    }

    /// The item of these crates that is defined there. A module gives way to a function of the same name.
    pub fn item(&self, definition: &[String]) -> Option<&Item> {
        let (name, parent) = definition.split_last()?;
        let mut items = self.modules.get(parent)?.items.iter();
        items.rfind(|item| header(item).is_some_and(|(ident, _)| ident == name))
    }

    /// What a path that is written in `module` stands for.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Definition {
        self.follow(module, path, &mut Vec::new())
    }

    /// `open` holds the names that are being looked up, since globs and imports may lead back to them.
    fn follow(&self, module: &[String], path: &[String], open: &mut Vec<Definition>) -> Definition {
        let mut here = module.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => here.truncate(1),
                "super" => here.truncate(here.len() - 1),
                "self" => {}
                _ => match self.look_up(&here, name, open) {
                    Some(found) => here = found,
                    None if index == 0 => here = vec![name.clone()],
                    None => here.push(name.clone()),
                },
            }
        }
        here
    }

    fn look_up(
        &self,
        module: &[String],
        name: &str,
        open: &mut Vec<Definition>,
    ) -> Option<Definition> {
        let own = child(module, name);
        if self.item(&own).is_some() {
            return Some(own);
        }
        let imports = &self.modules.get(module)?.imports;
        if open.contains(&own) {
            return None;
        }
        open.push(own);
        let named = imports
            .iter()
            .find(|import| import.name.as_deref() == Some(name));
        let found = match named {
            Some(import) => Some(self.follow(module, &import.path, open)),
            None => self.look_up_in_globs(module, name, open),
        };
        open.pop();
        found
    }

    fn look_up_in_globs(
        &self,
        module: &[String],
        name: &str,
        open: &mut Vec<Definition>,
    ) -> Option<Definition> {
        for import in &self.modules[module].imports {
            if import.name.is_none() {
                let source = self.follow(module, &import.path, open);
                if let Some(found) = self.look_up(&source, name, open) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// What other crates can name in a module.
    fn exports(
        &self,
        module: &[String],
        seen: &mut BTreeSet<Definition>,
    ) -> BTreeMap<String, Definition> {
        let mut exports = BTreeMap::new();
        if !seen.insert(module.to_vec()) {
            return exports;
        }
        let Module { items, imports } = &self.modules[module];
        let is_shown = |item: &&Item| !matches!(item, Item::Mod(inner) if is_hidden(&inner.attrs));
        for (name, visibility) in items.iter().filter(is_shown).filter_map(header) {
            if is_public(visibility) {
                exports.insert(name.to_string(), child(module, &name.to_string()));
            }
        }
        for import in imports.iter().filter(|import| import.is_public) {
            let target = self.resolve(module, &import.path);
            if let Some(name) = &import.name {
                exports.insert(name.clone(), target);
                continue;
            }
            for (name, definition) in self.exports(&target, seen) {
                exports.entry(name).or_insert(definition);
            }
        }
        exports
    }

    /// Each path by which a crate's items can be reached, the shortest first. Another crate is named, but not entered.
    pub fn public_paths(&self, name: &str) -> Vec<(String, Definition)> {
        let mut paths = Vec::new();
        let mut queue = VecDeque::from([(name.to_owned(), vec![name.to_owned()])]);
        while let Some((prefix, module)) = queue.pop_front() {
            for (name, definition) in self.exports(&module, &mut BTreeSet::new()) {
                let path = format!("{prefix}::{name}");
                if let Some(Item::Mod(_)) = self.item(&definition) {
                    queue.push_back((path.clone(), definition.clone()));
                }
                paths.push((path, definition));
            }
        }
        paths
    }
}
