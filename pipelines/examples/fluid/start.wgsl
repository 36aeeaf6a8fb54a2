// The fluid at its start: a few eddies, and stripes of ink that these have stirred for a while.

struct Frame { size: vec2f }

var<uniform> frame: Frame;

// The curl of a sum of standing waves, so that nothing flows through the walls. In heights of the picture a second.
fn flow(uv: vec2f) -> vec2f {
    // Half waves across and down, and a speed.
    var waves = array(vec3f(3.0, 2.0, 0.1), vec3f(4.0, 1.0, -0.07), vec3f(7.0, 3.0, 0.06), vec3f(6.0, 5.0, 0.04));
    var velocity = vec2f(0.0);
    for (var index = 0; index < 4; index++) {
        let wave = waves[index];
        let phase = radians(180.0) * wave.xy * uv;
        let direction = normalize(wave.xy * frame.size.yx);
        velocity += wave.z * direction.yx * vec2f(sin(phase.x) * cos(phase.y), -cos(phase.x) * sin(phase.y));
    }
    return velocity;
}

fn palette(along: f32) -> vec3f {
    var colors = array(
        vec3f(0.004, 0.012, 0.04), vec3f(0.0, 0.1, 0.2), vec3f(0.03, 0.42, 0.45),
        vec3f(0.9, 0.82, 0.62), vec3f(0.9, 0.36, 0.05), vec3f(0.42, 0.025, 0.03),
    );
    let place = 6.0 * fract(along);
    return mix(colors[u32(place) % 6u], colors[u32(place + 1.0) % 6u], smoothstep(0.6, 1.0, fract(place)));
}

@fragment
fn eddies(@location(0) uv: vec2f) -> @location(0) vec2f {
    return flow(uv);
}

@fragment
fn marbling(@location(0) uv: vec2f) -> @location(0) vec4f {
    var source = uv;
    for (var step = 0; step < 40; step++) {
        source -= 0.07 * flow(source) * frame.size.y / frame.size;
    }
    return vec4f(palette(2.0 * source.y), 1.0);
}
