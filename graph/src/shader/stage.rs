//! One entry point of a shader.

use std::sync::Arc;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use ronder_source::{Code, Diagnostic, Span};

use super::{Location, Module, Variable, errors, reflect};

#[derive(Clone)]
pub(crate) struct Stage {
    pub module: Arc<Module>,
    index: usize,
}

/// An `override` constant.
pub(crate) struct Override {
    pub name: String,
    /// What naga and wgpu call it.
    pub key: String,
    pub has_default: bool,
    pub kind: naga::ScalarKind,
    pub span: Span,
}

impl Module {
    pub fn overrides(&self) -> impl Iterator<Item = Override> {
        let naga = &self.naga;
        naga.overrides.iter().filter_map(|(handle, constant)| {
            let name = constant.name.as_ref()?;
            Some(Override {
                name: self.map.names.binding_name(name),
                key: constant
                    .id
                    .map_or_else(|| name.clone(), |id| id.to_string()),
                has_default: constant.init.is_some(),
                kind: naga.types[constant.ty].inner.scalar_kind()?,
                span: self.span(naga.overrides.get_span(handle)),
            })
        })
    }
}

impl Stage {
    pub(super) fn new(module: Arc<Module>, index: usize) -> Self {
        Self { module, index }
    }

    pub fn entry_point(&self) -> &naga::EntryPoint {
        &self.module.naga.entry_points[self.index]
    }

    /// The function's name in its file.
    pub fn span(&self) -> Span {
        self.module.map.function(&self.entry_point().name)
    }

    /// The resources that the function and its callees use.
    pub fn used_variables(&self) -> impl Iterator<Item = &Variable> {
        let info = self.module.info.get_entry_point(self.index);
        self.module
            .variables
            .iter()
            .filter(|variable| !info[variable.handle].is_empty())
    }

    /// The samplers that the function samples a texture with.
    pub fn samplers_of(&self, texture: &Variable) -> impl Iterator<Item = &Variable> {
        let pairs = &self.module.info.get_entry_point(self.index).sampling_set;
        let texture = texture.handle;
        let samples = move |sampler: &&Variable| {
            pairs
                .iter()
                .any(|pair| pair.image == texture && pair.sampler == sampler.handle)
        };
        self.module.variables.iter().filter(samples)
    }

    pub fn inputs(&self) -> Vec<Location> {
        let mut found = Vec::new();
        for argument in &self.entry_point().function.arguments {
            let mut visit = |name, ty, binding| {
                found.extend(reflect::location(&self.module.map, name, ty, binding))
            };
            reflect::visit_bindings(
                &self.module.naga,
                argument.name.as_deref(),
                argument.ty,
                argument.binding.as_ref(),
                &mut visit,
            );
        }
        found
    }

    pub fn outputs(&self) -> Vec<Location> {
        let mut found = Vec::new();
        self.visit_result(|name, ty, binding| {
            found.extend(reflect::location(&self.module.map, name, ty, binding))
        });
        found
    }

    pub fn writes_depth(&self) -> bool {
        let mut found = false;
        self.visit_result(|_, _, binding| {
            found |= *binding == naga::Binding::BuiltIn(naga::BuiltIn::FragDepth)
        });
        found
    }

    fn visit_result<'a>(
        &'a self,
        mut visit: impl FnMut(&'a str, &'a naga::TypeInner, &'a naga::Binding),
    ) {
        if let Some(result) = &self.entry_point().function.result {
            reflect::visit_bindings(
                &self.module.naga,
                None,
                result.ty,
                result.binding.as_ref(),
                &mut visit,
            );
        }
    }

    pub fn overrides(&self) -> impl Iterator<Item = Override> {
        self.module.overrides()
    }

    /// The workgroup's size and its bytes of `var<workgroup>`, from the [specialised](Self::specialize) form if given.
    pub fn workgroup(&self, specialized: Option<&(naga::Module, ModuleInfo)>) -> ([u32; 3], u64) {
        let (naga, info, index) = specialized.map_or(
            (&self.module.naga, &self.module.info, self.index),
            |(naga, info)| (naga, info, 0),
        );
        let info = info.get_entry_point(index);
        let used = naga.global_variables.iter().filter(|(handle, variable)| {
            variable.space == naga::AddressSpace::WorkGroup && !info[*handle].is_empty()
        });
        let bytes = used.map(|(_, variable)| {
            naga.types[variable.ty]
                .inner
                .try_size(naga.to_ctx())
                .unwrap_or(u32::MAX)
        });
        (
            naga.entry_points[index].workgroup_size,
            bytes
                .map(|bytes| u64::from(bytes).next_multiple_of(16))
                .sum(),
        )
    }

    /// A module of just this function and what it uses, with `constants` filled in and bindings from `number`.
    pub fn specialize(
        &self,
        constants: &[(String, f64)],
        number: impl Fn(&str) -> Option<naga::ResourceBinding>,
    ) -> Result<(naga::Module, ModuleInfo), Diagnostic> {
        let mut naga = self.module.naga.clone();
        naga.entry_points = vec![naga.entry_points.swap_remove(self.index)];
        for variable in self.used_variables() {
            // A variable whose source is a mistake has no number. It is put where it clashes with none.
            let aside = naga::ResourceBinding {
                group: 7,
                binding: variable.handle.index() as u32,
            };
            naga.global_variables[variable.handle].binding =
                Some(number(&variable.name).unwrap_or(aside));
        }
        naga::compact::compact(&mut naga, naga::compact::KeepUnused::No);
        let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&naga);
        let info =
            info.map_err(|error| errors::validation_error(&error, &naga, &self.module.map))?;
        if naga.overrides.is_empty() {
            return Ok((naga, info));
        }

        let is_left = |key: &str| {
            naga.overrides.iter().any(|(_, left)| {
                left.id.map_or(left.name.as_deref() == Some(key), |id| {
                    id.to_string() == key
                })
            })
        };
        let values = self
            .overrides()
            .filter(|constant| is_left(&constant.key))
            .filter_map(|constant| {
                constants
                    .iter()
                    .find(|(name, _)| *name == constant.name)
                    .map(|(_, value)| (constant.key, *value))
            });
        match naga::back::pipeline_constants::process_overrides(
            &naga,
            &info,
            None,
            &values.collect(),
        ) {
            Ok((naga, info)) => Ok((naga.into_owned(), info.into_owned())),
            Err(error) => Err(Diagnostic::error(
                Code::Uniform,
                errors::causes(&error, &self.module.map).join(": "),
            )
            .with_note_at(
                &self.span(),
                "while filling in this function's `override` constants",
            )
            .with_help("give the constants other values in `params`")),
        }
    }
}
