//! `material`.

use std::path::PathBuf;

use glam::{Affine2, Vec2, Vec3};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Diagnostics, Files};

use super::values::{Color, Fraction};
use crate::import::texture_warning;
use crate::{Alpha, Image, Material, TextureMap};

const FIELDS: [&str; 13] = [
    "color",
    "metallic",
    "roughness",
    "emission",
    "double_sided",
    "unlit",
    "cutoff",
    "tiles",
    "color_map",
    "metallic_roughness_map",
    "normal_map",
    "occlusion_map",
    "emission_map",
];

pub(super) fn read(files: &Files, expr: &Expr, report: &mut Diagnostics) -> Material {
    let (fields, plain) = (Fields::new(expr, &FIELDS, report), Material::default());
    let tiles = fields.get("tiles", report).map_or(Vec2::ONE, Vec2::from_array);
    let mut map = |name, is_srgb| {
        let image = Image::load(files, fields.get::<PathBuf>(name, report)?, is_srgb);
        let image =
            report.keep(image.map_err(|error| texture_warning(error.at(&fields.expr(name).unwrap_or(expr).span))))?;
        Some(TextureMap { transform: Affine2::from_scale(tiles), ..TextureMap::new(image) })
    };
    let (color_map, emission_map) = (map("color_map", true), map("emission_map", true));
    let (metallic_roughness_map, normal_map, occlusion_map) =
        (map("metallic_roughness_map", false), map("normal_map", false), map("occlusion_map", false));

    // A value that is left out lets its map through unchanged.
    let mut color = |name, map: &Option<_>, default| {
        fields.get(name, report).map_or(if map.is_some() { Vec3::ONE } else { default }, |Color(color)| color)
    };
    let (base, emission) =
        (color("color", &color_map, plain.color.truncate()), color("emission", &emission_map, plain.emission));
    let mut fraction = |name, default| {
        fields
            .get(name, report)
            .map_or(if metallic_roughness_map.is_some() { 1.0 } else { default }, |Fraction(fraction)| fraction)
    };
    Material {
        color: base.extend(1.0),
        metallic: fraction("metallic", plain.metallic),
        roughness: fraction("roughness", plain.roughness),
        emission,
        alpha: fields.get("cutoff", report).map_or(Alpha::Opaque, |Fraction(cutoff)| Alpha::Mask(cutoff)),
        double_sided: fields.get("double_sided", report).unwrap_or(plain.double_sided),
        unlit: fields.get("unlit", report).unwrap_or(plain.unlit),
        vertex_colors: false,
        color_map,
        metallic_roughness_map,
        normal_map,
        occlusion_map,
        emission_map,
        ..plain
    }
}
