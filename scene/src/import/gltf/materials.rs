//! Materials. Each is a function of its JSON and the decoded textures.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use ronder_source::{Code, Diagnostic, Diagnostics};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::textures::{Textures, Usage};
use super::{Document, extensions};
use crate::{Alpha, LobeMap, Lobes, Material, TextureMap};

const PBR: &str = "/pbrMetallicRoughness";
const ANISOTROPY: &str = "/extensions/KHR_materials_anisotropy";
const CLEARCOAT: &str = "/extensions/KHR_materials_clearcoat";
const DISPERSION: &str = "/extensions/KHR_materials_dispersion";
const EMISSIVE_STRENGTH: &str = "/extensions/KHR_materials_emissive_strength";
const IOR: &str = "/extensions/KHR_materials_ior";
const IRIDESCENCE: &str = "/extensions/KHR_materials_iridescence";
const SHEEN: &str = "/extensions/KHR_materials_sheen";
const SPECULAR: &str = "/extensions/KHR_materials_specular";
const SPECULAR_GLOSSINESS: &str = "/extensions/KHR_materials_pbrSpecularGlossiness";
const TRANSMISSION: &str = "/extensions/KHR_materials_transmission";
const UNLIT: &str = "/extensions/KHR_materials_unlit";
const VOLUME: &str = "/extensions/KHR_materials_volume";

/// The reflectance at normal incidence of the usual index of refraction.
const USUAL_F0: f32 = 0.04;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Color,
    MetallicRoughness,
    Normal,
    Occlusion,
    Emission,
    Transmission,
    Lobe(LobeMap),
}

/// Where each map stands.
const MAPS: [(Role, &str, &str); 20] = [
    (Role::Color, PBR, "baseColorTexture"),
    (Role::Color, SPECULAR_GLOSSINESS, "diffuseTexture"),
    (Role::Normal, "", "normalTexture"),
    (Role::MetallicRoughness, PBR, "metallicRoughnessTexture"),
    (Role::Emission, "", "emissiveTexture"),
    (Role::Occlusion, "", "occlusionTexture"),
    (Role::Transmission, TRANSMISSION, "transmissionTexture"),
    (
        Role::Lobe(LobeMap::SpecularColor),
        SPECULAR_GLOSSINESS,
        "specularGlossinessTexture",
    ),
    (
        Role::Lobe(LobeMap::Glossiness),
        SPECULAR_GLOSSINESS,
        "specularGlossinessTexture",
    ),
    (
        Role::Lobe(LobeMap::SpecularColor),
        SPECULAR,
        "specularColorTexture",
    ),
    (Role::Lobe(LobeMap::Specular), SPECULAR, "specularTexture"),
    (
        Role::Lobe(LobeMap::Clearcoat),
        CLEARCOAT,
        "clearcoatTexture",
    ),
    (
        Role::Lobe(LobeMap::ClearcoatRoughness),
        CLEARCOAT,
        "clearcoatRoughnessTexture",
    ),
    (
        Role::Lobe(LobeMap::ClearcoatNormal),
        CLEARCOAT,
        "clearcoatNormalTexture",
    ),
    (Role::Lobe(LobeMap::SheenColor), SHEEN, "sheenColorTexture"),
    (
        Role::Lobe(LobeMap::SheenRoughness),
        SHEEN,
        "sheenRoughnessTexture",
    ),
    (
        Role::Lobe(LobeMap::Iridescence),
        IRIDESCENCE,
        "iridescenceTexture",
    ),
    (
        Role::Lobe(LobeMap::IridescenceThickness),
        IRIDESCENCE,
        "iridescenceThicknessTexture",
    ),
    (
        Role::Lobe(LobeMap::Anisotropy),
        ANISOTROPY,
        "anisotropyTexture",
    ),
    (Role::Lobe(LobeMap::Thickness), VOLUME, "thicknessTexture"),
];

/// What a material needs of the meshes that have it.
pub(super) struct Needs {
    /// The `TEXCOORD_n` that goes into each of a mesh's two sets, and into any more that are needed.
    pub uv_sets: Vec<u32>,
    /// The one of the first two that tangents must follow, if it needs any.
    pub tangents: Option<usize>,
}

struct Reader<'a> {
    json: &'a Value,
    usages: Vec<(Role, Usage)>,
    /// The places of values that have the wrong type.
    mistyped: RefCell<BTreeSet<String>>,
}

pub(super) struct Materials {
    /// The file's, then the default one.
    pub list: Vec<Arc<Material>>,
    pub textures: Textures,
}

/// The warnings are of what they lack.
pub(super) fn read_all(document: &Document) -> Result<(Materials, Diagnostics), Diagnostic> {
    let mut usages = Vec::new();
    for material in &document.materials {
        for (_, usage) in Reader::new(material).usages {
            usages.push(usage);
        }
    }
    let mut warnings = Diagnostics::new();
    let textures = Textures::load(document, &usages, &mut warnings)?;
    let mut materials = Vec::new();
    for (index, material) in document.materials.iter().chain([&Value::Null]).enumerate() {
        let what = match material["name"].as_str() {
            Some(name) => format!("the material `{name}`"),
            None => format!("material {index}"),
        };
        let mut own = Diagnostics::new();
        for name in material["extensions"]
            .as_object()
            .into_iter()
            .flat_map(|all| all.keys())
        {
            // Those that the file lists have had their warning.
            if !extensions::is_supported(name) && !document.root.extensions_used.contains(name) {
                let message = format!("{what} has the glTF extension {name}, which Ronder lacks");
                own.push(
                    Diagnostic::warning(Code::Ignored, message)
                        .with_help("check its spelling, or export without it"),
                );
            }
        }
        materials.push(Arc::new(read(material, &textures, &what, &mut own)));
        warnings.extend(own.map(|warning| warning.in_file(document.path)));
    }
    let all = Materials {
        list: materials,
        textures,
    };
    Ok((all, warnings))
}

/// `what` names it in the warnings.
pub(super) fn read(
    json: &Value,
    textures: &Textures,
    what: &str,
    warnings: &mut Diagnostics,
) -> Material {
    let reader = Reader::new(json);
    let mut material = reader.material(textures);
    warnings.extend(material.drop_maps_that_do_not_fit(what));
    let held = reader.uv_sets();
    if let Some((_, usage)) = reader
        .usages
        .iter()
        .find(|(_, usage)| !held.contains(&usage.uv_set))
    {
        let message = format!(
            "{what} uses more than four sets of coordinates at once, so TEXCOORD_{} stands in for TEXCOORD_{}",
            held[1], usage.uv_set
        );
        let help = "split the material, or bake its maps to fewer sets";
        warnings.push(Diagnostic::warning(Code::Limit, message).with_help(help));
    }
    for place in reader.mistyped.take() {
        let message = format!("{what} has a `{place}` of the wrong type, so its default is used");
        warnings
            .push(Diagnostic::warning(Code::BadFile, message).with_help("export the model again"));
    }
    material
}

pub(super) fn needs(json: &Value) -> Needs {
    let reader = Reader::new(json);
    let mut tangents = None;
    for role in [
        Role::Normal,
        Role::Lobe(LobeMap::ClearcoatNormal),
        Role::Lobe(LobeMap::Anisotropy),
    ] {
        if let Some(usage) = reader.usage(role) {
            tangents.get_or_insert(reader.slot_of(usage).min(1));
        }
    }
    if reader.has(ANISOTROPY) {
        tangents.get_or_insert(0);
    }
    Needs {
        uv_sets: reader.uv_sets(),
        tangents,
    }
}

impl Role {
    fn is_srgb(self) -> bool {
        match self {
            Self::Color | Self::Emission => true,
            Self::Lobe(kind) => kind.is_srgb(),
            _ => false,
        }
    }
}

impl<'a> Reader<'a> {
    fn new(json: &'a Value) -> Self {
        let is_specular_glossiness = json.pointer(SPECULAR_GLOSSINESS).is_some();
        let mut usages = Vec::new();
        for (role, object, name) in MAPS {
            // The core's values are then only a fallback.
            let is_replaced = is_specular_glossiness && [PBR, SPECULAR].contains(&object);
            if !is_replaced
                && let Some(object) = json.pointer(object)
                && let Some(usage) = Usage::of(&object[name], role.is_srgb())
            {
                usages.push((role, usage));
            }
        }
        Self {
            json,
            usages,
            mistyped: RefCell::default(),
        }
    }

    fn has(&self, object: &str) -> bool {
        self.json.pointer(object).is_some()
    }

    fn get<T: DeserializeOwned>(&self, object: &str, name: &str, default: T) -> T {
        let Some(value) = self
            .json
            .pointer(object)
            .and_then(|object| object.get(name))
        else {
            return default;
        };
        T::deserialize(value).unwrap_or_else(|_| {
            self.mistyped.borrow_mut().insert(name.into());
            default
        })
    }

    fn amount(&self, object: &str, name: &str, default: f32) -> f32 {
        self.get(object, name, default).max(0.0)
    }

    fn fraction(&self, object: &str, name: &str, default: f32) -> f32 {
        self.amount(object, name, default).min(1.0)
    }

    fn color(&self, object: &str, name: &str, default: f32) -> Vec3 {
        Vec3::from(self.get(object, name, [default; 3])).max(Vec3::ZERO)
    }

    fn usage(&self, role: Role) -> Option<Usage> {
        let (_, usage) = self.usages.iter().find(|(own, _)| *own == role)?;
        Some(*usage)
    }

    /// The first four that its maps use. Among the first two, sets 0 and 1 keep their places.
    fn uv_sets(&self) -> Vec<u32> {
        let mut used = Vec::new();
        for (_, usage) in &self.usages {
            if used.len() < 4 && !used.contains(&usage.uv_set) {
                used.push(usage.uv_set);
            }
        }
        let more = used.split_off(used.len().min(2));
        let mut sets = vec![0, 1];
        for &set in used.iter().filter(|&&set| set > 1) {
            let slot = usize::from(!used.contains(&sets[1]));
            sets[slot] = set;
        }
        sets.extend(more);
        sets
    }

    fn slot_of(&self, usage: Usage) -> usize {
        let sets = self.uv_sets();
        sets.iter()
            .position(|&set| set == usage.uv_set)
            .unwrap_or(1)
    }

    fn map(&self, textures: &Textures, role: Role) -> Option<TextureMap> {
        let usage = self.usage(role)?;
        textures.map(usage, self.slot_of(usage))
    }

    fn material(&self, textures: &Textures) -> Material {
        let map = |role| self.map(textures, role);
        // With its map missing, the factor alone would make the whole surface glow, or turn it to metal.
        let unless_lost = |role| f32::from(self.usage(role).is_some() == map(role).is_some());
        let mut lobes = self.lobes(textures);
        let strength = self.amount(EMISSIVE_STRENGTH, "emissiveStrength", 1.0);
        let mut material = Material {
            color: Vec4::from(self.get(PBR, "baseColorFactor", [1.0; 4])),
            metallic: self.fraction(PBR, "metallicFactor", 1.0)
                * unless_lost(Role::MetallicRoughness),
            roughness: self.fraction(PBR, "roughnessFactor", 1.0),
            anisotropy: self.fraction(ANISOTROPY, "anisotropyStrength", 0.0),
            emission: self.color("", "emissiveFactor", 0.0)
                * strength
                * unless_lost(Role::Emission),
            transmission: self.fraction(TRANSMISSION, "transmissionFactor", 0.0),
            ior: self.amount(IOR, "ior", 1.5),
            alpha: match self.json["alphaMode"].as_str() {
                Some("MASK") => Alpha::Mask(self.get("", "alphaCutoff", 0.5)),
                Some("BLEND") => Alpha::Blend,
                _ => Alpha::Opaque,
            },
            double_sided: self.get("", "doubleSided", false),
            unlit: self.has(UNLIT),
            color_map: map(Role::Color),
            metallic_roughness_map: map(Role::MetallicRoughness),
            normal_map: map(Role::Normal),
            normal_scale: self.get("/normalTexture", "scale", 1.0),
            occlusion_map: map(Role::Occlusion),
            occlusion_strength: self.get("/occlusionTexture", "strength", 1.0),
            emission_map: map(Role::Emission),
            transmission_map: map(Role::Transmission),
            thin_walled: lobes.thickness == 0.0,
            trusts_winding: true,
            ..Material::default()
        };
        if self.has(SPECULAR_GLOSSINESS) {
            let specular = self.color(SPECULAR_GLOSSINESS, "specularFactor", 1.0);
            material.color = Vec4::from(self.get(SPECULAR_GLOSSINESS, "diffuseFactor", [1.0; 4]));
            material.metallic = 0.0;
            material.roughness = 1.0 - self.fraction(SPECULAR_GLOSSINESS, "glossinessFactor", 1.0);
            material.ior = 1.5;
            lobes.specular = 1.0;
            lobes.specular_color =
                specular / USUAL_F0 * unless_lost(Role::Lobe(LobeMap::Glossiness));
        }
        if !material.unlit {
            material.lobes = lobes.if_any();
        }
        material
    }

    fn lobes(&self, textures: &Textures) -> Lobes {
        let mut lobes = Lobes {
            specular: self.fraction(SPECULAR, "specularFactor", 1.0),
            specular_color: self.color(SPECULAR, "specularColorFactor", 1.0),
            clearcoat: self.fraction(CLEARCOAT, "clearcoatFactor", 0.0),
            clearcoat_roughness: self.fraction(CLEARCOAT, "clearcoatRoughnessFactor", 0.0),
            clearcoat_normal_scale: self.get(
                &format!("{CLEARCOAT}/clearcoatNormalTexture"),
                "scale",
                1.0,
            ),
            sheen_color: self.color(SHEEN, "sheenColorFactor", 0.0),
            sheen_roughness: self.fraction(SHEEN, "sheenRoughnessFactor", 0.0),
            iridescence: self.fraction(IRIDESCENCE, "iridescenceFactor", 0.0),
            iridescence_ior: self.amount(IRIDESCENCE, "iridescenceIor", 1.3).max(1.0),
            iridescence_thickness: [
                self.amount(IRIDESCENCE, "iridescenceThicknessMinimum", 100.0),
                self.amount(IRIDESCENCE, "iridescenceThicknessMaximum", 400.0),
            ],
            anisotropy_rotation: self
                .get(ANISOTROPY, "anisotropyRotation", 0.0_f32)
                .to_degrees(),
            thickness: self.amount(VOLUME, "thicknessFactor", 0.0),
            ..Lobes::default()
        };
        // A thin wall has no inside.
        if lobes.thickness > 0.0 {
            lobes.attenuation_color = self.color(VOLUME, "attenuationColor", 1.0);
            lobes.attenuation_distance = self.amount(VOLUME, "attenuationDistance", f32::INFINITY);
            lobes.dispersion = self.amount(DISPERSION, "dispersion", 0.0);
        }
        for &(role, _) in &self.usages {
            if let Role::Lobe(kind) = role
                && let Some(map) = self.map(textures, role)
            {
                lobes.maps.push((kind, map));
            }
        }
        lobes
    }
}
