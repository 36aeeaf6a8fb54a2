//! What the tests share.

pub mod cases;
pub mod folder;
pub mod stage;

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use proptest::test_runner::{Config, RngSeed};
use ronder_graph::headless::{Gpu, Picture};
use ronder_graph::node::NodeKind;
use ronder_graph::{Code, Compiler, Diagnostics, Options, Plan, Renderer, Severity};

pub const MAIN: &str = "ronder:/test/main.ron";

pub const FILL: &str = "
struct Params { color: vec3f }
var<uniform> params: Params;
@fragment fn main() -> @location(0) vec4f { return vec4f(params.color, 1); }";

pub const ADD: &str = "
struct Params { amount: f32 }
var<uniform> params: Params;
var source: texture_2d<f32>;
@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return vec4f(textureLoad(source, vec2i(at.xy), 0).rgb + params.amount, 1);
}";

pub const SUM: &str = "
var a: texture_2d<f32>;
var b: texture_2d<f32>;
@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return vec4f(textureLoad(a, vec2i(at.xy), 0).rgb + textureLoad(b, vec2i(at.xy), 0).rgb, 1);
}";

pub const CLOCK: &str = "
struct Frame { size: vec2f, time: f32, number: u32 }
var<uniform> frame: Frame;
@fragment fn main() -> @location(0) vec4f { return vec4f(f32(frame.number), frame.time, frame.size); }";

/// One device for all tests, taken in turn: OpenGL has one context, and gives up if it must wait long for it.
pub fn gpu() -> MutexGuard<'static, Gpu> {
    static GPU: LazyLock<Mutex<Gpu>> =
        LazyLock::new(|| Mutex::new(Gpu::new().unwrap_or_else(|error| panic!("{error}"))));
    GPU.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A device that validates and draws nothing. Its adapter has the limits too, since wgpu checks indirect draws by those.
pub fn noop_device(
    limits: &wgpu::Limits,
    features: wgpu::Features,
) -> (wgpu::Adapter, wgpu::Device, wgpu::Queue) {
    let mut instance = wgpu::InstanceDescriptor::new_without_display_handle();
    instance.backends = wgpu::Backends::NOOP;
    instance.backend_options.noop.enable = true;
    instance.backend_options.noop.limits = Some(limits.clone());
    let instance = wgpu::Instance::new(instance);
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor {
        required_limits: limits.clone(),
        required_features: features,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    (adapter, device, queue)
}

/// The bytes of a picture file.
pub fn encoded(picture: impl Into<image::DynamicImage>, format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    picture
        .into()
        .write_to(std::io::Cursor::new(&mut bytes), format)
        .unwrap();
    bytes
}

pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES")
        .ok()
        .and_then(|cases| cases.parse().ok())
        .unwrap_or(cases);
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    }
}

/// Files in memory, beside a few small shaders.
#[derive(Clone)]
pub struct Project {
    pub compiler: Compiler,
}

impl Project {
    pub fn empty() -> Self {
        let shaders = [
            ("fill.wgsl", FILL),
            ("add.wgsl", ADD),
            ("sum.wgsl", SUM),
            ("clock.wgsl", CLOCK),
        ];
        let mut project = Self {
            compiler: ronder_nodes::compiler(),
        };
        for (name, text) in shaders {
            project = project.file(name, text);
        }
        project
    }

    /// `body` is all of `main.ron` after its version.
    pub fn new(body: &str) -> Self {
        Self::empty().pipeline("main.ron", body)
    }

    /// A pipeline whose one output is the node `out`.
    pub fn of_nodes(nodes: &str) -> Self {
        Self::new(&format!(
            "nodes: {{\n{nodes}\n}}, outputs: {{\"color\": \"out\"}}"
        ))
    }

    pub fn pipeline(self, name: &str, body: &str) -> Self {
        self.file(name, format!("Pipeline(version: 1,\n{body}\n)"))
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let files = self
            .compiler
            .files()
            .clone()
            .embed(format!("test/{name}"), contents.as_ref().to_vec());
        Self {
            compiler: self.compiler.with_files(files),
        }
    }

    pub fn kind(self, kind: impl NodeKind) -> Self {
        Self {
            compiler: self.compiler.register(kind),
        }
    }

    pub fn plan(&self, options: &Options) -> Plan {
        self.compiler.compile(MAIN, options).unwrap()
    }

    pub fn check(&self, options: &Options) -> Diagnostics {
        self.compiler.check(MAIN, options)
    }

    /// The first error of `check` has this code, points at the text `place`, and gives a remedy.
    #[track_caller]
    pub fn assert_error(&self, code: Code, place: &str) {
        let found = self.check(&Options::new());
        let Some(error) = found
            .iter()
            .find(|mistake| mistake.severity() == Severity::Error)
        else {
            panic!("no error at `{place}`\n{found}");
        };
        let text = error.span().map(|span| span.text());
        assert_eq!((error.code(), text), (code, Some(place)), "{found}");
        assert!(error.help().is_some(), "{found}");
    }

    /// Starts it at 8 × 8 pixels.
    pub fn run(&self) -> Run {
        self.run_with(|options| options)
    }

    pub fn run_with(&self, adjust: impl FnOnce(Options) -> Options) -> Run {
        let gpu = gpu();
        let options = adjust(gpu.options().size(8, 8));
        let mut run = Run {
            renderer: gpu.renderer(),
            options,
            gpu,
        };
        run.reload(self, |options| options);
        run
    }
}

pub struct Run {
    pub renderer: Renderer,
    pub options: Options,
    pub gpu: MutexGuard<'static, Gpu>,
}

impl Run {
    pub fn reload(&mut self, project: &Project, adjust: impl FnOnce(Options) -> Options) {
        self.options = adjust(self.options.clone());
        self.renderer.load(project.plan(&self.options)).unwrap();
    }

    /// Runs a frame, and returns the passes that ran.
    pub fn step(&mut self) -> Vec<String> {
        self.gpu.run_frame(&mut self.renderer).unwrap();
        let passes = self.renderer.plan().unwrap().report().passes;
        self.renderer
            .stats()
            .passes
            .iter()
            .map(|&pass| passes[pass].name.clone())
            .collect()
    }

    /// Runs a frame, and returns its default output.
    pub fn frame(&mut self) -> Picture {
        self.step();
        self.read_first()
    }

    pub fn read_first(&mut self) -> Picture {
        let output = self
            .renderer
            .plan()
            .unwrap()
            .outputs()
            .next()
            .unwrap()
            .to_owned();
        self.read(&output)
    }

    /// Runs frames until progressive nodes have converged, and returns the default output.
    pub fn converge(&mut self) -> Picture {
        let most = self.renderer.plan().unwrap().frames_to_converge();
        for _ in 0..most {
            if self.step().is_empty() || self.renderer.progress() == 1.0 {
                break;
            }
        }
        assert_eq!(self.renderer.progress(), 1.0);
        self.read_first()
    }

    /// Runs a frame whose pixels are all the same.
    pub fn color(&mut self) -> [f32; 4] {
        let picture = self.frame();
        assert!(
            picture
                .pixels
                .iter()
                .all(|&pixel| pixel == picture.pixels[0]),
            "{picture:?}"
        );
        picture.pixels[0]
    }

    pub fn count(&self, node: &str, name: &str) -> u64 {
        self.renderer
            .counts()
            .iter()
            .find(|count| count.node == node && count.name == name)
            .unwrap()
            .value
    }

    pub fn read(&mut self, output: &str) -> Picture {
        self.gpu.read_picture(&mut self.renderer, output).unwrap()
    }
}
