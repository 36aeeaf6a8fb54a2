//! The fields of a `material` that make its [`Lobes`].

use glam::Vec3;
use ronder_source::ron::Fields;
use ronder_source::{Code, Diagnostic, Diagnostics};

use super::values::{Amount, Color, Fraction, Length, number_in};
use crate::{LobeMap, Lobes, TextureMap};

const VALUES: [&str; 14] = [
    "specular",
    "specular_color",
    "clearcoat",
    "clearcoat_roughness",
    "sheen_color",
    "sheen_roughness",
    "iridescence",
    "iridescence_ior",
    "iridescence_thickness",
    "anisotropy_rotation",
    "thickness",
    "attenuation_color",
    "attenuation_distance",
    "dispersion",
];

/// A field that has no effect unless the other, or the other's map, is given.
const NEEDS: [(&str, &str); 14] = [
    ("clearcoat_roughness", "clearcoat"),
    ("clearcoat_roughness_map", "clearcoat"),
    ("clearcoat_normal_map", "clearcoat"),
    ("sheen_roughness", "sheen_color"),
    ("sheen_roughness_map", "sheen_color"),
    ("iridescence_ior", "iridescence"),
    ("iridescence_thickness", "iridescence"),
    ("iridescence_thickness_map", "iridescence"),
    ("anisotropy_rotation", "anisotropy"),
    ("thickness", "transmission"),
    ("thickness_map", "transmission"),
    ("attenuation_color", "transmission"),
    ("attenuation_distance", "attenuation_color"),
    ("dispersion", "transmission"),
];

pub(super) fn fields() -> impl Iterator<Item = &'static str> {
    VALUES
        .into_iter()
        .chain(LobeMap::FIELDS.map(|(_, name)| name))
}

pub(super) fn read(
    fields: &Fields,
    maps: Vec<(LobeMap, TextureMap)>,
    report: &mut Diagnostics,
) -> Option<Box<Lobes>> {
    warn_of_idle_fields(fields, report);
    let mut lobes = Lobes::default();
    // A value that is left out lets its map through unchanged.
    for (kind, _) in &maps {
        match kind {
            LobeMap::Clearcoat => lobes.clearcoat = 1.0,
            LobeMap::ClearcoatRoughness => lobes.clearcoat_roughness = 1.0,
            LobeMap::SheenColor => lobes.sheen_color = Vec3::ONE,
            LobeMap::SheenRoughness => lobes.sheen_roughness = 1.0,
            LobeMap::Iridescence => lobes.iridescence = 1.0,
            LobeMap::Thickness => lobes.thickness = 1.0,
            _ => {}
        }
    }
    lobes.maps = maps;
    if fields.expr("sheen_roughness_map").is_none() {
        lobes.sheen_roughness = 0.5;
    }
    if fields.expr("attenuation_color").is_some() {
        lobes.attenuation_distance = 1.0;
    }
    // The rasterisers would neither absorb nor disperse with none.
    if fields
        .expr("attenuation_color")
        .or(fields.expr("dispersion"))
        .is_some()
    {
        lobes.thickness = 1.0;
    }
    read_values(fields, &mut lobes, report);
    lobes.if_any()
}

fn read_values(fields: &Fields, lobes: &mut Lobes, report: &mut Diagnostics) {
    for (name, value) in [
        ("specular", &mut lobes.specular),
        ("clearcoat", &mut lobes.clearcoat),
        ("clearcoat_roughness", &mut lobes.clearcoat_roughness),
        ("sheen_roughness", &mut lobes.sheen_roughness),
        ("iridescence", &mut lobes.iridescence),
    ] {
        if let Some(Fraction(fraction)) = fields.get(name, report) {
            *value = fraction;
        }
    }
    for (name, value) in [
        ("specular_color", &mut lobes.specular_color),
        ("sheen_color", &mut lobes.sheen_color),
        ("attenuation_color", &mut lobes.attenuation_color),
    ] {
        if let Some(Color(color)) = fields.get(name, report) {
            *value = color;
        }
    }
    for (name, value) in [
        ("iridescence_thickness", &mut lobes.iridescence_thickness[1]),
        ("thickness", &mut lobes.thickness),
    ] {
        if let Some(Amount(amount)) = fields.get(name, report) {
            *value = amount;
        }
    }
    if let Some(Length(distance)) = fields.get("attenuation_distance", report) {
        lobes.attenuation_distance = distance as f32;
    }
    if let Some(degrees) = fields.get("anisotropy_rotation", report) {
        lobes.anisotropy_rotation = degrees;
    }
    let allowed = "20 over the Abbe number, from 0 to 20";
    if let Some(expr) = fields.expr("dispersion")
        && let Some(dispersion) = report.keep(number_in(expr, 0.0..=20.0, allowed))
    {
        lobes.dispersion = dispersion as f32;
    }
    let allowed = "an index of refraction from 1 to 10";
    if let Some(expr) = fields.expr("iridescence_ior")
        && let Some(ior) = report.keep(number_in(expr, 1.0..=10.0, allowed))
    {
        lobes.iridescence_ior = ior as f32;
    }
}

fn warn_of_idle_fields(fields: &Fields, report: &mut Diagnostics) {
    let volume = [
        "thickness",
        "thickness_map",
        "attenuation_color",
        "dispersion",
    ];
    for (flag, names) in [
        ("unlit", Vec::from_iter(self::fields())),
        ("thin_walled", volume.into()),
    ] {
        let is_on = fields
            .expr(flag)
            .is_some_and(|expr| expr.read().unwrap_or(false));
        if is_on && let Some(expr) = names.into_iter().find_map(|name| fields.expr(name)) {
            let warning = Diagnostic::warning(
                Code::Unused,
                format!("this does not go with `{flag}: true`"),
            );
            report.push(warning.at(&expr.span).with_help("remove one of the two"));
        }
    }
    for (name, needed) in NEEDS {
        let is_given =
            fields.expr(needed).is_some() || fields.expr(&format!("{needed}_map")).is_some();
        if !is_given && let Some(expr) = fields.expr(name) {
            let warning = Diagnostic::warning(
                Code::Unused,
                format!("`{name}` has no effect without `{needed}`"),
            );
            report.push(
                warning
                    .at(&expr.span)
                    .with_help(format!("add `{needed}`, or remove this")),
            );
        }
    }
}
