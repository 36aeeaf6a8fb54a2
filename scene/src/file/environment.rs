//! `environment`.

use glam::Vec3;
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Files};

use super::values::{Amount, Color, Direction, number_or};
use crate::sky::{Atmosphere, Layout, Pictures};
use crate::{Environment, Light, LightKind};

pub(super) fn read(
    files: &Files,
    expr: &Expr,
    lights: &[Light],
    report: &mut Diagnostics,
) -> Option<Environment> {
    match report.keep(expr.choose(&[
        "Gradient",
        "Hemisphere",
        "Sky",
        "Image",
        "CubeMap",
        "SphereMap",
    ]))? {
        "Gradient" => {
            let [zenith, horizon, ground] = colors(
                expr,
                ["zenith", "horizon", "ground"],
                Environment::DAYLIGHT,
                report,
            );
            Some(Environment::gradient(zenith, horizon, ground))
        }
        "Hemisphere" => {
            let [above, below] = colors(
                expr,
                ["above", "below"],
                [Environment::DAYLIGHT[0], Environment::DAYLIGHT[2]],
                report,
            );
            Some(Environment::hemisphere(above, below))
        }
        "Sky" => {
            let atmosphere = read_atmosphere(expr, lights, report)?;
            let cached = files.cached(format!("{atmosphere:?}"), |_| atmosphere.environment());
            Some(Environment::clone(&cached.value))
        }
        "Image" => read_pictures(files, expr, Layout::Equirectangular, report),
        "CubeMap" => read_pictures(files, expr, Layout::Cube, report),
        _ => read_pictures(files, expr, Layout::Sphere, report),
    }
}

fn colors<const N: usize>(
    expr: &Expr,
    names: [&str; N],
    defaults: [Vec3; N],
    report: &mut Diagnostics,
) -> [Vec3; N] {
    let fields = Fields::new(expr, &names, report);
    std::array::from_fn(|index| {
        fields
            .get(names[index], report)
            .map_or(defaults[index], |Color(color)| color)
    })
}

fn read_atmosphere(expr: &Expr, lights: &[Light], report: &mut Diagnostics) -> Option<Atmosphere> {
    let fields = Fields::new(expr, &["sun", "intensity", "haze", "ground"], report);
    let sun = lights.iter().find(|light| light.kind == LightKind::Sun);
    let direction = match (fields.expr("sun"), sun) {
        (Some(direction), _) => direction.read().map(|Direction(direction)| direction),
        (None, Some(sun)) => Ok(sun.direction),
        (None, None) => {
            let help = "add a `Sun` to `lights`, or give the way that its light travels, as in `Sky(sun: (1, -1, 0))`";
            let error = Diagnostic::error(Code::MissingField, "the sky has no sun");
            Err(error.at(&expr.name_span()).with_help(help))
        }
    };
    let haze = number_or(
        fields.expr("haze"),
        1.0,
        0.0..=100.0,
        "a number from 0 to 100",
    );
    let intensity = match fields.get("intensity", report) {
        Some(Amount(intensity)) => intensity,
        None => sun.map_or(5.0, |sun| sun.intensity),
    };
    Some(Atmosphere {
        intensity,
        ground: fields
            .get("ground", report)
            .map_or(Vec3::splat(0.15), |Color(color)| color),
        haze: report.keep(haze)? as f32,
        to_sun: -report.keep(direction)?.normalize().as_vec3(),
    })
}

fn read_pictures(
    files: &Files,
    expr: &Expr,
    layout: Layout,
    report: &mut Diagnostics,
) -> Option<Environment> {
    let mut pictures = Pictures {
        paths: Vec::new(),
        layout,
        intensity: 1.0,
        turn: 0.0,
        is_mirrored: false,
    };
    let file = match expr.arguments("") {
        Ok([file]) => file,
        Err(_) => {
            let fields = Fields::new(expr, &["file", "intensity", "rotate", "mirrored"], report);
            if let Some(Amount(intensity)) = fields.get("intensity", report) {
                pictures.intensity = intensity;
            }
            pictures.turn = fields.get("rotate", report).unwrap_or(0.0);
            pictures.is_mirrored = fields.get("mirrored", report).unwrap_or(false);
            fields.require_expr("file", report)?
        }
    };
    pictures.paths = report.keep(match file.list() {
        Ok(faces) if layout == Layout::Cube && faces.len() == 6 => file.read(),
        Ok(_) if layout == Layout::Cube => {
            Err(file.mismatch("six files, for +X, −X, +Y, −Y, +Z and −Z"))
        }
        _ => file.read().map(|path| vec![path]),
    })?;
    let loaded = files.cached(format!("{pictures:?}"), |files| pictures.load(files));
    let loaded = Result::clone(&loaded.value).map_err(|error| error.at(&file.span));
    let (environment, warnings) = report.keep(loaded)?;
    for warning in warnings {
        report.push(warning.at(&file.span));
    }
    Some(environment)
}
