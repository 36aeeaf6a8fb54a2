//! A scene and a pipeline that are each sound, but together give an empty picture.

use std::path::Path;

use ronder_graph::plan::Runs;
use ronder_graph::{Code, Diagnostic, Plan};
use ronder_scene::Scene;

const TRACERS: [&str; 2] = ["RayTrace", "PathTrace"];

pub fn warnings(plan: &Plan, scene: &Scene, file: &Path) -> Vec<Diagnostic> {
    let report = plan.report();
    let runs = |kinds: &[&str]| {
        let mut running = report.nodes.iter().filter(|node| node.runs != Runs::Never);
        running.any(|node| kinds.contains(&node.kind.as_str()))
    };
    let mut has_volume = false;
    scene.for_each_instance(|instance| has_volume |= instance.mesh.volume().is_some());
    let draws_volumes = runs(&["MarchingCubes", "VolumeRender"]) || runs(&TRACERS);
    let needs_light = runs(&["Lighting", "Forward"]) || runs(&TRACERS);
    let warning = |message: &str| Diagnostic::warning(Code::Ignored, message).in_file(file);
    let mut warnings = Vec::new();
    if has_volume && runs(&["Cull"]) && !draws_volumes {
        let message = "the scene has a volume, and this pipeline does not draw volumes";
        warnings.push(warning(message).with_help("use the pipeline `isosurface` or `volume`"));
    }
    if needs_light && !runs(&["VolumeRender"]) && !has_light(scene) {
        warnings.push(no_light(file));
    }
    warnings
}

/// For a scene that is checked with no pipeline. A volume can be looked through with no light.
pub fn warning_of_darkness(scene: &Scene, file: &Path) -> Option<Diagnostic> {
    let mut has_surface = false;
    scene.for_each_instance(|instance| has_surface |= instance.mesh.volume().is_none());
    if has_surface && !has_light(scene) {
        Some(no_light(file))
    } else {
        None
    }
}

fn has_light(scene: &Scene) -> bool {
    let has_sources = scene.ambient != glam::Vec3::ZERO
        || scene.environment.is_some()
        || !scene.lights.is_empty()
        || !scene.model_lights().is_empty();
    if has_sources {
        return true;
    }
    let mut glows = false;
    scene.for_each_instance(|instance| {
        glows |= instance.material.unlit || instance.material.emission != glam::Vec3::ZERO;
    });
    glows
}

fn no_light(file: &Path) -> Diagnostic {
    let message = "the scene has no light, so its surfaces are black";
    Diagnostic::warning(Code::Ignored, message)
        .in_file(file)
        .with_help("give it `lights`, `ambient` or `environment: Gradient()`")
}
