//! The scene's signed distance fields (SDFs) as rays meet them. Where all of a solid's surfaces are quadrics, they are
//! met exactly, and otherwise by sphere tracing (Hart, "Sphere Tracing").

use glam::{DAffine3, DMat4, DVec3, DVec4, Mat4, Vec3, Vec4};
use ronder_graph::node::{Buffer, Data, Node};
use ronder_scene::volume::{Primitive, Solid, SolidKind, Values};

use crate::scene::{Content, instance_rows};
use crate::volumes::solids::{self, Part};

#[derive(Clone, Copy)]
pub(super) struct Sdfs {
    /// Their number, and then the list.
    pub list: Buffer,
    pub parts: Buffer,
    pub quadrics: Buffer,
    pub kinds: Data<Kinds>,
}

#[derive(Default)]
pub(super) struct Kinds {
    pub has_exact: bool,
    pub has_marched: bool,
}

/// `Sdf` in `tracing/sdf.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Sdf {
    own_from_world: [Vec4; 3],
    min: Vec3,
    material: u32,
    max: Vec3,
    iso: f32,
    parts: [u32; 2],
    quadrics: [u32; 2],
}

pub(super) fn declare(node: &mut Node, content: Data<Content>) -> Sdfs {
    let mut task = node.task("traced_sdfs").reads(content);
    let list = task.buffer("sdfs", (size_of::<Header>() + size_of::<Sdf>()) as u64);
    let parts = task.buffer("sdf_parts", size_of::<Part>() as u64);
    let quadrics = task.buffer("quadrics", size_of::<Mat4>() as u64);
    let kinds = task.run(move |context, kinds: &mut Kinds| {
        let packed = Packed::of(context.data(content)?);
        let is_exact = |sdf: &Sdf| sdf.quadrics[0] < sdf.quadrics[1];
        kinds.has_exact = packed.list.iter().any(is_exact);
        kinds.has_marched = !packed.list.iter().all(is_exact);
        let header: Header = [packed.list.len() as u32; 4];
        let counted = [
            bytemuck::bytes_of(&header),
            bytemuck::cast_slice(&packed.list),
        ]
        .concat();
        context.write_buffer(list, &counted)?;
        context.write_buffer(parts, bytemuck::cast_slice(&packed.parts))?;
        context.write_buffer(quadrics, bytemuck::cast_slice(&packed.quadrics))
    });
    Sdfs {
        list,
        parts,
        quadrics,
        kinds,
    }
}

/// The number of SDFs, padded to their alignment.
type Header = [u32; 4];

#[derive(Default)]
struct Packed {
    list: Vec<Sdf>,
    parts: Vec<Part>,
    quadrics: Vec<Mat4>,
}

impl Packed {
    fn of(content: &Content) -> Self {
        let mut packed = Self::default();
        let world_from_center = DAffine3::from_translation(content.traced_bounds().center());
        for entry in &content.volumes {
            let Values::Solid(solid) = &entry.volume.values else {
                continue;
            };
            let first_part = packed.parts.len() as u32;
            let first_quadric = packed.quadrics.len() as u32;
            let iso = entry.volume.iso.unwrap_or(0.0);
            solids::flatten(solid, DAffine3::IDENTITY, &mut packed.parts);
            if iso == 0.0
                && let Some(quadrics) = surfaces(solid)
            {
                packed.quadrics.extend(quadrics.iter().map(DMat4::as_mat4));
            }
            for &instance in &entry.instances {
                let placed = &content.instances[instance];
                let own_from_center = placed.transform.inverse() * world_from_center;
                packed.list.push(Sdf {
                    own_from_world: instance_rows(own_from_center, DVec3::ZERO),
                    min: entry.volume.bounds().min.as_vec3(),
                    material: content.batch_of(placed).material as u32,
                    max: entry.volume.bounds().max.as_vec3(),
                    iso,
                    parts: [first_part, packed.parts.len() as u32],
                    quadrics: [first_quadric, packed.quadrics.len() as u32],
                });
            }
        }
        packed
    }
}

/// Quadrics that hold all of a solid's surface between them, if there are such.
fn surfaces(solid: &Solid) -> Option<Vec<DMat4>> {
    let round = |axes: DVec3, radius: f64| DMat4::from_diagonal(axes.extend(-radius * radius));
    let seen_through = |quadric: DMat4, own_from_parent: DMat4| {
        own_from_parent.transpose() * quadric * own_from_parent
    };
    let own = match &solid.kind {
        SolidKind::Combined { smooth, .. } if *smooth != 0.0 => return None,
        SolidKind::Combined { parts, .. } => {
            let mut all = Vec::new();
            for part in parts.iter() {
                all.extend(surfaces(part)?);
            }
            all
        }
        SolidKind::Primitive(primitive) => match *primitive {
            Primitive::Sphere { radius } => vec![round(DVec3::ONE, radius)],
            Primitive::Box { size } => DVec3::AXES
                .map(|axis| round(axis, size.dot(axis) / 2.0))
                .into(),
            Primitive::Cylinder { radius, height } => {
                vec![
                    round(DVec3::ONE - DVec3::Y, radius),
                    round(DVec3::Y, height / 2.0),
                ]
            }
            Primitive::Capsule { radius, height } => {
                let ends = [-0.5, 0.5].map(|end| {
                    seen_through(
                        round(DVec3::ONE, radius),
                        DMat4::from_translation(DVec3::Y * height * end),
                    )
                });
                vec![round(DVec3::ONE - DVec3::Y, radius), ends[0], ends[1]]
            }
            Primitive::Plane => vec![DMat4::from_cols(
                DVec4::ZERO,
                DVec4::W,
                DVec4::ZERO,
                DVec4::Y,
            )],
            Primitive::Quadric(matrix) => vec![matrix],
            _ => return None,
        },
    };
    let own_from_parent = solid.transform.inverse().into();
    Some(
        own.iter()
            .map(|&quadric| seen_through(quadric, own_from_parent))
            .collect(),
    )
}
