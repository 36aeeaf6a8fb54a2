//! `Material`: shader hooks into the standard vertex and fragment stages, for wind, waves, dissolves and the like.
//!
//! It draws nothing. Each later pass links the author's functions into its own shaders, and culling allows for their
//! `reach`. A shadow map that holds a displaced or cut caster cannot be kept while the camera or the time moves.

use ronder_graph::node::{FieldType, Hook, Node, NodeKind, Signature};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::{add_scene_outputs, derive, set_scene_outputs};
use crate::scene::{Abilities, HookRule, HookRules, MOST_HOOKS, ScenePort, Selection};
use crate::steps::update;

const DISPLACE: &str = "(Point) -> vec3f";
const MATERIAL: &str = "(Surface, Point) -> Surface";

pub(crate) struct MaterialNode;

impl NodeKind for MaterialNode {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Material",
            "Shader hooks: moves the vertices of objects, or changes their surfaces, with \
             functions of your own. Every later node that draws the scene calls them.",
        )
        .input::<ScenePort>("scene", "The scene.");
        let shader = "A WGSL file with `fn displace(point: Point) -> vec3f`, or `fn material(surface: \
            Surface, point: Point) -> Surface`, or both.";
        let signature = Selection::add_fields(Hook::add_fields(signature, shader));
        add_scene_outputs(signature.optional_field(
            "reach",
            FieldType::float(0.0..=1e30),
            "The farthest that `displace` moves a vertex, which culling and shadows allow for.",
        ))
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let mut scene = node.input::<ScenePort>("scene")?;
        let hook = node.hook()?;
        let abilities = abilities_of(node, hook)?;
        warn_of_reach(node, abilities);
        let Some(hooks) = scene.hooks.with(hook, abilities) else {
            let message =
                format!("a scene can pass through {MOST_HOOKS} `Material` nodes, and no more");
            let help = "join some into one file, and tell their objects apart by `point.object`";
            return Err(Diagnostic::error(Code::Limit, message)
                .with_help(help)
                .into());
        };
        scene.hooks = hooks;
        // What only the whole shader shows, such as a derivative in `displace`, is reported here and once.
        scene.shader(node, "ronder:/shaders/geometry/depth.wgsl")?;

        let selection = Selection::declare(node, scene.content)?;
        let reach = node.live::<Option<f64>>("reach")?;
        let earlier = scene.rules;
        let task = node
            .task("rules")
            .reads(earlier)
            .reads(selection)
            .reads(reach);
        let rules = task.run(move |context, rules: &mut HookRules| {
            let mut all = context.data(earlier)?.clone();
            let reach = context.data(reach)?.unwrap_or(0.0);
            all.0.push(HookRule {
                selection: context.data(selection)?.clone(),
                reach: if abilities.displaces { reach } else { 0.0 },
                abilities,
            });
            update(context, rules, all);
            Ok(())
        });
        scene.rules = rules;
        if abilities.displaces {
            let camera = scene.camera;
            let task = node.task("view").reads(rules);
            scene = derive(task, scene, move |view, _, context| {
                Ok(view.with_reach(context.data(rules)?.reach()))
            });
            scene.camera = camera;
        }
        set_scene_outputs(node, scene)
    }
}

fn abilities_of(node: &Node, hook: Hook) -> Result<Abilities, Diagnostic> {
    let displaces = hook.declares(node, "displace", DISPLACE)?;
    let has_material = hook.declares(node, "material", MATERIAL)?;
    if !displaces && !has_material {
        let help = "add `fn displace(point: Point) -> vec3f`, or \
            `fn material(surface: Surface, point: Point) -> Surface`";
        let error = Diagnostic::error(
            Code::EntryPoint,
            "the shader has neither `displace` nor `material`",
        );
        return Err(error.at(node.span("shader")).with_help(help));
    }
    Ok(Abilities {
        displaces,
        has_material,
        cuts: has_material && (hook.mentions(node, "discard") || hook.mentions(node, "alpha")),
        sets_anisotropy: has_material && hook.mentions(node, "anisotropy"),
    })
}

fn warn_of_reach(node: &mut Node, abilities: Abilities) {
    let warning = match (abilities.displaces, node.has_value("reach")) {
        (true, false) => Diagnostic::warning(
            Code::MissingField,
            "with no `reach`, what `displace` moves is culled as if it had not moved",
        )
        .with_help("add `reach`, with the farthest that a vertex moves"),
        (false, true) => Diagnostic::warning(
            Code::Unused,
            "`reach` has no effect, since the shader has no `displace`",
        )
        .with_help("remove it"),
        _ => return,
    };
    node.report(warning.at(node.span("reach")));
}
