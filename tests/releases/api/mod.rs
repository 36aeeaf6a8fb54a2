//! Lists the public items of the library crates from their source, one fact to a line.
//!
//! A line stays the same for as long as the code that relies on it compiles. So an item is named by its public path, and
//! the names of arguments, type parameters and lifetimes are left out. The bodies of functions are not read.

mod items;
mod macros;
mod modules;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use modules::{Definition, Workspace};

/// Each library's name and first file, with those that others re-export first.
const LIBRARIES: [(&str, &str); 6] = [
    ("ronder_source", "source/src/lib.rs"),
    ("ronder_graph", "graph/src/lib.rs"),
    ("ronder_scene", "scene/src/lib.rs"),
    ("ronder_nodes", "nodes/src/lib.rs"),
    ("ronder_shaders", "shaders/lib.rs"),
    ("ronder_pipelines", "pipelines/lib.rs"),
];

/// A type with several paths keeps the one under which `released` lists its members.
pub fn of_workspace(root: &Path, released: &BTreeSet<String>) -> BTreeSet<String> {
    let mut workspace = Workspace::default();
    for (name, file) in LIBRARIES {
        workspace.add_file(vec![name.into()], &root.join(file));
    }
    list(&workspace, &LIBRARIES.map(|(name, _)| name), released)
}

/// The lines of `released` that no longer hold.
pub fn broken(released: &BTreeSet<String>, current: &BTreeSet<String>) -> Vec<String> {
    released
        .difference(current)
        .filter(|line| !is_now_generic(line, current))
        .cloned()
        .collect()
}

/// Whether a method of `Type<Argument>` has become one of every `Type<T>`, which no host notices.
fn is_now_generic(line: &str, current: &BTreeSet<String>) -> bool {
    let Some((owner, _)) = line.split_once(">::") else {
        return false;
    };
    let Some((_, argument)) = owner.split_once('<') else {
        return false;
    };
    current
        .iter()
        .any(|generic| generic.replace("T1", argument) == line)
}

fn list(workspace: &Workspace, crates: &[&str], released: &BTreeSet<String>) -> BTreeSet<String> {
    let mut paths = Vec::new();
    for name in crates {
        paths.extend(workspace.public_paths(name));
    }
    let mut names = BTreeMap::<Definition, String>::new();
    for (path, definition) in &paths {
        let was_released = ["struct", "enum", "trait"]
            .iter()
            .any(|kind| released.contains(&format!("{path}: {kind}")));
        if was_released || !names.contains_key(definition) {
            names.insert(definition.clone(), path.clone());
        }
    }
    items::describe(workspace, &paths, &names)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn api(source: &str, released: &BTreeSet<String>) -> BTreeSet<String> {
        let mut workspace = Workspace::default();
        let items = syn::parse_file(source).unwrap().items;
        workspace.add_module(vec!["k".into()], items, Path::new(""));
        list(&workspace, &["k"], released)
    }

    const RELEASED: &str = "
        mod a {
            #[derive(Clone)]
            pub struct Point { pub x: f32 }
            impl Point {
                pub fn load<T: Copy>(mut self, path: &std::path::Path, _: T) -> Self {}
                pub(crate) fn hidden() {}
                #[doc(hidden)]
                pub fn internal() {}
            }
            pub enum Side { Left, Right(u8) }
            pub trait Shape { fn area(&self) -> f32; }
            pub struct Unreachable;
        }
        pub use a::{Point, Shape, Side};";

    fn broken_by(source: &str) -> Vec<String> {
        let released = api(RELEASED, &BTreeSet::new());
        broken(&released, &api(source, &released))
    }

    #[test]
    fn each_reachable_fact_has_a_line() {
        let expected = [
            "k::Point: exhaustive, with x",
            "k::Point: impl Clone for k::Point",
            "k::Point: struct",
            "k::Point::load: fn<T1>(k::Point, &Path, T1) -> k::Point where T1: Copy",
            "k::Point::x: field f32",
            "k::Shape: requires area",
            "k::Shape: trait",
            "k::Shape::area: fn(&Self) -> f32",
            "k::Side: enum",
            "k::Side: exhaustive, with Left, Right",
            "k::Side::Left: variant",
            "k::Side::Right: exhaustive, with 0",
            "k::Side::Right: variant",
            "k::Side::Right::0: field u8",
        ];
        assert_eq!(Vec::from_iter(api(RELEASED, &BTreeSet::new())), expected);
    }

    #[test]
    fn moves_renames_aliases_and_macros_break_nothing() {
        let rewritten = "
            mod b {
                pub mod inner { pub struct Dot { pub x: f32 } }
                pub type Point = inner::Dot;
                pub use inner::Dot;
                macro_rules! sides {
                    ($($name:ident $(($inside:ty))?),*) => { pub enum Side { $($name $(($inside))?,)* } };
                }
                sides!(Left, Right(u8));
                pub trait Shape { fn area(&self) -> f32; fn sides(&self) -> u32 { 0 } }
            }
            mod c {
                use std::path::Path as Place;
                use crate::b::inner::{self, Dot};
                impl Clone for Dot { fn clone(&self) -> Self {} }
                impl inner::Dot {
                    pub const fn load<'p, U>(self, place: &'p Place, extra: U) -> super::Point where U: Copy {}
                }
            }
            pub use b::*;";
        assert_eq!(broken_by(rewritten), [""; 0]);
    }

    #[test]
    fn a_method_may_be_offered_for_more_types_but_not_for_fewer() {
        let narrow = "pub struct Pass<T>(T); impl Pass<u8> { pub fn run(self) {} }";
        let wide = "pub struct Pass<T>(T); impl<T> Pass<T> { pub fn run(self) {} }";
        let narrow = api(narrow, &BTreeSet::new());
        let wide = api(wide, &BTreeSet::new());
        assert_eq!(broken(&narrow, &wide).len(), 0);
        assert_eq!(broken(&wide, &narrow).len(), 1);
    }

    #[test]
    fn what_would_stop_a_host_from_compiling_loses_a_line() {
        let edits = [
            ("#[derive(Clone)]", "", "k::Point: impl Clone"),
            (
                "#[derive(Clone)]",
                "#[derive(Clone)] #[non_exhaustive]",
                "k::Point: exhaustive",
            ),
            ("pub x: f32", "pub x: f32, y: f32", "k::Point: exhaustive"),
            ("pub x: f32", "pub x: f64", "k::Point::x"),
            ("T: Copy", "T: Copy + Send", "k::Point::load"),
            ("pub fn load", "pub(crate) fn load", "k::Point::load"),
            ("Left,", "Left, Middle,", "k::Side: exhaustive"),
            ("-> f32;", "-> f32; fn sides(&self);", "k::Shape: requires"),
        ];
        for (old, new, line) in edits {
            let broken = broken_by(&RELEASED.replace(old, new));
            assert!(
                broken.len() == 1 && broken[0].starts_with(line),
                "{new}: {broken:?}"
            );
        }
    }
}
