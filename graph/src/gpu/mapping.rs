//! Reads a buffer back once its encoder has been submitted and the device has finished.

/// `receive` is called exactly once. It gets `None` if the encoder is dropped, or the device is lost. The buffer is
/// unmapped again by then.
pub(crate) fn read_on_submit(
    encoder: &mut wgpu::CommandEncoder,
    buffer: &wgpu::Buffer,
    receive: impl FnOnce(Option<Vec<u8>>) + Send + 'static,
) {
    let mut receiver = Receiver(Some(receive));
    let source = buffer.clone();
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., move |mapped| {
        if mapped.is_err() {
            return;
        }
        let Ok(bytes) = source.get_mapped_range(..).map(|view| view.to_vec()) else {
            return;
        };
        source.unmap();
        receiver.call(Some(bytes));
    });
}

struct Receiver<F: FnOnce(Option<Vec<u8>>)>(Option<F>);

impl<F: FnOnce(Option<Vec<u8>>)> Receiver<F> {
    fn call(&mut self, bytes: Option<Vec<u8>>) {
        if let Some(receive) = self.0.take() {
            receive(bytes);
        }
    }
}

impl<F: FnOnce(Option<Vec<u8>>)> Drop for Receiver<F> {
    fn drop(&mut self) {
        self.call(None);
    }
}
