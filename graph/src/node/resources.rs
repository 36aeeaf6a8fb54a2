//! Declaring textures and buffers, and what becomes of them between frames.

use ronder_source::{Code, Diagnostic};

use super::Node;
use crate::typed::{BufferSize, Carry, Origin, Shape, Value};
use crate::value::{Buffer, Data, Handle, Pixels, Resource, Texture, TextureDesc, ValueId};

impl Node<'_> {
    /// A texture that is zero everywhere. It takes memory only once a pass uses it.
    pub fn texture(&mut self, label: &str, desc: TextureDesc) -> Texture {
        let origin = match self.session.options.profile.check_texture(&desc) {
            Ok(()) => Origin::Blank,
            Err(error) => {
                self.report(error);
                Origin::Unknown
            }
        };
        Texture(Handle::whole(self.add_value(
            label,
            Shape::Texture(desc),
            origin,
        )))
    }

    /// A buffer that is zero everywhere. Its size is rounded up to a multiple of four.
    pub fn buffer(&mut self, label: &str, bytes: u64) -> Buffer {
        let profile = &self.session.options.profile;
        if bytes > profile.limits.max_buffer_size {
            let message = format!("a buffer of {bytes} bytes is past the limit of {profile}");
            let help = format!("use at most {} bytes", profile.limits.max_buffer_size);
            self.report(Diagnostic::error(Code::Unsupported, message).with_help(help));
        }
        let size = BufferSize::Fixed(bytes.clamp(4, 1 << 48).next_multiple_of(4));
        Buffer(Handle::whole(self.add_value(
            label,
            Shape::Buffer(size),
            Origin::Blank,
        )))
    }

    /// A buffer of zeros that grows while frames run, to hold at least the `bytes` that a task's result calls for.
    pub fn growing_buffer<T: 'static>(
        &mut self,
        label: &str,
        data: Data<T>,
        bytes: fn(&T) -> u64,
    ) -> Buffer {
        let bytes =
            self.task(&format!("{label}_bytes"))
                .reads(data)
                .run(move |context, most: &mut u64| {
                    let needed = bytes(context.data(data)?);
                    if needed <= *most {
                        context.unchanged();
                    }
                    *most = needed.max(*most);
                    Ok(())
                });
        Buffer(Handle::whole(self.add_value(
            label,
            Shape::Buffer(BufferSize::Follows(bytes.0)),
            Origin::Blank,
        )))
    }

    /// A texture with fixed content. Get the pixels from [`load`](Self::load) or from the node's fields, so that the
    /// graph knows when they change.
    pub fn upload(&mut self, label: &str, pixels: Pixels) -> Texture {
        if let Err(error) = self.session.options.profile.check_texture(&pixels.desc) {
            self.report(error);
        }
        let mut task = self.task(label);
        let texture = task.texture(label, pixels.desc);
        task.run(move |context, (): &mut ()| context.write_texture(texture, &pixels));
        texture
    }

    /// The shape of a texture, or of the part of it that the handle covers.
    pub fn desc(&mut self, texture: Texture) -> TextureDesc {
        let desc = self
            .graph
            .desc(texture.0)
            .unwrap_or(TextureDesc::new(wgpu::TextureFormat::Rgba16Float, [1, 1]));
        self.depend_on(desc);
        desc
    }

    /// Keeps a value between frames even though it depends on something that may change in any frame. This pays when
    /// a task in between usually finds that nothing has changed.
    pub fn keep(&mut self, mut resource: impl Resource) {
        self.graph[resource.handle().value].keep_requested = true;
    }

    /// Reports the first `u32`s that a pass has written to a buffer as the node's [counts](crate::Renderer::counts).
    pub fn count_in(&mut self, buffer: Buffer, names: &'static [&'static str]) {
        self.graph[buffer.0.value].counts = names;
    }

    /// Makes the passes declared from here on *progressive*. They run once a frame for `rounds` frames, with
    /// `frame.round` counting from zero, and start again when anything that they read changes.
    pub fn progressive(&mut self, rounds: u32) {
        if self.flat.accumulation.is_some() {
            let message = format!(
                "a `{}` has rounds of its own, so it cannot be in an `Accumulate`",
                self.flat.kind.signature.name
            );
            self.report(
                Diagnostic::error(Code::BadValue, message)
                    .with_help("move it out, and wire its result in"),
            );
        }
        self.progress = Some(self.graph.add_progress(rounds));
    }

    /// Lets the rounds end early. The first `f32` that a pass has written to the buffer says how far they are, and at 1
    /// they stop. That is read a frame or so later, so further rounds must change nothing.
    pub fn progress_in(&mut self, buffer: Buffer) {
        if let Some(progress) = self.progress {
            self.graph[progress].reported_in = Some(buffer.0.value);
        }
    }

    /// Makes the passes declared from here on ordinary again, such as one that shows the result for each new camera.
    pub fn end_progressive(&mut self) {
        self.progress = None;
    }

    /// Says that the picture is not finished before this many frames have run, as when a history has to fill.
    pub fn warm_up(&mut self, frames: u32) {
        self.graph.warm_up = self.graph.warm_up.max(frames);
    }

    /// Turns a new texture or buffer into state of the progressive passes: zero in the first round, and after that
    /// what the round before gave to [`carry`](Self::carry).
    pub fn state<R: Resource>(&mut self, mut blank: R) -> R {
        let value = blank.handle().value;
        match (self.progress, &self.graph[value].origin) {
            (Some(progress), Origin::Blank) => self.graph[value].origin = Origin::State(progress),
            (_, Origin::Unknown) => {}
            _ => self.report(
                Diagnostic::error(
                    Code::Api,
                    "state must be a new resource in a progressive node",
                )
                .with_help(
                    "call `progressive`, then `state` with the result of `texture` or `buffer`",
                ),
            ),
        }
        blank
    }

    /// Hands `next` to the next round as `state`.
    pub fn carry<R: Resource>(&mut self, mut state: R, mut next: R) {
        let to = state.handle().value;
        let from = next.handle().value;
        match self.graph[to].origin {
            Origin::State(_) if self.graph[to].shape == self.graph[from].shape => {
                self.graph.carries.push(Carry::new(from, to))
            }
            Origin::Unknown => {}
            _ => self.report(
                Diagnostic::error(
                    Code::Api,
                    "`carry` needs a state and a value of the same shape",
                )
                .with_help("pass the result of `state`, and what the round made of it"),
            ),
        }
    }

    /// Says what shape an input has if it comes from the frame before. The compiler must guess the shape of a node's
    /// own history, and cannot learn it from a node that only draws over that history.
    pub fn expect_history(&mut self, texture: Texture, desc: TextureDesc) {
        self.adopt_shape(texture.0, Shape::Texture(desc));
    }

    /// Returns whether the value's shape was open to correction.
    pub(crate) fn adopt_shape(&mut self, handle: Handle, shape: Shape) -> bool {
        let is_carried = self.graph.is_carried(handle.value);
        let value = &mut self.graph[handle.value];
        if is_carried {
            value.shape = shape;
        }
        is_carried || value.origin == Origin::Unknown
    }

    pub(crate) fn add_value(&mut self, label: &str, shape: Shape, origin: Origin) -> ValueId {
        let label = format!("{}.{label}", self.flat.name);
        self.graph
            .add_own_value(self.scope, Value::new(label, shape, origin))
    }
}
