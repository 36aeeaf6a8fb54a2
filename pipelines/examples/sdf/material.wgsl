import ronder::common::math::orthonormal_basis;
import ronder::tracing::random::{random_pair, sample_cosine_hemisphere};

// What is no metal is matt under a clear coat, which fades as it gets rougher.
struct Material { color: vec3f, metallic: f32, roughness: f32 }

struct Bounce { direction: vec3f, tint: vec3f }

fn bounce(material: Material, normal: vec3f, incoming: vec3f) -> Bounce {
    let scattered = orthonormal_basis(normal) * sample_cosine_hemisphere(random_pair());
    let mirrored = normalize(mix(reflect(incoming, normal), scattered, material.roughness));
    let fresnel = 0.04 + 0.96 * pow(saturate(1.0 + dot(incoming, normal)), 5.0);
    let lots = random_pair();
    if lots.x < fresnel * (1.0 - material.roughness) {
        return Bounce(mirrored, vec3f(1.0));
    }
    return Bounce(select(scattered, mirrored, lots.y < material.metallic), material.color);
}
