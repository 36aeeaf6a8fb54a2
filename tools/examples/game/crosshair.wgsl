// Two bars in the middle of the picture. This is plain WGSL, which Ronder never sees.

@vertex
fn place(@builtin(vertex_index) index: u32, @builtin(instance_index) bar: u32) -> @builtin(position) vec4f {
    let corners = array(vec2f(-1, -1), vec2f(1, -1), vec2f(1, 1), vec2f(-1, -1), vec2f(1, 1), vec2f(-1, 1));
    let half_size = select(vec2f(0.03, 0.004), vec2f(0.003, 0.04), bar == 1u);
    return vec4f(corners[index] * half_size, 0.0, 1.0);
}

@fragment
fn fill() -> @location(0) vec4f {
    return vec4f(0.0, 1.0, 0.0, 1.0);
}
