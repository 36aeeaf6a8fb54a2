//! The counts, topology and defects of a mesh.

use std::collections::{HashMap, HashSet};

use glam::DVec3;
use petgraph::unionfind::UnionFind;
use ronder_source::{Code, Diagnostic};

use crate::geometry::{Adjacency, Faces, MeshData, Topology};
use crate::{Instance, Object};

/// What an object's faces make up, with vertices welded by position. Polygons count as the file has them.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Survey {
    /// The vertices that faces use.
    pub vertices: usize,
    /// The edges.
    pub edges: usize,
    /// The polygons.
    pub faces: usize,
    /// The triangles that they are drawn as.
    pub triangles: usize,
    /// The pieces that share no vertex.
    pub components: usize,
    /// The chains of edges that have one face.
    pub boundaries: usize,
    /// The handles of all pieces together. `None` unless the faces make a consistently wound surface.
    pub genus: Option<usize>,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Vertices where sheets touch, apart from the ends of defective edges.
    pub non_manifold_vertices: usize,
    /// Edges whose two faces are wound opposite ways.
    pub flipped_edges: usize,
    /// Faces with no area.
    pub degenerate_faces: usize,
    /// Faces with the vertices of an earlier one.
    pub duplicate_faces: usize,
    /// Of all faces.
    pub area: f64,
    /// What they enclose, which is negative if they face inward. `None` unless they are closed.
    pub volume: Option<f64>,
}

impl Object {
    /// The same as [`survey`](Self::survey), unless the object has more than [`Survey::LIMIT`] triangles.
    pub fn try_survey(&self) -> Result<Survey, Diagnostic> {
        let mut triangles = 0_u64;
        let mut vertices = 0_u64;
        self.visit_instances(crate::ObjectId::NONE, &mut |instance| {
            if is_surveyed(&instance) {
                let data = instance.mesh.at_rest().data();
                triangles += data.indices.len() as u64 / 3;
                vertices += data.positions.len() as u64;
            }
        });
        // A mesh may hold vertices that none of its triangles use.
        if triangles.max(vertices / 3) <= Survey::LIMIT {
            return Ok(self.survey());
        }
        let limit = Survey::LIMIT;
        let message = format!(
            "cannot inspect {triangles} triangles with {vertices} vertices, past the limit of {limit} triangles for one object"
        );
        let help = "inspect one copy of each part, or a coarser version";
        Err(Diagnostic::error(Code::Limit, message).with_help(help))
    }

    /// Looks at all of its faces as one mesh, at the finest level of detail.
    pub fn survey(&self) -> Survey {
        let mut whole = MeshData::default();
        let mut origin = None;
        self.visit_instances(crate::ObjectId::NONE, &mut |instance| {
            if is_surveyed(&instance) {
                let origin = *origin.get_or_insert(instance.transform.translation);
                append(&mut whole, &instance, origin);
            }
        });
        Survey::of(&whole)
    }
}

fn is_surveyed(instance: &Instance) -> bool {
    instance.mesh.at_rest().data().topology == Topology::Triangles && instance.is_finest()
}

fn append(whole: &mut MeshData, instance: &Instance, origin: DVec3) {
    let data = instance.mesh.data();
    let first = whole.positions.len() as u32;
    let is_mirrored = instance.transform.matrix3.determinant() < 0.0;
    let wound = |face: &[u32]| {
        let mut corners: Vec<_> = face.iter().map(|vertex| first + vertex).collect();
        if is_mirrored {
            corners.reverse();
        }
        corners
    };
    for position in &data.positions {
        let position = instance.transform.transform_point3(position.as_dvec3());
        whole.positions.push((position - origin).as_vec3());
    }
    for triangle in data.indices.chunks(3) {
        whole.indices.extend(wound(triangle));
    }
    for face in data.faces().iter() {
        whole.polygons.push(wound(face));
    }
}

impl Survey {
    /// The most triangles that [`Object::try_survey`] takes on. They need about 3 GB of memory.
    pub const LIMIT: u64 = 10_000_000;

    fn of(data: &MeshData) -> Self {
        let position = |vertex: u32| data.positions[vertex as usize].as_dvec3();
        let area = |face: &[u32]| {
            let spoke = |corner: usize| position(face[corner]) - position(face[0]);
            (2..face.len())
                .map(|corner| spoke(corner - 1).cross(spoke(corner)))
                .sum::<DVec3>()
                .length()
                / 2.0
        };
        let welded = Adjacency::new(&data.positions, &[]);
        let mut faces = Faces::default();
        let mut seen = HashSet::new();
        let mut survey = Self {
            triangles: data.indices.len() / 3,
            area: data.indices.chunks(3).map(area).sum(),
            ..Self::default()
        };
        for face in data.polygons.iter() {
            let mut own: Vec<_> = face.iter().map(|&vertex| welded.first_at(vertex)).collect();
            own.dedup();
            if own.first() == own.last() {
                own.pop();
            }
            survey.degenerate_faces += usize::from(area(face) == 0.0);
            if own.len() >= 3 {
                faces.push(own.iter().copied());
                own.sort_unstable();
                survey.duplicate_faces += usize::from(!seen.insert(own));
            }
        }

        let links = Adjacency::of_faces(&faces);
        let mut pieces = UnionFind::new(data.positions.len());
        let mut at_defects = HashSet::new();
        for edge in links.edges() {
            let ends @ [from, to] = links.ends(edge[0]);
            let is_flipped = edge.len() == 2 && ends == links.ends(edge[1]);
            pieces.union(from, to);
            survey.edges += 1;
            survey.non_manifold_edges += usize::from(edge.len() > 2);
            survey.flipped_edges += usize::from(is_flipped);
            if is_flipped || edge.len() > 2 {
                at_defects.extend(ends);
            }
        }
        let mut fan_counts = HashMap::<u32, usize>::new();
        for fan in links.fans(&links.twins()) {
            *fan_counts.entry(links.ends(fan[0])[0]).or_default() += 1;
        }
        survey.vertices = fan_counts.len();
        survey.faces = faces.ends.len();
        survey.boundaries = links.boundaries().len();
        for (&vertex, &fans) in &fan_counts {
            survey.components += usize::from(pieces.find(vertex) == vertex);
            survey.non_manifold_vertices += usize::from(fans > 1 && !at_defects.contains(&vertex));
        }
        if at_defects.is_empty() && survey.non_manifold_vertices == 0 {
            // This is Euler's formula.
            let twice_genus = (2 * survey.components + survey.edges)
                .checked_sub(survey.vertices + survey.faces + survey.boundaries);
            survey.genus = twice_genus.map(|twice| twice / 2);
        }
        if survey.faces > 0 && links.is_closed() {
            survey.volume = Some(data.volume());
        }
        survey
    }
}
