//! The manual: its RON and WGSL examples pass `check`, and its generated pages are current.

use std::path::{Path, PathBuf};

use ronder_graph::Code;

use crate::shader_modules;
use crate::support::folder::Folder;

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root().join("README.md")])
        .collect()
}

fn assert_current(name: &str, expected: &str) {
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(root().join(name), expected).unwrap();
    }
    let page = std::fs::read_to_string(root().join(name))
        .unwrap()
        .replace("\r\n", "\n");
    assert!(
        page == expected,
        "{name} is out of date: run `INSTA_UPDATE=always cargo test docs`"
    );
}

#[test]
fn the_generated_pages_are_current() {
    let folder = Folder::new();
    assert_current(
        "docs/nodes.md",
        &folder
            .run_without_gpu("nodes --format markdown")
            .expect(0)
            .stdout,
    );
    assert_current(
        "docs/images/plan.svg",
        &folder.run_without_gpu("plan --format svg").expect(0).stdout,
    );
    assert_current(
        "docs/shader-modules.md",
        &shader_modules::reference(&root().join("shaders")),
    );
    let rows: String = Code::ALL
        .iter()
        .map(|code| format!("| `{code}` | {} |\n", code.meaning()))
        .collect();
    let introduction = "Each error and warning has one of these codes. Messages may be reworded, but a code keeps its name.";
    assert_current(
        "docs/diagnostics.md",
        &format!("# Diagnostics\n\n{introduction}\n\n| code | meaning |\n|---|---|\n{rows}"),
    );
}

#[test]
fn every_ron_and_wgsl_example_passes_check() {
    let folder = Folder::new();
    let mut count = 0;
    // The tutorial starts from a new project.
    folder.run("new .").expect(0);
    for page in pages() {
        let text = std::fs::read_to_string(page).unwrap();
        for block in text.split("```").skip(1).step_by(2) {
            let Some((language @ ("ron" | "wgsl"), code)) = block.split_once('\n') else {
                continue;
            };
            // An example that others refer to has its name in its first line.
            let first_line = code.lines().next().unwrap_or_default();
            match first_line.strip_prefix("// ") {
                Some(name) if name.ends_with(language) => folder.write(name, code),
                _ => folder.write(&format!("{count}.{language}"), code),
            };
            count += 1;
        }
    }
    assert!(count > 10);
    folder
        .run_without_gpu("check . --profile webgpu,opengl --deny-warnings")
        .expect(0);
}

#[test]
fn the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        assert!(
            readme.contains(&format!(
                "](docs/{}) |",
                page.file_name().unwrap().display()
            )),
            "{}",
            page.display()
        );
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(
                page.with_file_name(target).exists(),
                "{} links to {target}",
                page.display()
            );
        }
    }
}
