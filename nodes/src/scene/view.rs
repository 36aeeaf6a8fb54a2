//! The camera as matrices, with near and far planes that follow from the scene's own size.

use glam::dcamera::rh::proj::directx;
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, Mat4, Vec3};
use ronder_graph::node::{Buffer, Changes, Data, Node};
use ronder_scene::spatial::{Aabb, Cells, ConvexVolume, VisibleCells};
use ronder_scene::{Camera, ClipPlane, Projection};

use super::{Content, Source};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct View {
    pub eye: DVec3,
    /// Right, up and backward.
    pub orientation: DMat3,
    /// The distance to the camera's target.
    pub focus: f64,
    pub near: f64,
    /// Half the picture's extent is `half_size + slope * distance`. One of the two is zero.
    half_size: DVec2,
    slope: DVec2,
    clip_from_view: DMat4,
    aspect: f64,
    /// Its share of the picture's height.
    pixel: f64,
    clip: [Option<ClipPlane>; ClipPlane::LIMIT],
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Uniform {
    clip_from_world: Mat4,
    world_from_clip: Mat4,
    eye: Vec3,
    near: f32,
    forward: Vec3,
    is_orthographic: u32,
    clip_planes: [glam::Vec4; ClipPlane::LIMIT],
    size: glam::Vec4,
}

pub(super) fn declare(node: &mut Node, source: Data<Source>, content: Data<Content>) -> (Data<View>, Buffer) {
    let mut task =
        node.task("view").reads(source).reads(content).reads_frame_size().reads_host::<Camera>(Changes::Often);
    let uniform = task.buffer("view", size_of::<Uniform>() as u64);
    let view = task.run(move |context, view: &mut View| {
        let ([width, height], bounds) = (context.frame_size()?, context.data(content)?.tree.bounds().or_unit());
        let aspect = f64::from(width) / f64::from(height);
        let Source { scene, animation_bounds, .. } = context.data(source)?;
        let camera = context
            .host()?
            .copied()
            .or(scene.camera)
            .unwrap_or_else(|| Camera::fitted(animation_bounds.map_or(bounds, Aabb::or_unit), aspect));
        let clip = std::array::from_fn(|index| scene.clip.get(index).copied());
        if std::mem::replace(view, View { clip, pixel: 1.0 / f64::from(height), ..View::new(&camera, bounds, aspect) })
            == *view
        {
            context.unchanged();
        }
        context.write_buffer(uniform, bytemuck::bytes_of(&view.uniform()))
    });
    (view, uniform)
}

/// A `vec3f`, for shaders whose positions must not follow the camera.
pub(crate) fn declare_eye_from_center(node: &mut Node, scene: super::ScenePort) -> Buffer {
    let mut task = node.task("eye").reads(scene.view).reads(scene.content);
    let eye = task.buffer("eye", 0);
    task.run(move |context, (): &mut ()| {
        let offset = context.data(scene.view)?.eye - context.data(scene.content)?.steady_bounds.center();
        context.write_buffer(eye, bytemuck::bytes_of(&offset.as_vec3()))
    });
    eye
}

impl View {
    pub fn new(camera: &Camera, bounds: Aabb, aspect: f64) -> Self {
        let (eye, orientation, focus) = (camera.eye, camera.orientation(), camera.eye.distance(camera.target));
        let depths = bounds.corners().map(|corner| (eye - corner).dot(orientation.z_axis));
        let (nearest, farthest) = (depths.into_iter().fold(f64::MAX, f64::min), depths.into_iter().fold(0.0, f64::max));
        let shape = DVec2::new(aspect, 1.0);
        let (near, half_size, slope, clip_from_view) = match camera.projection {
            Projection::Orthographic { height } => {
                let (margin, half) = (0.1 * bounds.radius(), shape * height / 2.0);
                let near = (nearest - margin).max(0.0);
                (
                    near,
                    half,
                    DVec2::ZERO,
                    directx::orthographic(-half.x, half.x, -half.y, half.y, farthest + margin, near),
                )
            }
            perspective => {
                let fov_y = if let Projection::Perspective { fov_y } = perspective { fov_y.to_radians() } else { 1.0 };
                // As far out as is safe, for precision: half way to the scene, or else small beside the scene and its subject.
                let inside = (0.01 * focus).clamp(1e-5 * bounds.radius(), 1e-3 * bounds.radius());
                let near = inside.max(nearest / 2.0);
                (
                    near,
                    DVec2::ZERO,
                    shape * (fov_y / 2.0).tan(),
                    directx::perspective_infinite_reverse(fov_y, aspect, near),
                )
            }
        };
        Self {
            eye,
            orientation,
            focus,
            near,
            half_size,
            slope,
            clip_from_view,
            aspect,
            pixel: 0.0,
            clip: Default::default(),
        }
    }

    pub fn with_camera(&self, camera: &Camera, bounds: Aabb) -> Self {
        Self { clip: self.clip, pixel: self.pixel, ..Self::new(camera, bounds, self.aspect) }
    }

    pub fn is_clipped(&self) -> bool {
        self.clip[0].is_some()
    }

    /// Where rays start, in homogeneous coordinates.
    pub fn viewpoint(&self) -> DVec4 {
        if self.is_orthographic() { self.orientation.z_axis.extend(0.0) } else { self.eye.extend(1.0) }
    }

    /// The length that the picture's height covers at a distance.
    pub fn height_at(&self, distance: f64) -> f64 {
        2.0 * self.half_extent(distance).y
    }

    pub fn forward(&self) -> DVec3 {
        -self.orientation.z_axis
    }

    /// Half the width and height of what is seen at a distance along the view.
    pub fn half_extent(&self, distance: f64) -> DVec2 {
        self.half_size + self.slope * distance
    }

    /// Shears the scene so that all of it moves by some pixels in the picture.
    pub fn nudge(&self, pixels: DVec2) -> DAffine3 {
        let step = self.orientation * (2.0 * self.pixel * pixels).extend(0.0);
        let shear =
            DMat3::from_cols_array_2d(&self.forward().to_array().map(|part| (step * self.slope.y * part).into()));
        DAffine3::from_mat3_translation(DMat3::IDENTITY + shear, step * self.half_size.y - shear * self.eye)
    }

    /// All that the camera sees, and what a [nudge](Self::nudge) of a pixel can bring into view.
    pub fn volume(&self) -> ConvexVolume {
        let widening = 1.0 + 2.0 * self.pixel / DVec2::new(self.aspect, 1.0);
        let frustum = ConvexVolume::of_clip_matrix(
            DMat4::from_scale(widening.recip().extend(1.0)) * self.clip_from_origin(DVec3::ZERO),
        );
        self.clip.iter().flatten().fold(frustum, |volume, plane| volume.cut(plane.normal, plane.point))
    }

    /// `None` if walls tell nothing: a clipping plane opens them, and parallel rays start in no one cell.
    pub fn visible_cells<'a>(&self, cells: &'a Cells) -> Option<VisibleCells<'a>> {
        let reach = self.half_extent(self.near).extend(self.near).length();
        (!cells.is_empty() && !self.is_clipped() && !self.is_orthographic())
            .then(|| cells.visible(self.clip_from_origin(DVec3::ZERO), self.eye, reach))
    }

    /// From positions relative to `origin`.
    pub fn clip_from_origin(&self, origin: DVec3) -> DMat4 {
        self.clip_from_relative() * DMat4::from_translation(origin - self.eye)
    }

    /// The corners of a slice of the view, the near ones first.
    pub fn corners(&self, start: f64, end: f64) -> [DVec3; 8] {
        Aabb { min: DVec3::NEG_ONE, max: DVec3::ONE }.corners().map(|signs| {
            let distance = if signs.z < 0.0 { start } else { end };
            self.eye + self.orientation * (self.half_extent(distance) * signs.truncate()).extend(-distance)
        })
    }

    /// The corners of what a slice of the view has in common with a box.
    pub fn corners_within(&self, start: f64, end: f64, bounds: Aabb) -> Vec<DVec3> {
        let slack = 1e-6 * bounds.radius();
        let (slice, block) =
            (self.corners(start, end), Aabb { min: bounds.min - slack, max: bounds.max + slack }.corners());
        let mut found = Vec::new();
        for (own, other) in [(slice, block), (block, slice)] {
            let other = ConvexVolume::around(&other, None, 0.0);
            let edges = (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, from ^ bit))).filter(|(from, to)| from < to);
            for point in edges.filter_map(|(from, to)| other.clip([own[from], own[to]])).flatten() {
                found.extend(found.iter().all(|known: &DVec3| known.distance(point) > slack / 8.0).then_some(point));
            }
        }
        found
    }

    /// The lowest and highest `uv` at which the hull of some points is seen, if it is.
    pub fn window(&self, points: &[DVec3]) -> Option<[DVec2; 2]> {
        let to_view = |point: &DVec3| self.orientation.transpose() * (point - self.eye) * DVec3::new(1.0, -1.0, -1.0);
        let (ahead, behind): (Vec<_>, Vec<_>) = points.iter().map(to_view).partition(|point| point.z >= self.near);
        let crossings = behind
            .iter()
            .flat_map(|from| ahead.iter().map(move |to| from.lerp(*to, (self.near - from.z) / (to.z - from.z))));
        let uvs = ahead
            .iter()
            .copied()
            .chain(crossings)
            .map(|point| (point.truncate() / self.half_extent(point.z) / 2.0 + 0.5).extend(0.0));
        let seen = Aabb::around(uvs);
        let [low, high] = [seen.min.truncate().max(DVec2::ZERO), seen.max.truncate().min(DVec2::ONE)];
        low.cmplt(high).all().then_some([low, high])
    }

    /// Relative to the eye.
    pub fn clip_planes(&self) -> [glam::Vec4; ClipPlane::LIMIT] {
        self.clip.map(|plane| {
            plane.map_or(DVec4::W, |plane| plane.normal.extend(plane.normal.dot(self.eye - plane.point))).as_vec4()
        })
    }

    pub fn is_orthographic(&self) -> bool {
        self.slope == DVec2::ZERO
    }

    /// From positions relative to the eye.
    fn clip_from_relative(&self) -> DMat4 {
        self.clip_from_view * DMat4::from_mat3(self.orientation.transpose())
    }

    fn uniform(&self) -> Uniform {
        Uniform {
            clip_from_world: self.clip_from_relative().as_mat4(),
            world_from_clip: self.clip_from_relative().inverse().as_mat4(),
            eye: self.eye.as_vec3(),
            near: self.near as f32,
            forward: self.forward().as_vec3(),
            is_orthographic: self.is_orthographic().into(),
            clip_planes: self.clip_planes(),
            size: (DVec4::new(self.aspect, 1.0, 0.0, 0.0) / self.pixel).round().as_vec4(),
        }
    }
}
