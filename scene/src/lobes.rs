//! What a material has beyond glTF's core: more lobes, and a volume.

use glam::Vec3;

use crate::TextureMap;

/// The `KHR_materials_` extensions of glTF. The default changes nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lobes {
    /// What a dielectric's specular reflection is multiplied by.
    pub specular: f32,
    /// What its reflectance at normal incidence is multiplied by.
    pub specular_color: Vec3,
    /// The strength of a clear lacquer over all else, from 0 to 1.
    pub clearcoat: f32,
    /// Its roughness.
    pub clearcoat_roughness: f32,
    /// How far [`LobeMap::ClearcoatNormal`] tilts its normal.
    pub clearcoat_normal_scale: f32,
    /// The colour of the fibres of a cloth. Black has none.
    pub sheen_color: Vec3,
    /// Their roughness.
    pub sheen_roughness: f32,
    /// The strength of a thin film's interference, from 0 to 1.
    pub iridescence: f32,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// Its thickness in nanometres, where its map is black and where it is white or missing.
    pub iridescence_thickness: [f32; 2],
    /// The angle from the tangent to the direction of anisotropy, in degrees.
    pub anisotropy_rotation: f32,
    /// How far light travels inside glass, in the mesh's units. Rays find that out for themselves.
    pub thickness: f32,
    /// What is left of white light after [`attenuation_distance`](Self::attenuation_distance) inside.
    pub attenuation_color: Vec3,
    /// In the scene's units.
    pub attenuation_distance: f32,
    /// 20 over the Abbe number.
    pub dispersion: f32,
    /// At most one of each kind.
    pub maps: Vec<(LobeMap, TextureMap)>,
}

/// What a map of [`Lobes`] multiplies, with glTF's channels. The first are kept if not all fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LobeMap {
    /// Red, green and blue.
    SpecularColor,
    /// Alpha. It multiplies one less the roughness.
    Glossiness,
    /// Alpha.
    Specular,
    /// Red.
    Clearcoat,
    /// Red, green and blue.
    SheenColor,
    /// Red.
    Iridescence,
    /// Green.
    IridescenceThickness,
    /// A direction in tangent space in red and green, and the strength in blue.
    Anisotropy,
    /// Green.
    Thickness,
    /// Green.
    ClearcoatRoughness,
    /// Alpha.
    SheenRoughness,
    /// Normals in tangent space.
    ClearcoatNormal,
}

impl LobeMap {
    /// In the order of their numbers, each with its field in a scene file.
    pub(crate) const FIELDS: [(Self, &str); 12] = [
        (Self::SpecularColor, "specular_color_map"),
        (Self::Glossiness, "glossiness_map"),
        (Self::Specular, "specular_map"),
        (Self::Clearcoat, "clearcoat_map"),
        (Self::SheenColor, "sheen_color_map"),
        (Self::Iridescence, "iridescence_map"),
        (Self::IridescenceThickness, "iridescence_thickness_map"),
        (Self::Anisotropy, "anisotropy_map"),
        (Self::Thickness, "thickness_map"),
        (Self::ClearcoatRoughness, "clearcoat_roughness_map"),
        (Self::SheenRoughness, "sheen_roughness_map"),
        (Self::ClearcoatNormal, "clearcoat_normal_map"),
    ];

    /// Those in alpha count as colours, since they often share a picture with one.
    pub(crate) fn is_srgb(self) -> bool {
        use LobeMap::{Glossiness, SheenColor, SheenRoughness, Specular, SpecularColor};
        matches!(
            self,
            SpecularColor | Glossiness | Specular | SheenColor | SheenRoughness
        )
    }
}

impl Default for Lobes {
    fn default() -> Self {
        Self {
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            anisotropy_rotation: 0.0,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            maps: Vec::new(),
        }
    }
}

impl Lobes {
    /// `None` if they would change nothing, so that the material costs no more than a plain one.
    pub(crate) fn if_any(mut self) -> Option<Box<Self>> {
        let is_on = |kind: LobeMap| match kind {
            LobeMap::Clearcoat | LobeMap::ClearcoatRoughness | LobeMap::ClearcoatNormal => {
                self.clearcoat > 0.0
            }
            LobeMap::SheenColor | LobeMap::SheenRoughness => self.sheen_color != Vec3::ZERO,
            LobeMap::Iridescence | LobeMap::IridescenceThickness => self.iridescence > 0.0,
            LobeMap::Thickness => self.thickness > 0.0,
            _ => true,
        };
        let has_layer = [
            LobeMap::Clearcoat,
            LobeMap::SheenColor,
            LobeMap::Iridescence,
        ]
        .into_iter()
        .any(is_on);
        self.maps.retain(|&(kind, _)| is_on(kind));
        self.maps.sort_by_key(|&(kind, _)| kind);
        let has_specular = self.specular != 1.0 || self.specular_color != Vec3::ONE;
        let has_volume =
            self.thickness > 0.0 || self.attenuation_distance.is_finite() || self.dispersion > 0.0;
        if has_layer
            || has_specular
            || has_volume
            || self.anisotropy_rotation != 0.0
            || !self.maps.is_empty()
        {
            return Some(Box::new(self));
        }
        None
    }
}
