//! The lines that each kind of item gets.

use std::collections::{BTreeMap, BTreeSet};

use syn::punctuated::Punctuated;
use syn::{Attribute, ImplItem, Item, TraitItem};

use super::modules::{Definition, Workspace, is_hidden, is_public, is_test};
use super::types::{PRIVATE, Scope, joined};

#[derive(Default)]
struct Lines(BTreeSet<String>);

/// `paths` has every public path, and `names` the one by which each item is known.
pub fn describe(
    workspace: &Workspace,
    paths: &[(String, Definition)],
    names: &BTreeMap<Definition, String>,
) -> BTreeSet<String> {
    let mut lines = Lines::default();
    for (path, definition) in paths {
        let scope = Scope::new(workspace, names, &definition[..definition.len() - 1]);
        match workspace.item(definition) {
            None => lines.add(path, &format!("same as {}", definition.join("::"))),
            Some(Item::Struct(_) | Item::Enum(_) | Item::Trait(_))
                if names[definition] != *path =>
            {
                lines.add(path, &format!("same as {}", names[definition]));
            }
            Some(item) => lines.item(path, item, scope),
        }
    }
    for (path, module) in &workspace.modules {
        for item in &module.items {
            if let Item::Impl(block) = item {
                lines.implementation(block, Scope::new(workspace, names, path));
            }
        }
    }
    lines.0
}

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident(name))
}

impl Lines {
    fn add(&mut self, path: &str, fact: &str) {
        self.0.insert(format!("{path}: {fact}"));
    }

    fn item(&mut self, path: &str, item: &Item, mut scope: Scope) {
        match item {
            Item::Mod(_) => self.add(path, "mod"),
            Item::Fn(item) => self.function(path, &item.sig, &scope),
            Item::Const(item) => self.add(path, &format!("const {}", scope.ty(&item.ty))),
            Item::Static(item) => self.add(path, &format!("static {}", scope.ty(&item.ty))),
            Item::Type(item) => {
                scope.declare(&item.generics);
                self.add(path, &format!("type {}", scope.ty(&item.ty)));
            }
            Item::Struct(item) => {
                self.add(path, "struct");
                let parameters = self.generics(path, &item.generics, &mut scope);
                self.derives(path, &item.attrs, &parameters, &scope);
                self.fields(path, &item.attrs, &item.fields, false, &scope);
            }
            Item::Enum(item) => self.enumeration(path, item, scope),
            Item::Trait(item) => self.trait_definition(path, item, scope),
            _ => unreachable!("only items with names have paths"),
        }
    }

    fn function(&mut self, path: &str, signature: &syn::Signature, scope: &Scope) {
        self.add(path, &scope.signature(signature));
        if signature.constness.is_some() {
            self.add(path, "callable in constants");
        }
    }

    /// Enters a type's definition, and returns the names of its parameters.
    fn generics(&mut self, path: &str, generics: &syn::Generics, scope: &mut Scope) -> Vec<String> {
        let parameters = scope.enter_type(path, generics);
        for (index, parameter) in generics.type_params().enumerate() {
            let default = match &parameter.default {
                Some(default) => format!(" = {}", scope.ty(default)),
                None => String::new(),
            };
            self.add(
                path,
                &format!("parameter T{}{default}{}", index + 1, scope.where_clause()),
            );
        }
        parameters
    }

    /// A derived trait gets the line that the same `impl` would, so that either can replace the other.
    fn derives(
        &mut self,
        path: &str,
        attributes: &[Attribute],
        parameters: &[String],
        scope: &Scope,
    ) {
        let mut traits = Vec::new();
        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("derive"))
        {
            let list = attribute
                .parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated);
            for name in &list.unwrap() {
                traits.push(scope.path(name).replace("thiserror::", ""));
            }
        }
        if has(attributes, "error") {
            traits.push("Display".into());
        }
        for name in traits {
            let mut scope = scope.clone();
            for parameter in parameters {
                scope.bounds.insert(format!("{parameter}: {name}"));
            }
            self.add(
                path,
                &format!(
                    "impl {name} for {}{}",
                    scope.self_type,
                    scope.where_clause()
                ),
            );
        }
    }

    /// Where a host can name all the fields at once, one line lists them, so that a new one shows as a loss.
    fn fields(
        &mut self,
        path: &str,
        attributes: &[Attribute],
        fields: &syn::Fields,
        is_variant: bool,
        scope: &Scope,
    ) {
        let mut public = BTreeSet::new();
        for (index, field) in fields.iter().enumerate() {
            if is_variant || is_public(&field.vis) {
                let name = field
                    .ident
                    .as_ref()
                    .map_or(index.to_string(), ToString::to_string);
                self.add(
                    &format!("{path}::{name}"),
                    &format!("field {}", scope.ty(&field.ty)),
                );
                public.insert(name);
            }
        }
        if has(attributes, "non_exhaustive") {
            self.add(path, "non_exhaustive");
        } else if public.len() == fields.len() && !fields.is_empty() {
            self.add(path, &format!("exhaustive, with {}", joined(public, ", ")));
        }
    }

    fn enumeration(&mut self, path: &str, item: &syn::ItemEnum, mut scope: Scope) {
        self.add(path, "enum");
        let parameters = self.generics(path, &item.generics, &mut scope);
        let mut attributes = item.attrs.clone();
        let mut names = BTreeSet::new();
        for variant in &item.variants {
            let path = format!("{path}::{}", variant.ident);
            self.add(&path, "variant");
            self.fields(&path, &variant.attrs, &variant.fields, true, &scope);
            // thiserror takes the message from the enum or from its variants.
            attributes.extend(variant.attrs.clone());
            names.insert(variant.ident.to_string());
        }
        self.derives(path, &attributes, &parameters, &scope);
        if has(&item.attrs, "non_exhaustive") {
            self.add(path, "non_exhaustive");
        } else if !names.is_empty() {
            self.add(path, &format!("exhaustive, with {}", joined(names, ", ")));
        }
    }

    fn trait_definition(&mut self, path: &str, item: &syn::ItemTrait, mut scope: Scope) {
        self.add(path, "trait");
        scope.declare(&item.generics);
        let mut required = BTreeSet::new();
        for member in &item.items {
            let (name, fact, has_default) = match member {
                TraitItem::Fn(member) => (
                    &member.sig.ident,
                    scope.signature(&member.sig),
                    member.default.is_some(),
                ),
                TraitItem::Const(member) => (
                    &member.ident,
                    format!("const {}", scope.ty(&member.ty)),
                    member.default.is_some(),
                ),
                TraitItem::Type(member) => (&member.ident, "type".into(), false),
                _ => continue,
            };
            self.add(&format!("{path}::{name}"), &fact);
            if !has_default {
                required.insert(name.to_string());
            }
        }
        if required.is_empty() {
            required.insert("nothing".into());
        }
        scope.require("Self", &item.supertraits);
        self.add(
            path,
            &format!(
                "requires {}{}",
                joined(required, ", "),
                scope.where_clause()
            ),
        );
    }

    fn implementation(&mut self, block: &syn::ItemImpl, mut scope: Scope) {
        scope.declare(&block.generics);
        scope.self_type = scope.ty(&block.self_ty);
        let owner = match &*block.self_ty {
            syn::Type::Path(owner) => scope.name(&owner.path),
            _ => scope.self_type.clone(),
        };
        if scope.self_type.contains(PRIVATE) {
            return;
        }
        if let Some((_, implemented, _)) = &block.trait_ {
            return self.trait_implementation(&owner, implemented, block, &scope);
        }
        for member in &block.items {
            match member {
                ImplItem::Fn(member)
                    if is_public(&member.vis)
                        && !is_test(&member.attrs)
                        && !is_hidden(&member.attrs) =>
                {
                    let path = format!("{}::{}", scope.self_type, member.sig.ident);
                    self.function(&path, &member.sig, &scope);
                }
                ImplItem::Const(member) if is_public(&member.vis) => {
                    let path = format!("{}::{}", scope.self_type, member.ident);
                    self.add(&path, &format!("const {}", scope.ty(&member.ty)));
                }
                _ => {}
            }
        }
    }

    fn trait_implementation(
        &mut self,
        owner: &str,
        implemented: &syn::Path,
        block: &syn::ItemImpl,
        scope: &Scope,
    ) {
        let mut fact = format!(
            "impl {} for {}{}",
            scope.path(implemented),
            scope.self_type,
            scope.where_clause()
        );
        for member in &block.items {
            if let ImplItem::Type(member) = member {
                fact += &format!("; {} = {}", member.ident, scope.ty(&member.ty));
            }
        }
        // No host can call `Drop` itself.
        if !fact.contains(PRIVATE) && scope.name(implemented) != "Drop" {
            self.add(owner, &fact);
        }
    }
}
