// Eye adaptation: moves the exposure towards the one that is wanted.

struct Params {
    seconds: f32,
}

struct Frame {
    delta: f32,
}

var<uniform> params: Params;
var<uniform> frame: Frame;
var wanted: texture_2d<f32>;
var earlier: texture_2d<f32>;
var adapted: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(1)
fn adapt() {
    let goal = textureLoad(wanted, vec2i(0), 0).r;
    let before = textureLoad(earlier, vec2i(0), 0).r;
    let left = exp(-frame.delta / params.seconds);
    let exposure = select(goal, goal * pow(before / goal, left), before > 0.0);
    textureStore(adapted, vec2i(0), vec4f(exposure, 0.0, 0.0, 1.0));
}
