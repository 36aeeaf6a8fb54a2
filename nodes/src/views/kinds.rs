//! `View`, `EyeView`, `FaceView` and `MirrorView`.

use glam::{DMat3, DVec2, DVec3, UVec2};
use ronder_graph::node::{Changes, FieldType, Node, NodeKind, Signature, TaskContext};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::spatial::Aabb;
use ronder_scene::{Camera, ClipPlane, KeyedCamera, Projection};

use super::{derive, set_scene_outputs, signature};
use crate::fields::Normal;
use crate::scene::{ScenePort, View};

/// The length of the jitter's cycle.
const JITTERS: u32 = 16;
/// The one count that every device has.
const MSAA_SAMPLES: u32 = 4;
const LENGTH: FieldType = FieldType::Float(1e-30..=f64::INFINITY);

pub(crate) struct ViewNode;

impl NodeKind for ViewNode {
    fn signature(&self) -> Signature {
        let projections = [
            "Same",
            "Perspective",
            "Orthographic",
            "Isometric",
            "Cavalier",
            "Cabinet",
            "Military",
        ];
        signature(
            "View",
            "Sets the camera, the size, the samples or the projection with which later nodes draw a \
             scene.",
        )
        .optional_field(
            "camera",
            FieldType::Custom("(eye, target, up, projection, near, far)".into()),
            "A camera of its own, written as in a scene file. The viewer does not move it.",
        )
        .optional_field(
            "size",
            FieldType::Size,
            "The size of the pictures. A wider one shows more at the sides.",
        )
        .field(
            "multisample",
            FieldType::Bool,
            "false",
            "Whether `DepthPrepass`, `Forward` and `Draw` take four samples in each pixel \
             (4× MSAA).",
        )
        .field(
            "jitter",
            FieldType::Bool,
            "false",
            "Whether each frame is shifted by another part of a pixel, for `Taa`. Later views keep \
             the shift, unless they have a `camera`.",
        )
        .field(
            "projection",
            FieldType::choice(&projections),
            "Same",
            "Another projection. It shows the camera's target at the same size, or \
             smaller if a scene that was whole would be cut.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let mut scene = node.input::<ScenePort>("scene")?;
        if node.has_value("camera") {
            scene = with_own_camera(node, scene)?;
        }
        let size = node.optional_size("size")?;
        let has_jitter = node.get::<bool>("jitter")?;
        let projection = node.choice("projection")?;
        let keeps_shape = size.is_none_or(|[width, height]| {
            let [old_width, old_height] = scene.size(node).map(u64::from);
            u64::from(width) * old_height == u64::from(height) * old_width
        });
        let is_same_camera = keeps_shape && projection == "Same";
        node.warm_up(if has_jitter { JITTERS } else { 0 });
        let is_same_view = is_same_camera && size.is_none() && !has_jitter;
        let change = move |mut view: View, _, context: &TaskContext| {
            if let Some(size) = size {
                view = resized(view, size);
            }
            if has_jitter {
                view.jitter = jitter(context.frame_number()?);
            }
            if projection != "Same" {
                let bounds = context.data(scene.content)?.exact_bounds();
                view = reprojected(view, &projection, bounds);
            }
            Ok(view)
        };
        let mut derived = scene;
        if !is_same_view {
            let mut task = node.task("view");
            if has_jitter {
                task = task.reads_frame_number();
            }
            derived = derive(task, scene, change);
        }
        if is_same_camera {
            derived.camera = scene.camera;
        }
        if size.is_some() {
            derived.own_size = size;
        }
        if node.get("multisample")? {
            derived.samples = MSAA_SAMPLES;
        }
        set_scene_outputs(node, derived)
    }
}

fn with_own_camera(node: &mut Node, scene: ScenePort) -> Result<ScenePort, Diagnostic> {
    let camera = node.live::<Option<KeyedCamera>>("camera")?;
    let task = node
        .task("camera")
        .reads(camera)
        .reads_time(Changes::Rarely);
    Ok(derive(task, scene, move |mut view, bounds, context| {
        let Some(camera) = context.data(camera)? else {
            return Ok(view);
        };
        // The jitter belongs to the picture of the camera before, whose `Taa` takes it out again.
        view.jitter = DVec2::ZERO;
        let time = if camera.moves() { context.time()? } else { 0.0 };
        Ok(view.with_camera(&camera.at(time), bounds))
    }))
}

/// In pixels, from a rank-1 lattice, which puts one sample in each row and each column of the pixel.
fn jitter(frame: u64) -> DVec2 {
    let index = (frame % u64::from(JITTERS)) as u32;
    let cell = DVec2::new(index.into(), (7 * index + 3).into());
    (cell + 0.5) / f64::from(JITTERS) % 1.0 - 0.5
}

fn resized(mut view: View, size: [u32; 2]) -> View {
    let scale = UVec2::from(size).as_dvec2() / view.size;
    view.lens.slope.x *= scale.x / scale.y;
    view.lens.half_size.x *= scale.x / scale.y;
    view.size = UVec2::from(size).as_dvec2();
    view
}

fn reprojected(view: View, name: &str, bounds: Aabb) -> View {
    const FILLED: f64 = 0.92;
    let reach = |view: &View| {
        let mut reach = FILLED;
        for corner in bounds.corners() {
            if view.distance_to(corner) <= 0.0 {
                return f64::MAX;
            }
            reach = reach.max((2.0 * view.uv_of(corner) - 1.0).abs().max_element());
        }
        reach
    };
    let height = view.height_at(view.focus);
    let before = reach(&view);
    let after = reach(&with_projection(view, name, height, bounds));
    // It fades out as the scene leaves the picture, so that zooming in does not jump.
    let share = (3.0 - 2.0 * before).clamp(0.0, 1.0);
    let widening = (after / before).clamp(1.0, 4.0).powf(share);
    with_projection(view, name, height * widening, bounds)
}

fn with_projection(view: View, name: &str, height: f64, bounds: Aabb) -> View {
    let projection = match name {
        "Perspective" => Projection::Perspective {
            fov_y: 2.0 * (height / 2.0 / view.focus).atan().to_degrees(),
        },
        "Orthographic" => Projection::Orthographic { height },
        "Isometric" => Projection::Isometric { height },
        "Cavalier" => Projection::Cavalier {
            height,
            angle: 45.0,
            depth: 1.0,
        },
        "Cabinet" => Projection::Cavalier {
            height,
            angle: 45.0,
            depth: 0.5,
        },
        "Military" => Projection::Military { height },
        _ => return view,
    };
    let target = view.point_at(DVec2::splat(0.5), view.focus);
    let mut camera =
        Camera::new(target - view.forward() * view.focus, target).projection(projection);
    camera.up = view.orientation.y_axis;
    camera.near = view.lens.near.filter(|&near| near > 0.0);
    camera.far = view.lens.far;
    view.with_camera(&camera, bounds)
}

pub(crate) struct EyeView;

impl NodeKind for EyeView {
    fn signature(&self) -> Signature {
        signature(
            "EyeView",
            "One view of a stereo pair. Both look ahead, through the same screen.",
        )
        .required_field("eye", FieldType::choice(&["Left", "Right"]), "Which eye.")
        .optional_field(
            "eye_distance",
            LENGTH,
            "The distance between the eyes. Without it, a thirtieth of that to the screen.",
        )
        .optional_field(
            "screen_distance",
            LENGTH,
            "The distance at which both eyes see the same. Without it, that to the \
             camera's target.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let side = if node.choice("eye")? == "Left" {
            -0.5
        } else {
            0.5
        };
        let apart = node.live::<Option<f64>>("eye_distance")?;
        let screen = node.live::<Option<f64>>("screen_distance")?;
        let scene = node.input("scene")?;
        let task = node.task("view").reads(apart).reads(screen);
        let scene = derive(task, scene, move |view, bounds, context| {
            let mut lens = view.lens;
            let screen = context.data(screen)?.unwrap_or(view.focus);
            let offset = side * context.data(apart)?.unwrap_or(screen / 30.0);
            lens.eye += lens.orientation.x_axis * offset;
            lens.lean.x -= offset / screen;
            Ok(view.with_lens(lens, bounds))
        });
        set_scene_outputs(node, scene)
    }
}

pub(crate) struct FaceView;

impl NodeKind for FaceView {
    fn signature(&self) -> Signature {
        signature(
            "FaceView",
            "One face of a level cube around the camera, for `Panorama`.",
        )
        .required_field(
            "face",
            FieldType::choice(&["Front", "Right", "Back", "Left", "Up", "Down"]),
            "Which way it looks. `Front` has the camera's heading.",
        )
        .field(
            "side",
            FieldType::int(1..=16384),
            "512",
            "The pixels along each side.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let side = node.get::<u32>("side")?;
        let turn = match node.choice("face")?.as_str() {
            "Right" => DMat3::from_rotation_y(-90f64.to_radians()),
            "Back" => DMat3::from_rotation_y(180f64.to_radians()),
            "Left" => DMat3::from_rotation_y(90f64.to_radians()),
            "Up" => DMat3::from_rotation_x(90f64.to_radians()),
            "Down" => DMat3::from_rotation_x(-90f64.to_radians()),
            _ => DMat3::IDENTITY,
        };
        let scene = node.input("scene")?;
        let mut scene = derive(node.task("view"), scene, move |mut view, bounds, _| {
            let mut lens = view.lens;
            let right = view.orientation.x_axis.with_y(0.0).normalize_or(DVec3::X);
            lens.orientation = DMat3::from_cols(right, DVec3::Y, right.cross(DVec3::Y)) * turn;
            lens.slope = DVec2::ONE;
            lens.half_size = DVec2::ZERO;
            lens.lean = DVec2::ZERO;
            view.size = DVec2::splat(side.into());
            Ok(view.with_lens(lens, bounds))
        });
        scene.own_size = Some([side; 2]);
        set_scene_outputs(node, scene)
    }
}

pub(crate) struct MirrorView;

impl NodeKind for MirrorView {
    fn signature(&self) -> Signature {
        signature(
            "MirrorView",
            "What a flat mirror shows, with left and right swapped. `Mirror` uses it.",
        )
        .field(
            "point",
            FieldType::Vec3,
            "(0, 0, 0)",
            "A point of the mirror.",
        )
        .field(
            "normal",
            FieldType::Vec3,
            "(0, 1, 0)",
            "The way that it faces. All that is behind it is cut away.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let point = node.live::<[f64; 3]>("point")?;
        let normal = node.live::<Normal>("normal")?;
        let scene = node.input("scene")?;
        let task = node.task("view").reads(point).reads(normal);
        let scene = derive(task, scene, move |view, bounds, context| {
            let point = DVec3::from_array(*context.data(point)?);
            let Normal(normal) = *context.data(normal)?;
            mirrored(view, point, normal, bounds)
        });
        set_scene_outputs(node, scene)
    }
}

fn mirrored(mut view: View, point: DVec3, normal: DVec3, bounds: Aabb) -> Result<View, Diagnostic> {
    let Some(free) = view.clip.iter_mut().find(|plane| plane.is_none()) else {
        let message = format!(
            "a mirror needs one of the {} clipping planes",
            ClipPlane::LIMIT
        );
        return Err(
            Diagnostic::error(Code::Limit, message).with_help("remove one from the scene's `clip`")
        );
    };
    *free = Some(ClipPlane {
        point: point + normal * 1e-4 * bounds.radius(),
        normal,
    });
    let mut lens = view.lens;
    let [right, up, back] = [0, 1, 2].map(|axis| lens.orientation.col(axis).reflect(normal));
    lens.eye = point + (lens.eye - point).reflect(normal);
    // Turning the right over keeps the axes right-handed, and so the faces' fronts.
    lens.orientation = DMat3::from_cols(-right, up, back);
    lens.lean.x = -lens.lean.x;
    view.jitter.x = -view.jitter.x;
    Ok(view.with_lens(lens, bounds))
}
