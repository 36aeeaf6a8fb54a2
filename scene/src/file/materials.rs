//! `material`.

use std::path::PathBuf;

use glam::{Affine2, Vec2, Vec3};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Diagnostics, Files};

use super::values::{Color, Fraction, number_in};
use crate::import::texture_warning;
use crate::{Alpha, Image, Material, TextureMap};

const FIELDS: [&str; 16] = [
    "opacity",
    "transmission",
    "ior",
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
    let (metallic, roughness) = (fraction("metallic", plain.metallic), fraction("roughness", plain.roughness));
    let opacity = fields.get("opacity", report).map(|Fraction(opacity)| opacity);
    let ior = fields
        .expr("ior")
        .and_then(|ior| report.keep(number_in(ior, 1.0..=10.0, "an index of refraction from 1 to 10")));
    Material {
        color: base.extend(opacity.unwrap_or(1.0)),
        metallic,
        roughness,
        transmission: fields.get("transmission", report).map_or(0.0, |Fraction(transmission)| transmission),
        ior: ior.map_or(plain.ior, |ior| ior as f32),
        emission,
        alpha: fields
            .get("cutoff", report)
            .map_or(opacity.map_or(Alpha::Opaque, |_| Alpha::Blend), |Fraction(cutoff)| Alpha::Mask(cutoff)),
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
