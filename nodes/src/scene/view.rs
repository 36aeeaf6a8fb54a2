//! The camera as matrices, with near and far planes that follow from the scene's own size unless it gives them.

use std::ops::Range;

use glam::dcamera::rh::proj::directx;
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};
use ronder_graph::node::{Buffer, Changes, Data, Node, Task, TaskContext};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::spatial::{Aabb, Cells, ConvexVolume, VisibleCells};
use ronder_scene::{Camera, ClipPlane, Lens};

use super::{Content, Source};
use crate::steps::update;

/// Each is two of the corners of [`Aabb::corners`].
const BOX_EDGES: [[usize; 2]; 12] = [
    [0, 1],
    [0, 2],
    [0, 4],
    [1, 3],
    [1, 5],
    [2, 3],
    [2, 6],
    [3, 7],
    [4, 5],
    [4, 6],
    [5, 7],
    [6, 7],
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct View {
    pub lens: Lens,
    pub near: f64,
    /// In pixels.
    pub size: DVec2,
    /// The pixels by which all is drawn to the right and up. Only the matrices know of it.
    pub jitter: DVec2,
    pub clip: [Option<ClipPlane>; ClipPlane::LIMIT],
    /// It counts only if the view [ends](Self::ends).
    far: f64,
    bounds: Aabb,
    /// How far the scene's `Material` nodes may move a vertex out of its bounds.
    pub reach: f64,
    /// The scene is only a camera, for passes that draw things of their own.
    has_no_objects: bool,
}

impl std::ops::Deref for View {
    type Target = Lens;

    fn deref(&self) -> &Lens {
        &self.lens
    }
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Uniform {
    clip_from_world: Mat4,
    world_from_clip: Mat4,
    eye: Vec3,
    near: f32,
    forward: Vec3,
    is_parallel: u32,
    clip_planes: [Vec4; ClipPlane::LIMIT],
    size: Vec2,
    focus: f32,
    scene_radius: f32,
    middle_ray: Vec3,
    far: f32,
    scene_low: Vec4,
    scene_high: Vec4,
}

pub(super) fn declare(
    node: &mut Node,
    source: Data<Source>,
    content: Data<Content>,
) -> (Data<View>, Buffer) {
    let task = node
        .task("view")
        .reads(source)
        .reads(content)
        .reads_frame_size()
        .reads_host::<Camera>(Changes::Often);
    declare_view(task, move |context| {
        let size = UVec2::from(context.frame_size()?).as_dvec2();
        let bounds = context.data(content)?.bounds();
        let source = context.data(source)?;
        let scene = &source.scene;
        let camera = match context.host()?.copied().or(scene.camera) {
            Some(camera) => camera,
            None => {
                let whole = match source.given.animation_bounds() {
                    Some(whole) => whole.or_unit(),
                    None => context.data(content)?.exact_bounds(),
                };
                Camera::fitted(whole, size.x / size.y)
            }
        };
        camera.check_range()?;
        let mut view = View::of_size(size);
        view.has_no_objects =
            context.data(content)?.instances.is_empty() && scene.bounds().is_empty();
        view.clip = std::array::from_fn(|index| scene.clip.get(index).copied());
        Ok(view.with_camera(&camera, bounds))
    })
}

/// Finishes a task that makes a view and its uniform.
pub(crate) fn declare_view(
    mut task: Task,
    make: impl Fn(&TaskContext) -> Result<View, Diagnostic> + Send + Sync + 'static,
) -> (Data<View>, Buffer) {
    let uniform = task.buffer("view", size_of::<Uniform>() as u64);
    let view = task.run(move |context, view: &mut View| {
        let new = make(context)?;
        update(context, view, new);
        context.write_buffer(uniform, bytemuck::bytes_of(&view.uniform()))
    });
    (view, uniform)
}

/// A `vec3f`, for shaders whose positions must not follow the camera.
pub(crate) fn eye_from_center(
    node: &mut Node,
    scene: super::ScenePort,
) -> Result<Buffer, Diagnostics> {
    node.shared(
        "eye",
        (scene.content, scene.view),
        |node, (content, view)| {
            let mut task = node.task("eye").reads(content).reads(view);
            let eye = task.buffer("eye", 0);
            task.run(move |context, (): &mut ()| {
                let offset =
                    context.data(view)?.eye - context.data(content)?.traced_bounds().center();
                context.write_buffer(eye, bytemuck::bytes_of(&offset.as_vec3()))
            });
            Ok(eye)
        },
    )
}

impl View {
    /// It sees nothing until it is given a camera.
    pub fn of_size(size: DVec2) -> Self {
        Self {
            size,
            ..Self::default()
        }
    }

    pub fn with_camera(&self, camera: &Camera, bounds: Aabb) -> Self {
        self.with_lens(Lens::new(camera, self.size.x / self.size.y, bounds), bounds)
    }

    pub fn with_lens(&self, lens: Lens, mut bounds: Aabb) -> Self {
        if self.has_no_objects {
            bounds = Aabb::around([lens.eye - 2.0 * lens.focus, lens.eye + 2.0 * lens.focus]);
        }
        let mut view = Self {
            lens,
            bounds,
            ..*self
        };
        let distances = view.distances_to(bounds);
        view.near = view.near_before(distances.start);
        view.far = view.far_behind(distances.end);
        view.with_reach(self.reach)
    }

    /// The planes move only if they might cut what is displaced. Until then, depth means the same as without.
    pub fn with_reach(mut self, reach: f64) -> Self {
        self.reach = reach;
        if reach == 0.0 {
            return self;
        }
        let distances = self.distances_to(self.bounds);
        if distances.start - reach <= self.near {
            self.near = self.near.min(self.near_before(distances.start - reach));
        }
        if distances.end + reach >= self.far {
            self.far = self.far_behind(distances.end + reach);
        }
        self
    }

    /// How far ahead the corners of a box are.
    fn distances_to(&self, bounds: Aabb) -> Range<f64> {
        let mut nearest = f64::MAX;
        let mut farthest = 0.0_f64;
        for corner in bounds.corners() {
            nearest = nearest.min(self.distance_to(corner));
            farthest = farthest.max(self.distance_to(corner));
        }
        nearest..farthest
    }

    fn near_before(&self, nearest: f64) -> f64 {
        let radius = self.bounds.radius();
        let near = if self.is_parallel() {
            (nearest - 0.1 * radius).max(0.0)
        } else {
            // As far out as is safe, for precision: half way to the scene, or else small beside the scene and its
            // subject. One object that has strayed far off must not push it into the subject.
            (0.01 * self.focus)
                .clamp(1e-5 * radius, 1e-3 * radius)
                .min(0.1 * self.focus)
                .max(nearest / 2.0)
        };
        match (self.lens.near, self.lens.far) {
            (Some(given), _) => given,
            (None, Some(far)) => near.min(far / 2.0),
            (None, None) => near,
        }
    }

    fn far_behind(&self, farthest: f64) -> f64 {
        let with_room = farthest.max(self.near) + 0.1 * self.bounds.radius();
        self.lens.far.unwrap_or(with_room)
    }

    /// Whether it has a far plane.
    pub fn ends(&self) -> bool {
        self.is_parallel() || self.lens.far.is_some()
    }

    pub fn is_clipped(&self) -> bool {
        self.clip[0].is_some()
    }

    /// The length that the picture's height covers at a distance.
    pub fn height_at(&self, distance: f64) -> f64 {
        2.0 * self.half_extent(distance).y
    }

    /// Shears the scene so that all of it moves by some pixels in the picture.
    pub fn nudge(&self, pixels: DVec2) -> DAffine3 {
        let shift = 2.0 * pixels / self.size;
        let growing = self.orientation * (shift * self.slope).extend(0.0);
        let fixed = self.orientation * (shift * self.half_size).extend(0.0);
        let forward = self.forward();
        let shear = DMat3::from_cols(
            growing * forward.x,
            growing * forward.y,
            growing * forward.z,
        );
        DAffine3::from_mat3_translation(DMat3::IDENTITY + shear, fixed - shear * self.eye)
    }

    /// The same with nothing but its lens and its size, which are all that a draw list follows.
    pub fn pose(&self) -> Self {
        Self {
            lens: self.lens,
            ..Self::of_size(self.size)
        }
    }

    /// All that the camera sees with any jitter, and what a [nudge](Self::nudge) of a pixel can bring into view.
    pub fn volume(&self) -> ConvexVolume {
        let spare_pixels = if self.jitter == DVec2::ZERO { 1.0 } else { 1.5 };
        let steady = Self {
            jitter: DVec2::ZERO,
            ..*self
        };
        let narrowing =
            DMat4::from_scale((1.0 + 2.0 * spare_pixels / self.size).recip().extend(1.0));
        let clip_from_world = narrowing * steady.clip_from_origin(DVec3::ZERO);
        let mut volume = ConvexVolume::of_clip_matrix(clip_from_world);
        for plane in self.clip.iter().flatten() {
            volume = volume.cut(plane.normal, plane.point);
        }
        volume
    }

    /// `None` if walls tell nothing: a clipping plane opens them, and parallel rays start in no one cell.
    pub fn visible_cells<'a>(&self, cells: &'a Cells) -> Option<VisibleCells<'a>> {
        if cells.is_empty() || self.is_clipped() || self.is_parallel() {
            return None;
        }
        let reach = self.reach_across(self.near).hypot(self.near);
        Some(cells.visible(self.clip_from_origin(DVec3::ZERO), self.eye, reach))
    }

    /// How far from the line straight ahead anything is seen at a distance.
    pub fn reach_across(&self, distance: f64) -> f64 {
        (self.half_extent(distance) + self.lean.abs() * distance).length()
    }

    /// From positions relative to `origin`.
    pub fn clip_from_origin(&self, origin: DVec3) -> DMat4 {
        self.clip_from_relative() * DMat4::from_translation(origin - self.eye)
    }

    /// The corners of a slice of the view, the near ones first.
    pub fn corners(&self, start: f64, end: f64) -> [DVec3; 8] {
        let unit = Aabb {
            min: DVec3::ZERO,
            max: DVec3::ONE,
        };
        unit.corners().map(|DVec3 { x, y, z }| {
            self.point_at(DVec2::new(x, 1.0 - y), if z == 0.0 { start } else { end })
        })
    }

    /// The corners of what a slice of the view has in common with a box.
    pub fn corners_within(&self, start: f64, end: f64, bounds: Aabb) -> Vec<DVec3> {
        let slack = 1e-6 * bounds.radius();
        let slice = self.corners(start, end);
        let block = Aabb {
            min: bounds.min - slack,
            max: bounds.max + slack,
        }
        .corners();
        let mut found = Vec::<DVec3>::new();
        for (own, other) in [(slice, block), (block, slice)] {
            let other = ConvexVolume::around(&other, None, 0.0);
            for [from, to] in BOX_EDGES {
                let Some(inside) = other.clip([own[from], own[to]]) else {
                    continue;
                };
                for point in inside {
                    if found
                        .iter()
                        .all(|known| known.distance(point) > slack / 8.0)
                    {
                        found.push(point);
                    }
                }
            }
        }
        found
    }

    /// The lowest and highest `uv` at which the hull of some points is seen, if it is.
    pub fn window(&self, points: &[DVec3]) -> Option<[DVec2; 2]> {
        let height = |point: DVec3| self.distance_to(point) - self.near;
        let (ahead, behind): (Vec<DVec3>, Vec<_>) =
            points.iter().partition(|&&point| height(point) >= 0.0);
        let mut in_front = ahead.clone();
        for &from in &behind {
            for &to in &ahead {
                in_front.push(from.lerp(to, height(from) / (height(from) - height(to))));
            }
        }
        let seen = Aabb::around(in_front.iter().map(|&point| self.uv_of(point).extend(0.0)));
        let low = seen.min.truncate().max(DVec2::ZERO);
        let high = seen.max.truncate().min(DVec2::ONE);
        if low.cmplt(high).all() {
            Some([low, high])
        } else {
            None
        }
    }

    /// Relative to the eye.
    pub fn clip_planes(&self) -> [Vec4; ClipPlane::LIMIT] {
        self.clip.map(|plane| match plane {
            Some(ClipPlane { point, normal }) => {
                normal.extend(normal.dot(self.eye - point)).as_vec4()
            }
            None => Vec4::W,
        })
    }

    /// From positions relative to the eye.
    fn clip_from_relative(&self) -> DMat4 {
        let half = self.half_size;
        let fov_y = 2.0 * self.slope.y.atan();
        let aspect = self.slope.x / self.slope.y;
        let projection = if self.is_parallel() {
            directx::orthographic(-half.x, half.x, -half.y, half.y, self.far, self.near)
        } else if self.ends() {
            directx::perspective(fov_y, aspect, self.far, self.near)
        } else {
            directx::perspective_infinite_reverse(fov_y, aspect, self.near)
        };
        let straighten = DMat3::from_cols(DVec3::X, DVec3::Y, self.lean.extend(1.0));
        DMat4::from_translation((2.0 * self.jitter / self.size).extend(0.0))
            * projection
            * DMat4::from_mat3(straighten * self.orientation.transpose())
    }

    fn uniform(&self) -> Uniform {
        let bounds = self.bounds.grown(self.reach);
        Uniform {
            clip_from_world: self.clip_from_relative().as_mat4(),
            world_from_clip: self.clip_from_relative().inverse().as_mat4(),
            eye: self.eye.as_vec3(),
            near: self.near as f32,
            forward: self.forward().as_vec3(),
            is_parallel: self.is_parallel().into(),
            clip_planes: self.clip_planes(),
            size: self.size.as_vec2(),
            focus: self.focus as f32,
            scene_radius: self.bounds.radius() as f32,
            scene_low: (bounds.min - self.eye).as_vec3().extend(0.0),
            scene_high: (bounds.max - self.eye).as_vec3().extend(0.0),
            middle_ray: self.middle_ray().as_vec3(),
            far: self.lens.far.map_or(0.0, |far| far as f32),
        }
    }
}
