//! `Cull`: finds what the camera can see, and turns it into sorted, instanced draws.
//!
//! It walks a bounding hierarchy on the CPU, so its time grows with what is in view and not with the scene. A large
//! mesh that is partly in view is culled cluster by cluster.

mod draw_list;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, FieldType, Node, NodeKind, Port, Signature};
use ronder_scene::spatial::ConvexVolume;

use crate::scene::ScenePort;
pub(crate) use draw_list::{DrawList, INSTANCES};

/// Draws for the scene's camera.
#[derive(Clone, Copy)]
pub(crate) struct Draws {
    pub scene: ScenePort,
    pub list: Data<DrawList>,
    pub instances: Buffer,
}

impl Port for Draws {
    const TYPE: &'static str = "Draws";
}

pub(crate) struct Cull;

impl NodeKind for Cull {
    fn signature(&self) -> Signature {
        Signature::new("Cull", "Finds what the camera can see, and sorts it into instanced draws, nearest first.")
            .input::<ScenePort>("scene", "The scene.")
            .field(
                "frustum",
                FieldType::Bool,
                "true",
                "Whether to leave out what lies outside the view. It never changes the picture.",
            )
            .output::<Draws>("draws", "What is left to draw.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let (scene, frustum) = (node.input::<ScenePort>("scene")?, node.get::<bool>("frustum")?);
        let mut task = node.task("").reads(scene.content).reads(scene.view);
        let instances = task.buffer("instances", INSTANCES.stride());
        let list = task.run(move |context, list: &mut DrawList| {
            let (content, view) = (context.data(scene.content)?, context.data(scene.view)?);
            let volume = if frustum { view.volume() } else { ConvexVolume::everything() };
            list.clear();
            list.add(content, &volume, view.eye, |bounds| bounds.distance_to(view.eye));
            context.write_buffer(instances, list.instance_bytes())
        });
        node.output("draws", Draws { scene, list, instances });
        Ok(())
    }
}
