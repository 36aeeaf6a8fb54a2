//! A scene as visible and hidden strokes, and those as SVG.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use glam::{DVec2, DVec3, UVec2};
use rayon::prelude::*;
use ronder_source::{Code, Diagnostic};

use super::hidden::Occluders;
use super::{EdgeChoice, Edges};
use crate::spatial::ConvexVolume;
use crate::{ClipPlane, Lens, Scene, Topology};

const TRIANGLE_LIMIT: usize = 20_000_000;
/// In pixels. A change of visibility that is shorter comes from rounding.
const SHORTEST_RUN: f64 = 0.005;

/// Lines in a picture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Drawing {
    /// The picture's, in pixels.
    pub size: [u32; 2],
    /// The hidden ones come first.
    pub strokes: Vec<Stroke>,
}

/// Edges that join up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stroke {
    /// In pixels from the top left.
    pub points: Vec<DVec2>,
    /// Whether a face lies before it.
    pub is_hidden: bool,
}

impl Drawing {
    /// Finds exactly which parts of a scene's edges a lens sees. Every face hides, whatever its material.
    pub fn new(
        scene: &Scene,
        lens: &Lens,
        size: [u32; 2],
        choice: EdgeChoice,
    ) -> Result<Self, Diagnostic> {
        let mut instances = Vec::new();
        let bounds = scene.bounds().or_unit();
        let near = if lens.is_parallel() {
            0.0
        } else {
            1e-6 * bounds.radius()
        };
        let ahead = ClipPlane {
            point: lens.eye + lens.forward() * lens.near.unwrap_or(near),
            normal: lens.forward(),
        };
        let mut planes = scene.clip_planes().to_vec();
        planes.push(ahead);
        if let Some(far) = lens.far {
            planes.push(ClipPlane {
                point: lens.eye + lens.forward() * far,
                normal: -lens.forward(),
            });
        }
        let mut volume = sides_of(lens);
        for plane in &planes {
            volume = volume.cut(plane.normal, plane.point);
        }
        scene.for_each_instance(|instance| {
            if instance.is_finest() && !volume.excludes(&instance.bounds().corners()) {
                instances.push((instance.mesh, instance.transform_for(lens.orientation)));
            }
        });
        let count: usize = instances
            .iter()
            .map(|(mesh, _)| mesh.data().indices.len() / 3)
            .sum();
        if count > TRIANGLE_LIMIT {
            let message = format!(
                "{count} triangles are in view, past the limit of {TRIANGLE_LIMIT} for a drawing"
            );
            return Err(Diagnostic::error(Code::Limit, message)
                .with_help("use fewer copies, or coarser meshes"));
        }

        let mut edges = HashMap::new();
        let mut lines = Vec::new();
        let mut triangles = Vec::with_capacity(count);
        for (mesh, transform) in instances {
            let own = edges
                .entry(Arc::as_ptr(mesh))
                .or_insert_with(|| Edges::new(mesh, choice));
            let data = mesh.data();
            for line in own.seen(transform, lens.viewpoint()) {
                if let Some(inside) = volume.clip(line) {
                    lines.push(inside);
                }
            }
            if data.topology == Topology::Triangles {
                for face in data.indices.as_chunks::<3>().0 {
                    let corners = face.map(|vertex| data.positions[vertex as usize].as_dvec3());
                    triangles.push(corners.map(|corner| transform.transform_point3(corner)));
                }
            }
        }
        let occluders = Occluders::new(lens, &triangles, &planes, bounds.radius());
        let pixels = UVec2::from(size).as_dvec2();
        let runs_of = |&[start, end]: &[DVec3; 2]| {
            runs(&occluders.invisibility([start, end]), |share| {
                lens.uv_of(start.lerp(end, share)) * pixels
            })
        };
        let (hidden, visible): (Vec<_>, Vec<_>) = lines
            .par_iter()
            .flat_map_iter(runs_of)
            .partition(|run| run.is_hidden);
        Ok(Self {
            size,
            strokes: [hidden, visible].into_iter().flat_map(joined).collect(),
        })
    }

    /// Black on white, with lines of `width` pixels. Hidden lines are thinner, and dashed.
    pub fn to_svg(&self, width: f64) -> String {
        let [across, down] = self.size;
        let size = format!(r#"width="{across}" height="{down}""#);
        let namespace = r#"xmlns="http://www.w3.org/2000/svg""#;
        let mut svg = format!("<svg {namespace} {size} viewBox=\"0 0 {across} {down}\">\n");
        svg += &format!("<rect {size} fill=\"white\"/>\n");
        let dashed = format!(
            r##"id="hidden" stroke="#777" stroke-width="{}" stroke-dasharray="{} {}""##,
            width / 2.0,
            4.0 * width,
            3.0 * width
        );
        let solid =
            format!(r#"id="visible" stroke="black" stroke-width="{width}" stroke-linecap="round""#);
        for strokes in self.strokes.chunk_by(|a, b| a.is_hidden == b.is_hidden) {
            let style = if strokes[0].is_hidden {
                &dashed
            } else {
                &solid
            };
            _ = writeln!(svg, r#"<g {style} fill="none" stroke-linejoin="round">"#);
            for stroke in strokes {
                let points: Vec<_> = stroke
                    .points
                    .iter()
                    .map(|point| format!("{:.3},{:.3}", point.x, point.y))
                    .collect();
                _ = writeln!(svg, r#"<polyline points="{}"/>"#, points.join(" "));
            }
            svg += "</g>\n";
        }
        svg + "</svg>\n"
    }
}

fn sides_of(lens: &Lens) -> ConvexVolume {
    let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y, DVec2::ZERO];
    let mut volume = ConvexVolume::everything();
    for side in corners.windows(2) {
        let start = lens.point_at(side[0], lens.focus);
        let end = lens.point_at(side[1], lens.focus);
        let farther = lens.point_at(side[0], 2.0 * lens.focus);
        volume = volume.cut((farther - start).cross(end - start).normalize(), start);
    }
    volume
}

/// The stretches of one line that are hidden or not. `pixel` gives the place of a share of it.
fn runs(changes: &[(f64, i32)], pixel: impl Fn(f64) -> DVec2) -> Vec<Stroke> {
    let mut runs: Vec<Stroke> = Vec::new();
    for pair in changes.windows(2) {
        let [start, end] = [pair[0].0, pair[1].0].map(&pixel);
        let is_hidden = pair[0].1 > 0;
        let is_short = start.distance(end) < SHORTEST_RUN;
        match runs.last_mut() {
            Some(last) if is_short || last.is_hidden == is_hidden => last.points[1] = end,
            None if is_short => {}
            last => {
                let start = last.map_or(pixel(0.0), |last| last.points[1]);
                runs.push(Stroke {
                    points: vec![start, end],
                    is_hidden,
                })
            }
        }
    }
    runs
}

/// Leaves out repeats, and joins lines where exactly two meet.
fn joined(mut lines: Vec<Stroke>) -> Vec<Stroke> {
    // The odd offset keeps round numbers away from the sides of the cells.
    let key = |point: DVec2| {
        (point * 1000.0 + 0.37)
            .to_array()
            .map(|part| part.floor() as i64)
    };
    let mut seen = std::collections::HashSet::new();
    lines.retain(|line| {
        let start = key(line.points[0]);
        let end = key(line.points[1]);
        seen.insert([start.min(end), start.max(end)])
    });
    let mut meeting = HashMap::<_, Vec<_>>::new();
    for (index, line) in lines.iter().enumerate() {
        for (end, &point) in line.points.iter().enumerate() {
            meeting.entry(key(point)).or_default().push((index, end));
        }
    }
    let mut is_taken = vec![false; lines.len()];
    let mut strokes = Vec::new();
    for (first, line) in lines.iter().enumerate() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let mut stroke = line.clone();
        for _ in 0..2 {
            while let Some(pair @ [_, _]) = meeting
                .get(&key(stroke.points[stroke.points.len() - 1]))
                .map(Vec::as_slice)
                && let Some(&(next, end)) = pair.iter().find(|(next, _)| !is_taken[*next])
            {
                is_taken[next] = true;
                stroke.points.push(lines[next].points[1 - end]);
            }
            stroke.points.reverse();
        }
        strokes.push(stroke);
    }
    strokes
}
