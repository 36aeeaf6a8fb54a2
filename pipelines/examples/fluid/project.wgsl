// The pressure solve: finds the part of the flow that would squeeze the fluid, and takes it away.

var velocity: texture_2d<f32>;
var divergence: texture_2d<f32>;
var pressure: texture_2d<f32>;

const RIGHT = vec2i(1, 0);
const DOWN = vec2i(0, 1);

// Through a cell's right side and its bottom. Nothing flows through a wall.
fn outflow(cell: vec2i) -> vec2f {
    let last = vec2i(textureDimensions(velocity)) - 1;
    let flow = textureLoad(velocity, max(cell, vec2i(0)), 0).xy;
    return select(flow, vec2f(0.0), (cell < vec2i(0)) | (cell == last));
}

fn pressure_at(cell: vec2i) -> f32 {
    let last = vec2i(textureDimensions(pressure)) - 1;
    return textureLoad(pressure, clamp(cell, vec2i(0), last), 0).x;
}

@fragment
fn diverge(@builtin(position) pixel: vec4f) -> @location(0) f32 {
    let cell = vec2i(pixel.xy);
    return outflow(cell).x - outflow(cell - RIGHT).x + outflow(cell).y - outflow(cell - DOWN).y;
}

// One weighted Jacobi iteration. With a weight of 1, a chequered error would never fade.
@fragment
fn relax(@builtin(position) pixel: vec4f) -> @location(0) f32 {
    let cell = vec2i(pixel.xy);
    let around = pressure_at(cell - RIGHT) + pressure_at(cell + RIGHT) + pressure_at(cell - DOWN) + pressure_at(cell + DOWN);
    return mix(pressure_at(cell), (around - textureLoad(divergence, cell, 0).x) / 4.0, 0.9);
}

@fragment
fn project(@builtin(position) pixel: vec4f) -> @location(0) vec2f {
    let cell = vec2i(pixel.xy);
    return outflow(cell) - (vec2f(pressure_at(cell + RIGHT), pressure_at(cell + DOWN)) - pressure_at(cell));
}
