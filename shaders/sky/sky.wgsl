//! Image-based lighting (IBL) from the scene's environment map: spherical harmonics for the irradiance, and a
//! prefiltered cube map for the specular lobe. It needs `uses`, or a `Draw`.

import ronder::common::math::{PI, normalize_or};
import ronder::common::samplers::{linear_clamp, linear_repeat};
import ronder::common::surface::{Surface, is_anisotropic};

override has_sky = true;

const ROUGHEST_LEVEL = 5.0;

var sky_panorama: texture_2d<f32>;
var sky_prefiltered: texture_cube<f32>;
var<uniform> sky_harmonics: array<vec4f, 9>;

// Alpha is a factor that brings a sun within the range of a half.
fn sky_texel_radiance(texel: vec4f) -> vec3f {
    return texel.rgb * texel.a;
}

fn panorama_uv(direction: vec3f) -> vec2f {
    let u = atan2(direction.z, direction.x + 1e-20) / (2.0 * PI) + 0.5;
    let v = atan2(length(direction.xz), direction.y) / PI;
    return vec2f(u, v);
}

/// The radiance that comes from a direction.
fn sky(direction: vec3f) -> vec3f {
    if !has_sky {
        return vec3f(0.0);
    }
    let uv = panorama_uv(direction);
    let margin = 0.5 / f32(textureDimensions(sky_panorama).y);
    let inside = vec2f(uv.x, clamp(uv.y, margin, 1.0 - margin));
    return sky_texel_radiance(textureSampleLevel(sky_panorama, linear_repeat, inside, 0.0));
}

/// The irradiance over π: what a white, matt surface reflects of the sky.
fn diffuse_sky(n: vec3f) -> vec3f {
    if !has_sky {
        return vec3f(0.0);
    }
    let linear = sky_harmonics[1] * n.x + sky_harmonics[2] * n.y + sky_harmonics[3] * n.z;
    let products = sky_harmonics[4] * (n.x * n.y)
        + sky_harmonics[5] * (n.y * n.z)
        + sky_harmonics[6] * (n.z * n.x);
    let zonal = sky_harmonics[7] * (3.0 * n.y * n.y - 1.0);
    let sectoral = sky_harmonics[8] * (n.x * n.x - n.z * n.z);
    let squares = zonal + sectoral;
    return max((sky_harmonics[0] + linear + products + squares).rgb, vec3f(0.0));
}

/// The prefiltered radiance: the sky's mean over a surface's specular lobe.
fn mirrored_sky(surface: Surface, to_eye: vec3f) -> vec3f {
    if !has_sky {
        return vec3f(0.0);
    }
    var normal = surface.normal;
    if is_anisotropic {
        // The cube has only round lobes. Bending the normal towards the eye stretches what they show.
        let across = cross(normal, surface.anisotropy_direction);
        let bent = normalize_or(to_eye - across * dot(across, to_eye), normal);
        normal = normalize(mix(normal, bent, 0.7 * surface.anisotropy));
    }
    // A rough lobe leans from the mirrored ray towards the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR").
    let spread = surface.roughness * surface.roughness;
    let sharpness = (1.0 - spread) * (sqrt(saturate(1.0 - spread)) + spread);
    let direction = mix(normal, reflect(-to_eye, normal), sharpness);
    let level = surface.roughness * ROUGHEST_LEVEL;
    return sky_texel_radiance(textureSampleLevel(sky_prefiltered, linear_clamp, direction, level));
}
