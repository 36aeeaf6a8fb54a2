//! What is decided for a file that is shown with no flags, and how that is told.

use ronder_graph::Plan;
use ronder_graph::node::FieldType;
use ronder_graph::plan::{Param, Runs};
use ronder_scene::volume::Values;
use ronder_scene::{Environment, Scene};

/// The parameter that the ready pipelines multiply radiance by.
pub const EXPOSURE: &str = "exposure";

/// As a share of the sky that a model with no lights gets.
const FILL_LIGHT: f32 = 0.5;

/// It casts hundreds of rays, so those who need it share the result.
pub fn suggested_exposure(plan: &Plan, scene: &Scene) -> Option<f64> {
    let [width, height] = plan.size().map(f64::from);
    scene.suggested_exposure(width / height)
}

/// The value that the plan's parameter gets, unless the user or the pipeline has a say.
pub fn exposure(plan: &Plan, suggested: f64) -> Option<f64> {
    let param = untouched(plan, EXPOSURE)?;
    let FieldType::Float(range) = param.spec.ty() else {
        return None;
    };
    if param.value.read::<f64>().ok()? != 1.0 {
        return None;
    }
    if meters_light(plan) {
        return None;
    }
    // Two digits are enough, and are easy to type again.
    let rounded: f64 = format!("{suggested:.1e}").parse().ok()?;
    Some(rounded.clamp(*range.start(), *range.end()))
}

/// Whether an exposure comes along a wire, as it does inside `AutoExposure`.
fn meters_light(plan: &Plan) -> bool {
    plan.report().nodes.iter().any(|node| {
        node.runs != Runs::Never && node.inputs.iter().any(|wire| wire.name == EXPOSURE)
    })
}

pub fn exposure_note(exposure: f64) -> String {
    format!(
        "the exposure is {exposure}, to suit the model's own lights; `--set exposure=…` sets another"
    )
}

/// Metal and glass show only what they mirror, so a bare model with lights gets a dim sky too. Returns the note.
pub fn add_fill_light(scene: &mut Scene, exposure: f64) -> Option<String> {
    if !scene.is_bare_model() || scene.environment.is_some() {
        return None;
    }
    let strength = FILL_LIGHT / exposure as f32;
    let daylight = Environment::daylight();
    let radiance = |direction| daylight.radiance(direction) * strength;
    scene.environment = Some(Environment::from_fn(daylight.size(), radiance));
    Some("a dim sky is added to the model's own lights; name a pipeline, such as `deferred`, to leave it out".into())
}

pub fn camera_note(scene: &Scene) -> Option<String> {
    if scene.is_first_camera_blind() {
        let note = "the model's first camera sees none of it, so the view is fitted; `--camera 0` shows it anyway";
        return Some(note.into());
    }
    let cameras = scene.model_cameras();
    if scene.camera.is_some() || scene.model_camera()? != cameras.first()?.camera {
        return None;
    }
    let count = cameras.len();
    Some(format!(
        "the view is from the model's camera 0 of {count}; `--camera` takes a name, a number or `fitted`"
    ))
}

pub fn iso_note(plan: &Plan, scene: &Scene) -> Option<String> {
    if untouched(plan, "iso")?.value.name() != Some("None") {
        return None;
    }
    let mut first = None;
    scene.for_each_instance(|instance| {
        if let Some(volume) = instance.mesh.volume()
            && let Values::Scan(scan) = &volume.values
            && volume.iso.is_none()
        {
            first.get_or_insert(scan);
        }
    });
    let histogram = first?.histogram();
    Some(format!(
        "the surface is at an `iso` of {}, in values from {} to {}; `--set iso=…` sets another",
        histogram.threshold, histogram.min, histogram.max
    ))
}

/// A parameter, if nothing has set it.
fn untouched<'a>(plan: &'a Plan, name: &str) -> Option<&'a Param> {
    let param = plan.params().iter().find(|own| own.spec.name() == name)?;
    if param.spec.default()?.span == param.value.span {
        Some(param)
    } else {
        None
    }
}
