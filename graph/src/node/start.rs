//! The step that gives a history or a state its first value.

use ronder_source::{Code, Diagnostic};

use super::{Node, can_resample};
use crate::hash::fingerprint;
use crate::typed::{Access, Origin, Read, Shape, Step, StepId, Value, Work, Write};
use crate::value::{Handle, Texture};

impl Node<'_> {
    /// Returns what the readers of `carried` get in its place.
    pub(crate) fn start_with(
        &mut self,
        carried: Handle,
        start: Handle,
    ) -> Result<Handle, Diagnostic> {
        let from = self.shaped_like(start, carried)?;
        let own = &self.graph[carried.value];
        let started = Value {
            key: fingerprint((own.key, "started")),
            ..Value::new(
                own.label.clone(),
                own.shape,
                Origin::Written(StepId(self.graph.steps.len())),
            )
        };
        let value = self.graph.add_value(started);
        let work = Work::Start {
            from: from.value,
            carried: carried.value,
        };
        self.add_step(Step {
            progress: self.progress,
            reads: vec![Read {
                handle: Handle::whole(from.value),
                access: Access::Copy,
            }],
            writes: vec![Write {
                base: Some(carried.value),
                handle: Handle::whole(value),
                access: Access::Copy,
                is_complete: false,
            }],
            ..Step::new(self.id, "start".into(), work)
        });
        Ok(Handle { value, ..carried })
    }

    /// A picture of another size or format is resampled.
    fn shaped_like(&mut self, start: Handle, carried: Handle) -> Result<Handle, Diagnostic> {
        let given = self.graph[start.value].shape;
        let wanted = self.graph[carried.value].shape;
        if given == wanted && start.region == carried.region {
            return Ok(start);
        }
        let (Some(given), Shape::Texture(wanted)) = (self.graph.desc(start), wanted) else {
            let message = format!(
                "the start has {} bytes, but what it stands in for has {}",
                given.bytes(),
                wanted.bytes()
            );
            return Err(Diagnostic::error(Code::History, message)
                .with_help("give both buffers the same type and `count`"));
        };
        let format = wanted.format;
        let can_write =
            self.session.options.profile.is_renderable(format) || self.resamples_by_storing(format);
        let is_picture = format.has_color_aspect() && wanted.mips == 1 && can_resample(wanted);
        if !can_resample(given) || !is_picture || !can_write {
            let message = format!("the start is {given}, but what it stands in for is {wanted}");
            let help =
                "give both the same size and format: only plain pictures of floats are converted";
            return Err(Diagnostic::error(Code::History, message).with_help(help));
        }
        // It is no part of the rounds that it starts.
        let progress = self.progress.take();
        let mut converted = self.texture("converted_start", wanted);
        self.resample(
            "convert_start",
            Texture(start).mip(0),
            &mut converted,
            "Mean",
        );
        self.progress = progress;
        Ok(converted.0)
    }
}
