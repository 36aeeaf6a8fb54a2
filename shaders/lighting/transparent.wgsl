// Blended surfaces and glass.

import linked::backdrop::backdrop_at;
import linked::lobes::{dispersed_iors, has_lobes, lobes};
@if(linked::peeling) import linked::peeling::discard_if_peeled;
import ronder::common::surface::Surface;
import ronder::common::view::{direction_to_eye, uv_of, view};
import ronder::geometry::material::{is_blended, is_transmissive};
import ronder::geometry::material_lobes::lobed_surface_at;
import ronder::geometry::vertex::{Fragment, Instance, Vertex, place};
import ronder::lighting::reflection::transmitted;
import ronder::lighting::shade::shade;

override is_refractive = false;
override can_refract = true;

// The blur of the roughest glass, as a share of the picture's height.
const WIDEST_BLUR = 0.25;

// A thickness grows with the instance's scale. A `Fragment` has no room for that, so it is the size of `tangent.w`.
@vertex
fn place_scaled(vertex: Vertex, instance: Instance) -> Fragment {
    var fragment = place(vertex, instance);
    let rows = mat3x3f(instance.transform_x.xyz, instance.transform_y.xyz, instance.transform_z.xyz);
    let scale = (length(rows[0]) + length(rows[1]) + length(rows[2])) / 3.0;
    fragment.tangent.w = select(scale, -scale, fragment.tangent.w < 0.0);
    return fragment;
}

// The thickness of its lobes is then in the scene's units.
fn scaled_surface_at(scaled: Fragment, is_front: bool) -> Surface {
    var fragment = scaled;
    fragment.tangent.w = sign(scaled.tangent.w);
    let surface = lobed_surface_at(fragment, is_front);
    lobes.thickness *= abs(scaled.tangent.w);
    @if(linked::peeling) discard_if_peeled(scaled.pixel);
    return surface;
}

fn coverage(alpha: f32) -> f32 {
    return select(1.0, saturate(alpha), is_blended);
}

// What glass lets through, after Beer's law.
fn transmittance(surface: Surface, position: vec3f) -> vec3f {
    return transmitted(surface, direction_to_eye(position)) * exp(-lobes.absorption * lobes.thickness);
}

// What lies behind the point at which a bent ray leaves the glass.
fn seen_through(surface: Surface, position: vec3f, ior: f32) -> vec3f {
    let bent = refract(-direction_to_eye(position), surface.normal, 1.0 / max(ior, 1.0));
    let blur = WIDEST_BLUR * surface.roughness * surface.roughness * saturate(2.0 * (ior - 1.0));
    return backdrop_at(uv_of(position + bent * lobes.thickness), blur * view.size.y);
}

fn refracted(surface: Surface, position: vec3f) -> vec3f {
    var behind = seen_through(surface, position, surface.ior);
    if has_lobes && lobes.dispersion > 0.0 {
        let iors = dispersed_iors(surface.ior);
        behind.r = seen_through(surface, position, iors.r).r;
        behind.b = seen_through(surface, position, iors.b).b;
    }
    return behind * transmittance(surface, position);
}

// What the picture behind glass that neither bends nor blurs is multiplied by.
@fragment
fn tint(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = scaled_surface_at(fragment, is_front);
    return vec4f(mix(vec3f(1.0), transmittance(surface, fragment.position), coverage(surface.alpha)), 1.0);
}

// Premultiplied. Glass only adds if `tint` has dimmed what is behind it, and otherwise covers that with its own view of it.
@fragment
fn blend(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = scaled_surface_at(fragment, is_front);
    var radiance = shade(surface, fragment.position);
    let refracts = is_refractive && can_refract;
    if refracts {
        radiance += refracted(surface, fragment.position);
    }
    return vec4f(radiance, f32(refracts || !is_transmissive)) * coverage(surface.alpha);
}
