//! Fills `params`, `frame` and `override` constants by name.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic, quoted_list};

use super::Linker;
use crate::pass::PassSpec;
use crate::shader::{Stage, Variable, VariableType, scope_of, scoped, unscoped};
use crate::typed::{LinkedProgram, LiveMember, SlotSource};

impl Linker<'_> {
    /// Reports each parameter of the author's that no shader takes. Returns whether there was none.
    pub(super) fn check_param_names(&mut self, spec: &PassSpec, stages: &[&Stage]) -> bool {
        if spec.params.iter().all(|param| param.span.is_none()) {
            return true;
        }
        let known = self.param_names(stages);
        let mut is_clean = true;
        for param in &spec.params {
            // A hook's were checked at its own node.
            if scope_of(&param.name).is_none() {
                is_clean &= self.report.keep(param.check_name(&known)).is_some();
            }
        }
        is_clean
    }

    fn param_names(&self, stages: &[&Stage]) -> Vec<String> {
        let mut names = Vec::new();
        for stage in stages {
            for variable in &stage.module.variables {
                if variable.name == "params"
                    && let VariableType::Uniform { bytes } = variable.ty
                    && bytes <= self.profile.limits.max_uniform_buffer_binding_size
                    && let Some((members, _)) = stage.module.members(variable)
                {
                    names.extend(members.into_iter().map(|member| member.name));
                }
            }
            names.extend(stage.overrides().map(|constant| constant.name));
        }
        names
    }

    pub(super) fn packed_uniform(
        &mut self,
        stage: &Stage,
        variable: &Variable,
        size: u64,
        spec: &PassSpec,
        report_lacks: bool,
    ) -> Result<SlotSource, Diagnostic> {
        self.check_limit(
            format_args!("bytes in `{}`", variable.name),
            size,
            self.profile.limits.max_uniform_buffer_binding_size,
            "use a storage buffer",
        )?;
        let (members, declared) = stage.module.members(variable).ok_or_else(|| {
            Diagnostic::error(
                Code::Uniform,
                format!("`{}` must be a struct of 32-bit numbers", variable.name),
            )
            .with_help("its members are filled in by name, so wrap the value in a struct")
        })?;
        let scope = scope_of(&variable.name);
        let mut bytes = vec![0; size.next_multiple_of(16) as usize];
        let mut clocks = Vec::new();
        let mut live = Vec::new();
        let mut lacking = Vec::new();
        for (index, member) in members.into_iter().enumerate() {
            if unscoped(&variable.name) == "frame" {
                let found = self.frame_member(&member, &mut bytes, &mut clocks);
                let found = found
                    .map_err(|error| error.with_note_at(&declared, "the shader declares it here"));
                if let Some(Some(source)) = self.report.keep(found)
                    && stage.reads_member(variable, index)
                {
                    self.follow(source, &member, &declared);
                }
                continue;
            }
            let Some(param) = spec.param(&scoped(scope, &member.name)) else {
                if stage.reads_member(variable, index) {
                    lacking.push(member.name);
                }
                continue;
            };
            let kinds: Vec<_> = member.scalars.iter().map(|scalar| scalar.kind).collect();
            let numbers = param.numbers(&kinds, &stage.module, &declared);
            if let Some(Some(numbers)) = self.report.keep(numbers) {
                for (scalar, number) in member.scalars.iter().zip(numbers) {
                    scalar.write(number, &mut bytes);
                }
            }
            if let Some(formula) = &param.value.formula {
                self.triggers |= formula.triggers();
                live.push(Arc::new(LiveMember {
                    name: param.name.clone(),
                    formula: formula.clone(),
                    scalars: member.scalars,
                    given_at: param.span.clone(),
                    module: stage.module.clone(),
                    declared_at: declared.clone(),
                }));
            }
        }
        if report_lacks && let Some(first) = lacking.first() {
            let message = format!("the shader needs a value for {}", quoted_list(&lacking));
            self.report.push(
                Diagnostic::error(Code::Uniform, message)
                    .with_note_at(&declared, "the shader's parameters are declared here")
                    .with_help(format!("add `\"{first}\": …` to `params`")),
            );
        }
        Ok(SlotSource::Uniform {
            bytes: bytes.into(),
            clocks,
            live,
            is_earlier: spec.earlier_scopes.iter().any(|own| Some(&**own) == scope),
        })
    }

    pub(super) fn set_constants(
        &mut self,
        program: &mut LinkedProgram,
        spec: &PassSpec,
        report_lacks: bool,
    ) {
        let errors_before = self.report.error_count();
        let mut is_authored = false;
        for stage in &program.stages {
            for constant in stage.overrides() {
                let name = constant.name;
                if program.permutations.contains(&name.as_str()) {
                    continue;
                }
                if let Some(param) = spec.param(&name) {
                    let numbers = param.numbers(&[constant.kind], &stage.module, &constant.span);
                    if let Some(Some(numbers)) = self.report.keep(numbers) {
                        program.constants.push((name, numbers[0]));
                    }
                    if let Some(formula) = &param.value.formula {
                        self.triggers |= formula.triggers();
                        self.shaping_params.extend(formula.params());
                    }
                    is_authored |= param.span.is_some();
                } else if !constant.has_default && report_lacks {
                    let name = unscoped(&name);
                    let message = format!("the shader needs a value for `{name}`");
                    self.report.push(
                        Diagnostic::error(Code::Uniform, message)
                            .with_note_at(&constant.span, "it is declared here, with no default")
                            .with_help(format!("add `\"{name}\": …` to `params`")),
                    );
                }
            }
        }
        // A constant can make an expression invalid, as by dividing by zero.
        if is_authored && report_lacks && self.report.error_count() == errors_before {
            for stage in &program.stages {
                self.report.keep(program.specialize(stage, 0));
            }
        }
    }
}
