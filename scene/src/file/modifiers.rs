//! The fields of an object that make new meshes from those of its shape.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, Vec2};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Files};

use super::values::{number_in, whole_number_or};
use crate::geometry::{
    Mapping, Smoothing, Wrapping, add_tangents, check_triangle_count, displace, smooth_normals,
};
use crate::heights::Heights;
use crate::instance::Part;
use crate::modeling::Scheme;
use crate::spatial::Aabb;
use crate::{Mesh, MeshData, Model, Topology};

/// The set is that of [`Model::corrected_files`].
type Modifier =
    fn(&Files, &Expr, Vec<Part>, &mut BTreeSet<PathBuf>, &mut Diagnostics) -> Option<Vec<Part>>;

/// In the order that they apply.
const MODIFIERS: [(&str, Modifier); 4] = [
    ("subdivide", subdivide),
    ("uvs", map_uvs),
    ("displace", displace_parts),
    ("crease_angle", smooth),
];

pub(super) fn fields<'a>() -> impl Iterator<Item = &'a str> {
    MODIFIERS.iter().map(|&(name, _)| name)
}

pub(super) fn apply(
    files: &Files,
    fields: &Fields,
    mut model: Arc<Model>,
    report: &mut Diagnostics,
) -> Option<Arc<Model>> {
    for (name, modifier) in MODIFIERS {
        let Some(expr) = fields.expr(name) else {
            continue;
        };
        let Some(parts) = model.fixed_parts() else {
            let message = format!("`{name}` needs plain meshes that hold still");
            let help = "move it to the shapes inside a group or its levels, or give a model `animation: None`";
            let error = Diagnostic::error(Code::BadValue, message).with_help(help);
            report.push(error.at(&expr.span));
            return None;
        };
        let mut corrected_files = BTreeSet::new();
        model = model.with_parts(modifier(files, expr, parts, &mut corrected_files, report)?);
        // The model is new, so nothing shares it yet.
        Arc::get_mut(&mut model)?
            .corrected_files
            .extend(corrected_files);
    }
    Some(model)
}

/// Remakes each mesh of triangles, unless it was remade in the same way before.
fn remake(
    files: &Files,
    parts: Vec<Part>,
    key: impl Hash,
    change: impl Fn(&mut MeshData, DAffine3),
) -> Vec<Part> {
    let remade = |part: Part| {
        let key = (
            &key,
            Arc::as_ptr(&part.mesh),
            part.transform.to_cols_array().map(f64::to_bits),
        );
        // The entry holds the old mesh, so that no other can take its address.
        let entry = files.cached(key, |_| {
            let mut data = part.mesh.data().clone();
            if data.topology == Topology::Triangles {
                change(&mut data, part.transform);
            }
            (part.mesh.clone(), Arc::new(Mesh::of_checked(data)))
        });
        Part {
            mesh: entry.value.1.clone(),
            ..part
        }
    };
    parts.into_iter().map(remade).collect()
}

fn triangle_count(parts: &[Part]) -> f64 {
    parts
        .iter()
        .map(|part| part.mesh.data().indices.len() as f64 / 3.0)
        .sum()
}

/// Each level makes four triangles of one.
fn check_levels(
    triangles: f64,
    levels: u32,
    written: &Expr,
    report: &mut Diagnostics,
) -> Option<()> {
    let checked = check_triangle_count(triangles * 4f64.powi(levels as i32), "use fewer `levels`");
    report.keep(checked.map_err(|error| error.at(&written.span)))
}

fn subdivide(
    files: &Files,
    expr: &Expr,
    parts: Vec<Part>,
    _: &mut BTreeSet<PathBuf>,
    report: &mut Diagnostics,
) -> Option<Vec<Part>> {
    let scheme = match report.keep(expr.choose(&["CatmullClark", "DooSabin", "Loop"]))? {
        "CatmullClark" => Scheme::CatmullClark,
        "DooSabin" => Scheme::DooSabin,
        _ => Scheme::Loop,
    };
    let given = Fields::new(expr, &["levels"], report).expr("levels");
    let levels = report.keep(whole_number_or(given, 2, 0..=100))?;
    // In all but Loop's scheme, a triangle first becomes three quadrilaterals.
    let corners: usize = parts
        .iter()
        .map(|part| part.mesh.data().faces().corners.len())
        .sum();
    let before = match scheme {
        Scheme::Loop => triangle_count(&parts),
        _ => corners as f64 / 2.0,
    };
    check_levels(before, levels, given.unwrap_or(expr), report)?;
    let key = ("subdivide", scheme, levels);
    Some(remake(files, parts, key, |data, _| {
        scheme.apply(data, levels);
        add_tangents(data, 0);
    }))
}

fn smooth(
    files: &Files,
    expr: &Expr,
    parts: Vec<Part>,
    _: &mut BTreeSet<PathBuf>,
    report: &mut Diagnostics,
) -> Option<Vec<Part>> {
    let degrees = number_in(expr, 0.0..=180.0, "an angle from 0 to 180 degrees");
    let degrees = report.keep(degrees)? as f32;
    let key = ("smooth", degrees.to_bits());
    Some(remake(files, parts, key, |data, _| {
        data.normals.clear();
        smooth_normals(data, |_| Smoothing::Within(degrees));
    }))
}

fn map_uvs(
    files: &Files,
    expr: &Expr,
    parts: Vec<Part>,
    _: &mut BTreeSet<PathBuf>,
    report: &mut Diagnostics,
) -> Option<Vec<Part>> {
    let (wrapping, usual_axis) =
        match report.keep(expr.choose(&["Planar", "Cylindrical", "Spherical"]))? {
            "Planar" => (Wrapping::Planar, "Z"),
            "Cylindrical" => (Wrapping::Cylindrical, "Y"),
            _ => (Wrapping::Spherical, "Y"),
        };
    let axis = Fields::new(expr, &["axis"], report)
        .expr("axis")
        .map_or(Ok(usual_axis), |axis| axis.choose(&["X", "Y", "Z"]));
    let mapping = Mapping {
        wrapping,
        axis: "XYZ".find(report.keep(axis)?)?,
    };
    let mut bounds = Aabb::EMPTY;
    for part in &parts {
        bounds = bounds.union(part.mesh.bounds().transformed(&part.transform));
    }
    let bounds = bounds.or_unit();
    let key = (mapping, format!("{bounds:?}"));
    Some(remake(files, parts, key, |data, transform| {
        mapping.apply(data, bounds, |point| transform.transform_point3(point));
    }))
}

fn displace_parts(
    files: &Files,
    expr: &Expr,
    parts: Vec<Part>,
    corrected_files: &mut BTreeSet<PathBuf>,
    report: &mut Diagnostics,
) -> Option<Vec<Part>> {
    const USUAL_TRIANGLES: f64 = 150_000.0;
    let fields = Fields::new(expr, &["map", "height", "levels", "tiles"], report);
    let file = fields.require_expr("map", report);
    let height = fields.require::<f32>("height", report);
    let file = file?;
    let path = report.keep(file.read::<PathBuf>())?;
    let loaded = files.cached(&path, |files| Heights::of_red(files, &path));
    let heights = Result::as_ref(&loaded.value).map_err(|error| error.clone().at(&file.span));
    let heights = report.keep(heights)?;
    for warning in &heights.warnings {
        report.push(warning.clone().at(&file.span));
    }
    if heights.is_deep {
        corrected_files.insert(path);
    }
    let height = height?;
    let tiles = fields
        .get("tiles", report)
        .map_or(Vec2::ONE, Vec2::from_array);
    let usual = (USUAL_TRIANGLES / triangle_count(&parts).max(1.0)).log(4.0) as u32;
    let levels = report.keep(whole_number_or(fields.expr("levels"), usual, 0..=16))?;
    check_levels(triangle_count(&parts), levels, expr, report)?;
    let is_unfit = |data: &MeshData| data.topology == Topology::Triangles && data.uvs[0].is_empty();
    if parts.iter().any(|part| is_unfit(part.mesh.data())) {
        let error = Diagnostic::error(
            Code::BadValue,
            "`displace` needs triangles with texture coordinates",
        )
        .at(&expr.span);
        report.push(error.with_help("give the object `uvs: Planar`, `Cylindrical` or `Spherical`"));
        return None;
    }
    let key = (
        loaded.version,
        levels,
        [height, tiles.x, tiles.y].map(f32::to_bits),
    );
    Some(remake(files, parts, key, |data, transform| {
        let scale = transform.matrix3.determinant().abs().cbrt().max(1e-30) as f32;
        displace(data, levels, |uv| height / scale * heights.at(uv * tiles))
    }))
}
