// Turns the sums of the waves into two textures that repeat.

struct Params { side: i32, metres: f32 }

var<uniform> params: Params;
var<storage, read> waves: array<vec4f>;

struct Tile {
    @location(0) offset: vec4f,
    // The slope, its square, and the share of foam. From the square, a mip level can tell what it has smoothed away.
    @location(1) slope: vec4f,
}

fn offset_at(point: vec2i) -> vec3f {
    let wrapped = point & vec2i(params.side - 1);
    return waves[wrapped.y * params.side + wrapped.x].zxw;
}

@fragment
fn measure(@builtin(position) pixel: vec4f) -> Tile {
    let point = vec2i(pixel.xy);
    let apart = 2.0 * params.metres / f32(params.side);
    let along_x = vec3f(1.0, 0.0, 0.0) + (offset_at(point + vec2i(1, 0)) - offset_at(point - vec2i(1, 0))) / apart;
    let along_z = vec3f(0.0, 0.0, 1.0) + (offset_at(point + vec2i(0, 1)) - offset_at(point - vec2i(0, 1))) / apart;
    // Its y is the Jacobian, which is small where the water is squeezed into a crest.
    let normal = cross(along_z, along_x);
    let slope = -normal.xz / max(normal.y, 0.4);
    let foam = 1.0 - smoothstep(0.2, 0.5, normal.y);
    return Tile(vec4f(offset_at(point), 1.0), vec4f(slope, dot(slope, slope), foam));
}
