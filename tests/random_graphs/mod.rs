//! Random DAGs with history, kept results, in-place writes and progressive nodes, against a model on the CPU that
//! computes every node in every frame. Each optimisation and each order must give exactly the model's pictures.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use ronder_graph::node::{Dispatch, Node, NodeKind, Signature, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_graph::{Diagnostics, Optimization, Options};

use crate::support::{MAIN, Project, gpu, seeded};

const ROUNDS: u32 = 3;
const PARAMS: usize = 2;

type Pixels = [u32; 16];

/// Stays below 2²⁴, so that reading it back as a float is exact.
fn hash(a: u32, b: u32) -> u32 {
    (a * 31 + b * 17 + 7) % 65521
}

const COMMON: &str = "
struct Params { seed: u32 }
var<uniform> params: Params;
fn hash(a: u32, b: u32) -> u32 { return (a * 31 + b * 17 + 7) % 65521; }
fn load(t: texture_2d<u32>, p: u32) -> u32 { return textureLoad(t, vec2u(p % 4, p / 4), 0).r; }
fn place(at: vec4f) -> u32 { return u32(at.x) + 4 * u32(at.y); }
var a: texture_2d<u32>;
var b: texture_2d<u32>;
struct Frame { number: u32 }
var<uniform> frame: Frame;";

fn project() -> Project {
    let fragment = |body: &str| {
        format!(
            "{COMMON} @fragment fn main(@builtin(position) at: vec4f) -> @location(0) u32 {{ let p = place(at); {body} }}"
        )
    };
    let compute = |body: &str| {
        format!(
            "{COMMON} var result: texture_storage_2d<r32uint, write>; @compute @workgroup_size(16) fn main(@builtin(local_invocation_index) p: u32) {{ {body} }}"
        )
    };
    let refine = "var state: texture_storage_2d<r32uint, read_write>; struct Round { round: u32 } var<uniform> frame: Round; var a: texture_2d<u32>;
        @compute @workgroup_size(4, 4) fn main(@builtin(local_invocation_id) id: vec3u) {
            textureStore(state, id.xy, vec4u((textureLoad(state, id.xy).r * 31 + (textureLoad(a, id.xy, 0).r + frame.round) * 17 + 7) % 65521));
        }";
    Project::empty()
        .file("constant.wgsl", fragment("return hash(p, params.seed);"))
        .file("clock.wgsl", fragment("return hash(p + frame.number, params.seed);"))
        .file("mix.wgsl", fragment("return hash(load(a, p), load(b, p ^ 1) + params.seed);"))
        .file("paint.wgsl", fragment("if (p + params.seed) % 2 == 0 { discard; } return hash(load(b, p ^ 1), params.seed);"))
        .file("stamp.wgsl", compute("if (p + params.seed) % 3 == 0 { textureStore(result, vec2u(p % 4, p / 4), vec4u(hash(load(b, p ^ 1), params.seed))); }"))
        .file("refine.wgsl", refine)
        .kind(Refine)
}

struct Refine;

impl NodeKind for Refine {
    fn signature(&self) -> Signature {
        Signature::new("Refine", "")
            .input::<Texture>("a", "")
            .output::<Texture>("result", "")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let shader = node.shader("ronder:/test/refine.wgsl")?;
        let input = node.input::<Texture>("a")?;
        node.progressive(ROUNDS);
        let blank = node.texture("state", TextureDesc::new(TextureFormat::R32Uint, [4, 4]));
        let state = node.state(blank);
        let mut next = state;
        node.compute("")
            .bind("a", input)
            .write("state", &mut next)
            .dispatch(&shader, Dispatch::Groups([1; 3]));
        node.carry(state, next);
        node.output("result", next);
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Constant,
    Clock,
    Mix,
    /// Draws over `a`, leaving half of it.
    Paint,
    /// Writes a third of a storage texture that starts as `a`.
    StampOver,
    /// The same, starting from zero.
    Stamp,
    Refine,
}

#[derive(Clone, Copy, Debug)]
struct Input {
    node: usize,
    is_previous: bool,
}

#[derive(Clone, Debug)]
struct RandomNode {
    operation: Operation,
    a: Input,
    b: Input,
    /// The pipeline parameter that is its seed, if its own number is not.
    param: Option<usize>,
}

#[derive(Clone, Debug)]
struct Case {
    nodes: Vec<RandomNode>,
    outputs: [usize; 2],
    /// For each frame, the parameter that changes just before it.
    edits: Vec<Option<usize>>,
}

fn cases() -> impl Strategy<Value = Case> {
    use Operation::*;
    let operation = prop::sample::select(
        &[
            Constant, Clock, Mix, Mix, Mix, Paint, Paint, Paint, Paint, StampOver, StampOver,
            Stamp, Refine,
        ][..],
    );
    let input = || (any::<Index>(), prop::bool::weighted(0.1));
    let node = (
        operation,
        input(),
        input(),
        prop::option::weighted(0.3, 0..PARAMS),
    );
    let edits = prop::collection::vec(prop::option::weighted(0.3, 0..PARAMS), 7);
    (prop::collection::vec(node, 2..12), any::<Index>(), edits).prop_map(
        |(drafts, second_output, edits)| {
            let count = drafts.len();
            let nodes = drafts
                .into_iter()
                .enumerate()
                .map(|(index, (operation, a, b, param))| {
                    // Recent nodes are picked, so that most of the graph stays alive.
                    let input = |(pick, is_previous): (Index, bool)| {
                        if is_previous {
                            Input {
                                node: pick.index(count),
                                is_previous,
                            }
                        } else {
                            Input {
                                node: index.saturating_sub(1 + pick.index(3)),
                                is_previous,
                            }
                        }
                    };
                    RandomNode {
                        operation: if index == 0 { Constant } else { operation },
                        a: input(a),
                        b: input(b),
                        param,
                    }
                });
            Case {
                nodes: nodes.collect(),
                outputs: [count - 1, second_output.index(count)],
                edits,
            }
        },
    )
}

impl Input {
    fn text(self, prefix: &str) -> String {
        let name = format!("\"{prefix}{}\"", self.node);
        if self.is_previous {
            format!("Previous({name})")
        } else {
            name
        }
    }
}

impl RandomNode {
    fn text(&self, prefix: &str, index: usize) -> String {
        let a = self.a.text(prefix);
        let b = self.b.text(prefix);
        let seed = match self.param {
            Some(param) => format!(r#"params: {{"seed": "$p{param}"}}"#),
            None => format!(r#"params: {{"seed": {index}}}"#),
        };
        let fullscreen = |shader: &str, fields: String| {
            format!(r#"Fullscreen(shader: "{shader}.wgsl", {seed}, format: R32Uint, {fields})"#)
        };
        let stamp = |from: String| {
            format!(
                r#"Compute(shader: "stamp.wgsl", inputs: {{"b": {b}}}, {seed},
                outputs: {{"result": Texture(format: R32Uint, {from})}}, dispatch: Groups(1, 1, 1))"#
            )
        };
        match self.operation {
            Operation::Constant => fullscreen("constant", String::new()),
            Operation::Clock => fullscreen("clock", String::new()),
            Operation::Mix => fullscreen("mix", format!(r#"inputs: {{"a": {a}, "b": {b}}}"#)),
            Operation::Paint => fullscreen("paint", format!(r#"inputs: {{"b": {b}}}, over: {a}"#)),
            Operation::StampOver => stamp(format!("from: {a}")),
            Operation::Stamp => stamp(String::new()),
            Operation::Refine => format!("Refine(a: {a})"),
        }
    }
}

impl Case {
    /// `prefix` keeps one case from inheriting the history of another.
    fn pipeline(&self, prefix: &str) -> String {
        let mut nodes = String::new();
        for (index, node) in self.nodes.iter().enumerate() {
            nodes += &format!("\"{prefix}{index}\": {},\n", node.text(prefix, index));
        }
        let [first, second] = self.outputs;
        format!(
            r#"params: {{"p0": Int(default: 0), "p1": Int(default: 0)}}, nodes: {{{nodes}}},
            outputs: {{"first": "{prefix}{first}", "second": "{prefix}{second}"}}"#
        )
    }
}

/// What a node holds after a frame.
#[derive(Clone, Copy, Default)]
struct Modelled {
    pixels: Pixels,
    /// Whether it had a reason to be computed, which is what restarts a progressive node.
    is_new: bool,
    rounds: u32,
}

struct Moment {
    number: u32,
    params: [u32; PARAMS],
    edited: Option<usize>,
    is_first: bool,
}

fn model_frame(case: &Case, before: &[Modelled], moment: &Moment) -> Vec<Modelled> {
    let mut now = Vec::<Modelled>::new();
    for (index, node) in case.nodes.iter().enumerate() {
        let read = |input: Input| {
            if input.is_previous {
                before[input.node]
            } else {
                now.get(input.node).copied().unwrap_or_default()
            }
        };
        let a = read(node.a);
        let b = read(node.b);
        let seed = node
            .param
            .map_or(index as u32, |param| moment.params[param]);
        let is_edited = moment.is_first || node.param.is_some() && node.param == moment.edited;
        let each = |pixel: &dyn Fn(usize, u32) -> u32| std::array::from_fn(|p| pixel(p, p as u32));
        let stamped = |p: usize, place: u32, under: u32| {
            if (place + seed).is_multiple_of(3) {
                hash(b.pixels[p ^ 1], seed)
            } else {
                under
            }
        };
        let (pixels, is_new) = match node.operation {
            Operation::Constant => (each(&|_, place| hash(place, seed)), false),
            Operation::Clock => (each(&|_, place| hash(place + moment.number, seed)), true),
            Operation::Mix => (
                each(&|p, _| hash(a.pixels[p], b.pixels[p ^ 1] + seed)),
                a.is_new || b.is_new,
            ),
            Operation::Paint => (
                each(&|p, place| {
                    if (place + seed) % 2 == 0 {
                        a.pixels[p]
                    } else {
                        hash(b.pixels[p ^ 1], seed)
                    }
                }),
                a.is_new || b.is_new,
            ),
            Operation::StampOver => (
                each(&|p, place| stamped(p, place, a.pixels[p])),
                a.is_new || b.is_new,
            ),
            Operation::Stamp => (each(&|p, place| stamped(p, place, 0)), b.is_new),
            Operation::Refine => {
                let state = if moment.is_first || a.is_new {
                    Modelled::default()
                } else {
                    before[index]
                };
                now.push(if state.rounds < ROUNDS {
                    Modelled {
                        pixels: each(&|p, _| hash(state.pixels[p], a.pixels[p] + state.rounds)),
                        is_new: true,
                        rounds: state.rounds + 1,
                    }
                } else {
                    Modelled {
                        is_new: false,
                        ..state
                    }
                });
                continue;
            }
        };
        now.push(Modelled {
            pixels,
            is_new: is_new || is_edited,
            rounds: 0,
        });
    }
    now
}

#[test]
fn every_optimization_and_order_gives_the_models_pictures() {
    let gpu = gpu();
    let base = project();
    let plain = gpu.options().size(4, 4).want_all();
    let mut variants: Vec<(String, Options)> = vec![("all on".into(), plain.clone())];
    let mut all_off = plain.clone();
    for &off in Optimization::ALL {
        variants.push((format!("without {off:?}"), plain.clone().without(off)));
        all_off = all_off.without(off);
    }
    variants.push(("all off".into(), all_off));
    for seed in 1..=3 {
        variants.push((format!("order {seed}"), plain.clone().shuffle(seed)));
    }
    // One renderer serves all cases, so that its pipelines are seldom built again.
    let shared = std::cell::RefCell::new((gpu.renderer(), 0u32));

    let result = TestRunner::new(seeded(40)).run(&cases(), |case| {
        let (renderer, frames) = &mut *shared.borrow_mut();
        for (name, options) in &variants {
            let project = base
                .clone()
                .pipeline("main.ron", &case.pipeline(&format!("n{frames}_")));
            let mut params = [0; PARAMS];
            let mut modelled = vec![Modelled::default(); case.nodes.len()];
            for (frame, &edited) in case.edits.iter().enumerate() {
                if let Some(param) = edited {
                    params[param] += 1;
                }
                // Every other edit is a write, and the rest are new plans.
                if let Some(param) = edited
                    && frame % 2 == 1
                {
                    renderer
                        .set_param(&format!("p{param}"), params[param])
                        .unwrap();
                } else if frame == 0 || edited.is_some() {
                    let options = options.clone().set("p0", params[0]).set("p1", params[1]);
                    let plan = project.compiler.compile(MAIN, &options).unwrap();
                    renderer.load(plan).unwrap();
                }
                gpu.run_frame(renderer).unwrap();
                modelled = model_frame(
                    &case,
                    &modelled,
                    &Moment {
                        number: *frames,
                        params,
                        edited,
                        is_first: frame == 0,
                    },
                );
                *frames += 1;
                for (output, node) in ["first", "second"].into_iter().zip(case.outputs) {
                    let pixels: Vec<_> = gpu
                        .read_picture(renderer, output)
                        .unwrap()
                        .pixels
                        .iter()
                        .map(|pixel| pixel[0] as u32)
                        .collect();
                    prop_assert_eq!(
                        &pixels[..],
                        modelled[node].pixels,
                        "{}, frame {}, {}:\n{}",
                        name,
                        frame,
                        output,
                        case.pipeline("")
                    );
                }
            }
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}
