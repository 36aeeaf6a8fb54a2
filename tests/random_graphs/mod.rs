//! Random DAGs with histories, starts, resets, loops, kept results, in-place writes and progressive nodes, against a
//! model on the CPU. Each optimisation and each order must give exactly the model's pictures.

mod case;
mod model;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use ronder_graph::node::{Dispatch, Node, NodeKind, Signature, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_graph::{Diagnostics, Optimization, Options};

use crate::support::{MAIN, Project, gpu, seeded};
use case::{ROUNDS, cases};
use model::Model;

const COMMON: &str = "
struct Params { seed: u32 }
var<uniform> params: Params;
fn hash(a: u32, b: u32) -> u32 { return (a * 31 + b * 17 + 7) % 65521; }
fn load(t: texture_2d<u32>, p: u32) -> u32 { return textureLoad(t, vec2u(p % 4, p / 4), 0).r; }
fn place(at: vec4f) -> u32 { return u32(at.x) + 4 * u32(at.y); }
var a: texture_2d<u32>;
var b: texture_2d<u32>;
struct Frame { number: u32, round: u32, age: u32 }
var<uniform> frame: Frame;
struct Pair { @location(0) first: u32, @location(1) second: u32 }
fn paint(p: u32, seed: u32) -> u32 { return hash(load(b, p ^ 1), seed); }
@vertex fn point(@builtin(vertex_index) p: u32) -> @builtin(position) vec4f {
    return vec4f((f32(p % 4) - 1.5) / 2, (f32(p / 4) - 1.5) / 2, 0, 1);
}";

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
    let half = "if (p + params.seed) % 2 == 0 { discard; }";
    Project::empty()
        .file("constant.wgsl", fragment("return hash(p, params.seed);"))
        .file("clock.wgsl", fragment("return hash(p + frame.number, params.seed);"))
        .file("mix.wgsl", fragment("return hash(load(a, p), load(b, p ^ 1) + params.seed);"))
        .file("paint.wgsl", fragment(&format!("{half} return paint(p, params.seed);")))
        .file("paint_round.wgsl", fragment(&format!("{half} return paint(p, params.seed + 2 * frame.round);")))
        .file("pair.wgsl", fragment(&format!("{half} return Pair(0, paint(p, params.seed));")).replace("@location(0) u32", "Pair"))
        .file("age.wgsl", fragment("return hash(load(a, p), frame.age + params.seed);"))
        .file("round.wgsl", fragment("return hash(load(a, p), load(b, p ^ 1) + params.seed + frame.round);"))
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
            let mut model = Model::new(&case);
            for (frame, &edited) in case.edits.iter().enumerate() {
                model.step(*frames, edited);
                let params = model.params;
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
                        model.nodes[node].pixels,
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
