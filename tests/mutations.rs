//! Valid pipelines and shaders with random words changed. Nothing may panic, and whatever `check` accepts must run
//! with no error from wgpu.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use ronder_graph::{Options, Profile, Renderer, wgpu};

use crate::support::{MAIN, Project, gpu, noop_device, seeded};

const PIPELINE: &str = r#"Pipeline(version: 1,
    imports: {"Effect": "effect.ron"},
    params: {"mode": Choice(default: Plain, of: [Plain, Busy]), "gain": Float(default: 0.5, min: 0), "rounds": Int(default: 2),
        "restart": Trigger(key: "R"), "corner": Vec4(default: (0, 1, 2, 3))},
    constants: {"side": "$( rounds * 4 )"},
    nodes: {
        "scene": Scene(file: "scene.ron"),
        "visible": Cull(scene: "scene"),
        "drawn": Draw(shader: "draw.wgsl", draws: "visible", format: Rgba16Float, depth_mode: Write),
        "again": Draw(shader: "draw.wgsl", draws: "visible", over: "drawn", depth: "drawn.depth", blend: Add, depth_mode: Test),
        "count": Compute(shader: "count.wgsl", inputs: {"source": "again"}, params: {"size": 4}, dispatch: Over("result"), outputs: {
            "result": Texture(format: Rgba8Unorm, size: Like("drawn"), layers: 1),
            "total": Buffer(bytes: 16, from: Previous(of: "count.total", reset: "$restart")),
        }),
        "blur": Repeat(count: "$rounds", carry: "color", node: Effect(color: "count.result", total: "count.total", amount: "$gain")),
        "list": Compute(shader: "list.wgsl", outputs: {"total": Buffer(count: "$side")}, dispatch: Threads(8, 1, 1)),
        "mask": Raster(shader: "raster.wgsl", vertices: 3, instances: 2, indices: "list", topology: TriangleList, depth: "drawn.depth",
            stencil: (value: 1, pass: Replace), depth_bias: (constant: 1), outputs: {"extra": Texture(format: Rgba8Unorm, samples: 1)}),
        "masked": Raster(shader: "raster.wgsl", indirect: "list", over: "drawn", blend: Max, stencil: (from: "mask.stencil", test: Equal)),
        "chain": Mips(of: "masked", reduce: Max, format: Rgba16Float),
        "halves": Repeat(count: "$( min( 3 , 99 ) )", index: "i", carry: "source", node: Fullscreen(shader: "effect.wgsl", size: Like(Carried, 0.5),
            inputs: {"source": "chain", "total": "list"}, params: {"amount": "$( gain / ( i + 1 ) )"}, samplers: {"linear_clamp": (wrap: Mirror)})),
        "mean": Accumulate(rounds: 3, carry: "source", node: Fullscreen(shader: "effect.wgsl", uses: ["scene"], size: Scale(0.5),
            inputs: {"source": "drawn", "total": Previous(of: "list", start: "list")}, params: {"amount": 1})),
        "pick": Select(on: "$mode", cases: {Plain: "drawn", Busy: "blur"}),
        "out": Fullscreen(shader: "sum.wgsl", inputs: {"a": "pick", "b": Previous(of: "out", start: "mean", reset: "$( corner.y > 1 )")}, format: Rgba16Float, size: Fixed(8, 8), blend: Replace),
    },
    outputs: {"color": "out", "depth": "again.depth", "blurred": "blur", "half": Round("halves", 1), "extra": "mask.extra"},
)"#;

const EFFECT: &str = r#"Pipeline(version: 1,
    inputs: {"color": Texture, "total": Buffer},
    params: {"amount": Float(default: 1)},
    nodes: {"out": Fullscreen(shader: "effect.wgsl", inputs: {"source": "color", "total": "total"}, params: {"amount": "$amount"}, over: "color")},
    outputs: {"color": "out"},
)"#;

const EFFECT_SHADER: &str = "
struct Params { amount: f32 }
var<uniform> params: Params;
var source: texture_2d<f32>;
var linear_clamp: sampler;
var<storage, read> total: array<u32>;
@fragment fn main(@location(0) uv: vec2f) -> @location(0) vec4f {
    return vec4f(vec4f(textureSample(source, linear_clamp, uv.xy)) * f32(params.amount) + f32(total[0]));
}";

const COUNT_SHADER: &str = "
override size: u32 = 2;
var source: texture_2d<f32>;
var result: texture_storage_2d<rgba8unorm, write>;
var<storage, read_write> total: array<u32, 4>;
var<workgroup> shared_sum: array<u32, 16>;
@compute @workgroup_size(size, 4, 1) fn main(@builtin(global_invocation_id) id: vec3u) {
    total[0] = shared_sum[1];
    textureStore(result, id.xy, vec4f(textureLoad(source, id.xy, 0)));
}";

const DRAW_SHADER: &str = "
import ronder::common::view::view;
struct Between { @builtin(position) pixel: vec4f, @location(0) shade: vec2f }
@vertex fn place(@location(0) position: vec3f, @location(1) uv: vec2f) -> Between {
    return Between(view.clip_from_world * vec4f(position.xyz, 1), uv.xy);
}
@fragment fn main(@location(0) shade: vec2f) -> @location(0) vec4f { return vec4f(f32(shade.x)); }";

const LIST_SHADER: &str = "
struct Frame { age: u32 }
var<uniform> frame: Frame;
var<storage, read_write> total: array<u32>;
@compute @workgroup_size(8) fn main(@builtin(local_invocation_index) id: u32) { total[id] = u32(id < 2 && frame . age < 99); }";

const RASTER_SHADER: &str = "
struct Targets { @location(0) color: vec4f, @location(1) extra: vec4f }
@vertex fn place(@builtin(vertex_index) id: u32) -> @builtin(position) vec4f { return vec4f(f32(id)); }
@fragment fn main() -> Targets { return Targets(vec4f(1), vec4f(0.5)); }";

const FILES: [(&str, &str); 7] = [
    ("main.ron", PIPELINE),
    ("effect.ron", EFFECT),
    ("effect.wgsl", EFFECT_SHADER),
    ("count.wgsl", COUNT_SHADER),
    ("draw.wgsl", DRAW_SHADER),
    ("list.wgsl", LIST_SHADER),
    ("raster.wgsl", RASTER_SHADER),
];

/// A word is mostly swapped for another of its family, so that many mutants get past the parser.
const FAMILIES: [&str; 20] = [
    "0 1 2 3 4 6 8 12 16 17 64 257 9000 70000 4294967296 0.5 -1",
    "Rgba16Float Rgba8Unorm Rgba8UnormSrgb Rgba32Float R32Float R32Uint Rg32Float Rgba8Snorm Rg11b10Ufloat R16Unorm Bgra8Unorm Rgba8Sint",
    r#""drawn" "drawn.depth" "again" "again.depth" "count.result" "count.total" "blur" "pick" "out" "visible" "list" "mask" "mask.stencil" "mask.extra" "masked" "chain" "halves" "mean" "scene" Carried Previous("drawn.depth") Previous("blur") None"#,
    r#""source" "result" "total" "color" "a" "b" "amount" "size""#,
    "Replace Add Alpha Multiply Write Test Off Min Max",
    "layers depth from over samples",
    "TriangleList TriangleStrip LineList LineStrip PointList",
    "vertices instances indices indirect",
    "count bytes",
    "of start reset",
    "Repeat Accumulate",
    "Vec2 Vec3 Vec4 Mat4 Trigger Bool",
    "time delta age round pointer buttons",
    "rounds gain side i frame.width",
    "f32 u32 i32 vec2f vec3f vec4f vec4u vec2u f16",
    "texture_2d texture_2d_array texture_3d texture_cube texture_multisampled_2d texture_storage_2d texture_storage_2d_array",
    "read write read_write uniform storage",
    "rgba8unorm rgba16float r32float rg32float rgba8snorm",
    "linear_clamp nearest_repeat compare_less_equal params frame view material lights",
    "position uv normal color transform_x",
];

fn words(text: &str) -> Vec<&str> {
    let is_word = |c: u8| c.is_ascii_alphanumeric() || b"_\".$".contains(&c);
    text.as_bytes()
        .chunk_by(|&a, &b| is_word(a) && is_word(b))
        .map(|word| std::str::from_utf8(word).unwrap())
        .collect()
}

#[derive(Clone, Debug)]
enum Mutation {
    /// One word becomes a relative, at one place or all through its file.
    Swap {
        place: Index,
        relative: Index,
        everywhere: bool,
    },
    /// Any word is replaced by any other, or removed.
    Wild { place: Index, other: Option<Index> },
}

fn mutate(text: &str, mutation: &Mutation) -> String {
    let mut words = words(text);
    let family = |word: &str| {
        FAMILIES
            .iter()
            .map(|family| family.split(' ').collect::<Vec<_>>())
            .find(|family| family.contains(&word))
    };
    match mutation {
        Mutation::Swap {
            place,
            relative,
            everywhere,
        } => {
            let at = *place.get(
                &(0..words.len())
                    .filter(|&at| family(words[at]).is_some())
                    .collect::<Vec<_>>(),
            );
            let old = words[at];
            let new = *relative.get(&family(words[at]).unwrap());
            for (_, word) in words
                .iter_mut()
                .enumerate()
                .filter(|(index, word)| *index == at || *everywhere && **word == old)
            {
                *word = new;
            }
        }
        Mutation::Wild { place, other } => {
            *place.get_mut(&mut words) = other.map_or("", |other| *other.get(&words))
        }
    }
    words.concat()
}

fn mutants() -> impl Strategy<Value = Vec<(&'static str, String)>> {
    let mutation = prop_oneof![
        5 => (any::<Index>(), any::<Index>(), prop::bool::weighted(0.3)).prop_map(|(place, relative, everywhere)| Mutation::Swap { place, relative, everywhere }),
        1 => (any::<Index>(), any::<Option<Index>>()).prop_map(|(place, other)| Mutation::Wild { place, other }),
    ];
    prop::collection::vec(
        (
            prop::sample::select(&[0usize, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6][..]),
            mutation,
        ),
        1..3,
    )
    .prop_map(|mutations| {
        let mut files = FILES.map(|(name, text)| (name, text.to_owned()));
        for (file, mutation) in &mutations {
            files[*file].1 = mutate(&files[*file].1, mutation);
        }
        files
            .into_iter()
            .zip(FILES)
            .filter(|((_, text), (_, original))| text != original)
            .map(|(file, _)| file)
            .collect()
    })
}

/// Runs `cases` mutants, and `frame` for each frame of those that are accepted.
fn run_mutants(
    cases: u32,
    profile: Profile,
    renderer: Renderer,
    frame: impl Fn(&mut Renderer) -> Result<(), String>,
) {
    let mut base = Project::empty();
    for (name, text) in FILES {
        base = base.file(name, text);
    }
    let base = base.file("scene.ron", "Scene(version: 1, objects: [(shape: Box())])");
    let options = Options::new()
        .size(8, 8)
        .profile(profile)
        .memory_budget(64 << 20);
    let unchanged = base.check(&options);
    assert!(unchanged.is_empty(), "{unchanged}");

    let renderer = std::cell::RefCell::new(renderer);
    let accepted = Cell::new(0);
    let result = TestRunner::new(seeded(cases)).run(&mutants(), |changed| {
        let mut project = base.clone();
        for (name, text) in changed {
            project = project.file(name, text);
        }
        let found = project.check(&options);
        prop_assert!(
            found.iter().all(|mistake| mistake.file().is_some()
                && mistake.help().is_some()
                && !mistake.to_string().is_empty()),
            "{}",
            found
        );
        if found.has_errors() {
            return Ok(());
        }
        accepted.set(accepted.get() + 1);
        let plan = project
            .compiler
            .compile(MAIN, &options)
            .unwrap_or_else(|_| base.plan(&options));
        let has_modes = plan.params().iter().any(|param| {
            param.spec.ty().to_string() == "Plain | Busy" && param.spec.name() == "mode"
        });
        let mut variants = vec![options.clone()];
        if has_modes {
            variants.push(options.clone().set("mode", "Busy"));
        }
        for options in variants {
            let renderer = &mut *renderer.borrow_mut();
            let loaded = project
                .compiler
                .compile(MAIN, &options.want_all())
                .and_then(|plan| renderer.load(plan))
                .map_err(|error| error.to_string());
            prop_assert_eq!(
                loaded
                    .and_then(|()| frame(renderer))
                    .and_then(|()| frame(renderer)),
                Ok(())
            );
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(
        accepted.get() > cases / 10,
        "only {} mutants were accepted",
        accepted.get()
    );
}

#[test]
fn what_check_accepts_runs_on_a_device_with_just_the_profiles_limits() {
    for profile in [Profile::webgpu(), Profile::native()] {
        let (_, device, queue) = noop_device(profile.limits(), profile.features());
        run_mutants(400, profile, Renderer::new(&device, &queue), |renderer| {
            let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
            let mut encoder = device.create_command_encoder(&Default::default());
            renderer
                .record(&mut encoder)
                .map_err(|error| error.to_string())?;
            queue.submit([encoder.finish()]);
            pollster::block_on(scope.pop()).map_or(Ok(()), |error| Err(error.to_string()))
        });
    }
}

#[test]
fn what_check_accepts_runs_on_the_real_adapter() {
    let gpu = gpu();
    let profile = if gpu.adapter.get_info().backend == wgpu::Backend::Gl {
        Profile::opengl()
    } else {
        Profile::webgpu()
    };
    run_mutants(150, profile, gpu.renderer(), |renderer| {
        gpu.run_frame(renderer).map_err(|error| error.to_string())
    });
}
