//! Which extensions are understood, and access to their JSON.

use std::path::Path;

use gltf::json;
use ronder_source::{Code, Diagnostic, Diagnostics};
use serde::de::DeserializeOwned;

use super::Document;

pub(super) const POINTER: &str = "KHR_animation_pointer";
pub(super) const VISIBILITY: &str = "KHR_node_visibility";

const SUPPORTED: &[&str] = &[
    super::compression::DRACO,
    super::compression::KHR_MESHOPT,
    super::compression::MESHOPT,
    POINTER,
    super::variants::VARIANTS,
    VISIBILITY,
    "EXT_mesh_gpu_instancing",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_volume",
    "KHR_texture_basisu",
    "MSFT_texture_dds",
    "KHR_materials_transmission",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) type Extensions = serde_json::Map<String, serde_json::Value>;

pub(super) fn is_supported(name: &str) -> bool {
    // XMP is only metadata.
    SUPPORTED.contains(&name) || name.starts_with("KHR_xmp")
}

pub(super) fn check(
    root: &json::Root,
    path: &Path,
    warnings: &mut Diagnostics,
) -> Result<(), Diagnostic> {
    let is_lacking = |name: &&String| !is_supported(name);
    let shown = path.display();
    if let Some(name) = root.extensions_required.iter().find(is_lacking) {
        let message = format!("`{shown}` requires the glTF extension {name}, which Ronder lacks");
        let error = Diagnostic::error(Code::Unsupported, message).in_file(path);
        return Err(error.with_help("export the model without it"));
    }
    for name in root.extensions_used.iter().filter(is_lacking) {
        let message = format!("`{shown}` uses the glTF extension {name}, which Ronder lacks");
        let help = "the model is drawn without it, and may look plainer than its author meant";
        let warning = Diagnostic::warning(Code::Ignored, message).in_file(path);
        warnings.push(warning.with_help(help));
    }
    Ok(())
}

/// Whether it has colours, or hides meshes, in a way that release 0.1.0 passed over.
pub(super) fn was_misread(root: &json::Root) -> bool {
    let names = [
        "KHR_materials_pbrSpecularGlossiness",
        "KHR_texture_basisu",
        "MSFT_texture_dds",
        VISIBILITY,
    ];
    root.extensions_used
        .iter()
        .any(|name| names.contains(&name.as_str()))
}

impl Document<'_> {
    /// The named extension of an object, if it has it.
    pub(super) fn extension<T: DeserializeOwned>(
        &self,
        extensions: Option<&Extensions>,
        name: &str,
    ) -> Result<Option<T>, Diagnostic> {
        let Some(value) = extensions.and_then(|extensions| extensions.get(name)) else {
            return Ok(None);
        };
        match T::deserialize(value) {
            Ok(extension) => Ok(Some(extension)),
            Err(error) => Err(self.corrupt(format!("in {name}: {error}"))),
        }
    }
}
