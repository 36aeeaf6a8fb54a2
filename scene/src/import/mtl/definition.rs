//! The statements of one `newmtl`.

use glam::Vec3;
use ronder_source::{Diagnostic, Files};

use super::map::{Arguments, Map};
use super::packing::pack;
use crate::import::remarks::Remarks;
use crate::import::statement::Statement;
use crate::{Alpha, Image, Material, TextureMap};

/// Nearly every exporter writes these, whether or not they mean anything.
const HARMLESS: [&str; 9] = [
    "",
    "newmtl",
    "ka",
    "ni",
    "tf",
    "illum",
    "sharpness",
    "pcr",
    "anisor",
];
const RED: usize = 0;
const ALPHA: usize = 3;

#[derive(Default)]
pub(super) struct Definition<'a> {
    material: Material,
    diffuse: Option<Vec3>,
    specular: Vec3,
    exponent: Option<f32>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    opacity: Option<f32>,
    /// The file of `map_Kd`.
    color_name: &'a str,
    opacity_map: Option<(Map, Statement<'a>)>,
    roughness_map: Option<Map>,
    metallic_map: Option<Map>,
    /// The statements that are left out.
    unread: Vec<Statement<'a>>,
}

impl<'a> Definition<'a> {
    pub fn apply(
        &mut self,
        files: &Files,
        statement: &Statement<'a>,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        let mut map = |is_srgb| Map::read(files, statement, is_srgb, remarks);
        match statement.keyword.to_lowercase().as_str() {
            "kd" => self.diffuse = Some(statement.color()?),
            "ks" => self.specular = statement.color()?,
            "ke" => self.material.emission = statement.color()?,
            "ns" => self.exponent = Some(statement.numbers(1)?[0].max(0.0) as f32),
            "pr" => self.roughness = Some(statement.fraction()?),
            "pm" => self.metallic = Some(statement.fraction()?),
            "d" => self.opacity = Some(statement.fraction()?),
            // Exporters disagree on which way `Tr` runs, and none means a surface that cannot be seen.
            "tr" => {
                let opacity = 1.0 - statement.fraction()?;
                if self.opacity.is_none() && opacity > 0.0 {
                    self.opacity = Some(opacity);
                }
            }
            "map_kd" => {
                self.color_name = Arguments::of(statement).name;
                self.material.color_map = Some(map(true)?.map);
            }
            "map_ke" => self.material.emission_map = Some(map(true)?.map),
            "map_d" => self.opacity_map = Some((map(true)?, statement.clone())),
            "map_pr" => self.roughness_map = Some(map(false)?),
            "map_pm" => self.metallic_map = Some(map(false)?),
            "norm" | "map_kn" => self.set_normals(map(false)?),
            // Meant for heights, but Blender writes its normal maps here.
            "map_bump" | "bump" => match map(false)? {
                bump if is_normal_map(&bump.map.image) => self.set_normals(bump),
                _ => self.unread.push(statement.clone()),
            },
            keyword if keyword.starts_with('#') || HARMLESS.contains(&keyword) => {}
            _ if statement.loose_numbers().all(|number| number == 0.0) => {}
            _ => self.unread.push(statement.clone()),
        }
        Ok(())
    }

    fn set_normals(&mut self, normals: Map) {
        self.material.normal_map = Some(normals.map);
        self.material.normal_scale = normals.strength;
    }

    pub fn finish(mut self, remarks: &mut Remarks) -> Material {
        self.warn_of_unread(remarks);
        self.settle_color(remarks);
        self.settle_finish();
        let material = &mut self.material;
        if material.emission_map.is_some() && material.emission == Vec3::ZERO {
            material.emission = Vec3::ONE;
        }
        self.material
    }

    fn warn_of_unread(&self, remarks: &mut Remarks) {
        for statement in &self.unread {
            let keyword = statement.keyword;
            let topic = keyword.to_lowercase();
            // Ambient light is reflected by the diffuse colour anyway.
            if topic == "map_ka" && Arguments::of(statement).name == self.color_name {
                continue;
            }
            let (message, help) = if topic.ends_with("bump") {
                let message = "a bump map of heights is left out, here and in other materials";
                (message.into(), "turn it into a normal map")
            } else {
                let message = format!("`{keyword}` is left out, here and in other materials");
                (message, "if the model looks wrong, export it as glTF")
            };
            remarks.once(&topic, || statement.warning(keyword, &message, help));
        }
    }

    fn settle_color(&mut self, remarks: &mut Remarks) {
        let material = &mut self.material;
        let color = match (self.diffuse, &material.color_map) {
            (Some(diffuse), Some(_)) if diffuse != Vec3::ZERO => diffuse,
            (_, Some(_)) => Vec3::ONE,
            (diffuse, None) => diffuse.unwrap_or(material.color.truncate()),
        };
        material.color = color.extend(self.opacity.unwrap_or(1.0));
        let color_map = material.color_map.as_ref();
        let has_holes = color_map.is_some_and(|map| map.image.has_holes());

        if let Some((opacity, statement)) = &self.opacity_map {
            let (map, is_repacked) = with_opacity(color_map, opacity);
            if color_map.is_some_and(|color| color.transform != opacity.map.transform) {
                let message = "`map_d` is laid on as `map_Kd` is, and not by its own options";
                let help = "give both the same `-s` and `-o`";
                remarks.once("map_d", || statement.warning(statement.rest, message, help));
            }
            material.alpha = alpha_for(&map.image);
            material.color_map = Some(map);
            remarks.is_corrected |= is_repacked || material.alpha == Alpha::Blend;
        } else if has_holes && self.opacity.is_none() {
            material.alpha = Alpha::Mask(0.5);
        } else if has_holes {
            // A material that calls itself opaque is so. Its alpha often holds gloss.
            remarks.is_corrected |= material.color.w == 1.0;
        }
        if material.color.w < 1.0 {
            material.alpha = Alpha::Blend;
        }
    }

    /// A map takes the place of its number.
    fn settle_finish(&mut self) {
        // A Phong lobe of exponent n is about as wide as a GGX lobe with α² = 2 / (n + 2), and roughness is √α.
        let from_phong = match self.exponent {
            Some(exponent) if self.specular != Vec3::ZERO => (2.0 / (exponent + 2.0)).powf(0.25),
            _ => 1.0,
        };
        let material = &mut self.material;
        material.roughness = self.roughness.unwrap_or(from_phong);
        material.metallic = self.metallic.unwrap_or(material.metallic);
        if self.roughness_map.is_some() {
            material.roughness = 1.0;
        }
        if self.metallic_map.is_some() {
            material.metallic = 1.0;
        }
        let [roughness, metallic] = [&self.roughness_map, &self.metallic_map].map(|given| {
            let given = given.as_ref()?;
            Some((&given.map, given.channel.unwrap_or(RED)))
        });
        material.metallic_roughness_map = pack([None, roughness, metallic, None], false);
    }
}

/// The colour map with `opacity` as its alpha, and whether that is a new picture. A picture's own alpha is its opacity
/// if it has any, and otherwise its brightness is, unless it is the colour map itself.
fn with_opacity(color: Option<&TextureMap>, opacity: &Map) -> (TextureMap, bool) {
    let image = &opacity.map.image;
    let same = color.filter(|color| color.image.fingerprint() == image.fingerprint());
    let has_alpha = image.has_holes() || same.is_some();
    let channel = opacity
        .channel
        .unwrap_or(if has_alpha { ALPHA } else { RED });
    if let Some(color) = same
        && channel == ALPHA
    {
        return (color.clone(), false);
    }
    let [red, green, blue] = [0, 1, 2].map(|channel| Some((color?, channel)));
    let packed = pack([red, green, blue, Some((&opacity.map, channel))], true);
    (packed.unwrap_or_else(|| opacity.map.clone()), true)
}

/// Leaves have a soft rim, and are best cut out. A veil is partly clear all over, and is blended.
fn alpha_for(image: &Image) -> Alpha {
    if !image.has_holes() {
        return Alpha::Opaque;
    }
    let [width, height] = image.size().map(|side| side as usize);
    let mut partial = 0;
    let mut solid = 0;
    for [.., alpha] in &image.levels().as_chunks::<4>().0[..width * height] {
        match alpha {
            0..16 => {}
            16..240 => partial += 1,
            _ => solid += 1,
        }
    }
    if partial > 2 * solid {
        Alpha::Blend
    } else {
        Alpha::Mask(0.5)
    }
}

/// The smallest mip level of a normal map is close to straight out: (0.5, 0.5, 1).
fn is_normal_map(image: &Image) -> bool {
    matches!(
        image.levels().last_chunk(),
        Some([96..=160, 96..=160, 192..=255, _])
    )
}
