//! The flags that say how to take the file of `--scene`.

use std::convert::Infallible;
use std::path::Path;

use ronder_graph::{Code, Diagnostic, Diagnostics, Files};
use ronder_scene::{CameraChoice, LoadOptions, Scene, Selector};

#[derive(Clone, Default, clap::Args)]
pub struct SceneChoices {
    /// One of the models' cameras, by its name or its number from 0, or `fitted` for one that sees everything
    #[arg(long, value_name = "CAMERA", value_parser = parse_camera)]
    pub camera: Option<CameraChoice>,
    /// One of a bare model's material variants, by its name or its number from 0
    #[arg(long, value_name = "VARIANT", value_parser = parse_selector)]
    variant: Option<Selector>,
    /// The axis that is up in a bare model or volume [default: y]
    #[arg(long, value_name = "AXIS", ignore_case = true)]
    up: Option<Axis>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Axis {
    Y,
    Z,
}

impl SceneChoices {
    pub fn load(&self, files: &Files, path: Option<&Path>) -> Result<Option<Scene>, Diagnostics> {
        let mut options = LoadOptions::default();
        options.camera = self.camera.clone();
        options.variant = self.variant.clone();
        options.is_z_up = self.up == Some(Axis::Z);
        if let Some(path) = path {
            let scene = Scene::load_with(files, path, &options)?;
            if options.camera.is_some() || !scene.is_first_camera_blind() {
                return Ok(Some(scene));
            }
            options.camera = Some(CameraChoice::Fitted);
            return Scene::load_with(files, path, &options).map(Some);
        }
        if options == LoadOptions::default() {
            return Ok(None);
        }
        let message = "`--camera`, `--variant` and `--up` do not reach a pipeline's own scene";
        let error = Diagnostic::error(Code::BadValue, message);
        Err(error.with_help("name the file with `--scene`").into())
    }
}

fn parse_camera(text: &str) -> Result<CameraChoice, Infallible> {
    if text.eq_ignore_ascii_case("fitted") {
        return Ok(CameraChoice::Fitted);
    }
    parse_selector(text).map(CameraChoice::Model)
}

fn parse_selector(text: &str) -> Result<Selector, Infallible> {
    match text.parse() {
        Ok(number) => Ok(Selector::Number(number)),
        Err(_) => Ok(Selector::Name(text.into())),
    }
}
