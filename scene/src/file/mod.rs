//! Scene files. Reading goes on after a mistake, so that one run reports them all.

mod camera;
mod curves;
mod environment;
mod keys;
mod lights;
mod lobes;
mod materials;
mod modeled;
mod modifiers;
mod objects;
mod reading;
mod regions;
mod solids;
mod surfaces;
mod transform;
mod values;
mod volumes;

use std::path::Path;

use ronder_source::ron::{self, Expr, Fields};
use ronder_source::{Diagnostics, Files};

use crate::{Model, Scene};
pub use camera::KeyedCamera;
use values::Color;

/// The newest version of the scene format.
const VERSION: i64 = 1;

pub(crate) fn read(files: &Files, path: &Path) -> Result<Scene, Diagnostics> {
    let root = ron::parse(&files.read_text(path)?)?;
    let mut report = Diagnostics::new();
    let known = [
        "version",
        "camera",
        "lights",
        "ambient",
        "environment",
        "materials",
        "groups",
        "objects",
        "clip",
        "cells",
        "portals",
    ];
    let Some(top) = Fields::of_document(&root, "Scene", VERSION, &known, &mut report) else {
        return Err(report);
    };

    let mut scene = Scene::new();
    let choice = top.expr("camera").and_then(camera::read_choice);
    if let Some(expr) = top.expr("camera")
        && choice.is_none()
    {
        let (camera, motion) = camera::read(expr, &mut report);
        scene.camera = Some(camera);
        if motion.end().is_some() {
            scene.camera_motion = Some(motion);
        }
    }
    if let Some(list) = top.expr("clip") {
        scene.clip = regions::read_clip(list, &mut report);
    }
    scene.cells = regions::read_cells(&top, &mut report).into();
    if let Some(Color(ambient)) = top.get("ambient", &mut report) {
        scene.ambient = ambient;
    }
    if let Some(list) = top.expr("lights") {
        add_lights(&mut scene, list, &mut report);
    }
    if let Some(expr) = top.expr("environment") {
        scene.environment = environment::read(files, expr, &scene.lights, &mut report);
    }

    if let Some(list) = top.require_expr("objects", &mut report) {
        let objects = objects::read_all(files, &top, list, &mut report);
        report.keep(Model::of_objects(objects.clone()).map_err(|error| error.at(&list.span)));
        for object in objects {
            scene.add(object);
        }
    }
    if let Some(expr) = top.expr("camera")
        && let Some(choice) = choice.and_then(|choice| report.keep(choice))
        // A model that could not be loaded may be the one that has the camera.
        && !report.has_errors()
    {
        let chosen = scene.choose_camera(&choice, path);
        report.keep(chosen.map_err(|error| error.at(&expr.span)));
    }
    scene.warnings = report.sorted().into_result()?;

    Ok(scene)
}

fn add_lights(scene: &mut Scene, list: &Expr, report: &mut Diagnostics) {
    for expr in report.keep(list.list()).unwrap_or_default() {
        let Some((light, motion)) = lights::read_light(expr, report) else {
            continue;
        };
        if motion.end().is_some() {
            scene.light_motions.push((scene.lights.len(), motion));
        }
        scene.lights.push(light);
    }
}
