//! What an author has given a hook, checked against its file.

use std::path::PathBuf;

use ronder_source::{Code, Diagnostic, Diagnostics, suggest};

use super::{Bound, OwnSampler, Param, PassSpec};
use crate::shader::{Shader, Variable, VariableType, scope_of, scoped, unscoped};

pub(crate) struct HookFields {
    pub path: PathBuf,
    /// The file by itself, in the root's scope.
    pub shader: Shader,
    pub given: PassSpec,
}

impl HookFields {
    /// Gives a pass all that the author has bound, for the copy of the file that is linked as `scope`.
    pub fn add_to(&self, spec: &mut PassSpec, scope: &str) {
        let rename = |name: &str| scoped(Some(scope), name).into();
        for bound in &self.given.bound {
            let mut bound = bound.clone();
            if self.own_variable(&bound.name).is_some() {
                bound.name = rename(&bound.name);
            } else {
                // It is a variable of a standard module, which the pass may have bound already.
                bound.span = None;
            }
            spec.bound.push(bound);
        }
        for param in &self.given.params {
            spec.params.push(Param {
                name: rename(&param.name),
                ..param.clone()
            });
        }
        for sampler in &self.given.samplers {
            spec.samplers.push(OwnSampler {
                name: rename(&sampler.name),
                ..sampler.clone()
            });
        }
    }

    fn own_variables(&self) -> impl Iterator<Item = &Variable> {
        let all = self.shader.module.variables.iter();
        all.filter(|variable| scope_of(&variable.name).is_some())
    }

    fn own_variable(&self, name: &str) -> Option<&Variable> {
        self.own_variables()
            .find(|variable| unscoped(&variable.name) == name)
    }

    fn param_names(&self) -> Vec<String> {
        let module = &self.shader.module;
        let mut names = Vec::new();
        if let Some(params) = self.own_variable("params")
            && let Some((members, _)) = module.members(params)
        {
            names.extend(members.into_iter().map(|member| member.name));
        }
        for constant in module.overrides() {
            if scope_of(&constant.name).is_some() {
                names.push(unscoped(&constant.name).into());
            }
        }
        names
    }

    /// Reports each name of the author's that the file does not declare.
    pub fn check_names(&self, report: &mut Diagnostics) {
        let all = self.shader.module.variables.iter();
        let variables: Vec<_> = all.map(|variable| unscoped(&variable.name)).collect();
        let bound = self.given.bound.iter();
        let samplers = self.given.samplers.iter();
        let given = bound
            .map(|Bound { name, span, .. }| (name, span.as_ref()))
            .chain(samplers.map(|sampler| (&sampler.name, Some(&sampler.span))));
        for (name, span) in given {
            if let Some(span) = span
                && !variables.contains(&&**name)
            {
                let message = format!("the shader has no variable `{name}`");
                let help = suggest(name, "shader's variables", &variables);
                report.push(
                    Diagnostic::error(Code::Binding, message)
                        .at(span)
                        .with_help(help),
                );
            }
        }
        let known = self.param_names();
        for param in &self.given.params {
            report.keep(param.check_name(&known));
        }
    }

    /// Reports what the file needs and is not given, here and not at each node that links it.
    pub fn check_variables(&self, report: &mut Diagnostics) {
        for variable in self.own_variables() {
            let name = unscoped(&variable.name);
            let is_bound = self.given.bound.iter().any(|bound| &*bound.name == name);
            let is_sampler = matches!(variable.ty, VariableType::Sampler { .. });
            if !is_bound && !is_sampler && !["params", "frame"].contains(&name) {
                let message = format!("the shader declares `{name}`, but nothing supplies it");
                report.push(
                    Diagnostic::error(Code::Unbound, message)
                        .with_note_at(&variable.span, "the shader declares it here")
                        .with_help(format!("add `\"{name}\": \"node\"` to `inputs`")),
                );
            }
        }
        let params = self.own_variable("params");
        let Some((members, declared_at)) =
            params.and_then(|params| self.shader.module.members(params))
        else {
            return;
        };
        for member in members {
            let name = &member.name;
            let Some(param) = self.given.param(name) else {
                let message = format!("the shader needs a value for `{name}`");
                report.push(
                    Diagnostic::error(Code::Uniform, message)
                        .with_note_at(&declared_at, "the shader's parameters are declared here")
                        .with_help(format!("add `\"{name}\": …` to `params`")),
                );
                continue;
            };
            let kinds: Vec<_> = member.scalars.iter().map(|scalar| scalar.kind).collect();
            report.keep(param.numbers(&kinds, &self.shader.module, &declared_at));
        }
    }
}
