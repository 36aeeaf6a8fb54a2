//! What to compile: the arguments that most commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ronder_graph::headless::Gpu;
use ronder_graph::source::{Cause, ron};
use ronder_graph::{
    Code, Compiler, Diagnostic, Diagnostics, Optimization, Options, Plan, Profile, Renderer,
};
use ronder_scene::Scene;

use crate::scene_choices::SceneChoices;
use crate::{console, first_look};

#[derive(Clone, clap::Args)]
pub struct Job {
    /// A pipeline file, the name of a ready one or of an example, or a file for `--scene` [default: deferred, or isosurface for a volume]
    pub pipeline: Option<PathBuf>,
    /// A model or scene file to show in place of the pipeline's own
    #[arg(long, value_name = "FILE")]
    pub scene: Option<PathBuf>,
    #[command(flatten)]
    pub scene_choices: SceneChoices,
    #[command(flatten)]
    pub settings: Settings,
    /// Switches an optimisation off, to see what it saves. The picture stays the same
    #[arg(long, value_name = "OPTIMIZATION", value_delimiter = ',', value_parser = optimization_parser())]
    pub without: Vec<Optimization>,
    /// A named output is wanted, whose values must come from the file's own lights alone.
    #[arg(skip)]
    pub needs_own_light: bool,
}

#[derive(Clone, clap::Args)]
pub struct Settings {
    /// The frame's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    pub size: [u32; 2],
    /// Sets a parameter of the pipeline
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_assignment)]
    pub set: Vec<Assignment>,
}

#[derive(Clone, PartialEq)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum ProfileName {
    /// What WebGPU guarantees, on Vulkan, Metal and Direct3D 12
    Webgpu,
    /// What wgpu can do on OpenGL 4.5
    Opengl,
    /// What desktop GPUs have
    Native,
}

impl ProfileName {
    pub fn profile(self) -> Profile {
        match self {
            Self::Webgpu => Profile::webgpu(),
            Self::Opengl => Profile::opengl(),
            Self::Native => Profile::native(),
        }
    }
}

impl Settings {
    pub fn options(&self, profile: Profile) -> Options {
        let [width, height] = self.size;
        let mut options = Options::new().size(width, height).profile(profile);
        for Assignment { name, value } in &self.set {
            options = options.set(name, value);
        }
        options
    }
}

/// A compiled pipeline, and the scene that stands in for its own.
pub struct Built {
    pub plan: Plan,
    pub scene: Option<Scene>,
    scene_file: Option<PathBuf>,
    /// Whether the plan's `exposure` was picked for the scene, in place of its default.
    #[cfg_attr(
        not(feature = "viewer"),
        expect(dead_code, reason = "only the viewer shows it")
    )]
    pub has_fitted_exposure: bool,
    /// What was decided for the user.
    pub notes: Vec<String>,
}

impl Built {
    /// Prints the warnings and the notes.
    pub fn tell(&self) {
        console::diagnostics(&self.warnings());
        console::notes(&self.notes);
    }

    pub fn warnings(&self) -> Diagnostics {
        let mut warnings = self.plan.warnings().clone();
        if let Some(scene) = &self.scene {
            warnings.extend(scene.warnings().clone());
            if let Some(file) = &self.scene_file {
                warnings.extend(crate::mismatch::warnings(&self.plan, scene, file));
            }
        }
        warnings
    }

    /// The scene that is drawn, if any is.
    pub fn shown_scene(&self) -> Option<Scene> {
        self.scene
            .clone()
            .or_else(|| self.plan.published::<Scene>().as_deref().cloned())
    }

    pub fn start(&self, gpu: &Gpu) -> Result<Renderer, Diagnostics> {
        let mut renderer = gpu.renderer();
        renderer.load(self.plan.clone())?;
        if let Some(scene) = &self.scene {
            renderer.set_data(scene.clone());
        }
        Ok(renderer)
    }

    /// The name of the result that was asked for first.
    pub fn output(&self) -> &str {
        self.plan.outputs().next().unwrap_or_default()
    }
}

impl Job {
    /// Takes a model, a volume or a scene file that stands in the pipeline's place as the scene.
    pub fn sort_files(&mut self, compiler: &Compiler) {
        if self.scene.is_none() {
            let is_scene = |given: &mut PathBuf| !given.is_dir() && is_scene(given, compiler);
            self.scene = self.pipeline.take_if(is_scene);
        }
    }

    /// The one that was named, or else one that draws the scene.
    pub fn pipeline(&self) -> &Path {
        match (&self.pipeline, &self.scene) {
            (Some(named), _) => named,
            (None, Some(scene)) if Scene::is_volume_file(scene) => Path::new("isosurface"),
            (None, _) => Path::new("deferred"),
        }
    }

    pub fn options(&self, profile: Profile) -> Options {
        let mut options = self.settings.options(profile);
        for &optimization in &self.without {
            options = options.without(optimization);
        }
        if self.scene.is_some() {
            options.supply::<Scene>()
        } else {
            options
        }
    }

    /// Compiles while the scene loads, and reports the mistakes of both.
    pub fn build(
        &self,
        compiler: &Compiler,
        options: impl FnOnce() -> Result<Options, Diagnostic>,
    ) -> Result<Built, Diagnostics> {
        let (plan, scene) = std::thread::scope(|scope| {
            let file = self.scene.as_deref();
            let loading = scope.spawn(move || self.scene_choices.load(compiler.files(), file));
            let compile = || {
                let path = find_pipeline(self.pipeline(), compiler)?;
                let options = options()?;
                Ok::<_, Diagnostics>((compiler.compile(path, &options)?, options))
            };
            let plan = compile();
            match loading.join() {
                Ok(scene) => (plan, scene),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        });
        let mut mistakes = Diagnostics::new();
        let (Some((mut plan, options)), Some(mut scene)) =
            (mistakes.keep(plan), mistakes.keep(scene))
        else {
            return Err(mistakes);
        };
        let mut notes = Vec::new();
        let mut has_fitted_exposure = false;
        if let Some(scene) = &mut scene {
            let suggested = first_look::suggested_exposure(&plan, scene);
            if let Some(suggested) = suggested
                && let Some(exposure) = first_look::exposure(&plan, suggested)
            {
                let options = options.set(first_look::EXPOSURE, exposure);
                plan = compiler.compile(plan.path(), &options)?;
                has_fitted_exposure = true;
                notes.push(first_look::exposure_note(exposure));
            }
            if self.pipeline.is_none() && !self.needs_own_light {
                notes.extend(first_look::add_fill_light(scene, suggested.unwrap_or(1.0)));
            }
            if self.scene_choices.camera.is_none() {
                notes.extend(first_look::camera_note(scene));
            }
            notes.extend(first_look::iso_note(&plan, scene));
        }
        Ok(Built {
            plan,
            scene,
            scene_file: self.scene.clone(),
            has_fitted_exposure,
            notes,
        })
    }

    /// Opens a device too, while the scene loads.
    pub fn build_on_new_gpu(
        &self,
        compiler: &Compiler,
        adjust: impl FnOnce(Options) -> Options,
    ) -> Result<(Gpu, Built), Diagnostics> {
        let mut opened = None;
        let built = self.build(compiler, || {
            let gpu = opened.insert(Gpu::new()?);
            Ok(adjust(self.options(gpu.profile())))
        })?;
        Ok((opened.map_or_else(Gpu::new, Ok)?, built))
    }
}

/// A ready pipeline or an example.
pub fn built_in_pipeline(name: &str) -> Option<PathBuf> {
    ronder_nodes::ready_pipeline(name).or_else(|| ronder_nodes::example(name))
}

/// All of them, for a message.
pub fn built_in_pipelines() -> String {
    let ready = ronder_nodes::ready_pipelines()
        .collect::<Vec<_>>()
        .join("`, `");
    let examples = ronder_nodes::examples().collect::<Vec<_>>().join("`, `");
    format!("a ready pipeline (`{ready}`) or an example (`{examples}`)")
}

/// A bare word is a built-in pipeline, unless a file has just that name.
pub fn find_pipeline(given: &Path, compiler: &Compiler) -> Result<PathBuf, Diagnostic> {
    let shown = given.display();
    let mistaken = |what: &str, help: String| {
        let message = format!("`{shown}` is {what}, not a pipeline");
        Err(Diagnostic::error(Code::BadFile, message)
            .in_file(given)
            .with_help(help))
    };
    if given.is_file() {
        if is_scene(given, compiler) {
            return mistaken("a scene", format!("write `--scene {shown}`"));
        }
        return Ok(given.to_owned());
    }
    if let Some(ready) = given.to_str().and_then(built_in_pipeline) {
        return Ok(ready);
    }
    if given.is_dir() {
        let example = given.join("pipeline.ron");
        let help = format!("name the file, as in `{}`", example.display());
        return mistaken("a folder", help);
    }
    match given.to_str() {
        Some(word) if !word.contains(['.', '/', '\\']) => Err(unknown_pipeline(word, compiler)),
        _ => Ok(given.to_owned()),
    }
}

fn is_scene(file: &Path, compiler: &Compiler) -> bool {
    if let Some(ending) = file.extension()
        && !ending.eq_ignore_ascii_case("ron")
        && ending != "wgsl"
    {
        return true;
    }
    let text = compiler.files().read_text(file);
    text.is_ok_and(|text| ron::document_name(&text) == Some("Scene"))
}

fn unknown_pipeline(word: &str, compiler: &Compiler) -> Diagnostic {
    let file = Path::new(word).with_extension("ron");
    let help = if compiler.files().read(&file).is_ok() {
        format!("did you mean the file `{word}.ron`?")
    } else {
        format!("name a .ron file, {}", built_in_pipelines())
    };
    Diagnostic::error(Code::MissingFile, format!("there is no pipeline `{word}`"))
        .in_file(word)
        .with_help(help)
        .with_cause(Cause::UnreadableFile {
            path: word.into(),
            kind: std::io::ErrorKind::NotFound,
        })
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    if let Some((width, height)) = text.split_once(['x', 'X', '×'])
        && let Ok(width @ 1..) = width.trim().parse()
        && let Ok(height @ 1..) = height.trim().parse()
    {
        return Ok([width, height]);
    }
    Err("write the width and height in pixels, as in 1280x720".into())
}

fn parse_assignment(text: &str) -> Result<Assignment, String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write a parameter and its value, as in exposure=2")?;
    Ok(Assignment {
        name: name.trim().into(),
        value: value.trim().into(),
    })
}

fn optimization_parser() -> impl TypedValueParser<Value = Optimization> {
    let all = || Optimization::ALL.iter().copied();
    let find = move |name: String| all().find(|known| known.name() == name).ok_or("unknown");
    PossibleValuesParser::new(all().map(Optimization::name)).try_map(find)
}
