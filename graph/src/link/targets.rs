//! A render pass's attachments, and whether its fragment shaders fit them.

use ronder_source::{Code, Diagnostic};
use wgpu::{BlendComponent, CompareFunction, TextureFormatFeatureFlags};

use super::Linker;
use crate::pass::PassSpec;
use crate::shader::{SampleKind, Stage};
use crate::typed::{Access, Attachment, LinkedProgram, Targets};
use crate::value::{Aspects, Handle, TextureDesc};

impl Linker<'_> {
    pub(super) fn attachments(&mut self, spec: &PassSpec) -> Vec<Attachment> {
        let states = || spec.programs.iter().map(|program| &program.state);
        let mut attachments = Vec::new();
        for &color in &spec.colors {
            attachments.push(Attachment {
                handle: self.write(color, Access::Attachment),
                is_depth: false,
                written: Aspects::MAIN,
                resolves: None,
            });
        }
        if let Some(depth) = spec.depth {
            let mut written = Aspects {
                main: states().any(|state| state.depth_write),
                stencil: states().any(|state| !state.stencil.is_read_only(None)),
            };
            if spec.is_open
                && let Some(desc) = self.graph.desc(depth)
            {
                written.main = desc.format.has_depth_aspect();
                written.stencil = desc.format.has_stencil_aspect();
            }
            let handle = if written.main || written.stencil {
                Handle {
                    value: self
                        .write(
                            Handle {
                                region: depth.region.with(written),
                                ..depth
                            },
                            Access::Attachment,
                        )
                        .value,
                    ..depth
                }
            } else {
                self.read(depth, Access::Attachment);
                depth
            };
            attachments.push(Attachment {
                handle,
                is_depth: true,
                written,
                resolves: None,
            });
        }
        if attachments
            .iter()
            .all(|attachment| !self.is_unknown(attachment.handle))
        {
            let checked = self.check_attachments(&attachments);
            self.report.keep(checked);
        }
        attachments
    }

    pub(super) fn targets(&self, attachments: &[Attachment]) -> Targets {
        let mut targets = Targets::default();
        for (attachment, desc) in attachments
            .iter()
            .filter_map(|a| Some((a, self.graph.desc(a.handle)?)))
        {
            targets.samples = desc.samples;
            if attachment.is_depth {
                targets.depth = Some(desc.format)
            } else {
                targets.colors.push(desc.format)
            }
        }
        targets
    }

    fn check_attachments(&self, attachments: &[Attachment]) -> Result<(), Diagnostic> {
        let error = |message: String, help: &str| {
            Err(Diagnostic::error(Code::Target, message).with_help(help))
        };
        let descs: Vec<TextureDesc> = attachments
            .iter()
            .filter_map(|attachment| self.graph.desc(attachment.handle))
            .collect();
        let Some(first) = descs.first() else {
            return error(
                "the pass has no target".into(),
                "give it a `color` or a `depth`",
            );
        };
        let mut bytes_per_sample = 0;
        for (attachment, desc) in attachments.iter().zip(&descs) {
            let format = desc.format;
            if desc.mips != 1 || desc.layers != 1 || desc.depth.is_some() {
                return error(
                    format!("cannot draw into {desc}"),
                    "a target is one mip level of one layer of a 2D texture",
                );
            } else if (desc.size, desc.samples) != (first.size, first.samples) {
                return error(
                    format!("one pass cannot draw into both {first} and {desc}"),
                    "give its targets the same size and sample count",
                );
            } else if attachment.is_depth != format.is_depth_stencil_format() {
                let role = if attachment.is_depth {
                    "depth"
                } else {
                    "colour"
                };
                return error(
                    format!("`{format:?}` cannot be a {role} target"),
                    "wire colour to colour, and depth to depth",
                );
            } else if !self.profile.is_renderable(format) {
                return Err(Diagnostic::error(
                    Code::Unsupported,
                    format!("{} cannot draw into `{format:?}`", self.profile),
                )
                .with_help("use another format, such as `Rgba16Float`"));
            }
            let cost = format.target_pixel_byte_cost();
            let alignment = format.target_component_alignment();
            bytes_per_sample =
                u32::next_multiple_of(bytes_per_sample, alignment.unwrap_or(1)) + cost.unwrap_or(0);
        }
        let limits = &self.profile.limits;
        let colors = attachments
            .iter()
            .filter(|attachment| !attachment.is_depth)
            .count();
        self.check_limit(
            "colour targets",
            colors as u64,
            limits.max_color_attachments,
            "split the pass",
        )?;
        self.check_limit(
            "colour bytes a sample",
            bytes_per_sample.into(),
            limits.max_color_attachment_bytes_per_sample,
            "use smaller formats",
        )
    }

    pub(super) fn check_outputs(&mut self, program: &LinkedProgram, attachments: &[Attachment]) {
        if attachments
            .iter()
            .any(|attachment| self.is_unknown(attachment.handle))
        {
            return;
        }
        let checked = match program
            .stages
            .iter()
            .find(|stage| stage.entry_point().stage == naga::ShaderStage::Fragment)
        {
            Some(fragment) => self.check_fragment(program, fragment).map_err(|error| {
                error.with_note_at(&fragment.span(), "the shader's function is here")
            }),
            None if program.targets.colors.is_empty() => Ok(()),
            None => Err(Diagnostic::error(
                Code::Api,
                "a pass with colour targets needs a fragment shader",
            )
            .with_help("give the program one")),
        };
        self.report.keep(checked);
        self.report.keep(check_depth_state(program));
        self.report.keep(self.check_blends(program));
        self.check_sampled_depth(attachments);
    }

    fn check_fragment(&self, program: &LinkedProgram, fragment: &Stage) -> Result<(), Diagnostic> {
        let error = |message: String, help: String| {
            Err(Diagnostic::error(Code::Target, message).with_help(help))
        };
        let outputs = fragment.outputs();
        for (index, &format) in program
            .targets
            .colors
            .iter()
            .enumerate()
            .filter(|(_, format)| format.has_color_aspect())
        {
            let scalar = SampleKind::of_format(format).wgsl();
            let Some(output) = outputs.iter().find(|output| output.index as usize == index) else {
                if program.state.color_writes.is_empty() {
                    continue;
                }
                return error(
                    format!("the shader returns nothing at `@location({index})`"),
                    format!("return `@location({index}) vec4<{scalar}>`"),
                );
            };
            let blend = program.state.blend_of(index);
            let is_blended = blend.is_some();
            let needs_alpha = blend.is_some_and(|blend| reads_source_alpha(blend.color));
            let fits = output.kind() == SampleKind::of_format(format)
                && output.components >= format.components();
            if !fits {
                let message = format!(
                    "the shader returns `{}`, which does not fit a target of `{format:?}`",
                    output.wgsl()
                );
                return error(
                    message,
                    format!(
                        "return `vec4<{scalar}>` at `@location({index})`, or change the `format`"
                    ),
                );
            }
            if needs_alpha && output.components < 4 {
                let message = format!(
                    "the shader returns `{}`, which has no alpha to blend by",
                    output.wgsl()
                );
                return error(
                    message,
                    format!(
                        "return `vec4<{scalar}>` at `@location({index})`, or change the `blend`"
                    ),
                );
            }
            let can_blend = self
                .profile
                .format(format)
                .flags
                .contains(TextureFormatFeatureFlags::BLENDABLE)
                && format
                    .guaranteed_format_features(self.profile.features)
                    .flags
                    .contains(TextureFormatFeatureFlags::BLENDABLE);
            if is_blended && !can_blend {
                return Err(Diagnostic::error(
                    Code::Unsupported,
                    format!("{} cannot blend into `{format:?}`", self.profile),
                )
                .with_help("use `Rgba16Float` or `Rgba8Unorm`"));
            }
        }
        let highest = outputs
            .iter()
            .map(|output| u64::from(output.index) + 1)
            .max()
            .unwrap_or(0);
        self.check_limit(
            "output locations",
            highest,
            self.profile.limits.max_color_attachments,
            "number them from 0",
        )?;
        if fragment.writes_depth()
            && !program
                .targets
                .depth
                .is_some_and(|format| format.has_depth_aspect())
        {
            return error(
                "the shader returns `frag_depth`, but the pass has no depth target".into(),
                "give the node `depth_mode: Write`, or remove that output".into(),
            );
        }
        Ok(())
    }

    fn check_blends(&self, program: &LinkedProgram) -> Result<(), Diagnostic> {
        let differs = |target| program.state.blend_of(target) != program.state.blend_of(0);
        let is_allowed = self
            .profile
            .downlevel
            .contains(wgpu::DownlevelFlags::INDEPENDENT_BLEND);
        if is_allowed || !(1..program.targets.colors.len()).any(differs) {
            return Ok(());
        }
        let message = format!("{} blends all targets of a pass alike", self.profile);
        Err(Diagnostic::error(Code::Unsupported, message).with_help("give them the same `blend`"))
    }

    /// A pass that samples its own depth target needs it read-only, unless it writes that part and so gets a copy.
    fn check_sampled_depth(&mut self, attachments: &[Attachment]) {
        let Some(depth) = attachments.iter().find(|attachment| attachment.is_depth) else {
            return;
        };
        let before = self
            .writes
            .iter()
            .find(|write| write.handle.value == depth.handle.value)
            .and_then(|write| write.base);
        let needs_read_only = self.reads.iter().any(|read| {
            read.access == Access::Sampled
                && read.handle.value == before.unwrap_or(depth.handle.value)
                && read.handle.region.overlaps(depth.handle.region)
                && !read
                    .handle
                    .region
                    .overlaps(depth.handle.region.with(depth.written))
        });
        if needs_read_only
            && !self
                .profile
                .downlevel
                .contains(wgpu::DownlevelFlags::READ_ONLY_DEPTH_STENCIL)
        {
            self.report.push(
                Diagnostic::error(
                    Code::Unsupported,
                    format!(
                        "{} cannot sample the depth that a pass also tests",
                        self.profile
                    ),
                )
                .with_help(
                    "copy the depth into an `R32Float` texture with a `Compute` node, and \
                    sample that",
                ),
            );
        }
    }
}

fn check_depth_state(program: &LinkedProgram) -> Result<(), Diagnostic> {
    let state = &program.state;
    let format = program.targets.depth;
    let uses_depth = state.depth_write || state.depth_compare != CompareFunction::Always;
    let lacking = match format {
        Some(format) if format.has_color_aspect() => return Ok(()),
        _ if uses_depth && !format.is_some_and(|format| format.has_depth_aspect()) => "depth",
        _ if state.stencil.is_enabled()
            && !format.is_some_and(|format| format.has_stencil_aspect()) =>
        {
            "stencil"
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        Code::Target,
        format!("the pass tests {lacking}, but has no {lacking} target"),
    )
    .with_help("give it a target such as `Depth24PlusStencil8`"))
}

fn reads_source_alpha(blend: BlendComponent) -> bool {
    use wgpu::BlendFactor::{OneMinusSrcAlpha, SrcAlpha, SrcAlphaSaturated};
    let is_alpha = |factor| matches!(factor, SrcAlpha | OneMinusSrcAlpha | SrcAlphaSaturated);
    is_alpha(blend.src_factor) || is_alpha(blend.dst_factor)
}
