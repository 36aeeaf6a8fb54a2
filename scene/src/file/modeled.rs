//! The shapes that are made from curves, points and pictures.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Diagnostic, Diagnostics, Files};

use super::reading::Reading;
use super::values::{number_in, read_sides, whole_number_in};
use super::{curves, surfaces, transform};
use crate::geometry::{Smoothing, add_tangents, check_triangle_count};
use crate::heights::Heights;
use crate::instance::Part;
use crate::modeling::{HeightField, Outline, Overlap, Platonic, Polygons, Sweep, delaunay};
use crate::{Curve, Mesh, MeshData, Model, Object, Topology};

const MOST_OUTLINES: usize = 1000;

type Make = fn(&mut Reading) -> Option<Vec<MeshData>>;

const KINDS: [(&str, &[&str], Make); 18] = [
    ("Curve", &["path", "tolerance"], curve),
    (
        "Tube",
        &["path", "radius", "scale", "capped", "tolerance"],
        sweep,
    ),
    (
        "Sweep",
        &["profile", "path", "scale", "twist", "capped", "tolerance"],
        sweep,
    ),
    ("Patch", &["points", "weights", "tolerance"], surfaces::grid),
    (
        "Surface",
        &[
            "points",
            "weights",
            "degree_u",
            "degree_v",
            "knots_u",
            "knots_v",
            "closed_u",
            "closed_v",
            "tolerance",
        ],
        surfaces::grid,
    ),
    ("Patches", &["file", "tolerance"], surfaces::file),
    (
        "Revolve",
        &["profile", "angle", "tolerance"],
        surfaces::product,
    ),
    (
        "SphericalProduct",
        &["ring", "profile", "tolerance"],
        surfaces::product,
    ),
    (
        "Loft",
        &["sections", "smooth", "capped", "tolerance"],
        surfaces::loft,
    ),
    (
        "Extrude",
        &["outline", "holes", "depth", "tolerance"],
        extrude,
    ),
    ("Terrain", &["points", "file"], terrain),
    (
        "HeightField",
        &["file", "size", "resolution", "ridges"],
        height_field,
    ),
    ("Polyhedron", &["points", "faces"], polyhedron),
    ("Tetrahedron", &["radius"], |reading| {
        reading.platonic(Platonic::Tetrahedron)
    }),
    ("Cube", &["radius"], |reading| {
        reading.platonic(Platonic::Cube)
    }),
    ("Octahedron", &["radius"], |reading| {
        reading.platonic(Platonic::Octahedron)
    }),
    ("Dodecahedron", &["radius"], |reading| {
        reading.platonic(Platonic::Dodecahedron)
    }),
    ("Icosahedron", &["radius"], |reading| {
        reading.platonic(Platonic::Icosahedron)
    }),
];

pub(super) fn kinds<'a>() -> impl Iterator<Item = &'a str> {
    KINDS.iter().map(|kind| kind.0)
}

/// It is made again only when its text, or a file that it names, has changed.
pub(super) fn read(
    files: &Files,
    kind: &str,
    shape: &Expr,
    report: &mut Diagnostics,
) -> Option<Arc<Model>> {
    let &(_, known, make) = KINDS.iter().find(|known| known.0 == kind)?;
    let build = |files: &Files, report: &mut Diagnostics| {
        let fields = Fields::new(shape, known, report);
        let mut reading = Reading {
            files,
            shape,
            fields,
            report,
            corrected_files: Default::default(),
        };
        let meshes = make(&mut reading)?;
        let mut model = reading.report.keep(model_of(meshes, shape))?;
        model.corrected_files = reading.corrected_files;
        if report.has_errors() {
            None
        } else {
            Some(Arc::new(model))
        }
    };
    // Mistakes and warnings are not cached, since their places move as the rest of the file is edited.
    let mut mistakes = Diagnostics::new();
    let mut model = None;
    let key = (shape.span.file().path(), shape.span.text());
    let cached = files.cached(key, |files| {
        model = build(files, &mut mistakes);
        if mistakes.is_empty() {
            model.clone()
        } else {
            None
        }
    });
    if cached.value.is_some() {
        return Option::clone(&cached.value);
    }
    if mistakes.is_empty() {
        model = build(files, &mut mistakes);
    }
    report.extend(mistakes);
    model
}

fn model_of(meshes: Vec<MeshData>, shape: &Expr) -> Result<Model, Diagnostic> {
    let mut parts = Vec::new();
    for mut data in meshes {
        if let Err(error) = data.check() {
            return Err(error
                .at(&shape.name_span())
                .with_help("use smaller numbers"));
        }
        add_tangents(&mut data, 0);
        parts.push(Part {
            mesh: Arc::new(Mesh::of_checked(data)),
            material: Arc::default(),
            transform: DAffine3::IDENTITY,
        });
    }
    Ok(Model::of_parts(parts, Vec::new(), None))
}

impl Reading<'_, '_> {
    fn platonic(&mut self, solid: Platonic) -> Option<Vec<MeshData>> {
        Some(vec![solid.mesh(self.length("radius").unwrap_or(0.5))])
    }

    /// A curve, or a combination of outlines. The parser limits how deep that goes.
    fn outline(&mut self, expr: &Expr, tolerance: Option<f64>) -> Option<Outline> {
        let overlap = match expr.name() {
            Some("Union") => Overlap::Union,
            Some("Intersection") => Overlap::Intersection,
            Some("Difference") => Overlap::Difference,
            _ => {
                let curve = transform::read_curve(expr, self.report)?;
                return Some(Outline::inside(&curve, tolerance));
            }
        };
        let list = Fields::new(expr, &["of"], self.report).require_expr("of", self.report)?;
        let mut parts = self.outlines(list, tolerance)?.into_iter();
        let Some(mut all) = parts.next() else {
            self.report.push(list.mismatch("at least one outline"));
            return None;
        };
        for part in parts {
            all = all.combined(&part, overlap);
        }
        Some(all)
    }

    fn outlines(&mut self, list: &Expr, tolerance: Option<f64>) -> Option<Vec<Outline>> {
        let items = self.keep(list.list())?;
        let remedy = "split it into several shapes";
        self.keep(curves::check_most(list, items.len(), MOST_OUTLINES, remedy))?;
        // All are read, so that each mistake is reported.
        let mut outlines = Vec::new();
        for item in items {
            outlines.push(self.outline(item, tolerance));
        }
        outlines.into_iter().collect()
    }
}

fn curve(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let path = reading.curve("path")?;
    let tolerance = reading.length("tolerance");
    let points: Vec<_> = path
        .flatten(tolerance.unwrap_or(2e-4 * path.bounds().radius()))
        .into_iter()
        .map(DVec3::as_vec3)
        .collect();
    let indices = (1..points.len() as u32)
        .flat_map(|end| [end - 1, end])
        .collect();
    Some(vec![MeshData {
        topology: Topology::Lines,
        ..MeshData::triangles(points, indices)
    }])
}

fn sweep(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let profile = if reading.shape.name() == Some("Tube") {
        let radius = reading.length("radius").unwrap_or(0.05);
        let scale = DAffine3::from_scale(DVec3::splat(radius));
        Some(Curve::arc(0.0, 360.0).transformed(&scale))
    } else {
        reading.curve("profile")
    };
    let path = reading.curve("path");
    let has_caps = reading.flag("capped", true);
    let tolerance = reading.length("tolerance");
    let scales = reading
        .fields
        .expr("scale")
        .map_or(Ok(vec![1.0]), read_scales);
    let scales = reading.keep(scales);
    let twist = reading.fields.get("twist", reading.report).unwrap_or(0.0);
    let sweep = Sweep {
        profile: profile?,
        path: path?,
        scales: scales?,
        twist,
        has_caps,
        tolerance,
    };
    Some(vec![reading.keep(sweep.mesh())?])
}

fn read_scales(list: &Expr) -> Result<Vec<f64>, Diagnostic> {
    let items = list.list().unwrap_or_default();
    if !(1..=100).contains(&items.len()) {
        return Err(list.mismatch("1 to 100 scales from the start to the end, as in `[1, 0.5]`"));
    }
    items
        .iter()
        .map(|item| number_in(item, 0.0..=1e6, "a scale from 0 to 1e6"))
        .collect()
}

fn extrude(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let tolerance = reading.length("tolerance");
    let depth = reading.length("depth").unwrap_or(1.0);
    let outline = reading
        .required("outline")
        .and_then(|outline| reading.outline(outline, tolerance));
    let holes = reading
        .fields
        .expr("holes")
        .map_or(Some(Vec::new()), |holes| reading.outlines(holes, tolerance));
    let mut outline = outline?;
    for hole in holes? {
        outline = outline.combined(&hole, Overlap::Difference);
    }
    reading.keep(check_triangle_count(
        4.0 * outline.point_count() as f64,
        "use a larger `tolerance`",
    ))?;
    Some(vec![reading.or_error(
        outline.extrude(depth),
        "nothing is left of this outline to extrude",
        "check that it encloses an area in the XY plane, and that its parts overlap as you meant",
    )?])
}

fn terrain(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let mut points = Vec::new();
    if let Some(file) = reading.fields.expr("file") {
        let model = Model::load(reading.files, reading.keep(file.read::<PathBuf>())?);
        let model = model.map_err(|errors| errors.map(|error| error.or_at(&file.span)));
        let object = Object::new(reading.report.keep(model)?);
        reading.corrected_files = object.model.corrected_files.clone();
        object.visit_instances(crate::ObjectId::NONE, &mut |instance| {
            for position in &instance.mesh.data().positions {
                points.push(instance.transform.transform_point3(position.as_dvec3()));
            }
        });
    }
    if points.is_empty() || reading.fields.expr("points").is_some() {
        let given: Vec<[f64; 3]> = reading.fields.require("points", reading.report)?;
        points.extend(given.into_iter().map(DVec3::from));
    }
    reading.keep(check_triangle_count(
        2.0 * points.len() as f64,
        "use fewer points",
    ))?;
    Some(vec![reading.or_error(
        delaunay(&points),
        "seen from above, these points span no triangle",
        "give at least three that are not in one line, with the height in y",
    )?])
}

fn height_field(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let file = reading.required("file")?;
    let path = reading.keep(file.read::<PathBuf>())?;
    let heights = Heights::of_luminance(reading.files, &path);
    let heights = reading.keep(heights.map_err(|error| error.at(&file.span)))?;
    for warning in &heights.warnings {
        reading.report.push(warning.clone().at(&file.span));
    }
    let size = reading
        .fields
        .expr("size")
        .map_or(Ok([1.0, 0.2, 1.0]), |size| read_sides(Some(size)));
    let [resolution, ridges] = ["resolution", "ridges"].map(|name| {
        let count = reading.fields.expr(name)?;
        reading.keep(whole_number_in(count, 2..=1400))
    });
    let (width, depth) = heights.grid.dimensions();
    let longest = u64::from(width.max(depth));
    let resolution = resolution.map_or(longest.min(256), u64::from);
    let [columns, rows] =
        [width, depth].map(|side| (u64::from(side) * resolution / longest).max(2) as u32);
    let rows = ridges.unwrap_or(rows);
    if heights.is_unbounded && (columns, rows) != (width, depth) {
        reading.corrected_files.insert(path);
    }
    let heights = heights.resized(columns, rows);
    let field = HeightField {
        heights,
        size: Vec3::from(reading.keep(size)?),
    };
    Some(if ridges.is_some() {
        field.ridges().into()
    } else {
        vec![field.surface()]
    })
}

fn polyhedron(reading: &mut Reading) -> Option<Vec<MeshData>> {
    let points = reading
        .fields
        .require::<Vec<curves::Point>>("points", reading.report);
    let faces = reading.required("faces")?;
    let points: Vec<_> = points?.into_iter().map(|point| point.0).collect();
    let list = reading.fields.expr("points")?;
    reading.keep(curves::require_points(
        list,
        points.len(),
        3,
        "a polyhedron",
    ))?;
    let last = points.len() as u32 - 1;
    let mut polygons = Polygons::of_positions(points);
    for face in reading.keep(faces.list())? {
        if let Some(corners) = reading.keep(read_face(face, last)) {
            polygons.add(corners.into_iter().map(|vertex| (vertex, glam::Vec2::ZERO)));
        }
    }
    Some(vec![polygons.into_mesh(Smoothing::Flat)])
}

/// `last` is the number of the last point.
fn read_face(face: &Expr, last: u32) -> Result<Vec<u32>, Diagnostic> {
    let corners = face.list()?;
    curves::require_points(face, corners.len(), 3, "a face")?;
    corners
        .iter()
        .map(|corner| whole_number_in(corner, 0..=last))
        .collect()
}
