//! `ronder render`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ronder_graph::headless::Gpu;
use ronder_graph::plan::Runs;
use ronder_graph::{
    Code, Compiler, Diagnostic, Diagnostics, Options, Plan, Reload, Reloader, Renderer,
};
use ronder_scene::{MeshFormat, Scene};

use crate::job::{Built, Job, find_pipeline};
use crate::pointer::{PointerPath, Stop, parse_stop};
use crate::{Failure, console, output, picture};

const FRAME_PLACEHOLDER: &str = "{frame}";

/// Renders a pipeline to a picture file
#[derive(Clone, clap::Args)]
#[command(after_help = "\
Examples:
  ronder render
  ronder render --scene helmet.glb --size 1920x1080 -o helmet.png
  ronder render shoe.glb --variant beach --camera fitted
  ronder render trails.ron --frames 120 -o 'frames/{frame}.png'
  ronder render --show gbuffer.normal -o normals.exr
  ronder render isosurface --scene head.nrrd --set capped=true -o head.stl
  ronder render technical --scene part.stl -o part.svg")]
pub struct Args {
    #[command(flatten)]
    job: Job,
    /// An output of the pipeline, or any `node.port` [default: its first output that suits the file]
    #[arg(long, value_name = "OUTPUT")]
    show: Option<String>,
    /// How many frames to run [default: until progressive nodes have converged]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Holds the pointer's left button down there, from 0,0 at the top left to 1,1. Several make a path over the frames, and `None` lifts it
    #[arg(long, value_name = "U,V", allow_hyphen_values = true, value_parser = parse_stop)]
    pointer: Vec<Stop>,
    /// A .png, .exr or .pfm file; for geometry .obj, .ply, .stl or .glb; .svg for a drawing; or .light to bake. With `{frame}` in its name, every frame is written
    #[arg(short, long, value_name = "FILE", default_value = "ronder.png", value_parser = parse_output)]
    output: PathBuf,
    /// Renders again whenever a file changes. After a mistake, the output stays as it is
    #[arg(long)]
    watch: bool,
}

/// What a file's ending asks for.
#[derive(Clone, Copy)]
enum Content {
    Picture,
    Mesh(MeshFormat),
    Drawing,
    BakedLight,
}

impl Content {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_string_lossy().to_lowercase().as_str() {
            "obj" => Some(Self::Mesh(MeshFormat::Obj)),
            "ply" => Some(Self::Mesh(MeshFormat::Ply)),
            "stl" => Some(Self::Mesh(MeshFormat::Stl)),
            "glb" => Some(Self::Mesh(MeshFormat::Glb)),
            "svg" => Some(Self::Drawing),
            "light" => Some(Self::BakedLight),
            _ if picture::Format::of(path).is_ok() => Some(Self::Picture),
            _ => None,
        }
    }

    fn port_types(self) -> &'static [&'static str] {
        match self {
            Self::Picture => &[],
            Self::Mesh(_) => &["Scene", "Surface", "Solution"],
            Self::Drawing => &["Drawing"],
            Self::BakedLight => &["Solution"],
        }
    }
}

fn parse_output(text: &str) -> Result<PathBuf, String> {
    if Content::of(Path::new(text)).is_some() {
        return Ok(text.into());
    }
    let help = "the ending picks the format: use .png, .exr or .pfm; \
        for geometry .obj, .ply, .stl or .glb; .svg for a drawing; or .light to bake";
    Err(help.into())
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    if args.watch {
        return watch(compiler, args);
    }
    let (gpu, built) = args
        .job
        .build_on_new_gpu(compiler, |options| args.wanting(compiler, options))?;
    built.tell();
    Ok(args.write_frames(&gpu, &mut built.start(&gpu)?, &built)?)
}

fn watch(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let gpu = Gpu::new()?;
    let mut renderer = gpu.renderer();
    let own = args.clone();
    let options = args.job.options(gpu.profile());
    let recipe = move |compiler: &Compiler| {
        let options = || Ok(own.wanting(compiler, options.clone()));
        let built = own.job.build(compiler, options)?;
        Ok((built.plan.clone(), built))
    };
    let mut reloader = Reloader::with_recipe(&renderer, compiler.clone(), recipe);
    loop {
        let Some(Reload {
            swapped,
            mut errors,
            ..
        }) = reloader.wait(&mut renderer, Duration::from_secs(3600))
        else {
            continue;
        };
        if let Some(built) = swapped {
            built.tell();
            if let Some(scene) = &built.scene {
                renderer.set_data(scene.clone());
            }
            // The picture is the one that the same command would give without `--watch`.
            renderer.rewind();
            errors.keep(args.write_frames(&gpu, &mut renderer, &built));
        }
        console::diagnostics(&errors);
        console::message(if errors.is_empty() {
            "watching for changes"
        } else {
            "waiting for a fix"
        });
    }
}

/// Runs `frames` frames, or else until progressive nodes have converged, and calls `after_each` with the frame's number.
pub fn run_frames(
    gpu: &Gpu,
    renderer: &mut Renderer,
    frames: Option<u64>,
    pointer: &PointerPath,
    mut after_each: impl FnMut(&mut Renderer, u64) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
    let mut progress = console::Convergence::new();
    let to_converge = renderer.plan().map_or(1, |plan| plan.frames_to_converge());
    let path_frames = frames.unwrap_or(pointer.least_frames());
    for frame in 0..frames.unwrap_or(path_frames - 1 + to_converge) {
        pointer.follow(renderer, frame, path_frames);
        gpu.run_frame(renderer)?;
        after_each(renderer, frame)?;
        progress.show(renderer.progress());
        if frame + 1 >= path_frames && renderer.progress() == 1.0 {
            break;
        }
    }
    let mut warnings = renderer.warnings();
    warnings.extend(renderer.plan().and_then(|plan| pointer.warning(plan)));
    if frames.is_none() && renderer.progress() < 1.0 {
        warnings.extend(renderer.plan().map(never_converges));
    }
    console::diagnostics(&warnings);
    Ok(())
}

fn never_converges(plan: &Plan) -> Diagnostic {
    let message =
        "a progressive node never got far, since something that it reads changes in every frame";
    let help = "keep the time, an animation and any `Previous` out of what it reads";
    Diagnostic::warning(Code::History, message)
        .in_file(plan.path())
        .with_help(help)
}

impl Args {
    pub fn sort_files(&mut self, compiler: &Compiler) {
        self.job.sort_files(compiler);
        self.job.needs_own_light = self.show.is_some();
    }

    fn wanting(&self, compiler: &Compiler, options: Options) -> Options {
        if let Some(output) = &self.show {
            return options.want(output);
        }
        match self.first_output_that_fits(compiler, &options) {
            Some(output) => options.want(output),
            None => options,
        }
    }

    /// `None` for a picture, which is the pipeline's first output.
    fn first_output_that_fits(&self, compiler: &Compiler, options: &Options) -> Option<String> {
        let types = Content::of(&self.output)?.port_types();
        if types.is_empty() {
            return None;
        }
        let pipeline = find_pipeline(self.job.pipeline(), compiler).ok()?;
        let signature = compiler.file_signature(&pipeline).ok()?;
        let mut outputs = signature.outputs().iter();
        let fitting = outputs.find(|port| types.contains(&port.ty()));
        let is_bare_volume = self.job.scene.as_deref().is_some_and(Scene::is_volume_file);
        // A `Surface` is in each volume's own coordinates, and has none of the other meshes.
        let (options, kinds): (_, &[&str]) = match fitting {
            Some(port) if port.ty() == "Surface" && !is_bare_volume => {
                (options.clone().want(port.name()), &["MarchingCubes"])
            }
            // Any pipeline that draws a scene can export it.
            None if types.contains(&"Scene") => (options.clone(), &["MarchingCubes", "Scene"]),
            _ => return Some(fitting?.name().to_owned()),
        };
        let mut nodes = compiler.compile(&pipeline, &options).ok()?.report().nodes;
        nodes.retain(|node| node.kind == "Scene" || node.runs != Runs::Never);
        for kind in kinds {
            if let Some(node) = nodes.iter().find(|node| node.kind == *kind) {
                return Some(node.name.clone());
            }
        }
        Some(fitting?.name().to_owned())
    }

    fn write_frames(
        &self,
        gpu: &Gpu,
        renderer: &mut Renderer,
        built: &Built,
    ) -> Result<(), Diagnostics> {
        let save = |renderer: &mut Renderer, path: &Path| save(gpu, renderer, built.output(), path);
        let pointer = PointerPath(self.pointer.clone());
        let name = self.output.to_string_lossy();
        if name.contains(FRAME_PLACEHOLDER) {
            let numbered =
                |frame: u64| PathBuf::from(name.replace(FRAME_PLACEHOLDER, &format!("{frame:04}")));
            return run_frames(gpu, renderer, self.frames, &pointer, |renderer, frame| {
                save(renderer, &numbered(frame))
            });
        }
        run_frames(gpu, renderer, self.frames, &pointer, |_, _| Ok(()))?;
        save(renderer, &self.output)
    }
}

fn save(gpu: &Gpu, renderer: &mut Renderer, name: &str, path: &Path) -> Result<(), Diagnostics> {
    match Content::of(path) {
        Some(Content::Mesh(format)) => {
            let geometry = ronder_nodes::read_geometry(gpu, renderer, name)?;
            let (bytes, warnings) = geometry.export_with_warnings(format)?;
            console::diagnostics(&warnings.map(|warning| warning.in_file(path)));
            output::write(path, &bytes)?;
        }
        Some(Content::Drawing) => {
            let svg = ronder_nodes::read_svg(renderer, name)?;
            output::write(path, svg.as_bytes())?;
        }
        Some(Content::BakedLight) => {
            let bake = ronder_nodes::read_baked_light(gpu, renderer, name)?;
            output::write(path, &bake)?;
        }
        _ => picture::save(&gpu.read_picture(renderer, name)?, path)?,
    }
    console::message(format_args!("wrote {}", path.display()));
    Ok(())
}
