@fragment
fn positions(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return vec4f(at.xy, 0.0, 1.0);
}
