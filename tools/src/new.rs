//! `ronder new`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ronder_graph::source::quoted_list;
use ronder_graph::source::ron::{self, Expr, ExprKind, Fields};
use ronder_graph::{Code, Compiler, Diagnostic, Diagnostics};

use crate::job::built_in_pipelines;
use crate::{Failure, console, golden, output};

const GOLDEN: &str = "goldens/picture.png";

/// Starts a project: a pipeline with a shader of its own, a scene and a golden test. It overwrites nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder new mine
  ronder new mine --from forward
  ronder new mine --from fluid")]
pub struct Args {
    /// Where to put the files. It is made if it is not there
    folder: PathBuf,
    /// Starts from a copy of this ready pipeline and its demo scene, or of this example
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
}

struct NewFile {
    name: String,
    text: String,
}

impl NewFile {
    fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
        }
    }
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let files = match &args.from {
        Some(name) if let Some(pipeline) = ronder_nodes::example(name) => {
            copy_of_example(compiler, &pipeline)?
        }
        Some(name) => copy_of_ready(compiler, name)?,
        None => with_vignette(
            include_str!("../templates/pipeline.ron"),
            include_str!("../templates/scene.ron"),
        ),
    };
    let names = || files.iter().map(|file| file.name.as_str()).chain([GOLDEN]);
    refuse_to_overwrite(&args.folder, names())?;
    for NewFile { name, text } in &files {
        output::write_if(&args.folder.join(name), text.as_bytes(), || {
            refuse_to_overwrite(&args.folder, [name.as_str()])
        })?;
    }

    let ignored = args.folder.join(".gitignore");
    if ignored.symlink_metadata().is_err() {
        output::write_if(&ignored, b"/ronder.png\n/ronder-report.html\n", || {
            refuse_to_overwrite(&args.folder, [".gitignore"])
        })?;
    }

    let folder = args.folder.display();
    if let Err(mistakes) = golden::bless_file(compiler, &args.folder.join("tests.ron")) {
        let note =
            format!("the test has no golden yet: make it with `ronder test {folder} --bless`");
        console::diagnostics(&mistakes.map(|mistake| mistake.into_warning().with_note(&note)));
    }
    let written = names().filter(|name| args.folder.join(name).exists());
    console::message(format_args!(
        "wrote {} in {folder}\nnext: ronder view {}",
        quoted_list(written),
        args.folder.join("pipeline.ron").display()
    ));
    Ok(())
}

fn refuse_to_overwrite<'a>(
    folder: &Path,
    names: impl IntoIterator<Item = &'a str>,
) -> Result<(), Diagnostic> {
    let taken: Vec<_> = names
        .into_iter()
        .filter(|name| folder.join(name).symlink_metadata().is_ok())
        .collect();
    if taken.is_empty() {
        return Ok(());
    }
    Err(Diagnostic::error(
        Code::Write,
        format!("`{}` already has {}", folder.display(), quoted_list(taken)),
    )
    .with_help("name another folder: nothing is overwritten"))
}

fn with_vignette(pipeline: &str, scene: &str) -> Vec<NewFile> {
    vec![
        NewFile::new("pipeline.ron", pipeline),
        NewFile::new("scene.ron", scene),
        NewFile::new("vignette.wgsl", include_str!("../templates/vignette.wgsl")),
        NewFile::new("tests.ron", include_str!("../templates/tests.ron")),
    ]
}

/// All that stands in its folder, as it is.
fn copy_of_example(compiler: &Compiler, pipeline: &Path) -> Result<Vec<NewFile>, Diagnostic> {
    let mut files = Vec::new();
    for path in compiler.files().embedded_paths() {
        if path.parent() == pipeline.parent() {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            files.push(NewFile::new(
                &name,
                compiler.files().read_text(&path)?.text(),
            ));
        }
    }
    files.sort_by(|one, other| one.name.cmp(&other.name));
    files.push(NewFile::new(
        "tests.ron",
        include_str!("../templates/example_tests.ron"),
    ));
    Ok(files)
}

/// The ready pipeline with its own layout and comments, reading a copy of its scene, and with the vignette at its end.
fn copy_of_ready(compiler: &Compiler, name: &str) -> Result<Vec<NewFile>, Diagnostics> {
    let path = ronder_nodes::ready_pipeline(name).ok_or_else(|| {
        let help = format!("name {}", built_in_pipelines());
        Diagnostic::error(
            Code::MissingFile,
            format!("there is no ready pipeline `{name}`"),
        )
        .with_help(help)
    })?;
    let file = compiler.files().read_text(&path)?;
    let root = ron::parse(&file)?;
    let top = Fields::new(&root, &["nodes", "outputs"], &mut Diagnostics::new());
    let entries = |name| match top.expr(name).map(|map| &map.kind) {
        Some(ExprKind::Map(entries)) => &entries[..],
        _ => &[],
    };

    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    let mut scene = include_str!("../templates/scene.ron").to_owned();
    if let Some(demo) = entries("nodes")
        .iter()
        .find_map(|(_, node)| scene_file(node))
    {
        scene = with_embedded_paths(compiler, &demo.read::<PathBuf>()?)?;
        edits.push((demo.span.bytes(), "\"scene.ron\"".into()));
    }
    if let Some((_, last)) = entries("nodes").last()
        && let Some((_, result)) = entries("outputs").first()
    {
        let end = last.span.bytes().end;
        let input = result.span.text();
        let node = format!(
            r#""framed":  Fullscreen(shader: "vignette.wgsl", inputs: {{"color": {input}}}, params: {{"strength": 0.5}})"#
        );
        edits.extend([
            (end..end, format!(",\n        {node}")),
            (result.span.bytes(), "\"framed\"".into()),
        ]);
    }
    let mut pipeline = file.text().to_owned();
    edits.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
    for (bytes, text) in edits {
        pipeline.replace_range(bytes, &text);
    }
    Ok(with_vignette(&pipeline, &scene))
}

/// The text of a demo scene, which still finds the files beside it when it is saved elsewhere.
fn with_embedded_paths(compiler: &Compiler, scene: &Path) -> Result<String, Diagnostic> {
    let mut text = compiler.files().read_text(scene)?.text().to_owned();
    for path in compiler.files().embedded_paths() {
        if path.parent() == scene.parent() {
            let name = path.file_name().unwrap_or_default().display();
            let whole = path.to_string_lossy().replace('\\', "/");
            text = text.replace(&format!("\"{name}\""), &format!("\"{whole}\""));
        }
    }
    Ok(text)
}

fn scene_file(node: &Expr) -> Option<&Expr> {
    if node.name() != Some("Scene") {
        return None;
    }
    Fields::new(node, &["file"], &mut Diagnostics::new()).expr("file")
}
