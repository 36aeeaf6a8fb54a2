//! A game's use of Ronder. It owns its window, surface and loop, moves objects, and has a node and a pass of its own.
//!
//! `cargo run --release --example game`. Edit `pipeline.ron` or `xray.wgsl` while it runs.

use std::{error::Error, sync::Arc, time::Instant};

use ronder_graph::node::{Node, NodeKind, Program, Signature, Texture};
use ronder_graph::{Diagnostics, HostPass, Reloader, Renderer, headless::Gpu, wgpu};
use ronder_nodes::Draws;
use ronder_scene::glam::{DAffine3, DVec3};
use ronder_scene::{ObjectId, Scene};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};
use winit::{application::ApplicationHandler, event::WindowEvent};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/game");

/// A node of the game's own: it draws the parts of some objects that others hide.
struct XRay;

impl NodeKind for XRay {
    fn signature(&self) -> Signature {
        Signature::new("XRay", "Shows objects through walls.")
            .input::<Draws>("draws", "The objects.")
            .input::<Texture>("over", "The picture.")
            .input::<Texture>("depth", "The depth of the whole scene.")
            .output::<Texture>("color", "The picture afterwards.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let mut color = node.input::<Texture>("over")?;
        let mut depth = node.input::<Texture>("depth")?;
        let shader = draws.shader(node, format!("{FOLDER}/xray.wgsl"), &Default::default())?;
        let program = Program::new("xray")
            .vertex(&draws.vertex_shader(node)?)
            .fragment(&shader)
            .depth_test(wgpu::CompareFunction::Less);
        draws.draw_opaque(node.render("").color(&mut color).depth(&mut depth), program);
        node.output("color", color);
        Ok(())
    }
}

struct Game {
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    gpu: Gpu,
    renderer: Renderer,
    reloader: Reloader,
    heroes: Vec<ObjectId>,
    crosshair: Option<wgpu::RenderPipeline>,
    started: Instant,
}

impl Game {
    fn new(event_loop: &ActiveEventLoop) -> Result<Self, Box<dyn Error>> {
        let window = Arc::new(event_loop.create_window(Window::default_attributes())?);
        let display = Box::new(event_loop.owned_display_handle());
        let descriptor = wgpu::InstanceDescriptor::new_with_display_handle(display);
        let instance = wgpu::Instance::new(descriptor.with_env());
        let surface = instance.create_surface(window.clone())?;
        // Any device will do, and this one is quick to open.
        let gpu = Gpu::from_instance(&instance, Some(&surface))?;

        let compiler = ronder_nodes::compiler().register(XRay);
        let scene = Scene::load(compiler.files(), format!("{FOLDER}/level.ron"))?;
        let heroes = scene.objects().filter(|(_, own)| own.tags.contains("hero"));
        let heroes = heroes.map(|(id, _)| id).collect();
        let mut renderer = gpu.renderer();
        renderer.set_data(scene);
        let pipeline = format!("{FOLDER}/pipeline.ron");
        let reloader = Reloader::new(&renderer, compiler, pipeline, gpu.options());
        let mut game = Self {
            window,
            surface,
            gpu,
            renderer,
            reloader,
            heroes,
            crosshair: None,
            started: Instant::now(),
        };
        game.resize();
        Ok(game)
    }

    fn resize(&mut self) {
        let [width, height] = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.max(1));
        let Gpu {
            adapter, device, ..
        } = &self.gpu;
        if let Some(mut config) = self.surface.get_default_config(adapter, width, height) {
            // Outputs are linear, and an sRGB surface encodes them.
            config.format = config.format.add_srgb_suffix();
            self.surface.configure(device, &config);
        }
        let options = self.gpu.options().size(width, height).supply::<Scene>();
        self.reloader
            .set_pipeline(format!("{FOLDER}/pipeline.ron"), options);
    }

    fn move_heroes(&mut self) -> Option<()> {
        let scene = self.renderer.data_mut::<Scene>()?;
        for (&id, place) in self.heroes.iter().zip(0..) {
            let angle = self.started.elapsed().as_secs_f64() + 2.1 * f64::from(place);
            let position = DVec3::new(2.5 * angle.cos(), 0.5, 2.5 * angle.sin());
            scene.object_mut(id)?.transform = DAffine3::from_translation(position);
        }
        Some(())
    }

    fn draw(&mut self) -> Result<(), Diagnostics> {
        self.window.request_redraw();
        self.move_heroes();
        if let Some(reload) = self.reloader.poll(&mut self.renderer) {
            eprint!("{}", reload.errors);
        }
        if self.renderer.plan().is_none() {
            return Ok(());
        }
        let wgpu::CurrentSurfaceTexture::Success(frame) = self.surface.get_current_texture() else {
            self.resize();
            return Ok(());
        };
        let device = &self.gpu.device;
        let mut encoder = device.create_command_encoder(&Default::default());
        // A pass of the game's own, in plain wgpu.
        self.renderer.record_with(&mut encoder, |pass, host| {
            let create = || crosshair(device, host);
            pass.set_pipeline(self.crosshair.get_or_insert_with(create));
            pass.draw(0..6, 0..2);
        })?;
        let target = frame.texture.create_view(&Default::default());
        self.renderer
            .draw_output("color", &mut encoder, &target, frame.texture.format())?;
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.queue.present(frame);
        Ok(())
    }
}

fn crosshair(device: &wgpu::Device, host: &HostPass) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("crosshair.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("crosshair"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(host.color().format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

struct App(Option<Game>);

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.0 = Some(Game::new(event_loop).unwrap_or_else(|error| panic!("{error}")));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(game) = &mut self.0 else { return };
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::Resized(_) => game.resize(),
            WindowEvent::RedrawRequested => game.draw().unwrap_or_else(|error| eprint!("{error}")),
            _ => {}
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    Ok(EventLoop::new()?.run_app(&mut App(None))?)
}
