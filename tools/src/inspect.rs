//! `ronder inspect`.

use std::path::PathBuf;

use ronder_graph::{Compiler, Diagnostics};
use ronder_scene::{Clip, ModelCamera, Projection, Scene, Survey};
use serde_json::json;

use crate::{Failure, console};

/// Reports the counts, boundaries, genus, defects, variants, animations and cameras of a model or a scene. It needs no GPU
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder inspect part.stl
  ronder inspect scene.ron --format json")]
pub struct Args {
    /// A model or a scene file
    file: PathBuf,
    /// How to report
    #[arg(long, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let scene = Scene::load(compiler.files(), &args.file)?;
    console::diagnostics(scene.warnings());
    let cameras: Vec<_> = scene.model_cameras().iter().map(CameraReport::of).collect();
    let mut mistakes = Diagnostics::new();
    let mut objects = Vec::new();
    for (id, object) in scene.objects() {
        let place = format!("in objects[{}]", id.index());
        let survey = object.try_survey();
        let survey = survey.map_err(|error| error.in_file(&args.file).with_note(place));
        objects.push(ObjectReport {
            survey: mistakes.keep(survey),
            variants: object.model.variants(),
            animations: object.model.clips().iter().map(Clip::name).collect(),
        });
    }
    match args.format {
        Format::Json => {
            console::json(&json!({"version": 1, "objects": objects, "cameras": cameras}))?;
        }
        Format::Human => {
            for (index, object) in objects.iter().enumerate() {
                console::result(format!("objects[{index}]\n{}", object.describe()))?;
            }
            for (index, camera) in cameras.iter().enumerate() {
                console::result(format!("cameras[{index}]\n{}", camera.describe()))?;
            }
        }
    }
    mistakes.into_result()?;
    Ok(())
}

#[derive(serde::Serialize)]
struct ObjectReport<'a> {
    /// `None` if it is too large.
    #[serde(flatten)]
    survey: Option<Survey>,
    variants: &'a [String],
    animations: Vec<Option<&'a str>>,
}

impl ObjectReport<'_> {
    fn describe(&self) -> String {
        let mut rows = Vec::new();
        if let Some(survey) = &self.survey {
            rows.extend(survey_rows(survey));
        }
        if !self.variants.is_empty() {
            let names = self.variants.iter().map(|name| Some(name.as_str()));
            rows.push(("variants", numbered(names)));
        }
        if !self.animations.is_empty() {
            rows.push(("animations", numbered(self.animations.iter().copied())));
        }
        table(&rows)
    }
}

#[derive(serde::Serialize)]
struct CameraReport {
    name: Option<String>,
    eye: [f64; 3],
    direction: [f64; 3],
    /// In degrees, if the rays meet in the eye.
    fov_y: Option<f64>,
    /// If they are parallel.
    height: Option<f64>,
}

impl CameraReport {
    fn of(ModelCamera { name, camera, .. }: &ModelCamera) -> Self {
        Self {
            name: name.as_deref().map(str::to_owned),
            eye: camera.eye.to_array(),
            // Subtracting from zero gives no −0.
            direction: (0.0 - camera.orientation().z_axis).to_array(),
            fov_y: match camera.projection {
                Projection::Perspective { fov_y } => Some(fov_y),
                _ => None,
            },
            height: { camera.projection }.height_mut().copied(),
        }
    }

    fn describe(&self) -> String {
        let vector = |parts: [f64; 3]| parts.map(|part| (part as f32).to_string()).join(", ");
        let mut rows = Vec::new();
        if let Some(name) = &self.name {
            rows.push(("name", format!("{name:?}")));
        }
        rows.push(("eye", vector(self.eye)));
        rows.push(("direction", vector(self.direction)));
        for (name, value) in [("fov_y", self.fov_y), ("height", self.height)] {
            if let Some(value) = value {
                rows.push((name, (value as f32).to_string()));
            }
        }
        table(&rows)
    }
}

fn numbered<'a>(names: impl Iterator<Item = Option<&'a str>>) -> String {
    let mut items = Vec::new();
    for (number, name) in names.enumerate() {
        items.push(match name {
            Some(name) => format!("{number} {name:?}"),
            None => number.to_string(),
        });
    }
    items.join(", ")
}

fn table(rows: &[(&str, String)]) -> String {
    let lines = rows
        .iter()
        .map(|(name, value)| format!("  {name:12}{value}\n"));
    lines.collect()
}

fn survey_rows(survey: &Survey) -> [(&'static str, String); 7] {
    let Survey {
        vertices,
        edges,
        faces,
        triangles,
        components,
        boundaries,
        area,
        ..
    } = survey;
    let defects = [
        (survey.non_manifold_edges, "edges with more than two faces"),
        (survey.non_manifold_vertices, "vertices where sheets touch"),
        (
            survey.flipped_edges,
            "edges between faces that are wound opposite ways",
        ),
        (survey.degenerate_faces, "faces with no area"),
        (survey.duplicate_faces, "repeated faces"),
    ];
    let defects: Vec<_> = defects
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{what}: {count}"))
        .collect();
    let counts =
        format!("{vertices} vertices, {edges} edges, {faces} faces, {triangles} triangles");
    let genus = match survey.genus {
        Some(genus) => genus.to_string(),
        None => "undefined, because of the defects".into(),
    };
    let volume = match survey.volume {
        Some(volume) => (volume as f32).to_string(),
        None => "undefined, because it is not closed".into(),
    };
    let defects = if defects.is_empty() {
        "none".into()
    } else {
        defects.join("; ")
    };
    [
        ("counts", counts),
        ("components", components.to_string()),
        ("boundaries", boundaries.to_string()),
        ("genus", genus),
        ("area", (*area as f32).to_string()),
        ("volume", volume),
        ("defects", defects),
    ]
}
