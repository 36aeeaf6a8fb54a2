//! Puts the host's textures and buffers behind the pipeline's inputs.

use ronder_source::{Cause, Diagnostic};

use super::host::Host;
use super::loaded::Loaded;
use super::store::Scheduled;
use crate::gpu::Resource;
use crate::misuse::api_error;
use crate::options::InputDesc;
use crate::schedule::Allocation;
use crate::typed::{Origin, Shape};

impl Loaded {
    /// Their content counts as new in every frame.
    pub fn bind_inputs(&mut self, host: &Host) -> Result<(), Diagnostic> {
        for index in 0..self.inputs.len() {
            let value = self.inputs[index];
            let Scheduled {
                graph,
                schedule,
                path,
                ..
            } = &self.store.plan;
            let Origin::Host(name) = &graph[value].origin else {
                continue;
            };
            let Some(given) = host.input(name) else {
                let message = format!("nothing supplies the pipeline's input `{name}`");
                let help = "call `Renderer::set_input` or `set_input_buffer`, or import this file into a pipeline that wires it";
                let cause = Cause::MissingInput {
                    name: name.to_string(),
                };
                return Err(api_error(message, help).in_file(path).with_cause(cause));
            };
            self.changes.mark_changed(schedule, value);
            let allocation = schedule.allocation_of(value);
            if self.store.resources[allocation].id != given.id {
                check_input(name, given, &schedule.allocations[allocation])
                    .map_err(|error| error.in_file(path))?;
                self.store.resources[allocation] = given.clone();
                self.unbind_users(allocation);
            }
        }
        Ok(())
    }
}

fn check_input(name: &str, given: &Resource, allocation: &Allocation) -> Result<(), Diagnostic> {
    let wanted = match allocation.shape {
        Shape::Texture(desc) => InputDesc::Texture(desc),
        shape => InputDesc::Buffer {
            bytes: shape.bytes(),
        },
    };
    if let Some(actual) = given.desc()
        && actual != wanted
    {
        let message =
            format!("the input `{name}` is {actual}, but the plan was compiled for {wanted}");
        let help = "describe it with `Options::input` or `input_buffer`, and load that plan. Until \
            it has arrived, supply the input as it was, or skip the frame";
        let cause = Cause::MissingInput { name: name.into() };
        return Err(api_error(message, help).with_cause(cause));
    }
    if given.can_serve(allocation) {
        return Ok(());
    }
    let help = match wanted {
        InputDesc::Texture(_) => format!("create it with {:?}", allocation.texture_usage),
        InputDesc::Buffer { .. } => format!("create it with {:?}", allocation.buffer_usage),
    };
    Err(api_error(
        format!("the input `{name}` lacks a usage flag"),
        help,
    ))
}
