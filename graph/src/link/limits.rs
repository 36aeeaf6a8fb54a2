//! The profile's limits on what one program may bind.

use ronder_source::{Code, Diagnostic};
use wgpu::{BindingType, BufferBindingType};

use super::Linker;
use crate::shader::Stage;
use crate::typed::LinkedProgram;

impl Linker<'_> {
    pub(super) fn check_limit(
        &self,
        what: impl std::fmt::Display,
        count: u64,
        limit: impl Into<u64>,
        help: &str,
    ) -> Result<(), Diagnostic> {
        let limit = limit.into();
        if count <= limit {
            return Ok(());
        }
        let message = format!(
            "{count} {what} are past the limit of {limit} in {}",
            self.profile
        );
        Err(Diagnostic::error(Code::Unsupported, message).with_help(help))
    }

    pub(super) fn check_binding_limits(&mut self, program: &LinkedProgram) {
        for stage in &program.stages {
            if let Err(error) = self.check_stage_limits(program, stage) {
                self.report
                    .push(error.with_note_at(&stage.span(), "this function uses them"));
            }
        }
        let groups = program.tables.len() as u64 + 1;
        let limit = self.profile.limits.max_bind_groups;
        let checked = self.check_limit("bind groups", groups, limit, "use fewer tables");
        self.report.keep(checked);
    }

    fn check_stage_limits(&self, program: &LinkedProgram, stage: &Stage) -> Result<(), Diagnostic> {
        let visibility = wgpu_naga_bridge::map_naga_stage(stage.entry_point().stage);
        let mut classes = Vec::new();
        for slot in &program.slots {
            if slot.visibility.contains(visibility) {
                classes.push(Class::of(&slot.ty, &self.profile.limits));
            }
        }
        for class in &classes {
            let count = classes
                .iter()
                .filter(|other| other.name == class.name)
                .count();
            let help = "pack some together, or split the pass";
            self.check_limit(class.name, count as u64, class.limit, help)?;
        }
        Ok(())
    }
}

/// The bindings that one limit counts.
struct Class {
    name: &'static str,
    limit: u32,
}

impl Class {
    fn of(ty: &BindingType, limits: &wgpu::Limits) -> Self {
        let class = |name, limit| Self { name, limit };
        match ty {
            BindingType::Buffer {
                ty: BufferBindingType::Uniform,
                ..
            } => class(
                "uniform buffers",
                limits.max_uniform_buffers_per_shader_stage,
            ),
            BindingType::Buffer { .. } => class(
                "storage buffers",
                limits.max_storage_buffers_per_shader_stage,
            ),
            BindingType::Sampler(_) => class("samplers", limits.max_samplers_per_shader_stage),
            BindingType::StorageTexture { .. } => class(
                "storage textures",
                limits.max_storage_textures_per_shader_stage,
            ),
            _ => class(
                "sampled textures",
                limits.max_sampled_textures_per_shader_stage,
            ),
        }
    }
}
