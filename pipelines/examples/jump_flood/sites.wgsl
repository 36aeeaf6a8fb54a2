// Draws each site as one texel, which holds its pixel and its number from 1. Zero means no site.

struct Params { count: u32 }
struct Frame { size: vec2f, time: f32 }

var<uniform> params: Params;
var<uniform> frame: Frame;

struct Site { @builtin(position) pixel: vec4f, @location(0) @interpolate(flat) number: u32 }

// A sunflower's spiral, whose angle drifts around the golden one.
@vertex
fn place(@builtin(vertex_index) index: u32) -> Site {
    let radius = 0.55 * length(frame.size) * pow((f32(index) + 0.5) / f32(params.count), 0.7);
    let angle = f32(index) * (2.39996 + sin(0.1 * frame.time) / f32(params.count));
    let pixel = floor(0.5 * frame.size + radius * vec2f(cos(angle), sin(angle))) + 0.5;
    return Site(vec4f((2.0 * pixel / frame.size - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0), index + 1u);
}

@fragment
fn mark(site: Site) -> @location(0) vec4u {
    return vec4u(vec2u(site.pixel.xy), site.number, 0u);
}
