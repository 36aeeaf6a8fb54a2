//! From the elements of a PLY file to meshes.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DVec3, Vec2, Vec3, Vec4};
use ronder_source::Diagnostic;

use super::columns::Columns;
use super::header::Element;
use crate::geometry::triangulate;
use crate::import::number::Number;
use crate::import::remarks::{Remarks, ignored};
use crate::import::{colors, corrupt, placed, plain_part};
use crate::instance::Part;
use crate::{MeshData, TextureMap, Topology};

#[derive(Default)]
pub(super) struct Builder {
    positions: Vec<DVec3>,
    /// With the normals and texture coordinates of the vertices.
    data: MeshData,
    faces: Vec<Face>,
    edges: Vec<[u32; 2]>,
    vertex_colors: Colors,
    face_colors: Colors,
    edge_colors: Colors,
    has_bad_uvs: bool,
    has_strips: bool,
}

#[derive(Default)]
struct Face {
    corners: Vec<u32>,
    uvs: Vec<Vec2>,
    /// A place among the header's textures.
    texture: u32,
    /// A place in `face_colors`.
    color: Option<usize>,
}

/// As the file writes them.
#[derive(Default)]
struct Colors {
    values: Vec<Vec3>,
    number: Option<Number>,
}

impl Colors {
    /// Returns the place of the element's colour, if it has one.
    fn push(&mut self, element: &Element, columns: &Columns, values: &[Vec<f64>]) -> Option<usize> {
        let color = columns.color?;
        let number = element.properties[color[0]].number;
        let mut color = DVec3::from(color.map(|column| first(values, column))).as_vec3();
        // Some writers call their bytes `char`.
        if number == Number::Signed(1) {
            color = color.map(|value| value.rem_euclid(256.0));
        }
        self.number = Some(number);
        self.values.push(color);
        Some(self.values.len() - 1)
    }

    fn decode(&self, path: &Path, remarks: &mut Remarks) -> Vec<Vec4> {
        let Some(number) = self.number else {
            return Vec::new();
        };
        let found = colors::full_scale(self.values.iter().copied());
        let (full, usual) = match number {
            Number::Float(_) => (found, 1.0),
            Number::Unsigned(1) => (255.0, 255.0),
            Number::Unsigned(2) => (found.max(255.0), 65535.0),
            _ => (found.max(255.0), 255.0),
        };
        remarks.is_corrected |= full != usual || number == Number::Signed(1);
        let decode = |&color| colors::decode(color, full, path, remarks);
        self.values.iter().map(decode).collect()
    }
}

fn first(values: &[Vec<f64>], column: usize) -> f64 {
    values[column].first().copied().unwrap_or(0.0)
}

/// No list has so many entries that the last index is in it.
fn index(number: f64) -> u32 {
    if number < 0.0 {
        u32::MAX
    } else {
        number as u32
    }
}

impl Builder {
    pub fn add(&mut self, element: &Element, columns: &Columns, values: &[Vec<f64>]) {
        let value = |column| first(values, column);
        if let Some(position) = columns.position {
            self.positions.push(position.map(value).into());
            if let Some(normal) = columns.normal {
                let normal = DVec3::from(normal.map(value)).normalize_or_zero();
                self.data.normals.push(normal.as_vec3());
            }
            if let Some(uv) = columns.uv {
                let uv = self.uv(uv.map(value));
                self.data.uvs[0].push(uv);
            }
            self.vertex_colors.push(element, columns, values);
        } else if let Some([corners]) = columns.corners {
            let color = self.face_colors.push(element, columns, values);
            let corners: Vec<_> = values[corners].iter().copied().map(index).collect();
            if element.name == "tristrips" {
                return self.add_strips(&corners, color);
            }
            let mut uvs = Vec::new();
            if let Some([list]) = columns.corner_uvs {
                uvs.extend(values[list].as_chunks().0.iter().map(|&uv| self.uv(uv)));
            }
            let texture = columns.texture.map_or(0, |[column]| index(value(column)));
            self.faces.push(Face {
                corners,
                uvs,
                texture,
                color,
            });
        } else if let Some(ends) = columns.ends {
            self.edges.push(ends.map(value).map(index));
            self.edge_colors.push(element, columns, values);
        }
    }

    fn uv(&mut self, [u, v]: [f64; 2]) -> Vec2 {
        let uv = Vec2::new(u as f32, 1.0 - v as f32);
        self.has_bad_uvs |= !uv.is_finite();
        if uv.is_finite() { uv } else { Vec2::Y }
    }

    /// −1 ends a strip. A triangle with a corner twice only joins two.
    fn add_strips(&mut self, indices: &[u32], color: Option<usize>) {
        self.has_strips = true;
        for strip in indices.split(|&index| index == u32::MAX) {
            for (count, &[a, b, c]) in strip.array_windows().enumerate() {
                if a != b && b != c && c != a {
                    let corners = if count % 2 == 0 { [a, b, c] } else { [b, a, c] };
                    self.faces.push(Face {
                        corners: corners.into(),
                        color,
                        ..Face::default()
                    });
                }
            }
        }
    }

    /// `maps` has the header's textures, with `None` for one that is missing.
    pub fn finish(
        mut self,
        path: &Path,
        maps: &[Option<TextureMap>],
        remarks: &mut Remarks,
    ) -> Result<Vec<Part>, Diagnostic> {
        if self.positions.is_empty() {
            return Err(corrupt(path, "it has no vertices"));
        }
        if self.has_bad_uvs {
            let problem = "has texture coordinates that are not numbers";
            let help = "they are read as zero: if that looks wrong, export it again";
            remarks.warnings.push(ignored(path, problem, help));
        }
        remarks.is_corrected |= self.has_strips || !self.edges.is_empty() || maps.len() > 1;
        self.data.colors = self.vertex_colors.decode(path, remarks);
        let map = |texture: u32| maps.get(texture as usize).cloned().flatten();

        let mut parts = Vec::new();
        if !self.edges.is_empty() {
            parts.push(self.lines(path, remarks)?);
        }
        if !self.faces.is_empty() {
            let (positions, data, textures) = self.surface(path, remarks)?;
            let (data, transform) = placed(path, &positions, data)?;
            let is_mixed = maps.len() > 1 && textures.iter().any(|&other| other != textures[0]);
            if is_mixed {
                for (texture, piece) in pieces(&data, &textures) {
                    parts.push(plain_part(piece, transform, map(texture)));
                }
            } else {
                let only = if maps.len() > 1 {
                    textures.first()
                } else {
                    None
                };
                parts.push(plain_part(data, transform, map(*only.unwrap_or(&0))));
            }
        } else if parts.is_empty() {
            let (positions, data) = point_cloud(self.positions, self.data);
            let (data, transform) = placed(path, &positions, data)?;
            parts.push(plain_part(data, transform, map(0)));
        }
        Ok(parts)
    }

    fn lines(&self, path: &Path, remarks: &mut Remarks) -> Result<Part, Diagnostic> {
        let edge_colors = self.edge_colors.decode(path, remarks);
        let mut positions = Vec::new();
        let mut data = MeshData {
            topology: Topology::Lines,
            ..MeshData::default()
        };
        for (edge, ends) in self.edges.iter().enumerate() {
            for vertex in ends.map(|end| end as usize) {
                let missing = || corrupt(path, "an edge uses a vertex that does not exist");
                data.indices.push(positions.len() as u32);
                positions.push(*self.positions.get(vertex).ok_or_else(missing)?);
                data.colors
                    .extend(edge_colors.get(edge).or(self.data.colors.get(vertex)));
            }
        }
        let (data, transform) = placed(path, &positions, data)?;
        Ok(plain_part(data, transform, None))
    }

    /// The positions, the rest of the mesh, and the texture of each triangle.
    fn surface(
        self,
        path: &Path,
        remarks: &mut Remarks,
    ) -> Result<(Vec<DVec3>, MeshData, Vec<u32>), Diagnostic> {
        let face_colors = self.face_colors.decode(path, remarks);
        let has_uvs = self.faces.iter().any(|face| !face.uvs.is_empty());
        let mut data = self.data;
        let mut uvs = Vec::new();
        let mut colors = Vec::new();
        let mut textures = Vec::new();
        for face in &self.faces {
            let mut outline = Vec::with_capacity(face.corners.len());
            for &corner in &face.corners {
                let missing = || corrupt(path, "a face uses a vertex that does not exist");
                let position = self.positions.get(corner as usize).ok_or_else(missing)?;
                outline.push((position - self.positions[0]).as_vec3());
            }
            for corner in triangulate(&outline) {
                data.indices.push(face.corners[corner]);
                if has_uvs {
                    uvs.push(face.uvs.get(corner).copied().unwrap_or(Vec2::Y));
                }
                colors.extend(face.color.map(|color| face_colors[color]));
            }
            textures.resize(data.indices.len() / 3, face.texture);
            if face.corners.len() >= 3 {
                data.polygons.push(face.corners.iter().copied());
            }
        }
        // Attributes of faces split the vertices that the faces share.
        data.positions = vec![Vec3::ZERO; self.positions.len()];
        data.sources = (0..self.positions.len() as u32).collect();
        if has_uvs {
            data.set_by_corner(&uvs, |data| &mut data.uvs[0]);
        }
        if colors.len() == data.indices.len() {
            data.set_by_corner(&colors, |data| &mut data.colors);
        }
        let sources = std::mem::take(&mut data.sources);
        let split = sources
            .iter()
            .map(|&source| self.positions[source as usize]);
        Ok((split.collect(), data, textures))
    }
}

/// A mesh for each texture. They are cut from the whole, so that normals are smooth across their seams.
fn pieces(whole: &MeshData, textures: &[u32]) -> BTreeMap<u32, MeshData> {
    let mut pieces = BTreeMap::<u32, MeshData>::new();
    let mut places = HashMap::new();
    for (triangle, &texture) in whole.indices.chunks(3).zip(textures) {
        let piece = pieces.entry(texture).or_default();
        for &vertex in triangle {
            let next = piece.positions.len() as u32;
            let place = *places.entry((texture, vertex)).or_insert(next);
            piece.indices.push(place);
            if place == next {
                let vertex = vertex as usize;
                piece.positions.push(whole.positions[vertex]);
                piece.normals.extend(whole.normals.get(vertex));
                piece.uvs[0].extend(whole.uvs[0].get(vertex));
                piece.colors.extend(whole.colors.get(vertex));
            }
        }
    }
    pieces
}

fn point_cloud(mut positions: Vec<DVec3>, mut data: MeshData) -> (Vec<DVec3>, MeshData) {
    data.topology = Topology::Points;
    for (index, position) in positions.iter_mut().enumerate() {
        // A scanner marks the points that it missed with NaN.
        if position.is_finite() {
            data.indices.push(index as u32);
        } else {
            *position = DVec3::ZERO;
        }
    }
    (positions, data)
}
