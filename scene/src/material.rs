//! Materials.

use glam::{Vec3, Vec4};

use crate::{Lobes, TextureMap};

/// glTF's metallic-roughness material. Each map multiplies the value that it belongs to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The base colour, and alpha.
    pub color: Vec4,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for matt.
    pub roughness: f32,
    /// How far highlights are stretched along the direction of growing u, from 0 to 1.
    pub anisotropy: f32,
    /// Radiance that leaves the front face.
    pub emission: Vec3,
    /// The share of the light that is not reflected which passes through, tinted by the base colour.
    pub transmission: f32,
    /// The index of refraction, which sets how much a dielectric reflects.
    pub ior: f32,
    /// What alpha means.
    pub alpha: Alpha,
    /// Whether back faces show. All faces cast shadows from both sides.
    pub double_sided: bool,
    /// Whether the surface shows its base colour whatever the light.
    pub unlit: bool,
    /// Whether the mesh's vertex colours multiply the base colour.
    pub vertex_colors: bool,
    /// Base colour and alpha.
    pub color_map: Option<TextureMap>,
    /// Roughness in green, and metallic in blue.
    pub metallic_roughness_map: Option<TextureMap>,
    /// Normals in tangent space.
    pub normal_map: Option<TextureMap>,
    /// How far `normal_map` tilts the normal.
    pub normal_scale: f32,
    /// The share of ambient light that reaches the surface, in red.
    pub occlusion_map: Option<TextureMap>,
    /// How much of `occlusion_map` applies.
    pub occlusion_strength: f32,
    /// Emission.
    pub emission_map: Option<TextureMap>,
    /// Transmission, in red.
    pub transmission_map: Option<TextureMap>,
    /// Heights, in red. White lies in the surface, and black [`height`](Self::height) below it.
    pub height_map: Option<TextureMap>,
    /// The distance from black to white in `height_map`, in the scene's units.
    pub height: f32,
    /// How `height_map` shows.
    pub relief: Relief,
    /// Baked light: what a white surface would reflect.
    pub light_map: Option<TextureMap>,
    /// What `light_map` is multiplied by.
    pub light_map_intensity: f32,
    /// Clearcoat, sheen and the rest. A surface that has them is shaded forward, after the others.
    pub lobes: Option<Box<Lobes>>,
    /// Whether glass is a sheet that rays pass through unbent, and not the boundary of a solid.
    pub thin_walled: bool,
    /// Whether a face's winding alone tells its front, as in glTF. If not, normals that point well behind it do.
    pub trusts_winding: bool,
}

/// How heights show on a surface that stays where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Relief {
    /// They tilt the normal.
    Bump,
    /// They also shift all maps, so that high parts hide low ones.
    Parallax,
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// Nothing.
    Opaque,
    /// The surface is cut out where alpha is below this.
    Mask(f32),
    /// How much of the background the surface covers.
    Blend,
}

/// Light grey plastic that shows from both sides.
impl Default for Material {
    fn default() -> Self {
        Self {
            color: Vec4::new(0.7, 0.7, 0.7, 1.0),
            metallic: 0.0,
            roughness: 0.6,
            emission: Vec3::ZERO,
            alpha: Alpha::Opaque,
            double_sided: true,
            unlit: false,
            vertex_colors: true,
            color_map: None,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emission_map: None,
            transmission: 0.0,
            transmission_map: None,
            ior: 1.5,
            anisotropy: 0.0,
            height_map: None,
            height: 0.02,
            relief: Relief::Bump,
            light_map: None,
            light_map_intensity: 1.0,
            lobes: None,
            thin_walled: false,
            trusts_winding: false,
        }
    }
}

impl Material {
    /// An opaque material with no maps.
    pub fn new(color: Vec3, metallic: f32, roughness: f32) -> Self {
        Self {
            color: color.extend(1.0),
            metallic,
            roughness,
            ..Self::default()
        }
    }

    /// All but those of its lobes, in the order of the shader's bindings.
    #[doc(hidden)]
    pub fn core_maps(&self) -> [Option<&TextureMap>; 8] {
        [
            &self.color_map,
            &self.metallic_roughness_map,
            &self.normal_map,
            &self.occlusion_map,
            &self.emission_map,
            &self.transmission_map,
            &self.height_map,
            &self.light_map,
        ]
        .map(Option::as_ref)
    }
}
