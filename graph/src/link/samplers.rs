//! Finds the sampler for each variable that is one.

use ronder_source::{Code, Diagnostic, suggest};
use wgpu::SamplerBindingType;

use super::Linker;
use crate::pass::{PassSpec, Sampler};
use crate::shader::{Stage, VariableType, scope_of, unscoped};

impl Linker<'_> {
    /// Reports each of the author's samplers that no shader declares. Returns whether there was none.
    pub(super) fn check_sampler_names(&mut self, spec: &PassSpec, stages: &[&Stage]) -> bool {
        let mut declared = Vec::new();
        for variable in stages.iter().flat_map(|stage| &stage.module.variables) {
            if let VariableType::Sampler { .. } = variable.ty {
                declared.push(variable.name.as_str());
            }
        }
        let mut is_clean = true;
        for own in &spec.samplers {
            if scope_of(&own.name).is_none() && !declared.contains(&&*own.name) {
                let message = format!("the shader has no sampler `{}`", own.name);
                let help = suggest(&own.name, "shader's samplers", &declared);
                self.report.push(
                    Diagnostic::error(Code::Binding, message)
                        .at(&own.span)
                        .with_help(help),
                );
                is_clean = false;
            }
        }
        is_clean
    }
}

/// `compares` tells a `sampler_comparison` from a `sampler`.
pub(super) fn sampler(
    spec: &PassSpec,
    name: &str,
    compares: bool,
) -> Result<(SamplerBindingType, Sampler), Diagnostic> {
    match spec.sampler(name) {
        Some(sampler) if sampler.compare.is_some() == compares => {
            Ok((binding_type(sampler), sampler))
        }
        _ => Err(no_sampler(spec, name, compares)),
    }
}

fn binding_type(sampler: Sampler) -> SamplerBindingType {
    if sampler.compare.is_some() {
        SamplerBindingType::Comparison
    } else if sampler.is_filtering() {
        SamplerBindingType::Filtering
    } else {
        SamplerBindingType::NonFiltering
    }
}

fn no_sampler(spec: &PassSpec, name: &str, compares: bool) -> Diagnostic {
    if let Some(own) = spec.samplers.iter().find(|own| &*own.name == name) {
        let message = format!("`{name}` does not fit the shader's type of sampler");
        let help = "a `sampler_comparison` has `compare`, and a `sampler` has not";
        return Diagnostic::error(Code::Binding, message)
            .at(&own.span)
            .with_help(help);
    }
    let name = unscoped(name);
    let mut names = Sampler::NAMES.to_vec();
    names.retain(|name| name.starts_with("compare") == compares);
    let message = format!("a sampler is chosen by its name, and `{name}` is not one");
    Diagnostic::error(Code::Unbound, message)
        .with_help(suggest(name, "samplers of this type", names))
        .with_note(format!(
            "for another, add `\"{name}\": (filter: …, wrap: …)` to `samplers`"
        ))
}
