//! The extensions of WGSL that only some devices have.

use naga::valid::{Capabilities, ValidationFlags, Validator};
use ronder_source::{Code, Diagnostic};

use crate::profile::Profile;

struct Extension {
    name: &'static str,
    capability: Capabilities,
    remedy: &'static str,
}

const EXTENSIONS: [Extension; 2] = [
    Extension {
        name: "`f16`",
        capability: Capabilities::SHADER_FLOAT16,
        remedy: "compute in `f32`",
    },
    Extension {
        name: "subgroups",
        capability: Capabilities::SUBGROUP,
        remedy: "share values through `var<workgroup>`",
    },
];

/// For a module that the profile does not allow: the error that names what it lacks, if that is an extension.
pub(super) fn lacking(module: &naga::Module, profile: &Profile) -> Option<Diagnostic> {
    let allowed = profile.shader_capabilities();
    let is_valid = |capabilities| {
        Validator::new(ValidationFlags::all(), capabilities)
            .validate(module)
            .is_ok()
    };
    let mut with_all = allowed;
    for extension in &EXTENSIONS {
        with_all |= extension.capability;
    }
    if !is_valid(with_all) {
        return None;
    }
    let mut names = Vec::new();
    let mut remedies = Vec::new();
    for extension in &EXTENSIONS {
        if !allowed.contains(extension.capability) && !is_valid(with_all - extension.capability) {
            names.push(extension.name);
            remedies.push(extension.remedy);
        }
    }
    let message = format!(
        "the shader uses {}, which {profile} lacks",
        names.join(" and ")
    );
    let help = format!(
        "{}, or aim only at the `native` profile and devices that meet it",
        remedies.join(" and ")
    );
    Some(Diagnostic::error(Code::Unsupported, message).with_help(help))
}
