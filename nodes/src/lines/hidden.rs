//! `HiddenLine`: a drawing in vectors, whose visibility is exact at any size.
//!
//! It runs on the CPU, in time that grows a little faster than the number of triangles. It draws no line where two
//! surfaces pierce each other, and does not see the surfaces of `MarchingCubes`.

use ronder_graph::node::{Data, Export, Node, NodeKind, Port, Signature};
use ronder_graph::{Code, Diagnostic, Diagnostics, Renderer};
use ronder_scene::drawing::Drawing;

use crate::fields::Chosen;
use crate::scene::{ScenePort, warn_of_gpu_meshes};

#[derive(Clone, Copy)]
struct DrawingPort {
    drawing: Data<Sheet>,
    /// Only the file needs it, so a new width finds no line again.
    width: Data<f64>,
}

#[derive(Default)]
struct Sheet(Drawing);

impl Port for DrawingPort {
    const TYPE: &'static str = "Drawing";
    const IS_EXPORTED: bool = true;

    fn export(&self) -> Option<Export> {
        Some(Export::of(self.drawing).data("width", self.width))
    }
}

pub(crate) struct HiddenLine;

impl NodeKind for HiddenLine {
    fn signature(&self) -> Signature {
        super::signature(
            "HiddenLine",
            "Hidden-line removal: works out exactly which parts of the edges can be seen, \
             as vectors.",
        )
        .output::<DrawingPort>("drawing", "The lines, for export as a `.svg` file.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        scene.warn_of_hooks(node, "lines", |hooks| hooks.displaces);
        let choice = super::edge_choice(node)?;
        let hidden = node.live::<Chosen>("hidden")?;
        let width = node.live("width")?;
        let task = node
            .task("")
            .reads(scene.source)
            .reads(scene.content)
            .reads(scene.view)
            .reads(choice)
            .reads(hidden);
        let drawing = task.run(move |context, Sheet(drawing): &mut Sheet| {
            warn_of_gpu_meshes(context, scene.content, "lines")?;
            let mut objects = context.data(scene.source)?.scene.clone();
            let view = context.data(scene.view)?;
            objects.clip = view.clip.iter().flatten().copied().collect();
            let size = view.size.as_uvec2().into();
            *drawing = Drawing::new(&objects, view, size, *context.data(choice)?)?;
            if context.data(hidden)?.name() == "Removed" {
                drawing.strokes.retain(|stroke| !stroke.is_hidden);
            }
            context.count("strokes", drawing.strokes.len() as u64);
            Ok(())
        });
        node.output("drawing", DrawingPort { drawing, width });
        Ok(())
    }
}

/// The text of a `.svg` file for a wanted output that is a `HiddenLine` node's `drawing`.
pub fn read_svg(renderer: &Renderer, output: &str) -> Result<String, Diagnostic> {
    let Sheet(drawing) = renderer.output_data(output).map_err(|_| {
        Diagnostic::error(
            Code::WrongType,
            format!("the output `{output}` is not a drawing"),
        )
        .with_help("use the pipeline `technical`, or show the output of a `HiddenLine` node")
    })?;
    let width = renderer.output_data(&format!("{output}#width"))?;
    Ok(drawing.to_svg(*width))
}
