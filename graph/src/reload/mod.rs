//! Live editing: builds a new plan off the render thread whenever a file that the last one read has changed.

mod message;
mod watch;
mod worker;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::execute::Setting;
use crate::misuse::api_error;
use crate::settings::Settings;
use crate::sync::lock;
use crate::{Compiler, Options, Plan, Prepared, Renderer, settings};
use message::Message;

type Recipe<T> = Box<dyn Fn(&Compiler) -> Result<(Plan, T), Diagnostics> + Send>;
type Built<T> = Result<Success<T>, Diagnostics>;
type Waker = Arc<Mutex<Option<Box<dyn Fn() + Send>>>>;

struct Success<T> {
    prepared: Prepared,
    extra: T,
    /// Warnings of the host's values that it had to be built without.
    refusals: Diagnostics,
}

/// Keeps a [`Renderer`] up to date with the files of its pipeline.
///
/// It follows every file that a build read or failed to find. A new plan is compiled and its pipelines are built on
/// another thread, and it is swapped in whole. After any error the last good plan keeps running.
///
/// `T` is anything else that the host makes from files along with the plan, such as a scene.
pub struct Reloader<T = ()> {
    messages: Sender<Message<T>>,
    results: Receiver<Built<T>>,
    waker: Waker,
    settings: Arc<Mutex<Settings>>,
    /// The parameters in the options that it was last given.
    given_params: Mutex<BTreeMap<String, String>>,
}

impl Reloader {
    /// Starts building a pipeline for `renderer`. If the file is broken, the first plan comes when it is mended.
    pub fn new(
        renderer: &Renderer,
        compiler: Compiler,
        path: impl Into<PathBuf>,
        options: Options,
    ) -> Self {
        let params = options.params.clone();
        let reloader = Self::with_recipe(renderer, compiler, plain_recipe(path.into(), options));
        *lock(&reloader.given_params) = params;
        reloader
    }

    /// Builds again with another file or other options, as after a resize. A value from
    /// [`set_param`](Self::set_param) stays, unless the file is another or these options change that parameter.
    pub fn set_pipeline(&self, path: impl Into<PathBuf>, options: Options) {
        let before = std::mem::replace(&mut *lock(&self.given_params), options.params.clone());
        for (name, text) in &options.params {
            if before.get(name) != Some(text) {
                lock(&self.settings).remove(name);
            }
        }
        self.set_recipe(plain_recipe(path.into(), options));
    }
}

fn plain_recipe(
    path: PathBuf,
    options: Options,
) -> impl Fn(&Compiler) -> Result<(Plan, ()), Diagnostics> {
    move |compiler| Ok((compiler.compile(&path, &options)?, ()))
}

impl<T: Send + 'static> Reloader<T> {
    /// Starts building with a function of the host's own. All that it reads through [`Compiler::files`] is followed.
    pub fn with_recipe(
        renderer: &Renderer,
        compiler: Compiler,
        recipe: impl Fn(&Compiler) -> Result<(Plan, T), Diagnostics> + Send + 'static,
    ) -> Self {
        let (messages, inbox) = channel();
        let (outbox, results) = channel();
        let waker = Waker::default();
        let settings = Arc::<Mutex<Settings>>::default();
        let worker = worker::Worker {
            settings: settings.clone(),
            built_with: Settings::default(),
            last_good: Settings::default(),
            compiler,
            preparer: renderer.preparer(),
            recipe: Box::new(recipe),
            watch: watch::Watch::new(messages.clone()),
            inbox,
            outbox,
            waker: waker.clone(),
        };
        worker.spawn();
        Self {
            messages,
            results,
            waker,
            settings,
            given_params: Mutex::default(),
        }
    }

    /// Builds again with another function. Requests that come faster than builds are merged.
    pub fn set_recipe(
        &self,
        recipe: impl Fn(&Compiler) -> Result<(Plan, T), Diagnostics> + Send + 'static,
    ) {
        let _ = self.messages.send(Message::Recipe(Box::new(recipe)));
    }

    /// Sets a parameter of the running pipeline, for this plan and for later ones. It can be called in every frame.
    ///
    /// One that only feeds uniforms is [written](Renderer::set_param) at once. One that shapes the graph starts a build,
    /// and takes effect with a later [`poll`](Self::poll). A value with which the pipeline does not build is taken back,
    /// with a warning. The values belong to the pipeline's file, and another file starts with none.
    pub fn set_param(
        &self,
        renderer: &mut Renderer,
        name: &str,
        value: impl ToString,
    ) -> Result<(), Diagnostic> {
        if renderer.plan().is_none() {
            let help = "wait until `poll` has swapped one in, or use `Options::set`";
            return Err(api_error(
                "there is no plan yet, whose parameter could be set",
                help,
            ));
        }
        let text = value.to_string();
        renderer.try_set_param(name, &text)?;
        let Some(plan) = renderer.plan() else {
            return Ok(());
        };
        // Each later plan would fire it again.
        if plan.is_trigger(name) {
            return Ok(());
        }
        let shapes_graph = plan.params[plan.param_id(name)?.0].shapes_graph;
        let is_new = lock(&self.settings).set(plan.path(), name, text);
        if is_new && shapes_graph {
            let _ = self.messages.send(Message::Settings);
        }
        Ok(())
    }

    /// Sets a function that is called, on another thread, whenever [`poll`](Self::poll) has something new. A host that
    /// sleeps between frames wakes its event loop in it.
    pub fn set_waker(&self, wake: impl Fn() + Send + 'static) {
        // A build may have finished already.
        wake();
        *lock(&self.waker) = Some(Box::new(wake));
    }

    /// Swaps in the newest good plan, if there is a new one, and tells how the latest build went. Call it each frame.
    pub fn poll(&mut self, renderer: &mut Renderer) -> Option<Reload<T>> {
        self.wait(renderer, Duration::ZERO)
    }

    /// Like [`poll`](Self::poll), but waits up to `timeout` for a build to finish.
    pub fn wait(&mut self, renderer: &mut Renderer, timeout: Duration) -> Option<Reload<T>> {
        let first = self.results.recv_timeout(timeout).ok()?;
        let mut newest_good = None;
        let mut errors = Diagnostics::new();
        let mut refusals = Diagnostics::new();
        for result in std::iter::once(first).chain(self.results.try_iter()) {
            match result {
                Ok(success) => {
                    refusals.extend(success.refusals.clone());
                    newest_good = Some(success);
                    errors = Diagnostics::new();
                }
                Err(mistakes) => errors = mistakes,
            }
        }
        let mut swapped = None;
        if let Some(Success {
            prepared, extra, ..
        }) = newest_good
        {
            let path = prepared.plan().path().to_owned();
            if errors.keep(renderer.install(prepared)).is_some() {
                self.catch_up(renderer, &path, &mut refusals);
                swapped = Some(extra);
            }
        }
        errors.extend(refusals);
        Some(Reload { swapped, errors })
    }

    /// Gives a new plan what was set while it was being built.
    fn catch_up(&self, renderer: &mut Renderer, path: &Path, refusals: &mut Diagnostics) {
        let settings = lock(&self.settings).clone();
        for (name, text) in settings.of(path) {
            match renderer.try_set_param(name, text) {
                Ok(Setting::Done) => {}
                Ok(Setting::NeedsPlan) => drop(self.messages.send(Message::Settings)),
                Err(error) => {
                    lock(&self.settings).remove(name);
                    if error.code() != Code::UnknownParam {
                        refusals.push(settings::refusal(name, text, error));
                    }
                }
            }
        }
    }
}

/// What has happened since the last [`Reloader::poll`].
#[non_exhaustive]
pub struct Reload<T = ()> {
    /// Present if the renderer has a new plan, with what the recipe made beside it.
    pub swapped: Option<T>,
    /// What is wrong with the files as they are now. It has no error if the running plan is up to date, but may warn
    /// that a value from [`Reloader::set_param`] was taken back.
    pub errors: Diagnostics,
}

impl<T> Drop for Reloader<T> {
    fn drop(&mut self) {
        let _ = self.messages.send(Message::Stop);
    }
}
