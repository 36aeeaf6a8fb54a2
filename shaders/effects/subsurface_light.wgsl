// Subsurface scattering: the diffuse light that enters each surface, apart from the colour that it leaves with.

import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;
import ronder::lighting::reflection::dielectric_f0;
import ronder::lighting::shade::shade;

struct Diffuse {
    // What a white surface would reflect. Alpha is 1 wherever there is a surface.
    @location(0) light: vec4f,
    @location(1) albedo: vec4f,
}

@fragment
fn diffuse(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Diffuse {
    var surface = surface_at(fragment, is_front);
    let share = (1.0 - surface.metallic) * (1.0 - dielectric_f0(surface)) * f32(surface.is_lit);
    let albedo = surface.color * share;
    surface.color = vec3f(1.0);
    surface.emission = vec3f(0.0);
    return Diffuse(vec4f(shade(surface, fragment.position), 1.0), vec4f(albedo, 1.0));
}
