//! `material`.

use std::path::PathBuf;

use glam::{Affine2, Vec2, Vec3, Vec4};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Diagnostics, Files};

use super::lobes;
use super::values::{Amount, Color, Fraction, number_in, out_of_range};
use crate::import::texture_warning;
use crate::{Alpha, Image, LobeMap, Material, Relief, TextureMap, Wrap};

const FIELDS: [&str; 24] = [
    "anisotropy",
    "height_map",
    "height",
    "relief",
    "light_map",
    "light_map_intensity",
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
    "transmission_map",
    "thin_walled",
];

pub(super) fn read(files: &Files, expr: &Expr, report: &mut Diagnostics) -> Material {
    let known: Vec<_> = FIELDS.into_iter().chain(lobes::fields()).collect();
    let fields = Fields::new(expr, &known, report);
    let mut material = read_maps(files, &fields, report);
    material.vertex_colors = false;

    // A value that is left out lets its map through unchanged.
    if material.color_map.is_some() {
        material.color = Vec4::ONE;
    }
    if material.emission_map.is_some() {
        material.emission = Vec3::ONE;
    }
    if material.metallic_roughness_map.is_some() {
        material.metallic = 1.0;
        material.roughness = 1.0;
    }
    if material.transmission_map.is_some() {
        material.transmission = 1.0;
    }
    if fields.expr("anisotropy_map").is_some() {
        material.anisotropy = 1.0;
    }
    if fields.expr("glossiness_map").is_some() {
        material.roughness = 0.0;
    }
    read_colors(&fields, &mut material, report);
    read_numbers(&fields, &mut material, report);
    if let Some(relief) = fields.expr("relief")
        && report.keep(relief.choose(&["Bump", "Parallax"])) == Some("Parallax")
    {
        material.relief = Relief::Parallax;
    }
    if let Some(double_sided) = fields.get("double_sided", report) {
        material.double_sided = double_sided;
    }
    if let Some(thin_walled) = fields.get("thin_walled", report) {
        material.thin_walled = thin_walled;
    }
    if let Some(warning) = material.drop_maps_that_do_not_fit("this material") {
        report.push(warning.at(&expr.span));
    }
    material
}

fn read_maps(files: &Files, fields: &Fields, report: &mut Diagnostics) -> Material {
    let tiles = fields
        .get("tiles", report)
        .map_or(Vec2::ONE, Vec2::from_array);
    let mut map = |name, is_srgb| {
        let file = fields.expr(name)?;
        let image = Image::load(files, report.keep(file.read::<PathBuf>())?, is_srgb);
        let image = report.keep(image.map_err(|error| texture_warning(error.at(&file.span))))?;
        for warning in image.warnings() {
            report.push(warning.clone().or_at(&file.span));
        }
        Some(TextureMap {
            transform: Affine2::from_scale(tiles),
            ..TextureMap::new(image)
        })
    };
    let mut lobe_maps = Vec::new();
    for (kind, name) in LobeMap::FIELDS {
        if let Some(found) = map(name, kind.is_srgb()) {
            lobe_maps.push((kind, found));
        }
    }
    Material {
        transmission_map: map("transmission_map", false),
        color_map: map("color_map", true),
        emission_map: map("emission_map", true),
        metallic_roughness_map: map("metallic_roughness_map", false),
        normal_map: map("normal_map", false),
        occlusion_map: map("occlusion_map", false),
        height_map: map("height_map", false),
        light_map: map("light_map", true).map(|map| TextureMap {
            uv_set: 1,
            wrap: [Wrap::Clamp; 2],
            ..TextureMap::new(map.image)
        }),
        lobes: lobes::read(fields, lobe_maps, report),
        ..Material::default()
    }
}

fn read_colors(fields: &Fields, material: &mut Material, report: &mut Diagnostics) {
    if let Some(unlit) = fields.get("unlit", report) {
        material.unlit = unlit;
    }
    if let Some(expr) = fields.expr("color")
        && let Some(Color(color)) = report.keep(expr.read())
    {
        material.color = color.extend(1.0);
        if color.max_element() > 1.0 && !material.unlit {
            let allowed =
                "linear values from 0 to 1: a surface cannot reflect more light than it gets";
            report.push(out_of_range(expr, allowed).into_warning());
        }
    }
    if let Some(Color(emission)) = fields.get("emission", report) {
        material.emission = emission;
    }
    if let Some(Fraction(opacity)) = fields.get("opacity", report) {
        material.color.w = opacity;
        material.alpha = Alpha::Blend;
    }
    if let Some(Fraction(cutoff)) = fields.get("cutoff", report) {
        material.alpha = Alpha::Mask(cutoff);
    }
}

fn read_numbers(fields: &Fields, material: &mut Material, report: &mut Diagnostics) {
    let fractions = [
        ("metallic", &mut material.metallic),
        ("roughness", &mut material.roughness),
        ("transmission", &mut material.transmission),
        ("anisotropy", &mut material.anisotropy),
    ];
    for (name, value) in fractions {
        if let Some(Fraction(fraction)) = fields.get(name, report) {
            *value = fraction;
        }
    }
    if let Some(Amount(height)) = fields.get("height", report) {
        material.height = height;
    }
    if let Some(Amount(intensity)) = fields.get("light_map_intensity", report) {
        material.light_map_intensity = intensity;
    }
    let allowed = "an index of refraction from 1 to 10";
    if let Some(expr) = fields.expr("ior")
        && let Some(ior) = report.keep(number_in(expr, 1.0..=10.0, allowed))
    {
        material.ior = ior as f32;
    }
}
