//! KHR_materials_variants.

use gltf::json;
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::Document;
use crate::Selector;
use crate::import::selection::find_variant;

pub(super) const VARIANTS: &str = "KHR_materials_variants";

#[derive(Default, Deserialize)]
struct VariantList {
    #[serde(default)]
    variants: Vec<Variant>,
}

#[derive(Deserialize)]
struct Variant {
    #[serde(default)]
    name: String,
}

#[derive(Deserialize)]
struct MappingList {
    mappings: Vec<Mapping>,
}

#[derive(Deserialize)]
struct Mapping {
    material: json::Index<json::Material>,
    variants: Vec<usize>,
}

impl Document<'_> {
    /// Gives each primitive the material that it has in the chosen variant. Returns the names of all variants.
    pub(super) fn apply_variant(
        &mut self,
        chosen: Option<&Selector>,
    ) -> Result<Vec<String>, Diagnostic> {
        let list: VariantList = self.root_extension(VARIANTS)?.unwrap_or_default();
        let names: Vec<_> = list.variants.into_iter().map(|own| own.name).collect();
        let Some(chosen) = chosen else {
            return Ok(names);
        };
        let variant = find_variant(chosen, self.path, &names)?;
        let mut meshes = std::mem::take(&mut self.root.meshes);
        for primitive in meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
            let extensions = primitive.extensions.as_ref().map(|all| &all.others);
            let Some(MappingList { mappings }) = self.extension(extensions, VARIANTS)? else {
                continue;
            };
            if let Some(mapping) = mappings.iter().find(|own| own.variants.contains(&variant)) {
                primitive.material = Some(mapping.material);
            }
        }
        self.root.meshes = meshes;
        Ok(names)
    }
}
