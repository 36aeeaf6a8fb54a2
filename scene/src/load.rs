//! Loads a scene from a scene file or a bare model.

use std::path::Path;

use glam::{DVec3, Vec3};
use ronder_source::{Code, Diagnostic, Diagnostics, Files};

use crate::import::{self, Selection};
use crate::{CameraChoice, Environment, Light, LightKind, Model, Object, Scene, Selector, file};

/// Choices for [`Scene::load_with`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LoadOptions {
    /// It takes the place of a scene file's own camera too.
    pub camera: Option<CameraChoice>,
    /// One of a bare model's [material variants](Model::variants).
    pub variant: Option<Selector>,
    /// Whether a bare model has Z up, and is to be turned upright.
    pub is_z_up: bool,
}

impl Scene {
    /// Loads a scene file, or a bare model, which gets a sky and a sun unless it brings lights.
    ///
    /// Models and pictures are cached in `files`, so loading an edited scene file again is quick.
    pub fn load(files: &Files, path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        Self::load_with(files, path, &LoadOptions::default())
    }

    /// The same with a choice of camera, variant or up axis.
    pub fn load_with(
        files: &Files,
        path: impl AsRef<Path>,
        options: &LoadOptions,
    ) -> Result<Self, Diagnostics> {
        let path = path.as_ref();
        let load = |files: &Files| {
            let mut scene = if import::ending(path) == "ron" {
                options.check_for_scene_file(path)?;
                file::read(files, path)?
            } else {
                Self::around(options.load_object(files, path)?)
            };
            if let Some(choice) = &options.camera {
                scene.choose_camera(choice, path)?;
            }
            if let Some(warning) = scene.too_many_shadows() {
                scene.warnings.push(warning.in_file(path));
            }
            Ok(scene)
        };
        Result::clone(&files.cached((path, options), load).value)
    }

    /// Whether it was made around a model or a volume, and not read from a scene file.
    #[doc(hidden)]
    pub fn is_bare_model(&self) -> bool {
        self.is_bare_model
    }

    /// Whether a file is a bare volume, by its ending.
    #[doc(hidden)]
    pub fn is_volume_file(path: &Path) -> bool {
        import::is_volume(path)
    }

    fn too_many_shadows(&self) -> Option<Diagnostic> {
        let mut casting = self.model_lights();
        casting.extend(&self.lights);
        casting.retain(|light| light.shadows);
        let count = casting.len();
        // One place is kept for a sun.
        let has_sun = casting.iter().any(|light| light.kind == LightKind::Sun);
        let most = Light::SHADOW_LIMIT - usize::from(!has_sun);
        if count <= most {
            return None;
        }
        let message = format!("{count} lights ask for shadows, and only the first {most} get them");
        let warning = Diagnostic::warning(Code::Limit, message);
        Some(warning.with_help("give the lesser ones `shadows: false`"))
    }

    fn around(object: Object) -> Self {
        let mut scene = Self::new();
        scene.is_bare_model = true;
        scene.warnings = object.model.warnings.clone();
        scene.add(object);
        if scene.model_lights().is_empty() {
            scene.environment = Some(Environment::daylight());
            scene.lights.push(
                Light::sun(DVec3::new(0.4, -0.7, -0.6))
                    .color(Vec3::new(1.0, 0.96, 0.9))
                    .intensity(3.0),
            );
        }
        scene
    }
}

impl LoadOptions {
    fn load_object(&self, files: &Files, path: &Path) -> Result<Object, Diagnostics> {
        let mut selection = Selection::default();
        selection.contents.variant = self.variant.clone();
        let model = Model::load_selection(files, path, &selection)?;
        if self.is_z_up {
            Ok(Object::z_up(model))
        } else {
            Ok(Object::new(model))
        }
    }

    fn check_for_scene_file(&self, path: &Path) -> Result<(), Diagnostic> {
        let (what, help) = if self.variant.is_some() {
            ("variant", "write `Model(file: …, variant: …)` in it")
        } else if self.is_z_up {
            (
                "up axis",
                "give `up: Z` to each of its objects that needs it",
            )
        } else {
            return Ok(());
        };
        let shown = path.display();
        let message =
            format!("`{shown}` is a scene file, and only a bare model can be given its {what}");
        let error = Diagnostic::error(Code::BadValue, message).in_file(path);
        Err(error.with_help(help))
    }
}
