//! WGSL files: imports, parsing and validation by naga, and reflection.

mod compose;
mod conditions;
mod coverage;
mod errors;
mod extensions;
mod functions;
mod imports;
mod linked;
mod loops;
mod names;
mod reflect;
mod source_map;
mod stage;
#[cfg(test)]
mod tests;
mod tokens;
mod translate;
mod uniform;
mod usage;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use naga::valid::{ModuleInfo, ValidationFlags, Validator};
use ronder_source::{Code, Diagnostic, Diagnostics, Files, Span, quoted_list, suggest};

use crate::profile::Profile;
use compose::{Composition, RootScope};
use source_map::SourceMap;

pub(crate) use compose::STANDARD_SHADERS;
pub(crate) use coverage::writes_every_texel;
pub(crate) use linked::{LinkedModule, ROOT_SCOPE, scope_of, scoped, unscoped};
pub(crate) use loops::loop_cap_warning;
pub(crate) use reflect::{Location, SampleKind, Variable, VariableType};
pub(crate) use stage::Stage;
pub(crate) use translate::check_translation;
pub use uniform::UniformValue;
pub(crate) use uniform::{Member, Scalar};

/// A WGSL file with its imports, parsed and validated.
#[derive(Clone)]
pub struct Shader {
    pub(crate) module: Arc<Module>,
    entry_point: Option<Arc<str>>,
}

pub(crate) struct Module {
    pub path: PathBuf,
    /// Covers the text of the file and of its imports.
    pub hash: u64,
    pub naga: naga::Module,
    pub info: ModuleInfo,
    pub variables: Vec<Variable>,
    pub warning: Option<Diagnostic>,
    /// Every name in the code of the files that are in a scope.
    pub scoped_words: HashSet<String>,
    map: SourceMap,
}

/// A shader in a role.
#[derive(Clone)]
pub(crate) struct StageRequest {
    pub stage: naga::ShaderStage,
    pub shader: Shader,
}

impl Shader {
    /// Picks a function by name, for a file that has several for one stage.
    pub fn entry_point(&self, name: &str) -> Self {
        Self {
            module: self.module.clone(),
            entry_point: Some(name.into()),
        }
    }

    /// Whether the file has a `@vertex` function.
    pub fn has_vertex_stage(&self) -> bool {
        self.module
            .entry_points(naga::ShaderStage::Vertex)
            .next()
            .is_some()
    }

    /// Whether its `@vertex` function calls one of this name, itself or through others.
    pub fn vertex_calls(&self, function: &str) -> bool {
        let request = StageRequest {
            stage: naga::ShaderStage::Vertex,
            shader: self.clone(),
        };
        request
            .find()
            .is_ok_and(|stage| self.module.calls(&stage.entry_point().function, function))
    }

    pub(crate) fn load(
        files: &Files,
        path: &Path,
        linked: &[LinkedModule],
        profile: &Profile,
    ) -> Result<Self, Diagnostics> {
        let composition = Composition::read(files, path, linked)?;
        let parse = |root| Module::parse(path, &composition, root, profile);
        let module = if composition.has_imports() {
            parse(RootScope::Own).or_else(|error| match parse(RootScope::Shared) {
                // Such shaders have run, so they still do.
                Ok(module) => Ok(Module {
                    warning: Some(borrowed_name(&error, path)),
                    ..module
                }),
                Err(_) => Err(error),
            })
        } else {
            parse(RootScope::Shared)
        };
        let module = module.map_err(|error| errors::with_missing_import(error, files))?;
        Ok(Self {
            module: Arc::new(module),
            entry_point: None,
        })
    }

    pub(crate) fn fullscreen_vertex() -> &'static Self {
        static SHADER: LazyLock<Shader> = LazyLock::new(|| {
            Shader::built_in("fullscreen.wgsl", include_bytes!("fullscreen.wgsl"))
        });
        &SHADER
    }

    pub(crate) fn first_depth_sample() -> &'static Self {
        static SHADER: LazyLock<Shader> = LazyLock::new(|| {
            Shader::built_in(
                "first_depth_sample.wgsl",
                include_bytes!("first_depth_sample.wgsl"),
            )
        });
        &SHADER
    }

    pub(crate) fn copy_depth() -> &'static Self {
        static SHADER: LazyLock<Shader> = LazyLock::new(|| {
            Shader::built_in("copy_depth.wgsl", include_bytes!("copy_depth.wgsl"))
        });
        &SHADER
    }

    pub(crate) fn resample() -> &'static Self {
        static SHADER: LazyLock<Shader> =
            LazyLock::new(|| Shader::built_in("resample.wgsl", include_bytes!("resample.wgsl")));
        &SHADER
    }

    /// The same file, with no function picked.
    pub(crate) fn whole_file(&self) -> Self {
        Self {
            module: self.module.clone(),
            entry_point: None,
        }
    }

    /// The fragment function. `None` if the file has none, and none is asked for by name.
    pub(crate) fn fragment_stage(&self) -> Result<Option<Stage>, Diagnostic> {
        let stage = naga::ShaderStage::Fragment;
        if self.entry_point.is_none() && self.module.entry_points(stage).next().is_none() {
            return Ok(None);
        }
        StageRequest {
            stage,
            shader: self.clone(),
        }
        .find()
        .map(Some)
    }

    pub(crate) fn built_in(name: &str, text: &'static [u8]) -> Self {
        let files = Files::new().embed(name, text);
        let path = format!("ronder:/{name}");
        Self::load(&files, Path::new(&path), &[], &Profile::opengl())
            .expect("the built-in shaders are valid")
    }
}

/// naga recurses with large frames, and the caller's thread may have as little as one megabyte.
fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new()
            .stack_size(128 << 20)
            .spawn_scoped(scope, &work)
        {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

/// `error` is what comes of giving each file its own scope.
fn borrowed_name(error: &Diagnostic, shader: &Path) -> Diagnostic {
    let file = shader.file_stem().unwrap_or_default().display();
    let message = format!(
        "this relies on a name that `{}` declares, and does not import it",
        shader.display()
    );
    let help = format!("add `import package::{file}::NAME;`, or pass the value as an argument");
    let warning = Diagnostic::warning(Code::ShaderImport, message)
        .with_note(error.message())
        .with_help(help);
    match error.span() {
        Some(span) => warning.at(span),
        None => warning,
    }
}

impl Module {
    fn parse(
        path: &Path,
        composition: &Composition,
        root: RootScope,
        profile: &Profile,
    ) -> Result<Self, Diagnostic> {
        let (text, map) = composition.join(root);
        let parsed = on_deep_stack(|| naga::front::wgsl::parse_str(&text));
        let mut naga = parsed.map_err(|error| errors::parse_error(&error, &map))?;

        // Variables are bound by name, so the author's numbers may be missing or clash between files.
        for (handle, variable) in naga.global_variables.iter_mut() {
            if reflect::is_resource(variable) {
                variable.binding = Some(naga::ResourceBinding {
                    group: 0,
                    binding: handle.index() as u32,
                });
            }
        }
        let info =
            Validator::new(ValidationFlags::all(), profile.shader_capabilities()).validate(&naga);
        let info = info.map_err(|error| {
            let error = errors::validation_error(&error, &naga, &map);
            match extensions::lacking(&naga, profile).zip(error.span()) {
                Some((lacking, span)) => lacking.at(span),
                None => error,
            }
        })?;
        Ok(Self {
            path: path.to_owned(),
            hash: crate::hash::fingerprint(&text),
            variables: reflect::variables(&naga, &map),
            warning: None,
            scoped_words: composition.scoped_words(),
            naga,
            info,
            map,
        })
    }

    pub fn span(&self, span: naga::Span) -> Span {
        self.map.span(span)
    }

    /// The file's own functions for a stage, without those of its imports.
    fn entry_points(
        &self,
        stage: naga::ShaderStage,
    ) -> impl Iterator<Item = (usize, &naga::EntryPoint)> {
        let all = self.naga.entry_points.iter().enumerate();
        all.filter(move |(_, entry)| entry.stage == stage && self.map.names.is_own(&entry.name))
    }
}

impl StageRequest {
    pub fn find(&self) -> Result<Stage, Diagnostic> {
        let Shader {
            module,
            entry_point,
        } = &self.shader;
        let mut found = Vec::new();
        for (index, entry) in module.entry_points(self.stage) {
            let name = module.map.names.unmangle(&entry.name);
            if entry_point.as_deref().is_none_or(|wanted| wanted == name) {
                found.push((index, name));
            }
        }
        if let [(index, _)] = found[..] {
            return Ok(Stage::new(module.clone(), index));
        }

        let file = module.path.display();
        let attribute = format!("@{:?}", self.stage).to_lowercase();
        let error = |message: String| Diagnostic::error(Code::EntryPoint, message);
        if found.is_empty() {
            let name = entry_point
                .as_ref()
                .map_or(String::new(), |name| format!(" `{name}`"));
            let message = format!("`{file}` has no `{attribute}` function{name}");
            let known: Vec<_> = module
                .entry_points(self.stage)
                .map(|(_, entry)| module.map.names.unmangle(&entry.name))
                .collect();
            let help = match entry_point {
                Some(wanted) if !known.is_empty() => suggest(wanted, "functions", known),
                _ => format!("mark the function to run with `{attribute}`"),
            };
            return Err(error(message).with_help(help));
        }
        let names = quoted_list(found.iter().map(|(_, name)| name));
        let field = match self.stage {
            naga::ShaderStage::Vertex => "vertex_entry",
            _ => "entry",
        };
        let message = format!("`{file}` has several `{attribute}` functions: {names}");
        Err(error(message).with_help(format!("pick one with `{field}: \"{}\"`", found[0].1)))
    }
}
