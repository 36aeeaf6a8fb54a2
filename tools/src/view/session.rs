//! The running pipeline: what the user has chosen, the plan that was built from it, and its picture.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ronder_graph::headless::Gpu;
use ronder_graph::node::FieldType;
use ronder_graph::plan::Param;
use ronder_graph::{Code, Compiler, Diagnostic, Diagnostics, Plan, Reloader, Renderer};
use ronder_nodes::CullingCamera;
use ronder_scene::{Camera, Hit, Scene};

use super::display::{Display, Look};
use super::recipe::{Current, Recipe};
use super::surface::Screen;
use super::tweaks::Tweaks;
use crate::discover::{self, Content};
use crate::job::Job;
use crate::{console, picture};

/// All that outlives a plan, and a device too.
#[derive(Clone)]
pub struct Choices {
    pub job: Job,
    pub tweaks: Tweaks,
    /// An output or `node.port` that is shown in place of the default output.
    pub shown: Option<String>,
    pub look: Look,
    /// Set once the user has moved it.
    pub camera: Option<Camera>,
    /// The camera that the scene's file gives.
    authored_camera: Option<Camera>,
    /// Set while culling is frozen.
    pub culling_camera: Option<Camera>,
    pub time: f64,
    pub is_paused: bool,
    /// The pipeline seems to bring the device down, so it waits for an edit.
    pub is_suspended: bool,
}

impl Choices {
    pub fn new(mut job: Job) -> Self {
        let tweaks = Tweaks::from_command_line(std::mem::take(&mut job.settings.set));
        Self {
            job,
            tweaks,
            shown: None,
            look: Look::default(),
            camera: None,
            authored_camera: None,
            culling_camera: None,
            time: 0.0,
            is_paused: false,
            is_suspended: false,
        }
    }
}

pub struct Session {
    pub choices: Choices,
    pub current: Option<Current>,
    pub renderer: Renderer,
    pub display: Display,
    /// Where the pipeline last saw it, in `uv`.
    pub pointer: [f32; 2],
    /// The parameters whose keys are down, each with the tweak that it had before.
    held: HashMap<String, Option<String>>,
    gpu: Gpu,
    compiler: Compiler,
    reloader: Reloader<Current>,
    /// The tweaks as the next build is to have them, whatever starts it.
    shared_tweaks: Arc<Mutex<Tweaks>>,
    build_errors: Diagnostics,
    /// The plan was built, but a frame of it failed. It is not tried again until something is edited.
    frame_errors: Diagnostics,
    last_frame: Option<Instant>,
    slow_load: Arc<Mutex<Option<String>>>,
}

impl Session {
    pub fn new(
        gpu: &Gpu,
        compiler: Compiler,
        choices: Choices,
        wake: impl Fn() + Clone + Send + Sync + 'static,
    ) -> Self {
        let slow_load = Arc::new(Mutex::new(None));
        let shown = slow_load.clone();
        let redraw = wake.clone();
        let files = compiler.files().clone().on_slow_load(move |loading| {
            if let Ok(mut shown) = shown.lock() {
                *shown = if loading.is_over {
                    None
                } else {
                    Some(loading.to_string())
                };
            }
            redraw();
        });
        let compiler = compiler.with_files(files);
        let mut renderer = gpu.renderer();
        renderer.set_timing(true);
        renderer.set_counting(true);
        if let Some(camera) = choices.culling_camera {
            renderer.set_data(CullingCamera(camera));
        }
        if let Some(camera) = choices.camera {
            renderer.set_data(camera);
        }
        let shared_tweaks = Arc::new(Mutex::new(choices.tweaks.clone()));
        let recipe = recipe(gpu, &choices, shared_tweaks.clone());
        let reloader = Reloader::with_recipe(&renderer, compiler.clone(), recipe);
        reloader.set_waker(wake);

        Self {
            choices,
            current: None,
            renderer,
            display: Display::new(gpu),
            pointer: [0.0; 2],
            held: HashMap::new(),
            gpu: gpu.clone(),
            compiler,
            reloader,
            shared_tweaks,
            build_errors: Diagnostics::new(),
            frame_errors: Diagnostics::new(),
            last_frame: None,
            slow_load,
        }
    }

    pub fn into_choices(self) -> Choices {
        self.choices
    }

    pub fn title(&self) -> String {
        let name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let scene = self
            .choices
            .job
            .scene
            .as_deref()
            .map(|scene| format!(" · {}", name(scene)))
            .unwrap_or_default();
        crate::escape::line(&format!(
            "{}{scene} · Ronder",
            name(
                self.current
                    .as_ref()
                    .map_or(self.choices.job.pipeline(), |current| current
                        .built
                        .plan
                        .path())
            )
        ))
    }

    pub fn slow_load(&self) -> Option<String> {
        self.slow_load.lock().ok()?.clone()
    }

    pub fn errors(&self) -> &Diagnostics {
        if self.build_errors.is_empty() {
            &self.frame_errors
        } else {
            &self.build_errors
        }
    }

    /// Those of the plan, and those that its nodes found while they ran.
    pub fn warnings(&self) -> Diagnostics {
        let compiled = self
            .current
            .iter()
            .flat_map(|current| current.warnings.iter());
        compiled
            .chain(self.renderer.warnings().iter())
            .cloned()
            .collect()
    }

    /// Asks for a plan that follows the choices as they are now.
    pub fn rebuild(&self) {
        self.share_tweaks();
        let recipe = recipe(&self.gpu, &self.choices, self.shared_tweaks.clone());
        self.reloader.set_recipe(recipe);
    }

    /// Sets a parameter to a value in RON, with a write where that is enough.
    pub fn tweak(&mut self, param: &Param, value: String) {
        if *param.spec.ty() == FieldType::Trigger {
            let fired = self.renderer.set_param(param.spec.name(), &value);
            console::diagnostics(&fired.err().into_iter().collect());
            return self.display.invalidate();
        }
        // Only a build can take an error back.
        let may_write = !param.shapes_graph && self.errors().is_empty();
        let is_written = may_write && self.renderer.set_param(param.spec.name(), &value).is_ok();
        self.choices.tweaks.set(&param.spec, value);
        if is_written {
            self.share_tweaks();
            self.display.invalidate();
        } else {
            self.rebuild();
        }
    }

    /// Makes a `Bool` true for as long as its key is down.
    pub fn hold(&mut self, param: &Param, is_down: bool) {
        let name = param.spec.name();
        if is_down == self.is_held(name) {
            return;
        }
        if is_down {
            let before = self.choices.tweaks.text(name).map(str::to_owned);
            self.held.insert(name.into(), before);
            self.tweak(param, "true".into());
        } else if let Some(before) = self.held.remove(name).flatten() {
            self.tweak(param, before);
        } else if let Some(default) = param.spec.default() {
            self.tweak(param, default.span.text().into());
            self.choices.tweaks.reset(name);
            self.share_tweaks();
        }
    }

    pub fn is_held(&self, param: &str) -> bool {
        self.held.contains_key(param)
    }

    fn share_tweaks(&self) {
        if let Ok(mut shared) = self.shared_tweaks.lock() {
            shared.clone_from(&self.choices.tweaks);
        }
    }

    /// Gives a new plan what was tweaked while it was being built. Returns whether writes were enough.
    fn catch_up_with_tweaks(&mut self, plan: &Plan) -> bool {
        for param in plan.params() {
            let name = param.spec.name();
            if param.spec.ty() != &FieldType::Path
                && let Some(value) = self.choices.tweaks.get(name, plan.path())
                && self.renderer.set_param(name, value.span.text()).is_err()
            {
                return false;
            }
        }
        true
    }

    /// Shows a file that was dropped on the window: a pipeline in place of the pipeline, and anything else as the scene.
    pub fn open(&mut self, path: &Path) {
        let found = discover::find(
            &self.compiler.files().tracked(),
            &[path.to_owned()],
            &mut Diagnostics::new(),
        );
        let Some(found) = found
            .into_iter()
            .find(|found| found.content != Content::Tests)
        else {
            return;
        };
        if found.content == Content::Pipeline {
            self.choices.job.pipeline = Some(found.path);
            self.choices.tweaks = Tweaks::default();
            self.choices.shown = None;
        } else {
            let before = self.choices.job.pipeline().to_owned();
            self.choices.job.scene = Some(found.path);
            self.choices.job.scene_choices = Default::default();
            if self.choices.job.pipeline() != before {
                self.choices.tweaks = Tweaks::default();
                self.choices.shown = None;
            }
            self.set_camera(None);
        }
        self.rebuild();
    }

    /// The camera that the picture is drawn with, if the pipeline has a scene with something in it, or with a camera.
    pub fn camera(&self) -> Option<Camera> {
        let current = self.current.as_ref()?;
        if current.bounds.is_empty() && self.choices.authored_camera.is_none() {
            return None;
        }
        if let Some(moved) = self.choices.camera {
            return Some(moved);
        }
        let Some(at_rest) = self.choices.authored_camera else {
            return Some(Camera::fitted(current.bounds, self.aspect()));
        };
        if let Some(scene) = current.built.shown_scene()
            && scene.is_animated()
            && let Some(animated) = own_camera(&scene.at(self.choices.time))
        {
            return Some(animated);
        }
        Some(at_rest)
    }

    /// Whether the camera is a model's or a fitted one, and has not been moved.
    pub fn has_automatic_camera(&self) -> bool {
        let scene = self
            .current
            .as_ref()
            .and_then(|current| current.built.shown_scene());
        self.choices.camera.is_none() && scene.is_some_and(|scene| scene.camera.is_none())
    }

    fn aspect(&self) -> f64 {
        let [width, height] = self.choices.job.settings.size;
        f64::from(width) / f64::from(height)
    }

    /// `None` goes back to the scene's own.
    pub fn set_camera(&mut self, camera: Option<Camera>) {
        self.choices.camera = camera;
        match camera {
            Some(camera) => self.renderer.set_data(camera),
            None => drop(self.renderer.remove_data::<Camera>()),
        }
    }

    /// Makes `Cull` keep deciding for the camera as it is now, or follow it again.
    pub fn toggle_frozen_culling(&mut self) {
        self.choices.culling_camera = match self.choices.culling_camera {
            Some(_) => None,
            None => self.camera(),
        };
        match self.choices.culling_camera {
            Some(camera) => self.renderer.set_data(CullingCamera(camera)),
            None => drop(self.renderer.remove_data::<CullingCamera>()),
        }
        self.display.invalidate();
    }

    pub fn pick(&self, uv: glam::DVec2) -> Option<Hit> {
        let scene = self.current.as_ref()?.built.shown_scene()?;
        scene
            .at(self.choices.time)
            .pick(&self.camera()?, self.aspect(), uv)
    }

    pub fn poll(&mut self) {
        let _ = self.gpu.device.poll(ronder_graph::wgpu::PollType::Poll);
        let Some(reload) = self.reloader.poll(&mut self.renderer) else {
            return;
        };
        if !reload.errors.iter().eq(self.build_errors.iter()) {
            console::diagnostics(&reload.errors);
        }
        self.build_errors = reload.errors;
        let Some(current) = reload.swapped else {
            return;
        };

        let told = self.current.as_ref().map(|before| &before.built.notes);
        if told != Some(&current.built.notes) {
            console::notes(&current.built.notes);
        }
        match &current.built.scene {
            Some(scene) => self.renderer.set_data(scene.clone()),
            None => drop(self.renderer.remove_data::<Scene>()),
        }
        // Someone who edits the camera in the scene file wants to see that camera.
        let authored = current.built.shown_scene().as_ref().and_then(own_camera);
        if std::mem::replace(&mut self.choices.authored_camera, authored) != authored {
            self.set_camera(None);
        }
        // The reloader has a copy of the tweaks, which would bring a dropped one back if its edit were undone.
        let has_dropped_tweaks = self.choices.tweaks.settle(current.built.plan.params());
        if has_dropped_tweaks || !self.catch_up_with_tweaks(&current.built.plan) {
            self.rebuild();
        }
        self.choices.is_suspended &= self
            .current
            .as_ref()
            .is_none_or(|before| before.report.size != current.report.size);
        self.current = Some(current);
        self.frame_errors = Diagnostics::new();
        self.display.invalidate();
    }

    /// Draws a frame if there is a reason to. Returns whether the picture has changed.
    pub fn advance(&mut self, screen: &mut Screen) -> bool {
        if self.choices.is_suspended && self.frame_errors.is_empty() {
            let error = Diagnostic::error(
                Code::Device,
                "the device was lost twice in a row, so the pipeline is stopped",
            );
            self.frame_errors.push(error.with_help(
                "look for a shader that loops for too long: the next save starts it again",
            ));
        }
        let Some(current) = &self.current else {
            return false;
        };
        if !self.frame_errors.is_empty() || screen.is_lost() {
            return false;
        }
        let is_moving = !self.renderer.is_idle() && !self.choices.is_paused;
        let last_frame = self.last_frame.take();
        if is_moving {
            self.last_frame = Some(Instant::now());
            if let Some(last_frame) = last_frame {
                self.choices.time += last_frame.elapsed().as_secs_f64();
            }
        }
        let needs_frame = is_moving || self.display.is_stale() || self.renderer.awaits_shaders();
        if !needs_frame && self.display.look() == self.choices.look {
            return false;
        }

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        self.renderer.set_time(self.choices.time);
        let recorded = if needs_frame {
            self.renderer.record(&mut encoder)
        } else {
            Ok(())
        };
        // Before the first frame there is no picture to hold up, and no permutation to stand in.
        self.renderer.set_waits_for_shaders(false);
        // After an error the display keeps its last picture.
        let shown = recorded.and_then(|()| {
            self.display.update(
                &mut encoder,
                &mut self.renderer,
                current.built.output(),
                self.choices.look,
                &mut screen.painter,
            )
        });
        self.gpu.queue.submit([encoder.finish()]);
        self.report_device_errors(shown.err().unwrap_or_default());
        true
    }

    pub fn report_device_errors(&mut self, errors: Diagnostics) {
        if self.frame_errors.is_empty() {
            console::diagnostics(&errors);
            self.frame_errors = errors;
        }
    }

    /// Saves the picture under a name that is not taken, and returns that name.
    pub fn screenshot(&mut self) -> Result<PathBuf, Diagnostic> {
        let name = (1..)
            .map(|number| PathBuf::from(format!("ronder-{number:03}.png")))
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        crate::output::write(&name, &picture::png(&self.display.read_shown()?)?)?;
        Ok(name)
    }
}

fn own_camera(scene: &Scene) -> Option<Camera> {
    scene.camera.or_else(|| scene.model_camera())
}

fn recipe(
    gpu: &Gpu,
    choices: &Choices,
    tweaks: Arc<Mutex<Tweaks>>,
) -> impl Fn(&Compiler) -> Result<(Plan, Current), Diagnostics> + Send + use<> {
    let recipe = Recipe {
        profile: gpu.profile(),
        job: choices.job.clone(),
        shown: choices.shown.clone(),
        tweaks,
    };
    move |compiler| recipe.build(compiler)
}
