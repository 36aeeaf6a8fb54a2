//! Wavefront OBJ.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use ronder_source::{Diagnostic, Files, Progress, SourceFile, decode_lossy};

use super::remarks::Remarks;
use super::statement::{Statement, statements_with_progress};
use super::{colors, mtl};
use crate::geometry::{Faces, Smoothing, add_tangents, smooth_normals, triangulate};
use crate::instance::Part;
use crate::{Material, Mesh, MeshData, Model, Topology};

/// Names of parts, which change no picture, and the rest of a free-form surface, which has its own warning.
const HARMLESS: [&str; 19] = [
    "", "g", "o", "mg", "vp", "cstype", "deg", "bmat", "step", "parm", "trim", "hole", "scrv",
    "sp", "end", "con", "ctech", "stech", "lod",
];

pub(super) fn read(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    progress: &Progress,
) -> Result<Model, Diagnostic> {
    let file = SourceFile::new(path, decode_lossy(bytes));
    let mut parser = Parser::default();
    let mut remarks = Remarks::default();
    let mut library = mtl::Library::default();
    for statement in statements_with_progress(&file, progress) {
        match statement.keyword {
            "mtllib" => library.load(files, &statement, &mut remarks),
            _ => parser.read(statement, &mut remarks)?,
        }
    }
    progress.begin(super::MESHING, 0);
    if parser.positions.is_empty() {
        return Err(super::corrupt(path, "it has no vertices"));
    }
    parser.decode_colors(path, &mut remarks);
    if parser.groups.is_empty() {
        let has_normals = parser.normals.len() == parser.positions.len();
        let all = (0..parser.positions.len()).map(|position| Corner {
            position,
            uv: None,
            normal: if has_normals { Some(position) } else { None },
        });
        parser.groups.push(Group {
            corners: all.collect(),
            topology: Topology::Points,
            ..Group::default()
        });
    }

    let materials: Vec<_> = parser
        .groups
        .iter()
        .map(|group| library.find(group.material.as_ref(), parser.has_colors(), &mut remarks))
        .collect();
    let origin = super::origin_for(parser.positions.iter().copied());
    let parts = parser
        .groups
        .par_iter()
        .zip(materials)
        .map(|(group, material)| {
            let mesh = Mesh::new(parser.mesh(group, &material, origin))
                .map_err(|error| super::corrupt(path, error.message()))?;
            Ok(Part {
                mesh: Arc::new(mesh),
                material,
                transform: DAffine3::from_translation(origin),
            })
        });
    let mut model = Model::of_parts(parts.collect::<Result<_, Diagnostic>>()?, Vec::new(), None);
    remarks.add_to(&mut model, path);
    Ok(model)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    position: usize,
    uv: Option<usize>,
    normal: Option<usize>,
}

/// The primitives of one material and topology.
#[derive(Default)]
struct Group<'a> {
    material: Option<Statement<'a>>,
    topology: Topology,
    corners: Vec<Corner>,
    /// As places in `corners`.
    polygons: Faces,
    /// For each triangle. `None` until the file has said anything on smoothing.
    smoothing: Vec<Option<Smoothing>>,
}

#[derive(Default)]
struct Parser<'a> {
    positions: Vec<DVec3>,
    /// The vertices that have a colour, with it as the file writes it.
    written_colors: Vec<(usize, Vec3)>,
    /// For every vertex, or for none.
    colors: Vec<Vec4>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    groups: Vec<Group<'a>>,
    group_of: HashMap<(&'a str, Topology), usize>,
    material: Option<Statement<'a>>,
    smoothing: Option<Smoothing>,
}

impl<'a> Parser<'a> {
    fn read(&mut self, statement: Statement<'a>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        match statement.keyword {
            "v" => self.vertex(&statement)?,
            "vt" => {
                let numbers = statement.numbers(1).unwrap_or_else(|error| {
                    let note = "this texture coordinate is read as zero, and so are others like it";
                    remarks.once("vt", || error.into_warning().with_note(note));
                    vec![0.0]
                });
                self.uvs.push(Vec2::new(
                    numbers[0] as f32,
                    1.0 - numbers.get(1).map_or(0.0, |&v| v as f32),
                ));
            }
            // Exporters write `nan` for the normal of a face with no area.
            "vn" => {
                let normal = statement
                    .numbers(3)
                    .map_or(DVec3::ZERO, |numbers| DVec3::from_slice(&numbers));
                self.normals.push(normal.normalize_or_zero().as_vec3());
            }
            "s" => {
                self.smoothing = Some(match statement.rest.parse() {
                    Ok(0) => Smoothing::Flat,
                    Ok(group) => Smoothing::Group(group),
                    Err(_) if statement.rest == "on" => Smoothing::Group(1),
                    Err(_) => Smoothing::Flat,
                });
            }
            "usemtl" => self.material = Some(statement),
            "f" | "l" | "p" => self.primitives(&statement, remarks)?,
            "curv" | "curv2" | "surf" => remarks.once("free-form", || {
                let message = "free-form curves and surfaces, such as NURBS, are left out";
                statement.warning(statement.keyword, message, "export them as polygons")
            }),
            keyword if keyword.starts_with('#') || HARMLESS.contains(&keyword) => {}
            keyword => remarks.once("statement", || {
                let message = "this statement is not read, and others may not be";
                statement.warning(
                    keyword,
                    message,
                    "if the model looks wrong, export it as glTF",
                )
            }),
        }
        Ok(())
    }

    fn vertex(&mut self, statement: &Statement) -> Result<(), Diagnostic> {
        let mut numbers = statement.loose_numbers();
        let mut next_three = || {
            Some(DVec3::new(
                numbers.next()?,
                numbers.next()?,
                numbers.next()?,
            ))
        };
        let position = match next_three() {
            Some(position) if position.as_vec3().is_finite() => position,
            // This finds what is wrong.
            _ => DVec3::from_slice(&statement.numbers(3)?),
        };
        if let Some(color) = next_three() {
            self.written_colors
                .push((self.positions.len(), color.as_vec3()));
        }
        self.positions.push(position);
        Ok(())
    }

    fn has_colors(&self) -> bool {
        !self.colors.is_empty()
    }

    fn decode_colors(&mut self, path: &Path, remarks: &mut Remarks) {
        if self.written_colors.is_empty() {
            return;
        }
        let written = std::mem::take(&mut self.written_colors);
        let full = colors::full_scale(written.iter().map(|&(_, color)| color));
        self.colors = vec![Vec4::ONE; self.positions.len()];
        for (vertex, color) in written {
            self.colors[vertex] = colors::decode(color, full, path, remarks);
            // Release 0.1.0 found a range for each vertex.
            let own_full = if color.max_element() > 1.0 {
                255.0
            } else {
                1.0
            };
            remarks.is_corrected |= own_full != full && color != Vec3::ZERO;
        }
    }

    fn primitives(
        &mut self,
        statement: &Statement,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        let corners = statement
            .words()
            .map(|word| self.corner(statement, word, remarks))
            .collect::<Result<Vec<_>, _>>()?;
        let (topology, order): (_, Vec<usize>) = match (statement.keyword, corners.len()) {
            (_, 0) => return Ok(()),
            ("f", 3..) => {
                let first = self.positions[corners[0].position];
                let offset = |corner: &Corner| (self.positions[corner.position] - first).as_vec3();
                let outline: Vec<_> = corners.iter().map(offset).collect();
                (Topology::Triangles, triangulate(&outline))
            }
            ("f" | "l", 2..) => (
                Topology::Lines,
                (1..corners.len()).flat_map(|end| [end - 1, end]).collect(),
            ),
            _ => (Topology::Points, (0..corners.len()).collect()),
        };
        let name = self.material.as_ref().map_or("", |material| material.rest);
        let index = *self.group_of.entry((name, topology)).or_insert_with(|| {
            self.groups.push(Group {
                material: self.material.clone(),
                topology,
                ..Group::default()
            });
            self.groups.len() - 1
        });
        let group = &mut self.groups[index];
        if topology == Topology::Triangles && !order.is_empty() {
            // A corner that no triangle uses lies on a straight side.
            let mut places = vec![None; corners.len()];
            for (&corner, place) in order.iter().zip(group.corners.len() as u32..) {
                places[corner] = Some(place);
            }
            group.polygons.push(places.into_iter().flatten());
        }
        group
            .corners
            .extend(order.into_iter().map(|corner| corners[corner]));
        group
            .smoothing
            .resize(group.corners.len() / 3, self.smoothing);
        Ok(())
    }

    fn corner(
        &self,
        statement: &Statement,
        word: &str,
        remarks: &mut Remarks,
    ) -> Result<Corner, Diagnostic> {
        let index = |text: &str, count: usize, what: &str| {
            let number: i64 = text.parse().map_err(|_| {
                statement.error(
                    word,
                    "this is not a vertex",
                    "write `v`, `v/vt`, `v//vn` or `v/vt/vn`",
                )
            })?;
            let index = if number < 0 {
                count as i64 + number
            } else {
                number - 1
            };
            if (0..count as i64).contains(&index) {
                return Ok(index as usize);
            }
            let message = format!("there is no {what} {number}: the file has {count} so far");
            let help = "indices count from 1: export the file again";
            Err(statement.error(word, &message, help))
        };
        let mut parts = word.split('/');
        let position = index(
            parts.next().unwrap_or_default(),
            self.positions.len(),
            "vertex",
        )?;
        // An exporter that is told to leave an attribute out may still write its indices.
        let mut optional = |count, what| {
            let text = parts.next().filter(|text| !text.is_empty() && count > 0)?;
            let note = "the corner goes without it, and so do others like it";
            let warn =
                |error: Diagnostic| remarks.once(what, || error.into_warning().with_note(note));
            index(text, count, what).map_err(warn).ok()
        };
        Ok(Corner {
            position,
            uv: optional(self.uvs.len(), "texture coordinate"),
            normal: optional(self.normals.len(), "normal"),
        })
    }

    fn mesh(&self, group: &Group, material: &Material, origin: DVec3) -> MeshData {
        let mut data = MeshData {
            topology: group.topology,
            ..MeshData::default()
        };
        let has_uvs = group.corners.iter().any(|corner| corner.uv.is_some());
        let has_normals = group.corners.iter().any(|corner| corner.normal.is_some());
        let mut vertices = HashMap::new();
        for corner in &group.corners {
            let next = data.positions.len() as u32;
            let vertex = *vertices.entry(corner).or_insert(next);
            data.indices.push(vertex);
            if vertex != next {
                continue;
            }
            let position = self.positions[corner.position] - origin;
            data.positions.push(position.as_vec3());
            if self.has_colors() {
                data.colors.push(self.colors[corner.position]);
            }
            if has_uvs {
                data.uvs[0].push(corner.uv.map_or(Vec2::ZERO, |uv| self.uvs[uv]));
            }
            if has_normals {
                let normal = corner.normal.map(|normal| self.normals[normal]);
                data.normals.push(normal.unwrap_or_default());
            }
        }
        if group.topology == Topology::Triangles {
            data.polygons = group.polygons.clone();
            for corner in &mut data.polygons.corners {
                *corner = data.indices[*corner as usize];
            }
            smooth_normals(&mut data, |triangle| {
                group.smoothing[triangle].unwrap_or(Smoothing::USUAL)
            });
        }
        if material.normal_map.is_some() {
            add_tangents(&mut data, 0);
        }
        data
    }
}
