//! Ronder's standard nodes. They use only the public API of [`ronder_graph`], as a program's own nodes do.
//!
//! A host gives the `Scene` node its content with [`Renderer::set_data`](ronder_graph::Renderer::set_data): a
//! [`Scene`](ronder_scene::Scene), and a [`Camera`](ronder_scene::Camera) that overrides the scene's own.
//!
//! A kind of your own can take and give the standard wires: [`ScenePort`], [`Draws`], [`GBuffer`] and [`Shadows`].

mod culling;
mod embedded;
mod export;
mod fields;
mod formats;
mod geometry;
mod lighting;
mod lights;
mod lines;
mod radiosity;
mod scene;
mod shadows;
mod sky;
mod steps;
mod tracing;
mod views;
mod volumes;

pub use culling::{CullingCamera, Draws};
pub use embedded::{example, examples, ready_pipeline, ready_pipelines};
pub use export::read_geometry;
pub use geometry::{GBuffer, GBufferTextures};
pub use lines::read_svg;
pub use radiosity::read_baked_light;
use ronder_graph::Compiler;
pub use scene::{GpuMesh, ScenePort, gpu_image};
pub use shadows::Shadows;
pub use {ronder_graph, ronder_scene};

/// A compiler that knows the standard kinds, and can read the standard shaders and pipelines as `ronder:/…`.
pub fn compiler() -> Compiler {
    let mut compiler = Compiler::new()
        .with_files(embedded::files())
        .register(views::SceneNode)
        .register(views::ViewNode)
        .register(views::EyeView)
        .register(views::FaceView)
        .register(views::MirrorView)
        .register(views::MaterialNode)
        .register(views::Motion)
        .register(culling::Cull)
        .register(geometry::DepthPrepass)
        .register(geometry::GBufferNode)
        .register(geometry::EditGBuffer)
        .register(geometry::Draw)
        .register(shadows::ShadowMap)
        .register(shadows::ShadowVolume)
        .register(shadows::PlanarShadow)
        .register(lighting::Lighting)
        .register(lighting::Forward)
        .register(lighting::Transparent)
        .register(lighting::Unlit)
        .register(lines::Lines)
        .register(lines::HiddenLine)
        .register(lines::Overlay)
        .register(radiosity::Radiosity)
        .register(tracing::RayTrace)
        .register(tracing::PathTrace)
        .register(volumes::MarchingCubes)
        .register(volumes::VolumeRender)
        .register_usable::<ScenePort>()
        .register_usable::<GBuffer>()
        .register_usable::<Shadows>();
    for (name, path) in embedded::library() {
        compiler = compiler.register_file(&name, path);
    }
    compiler
}

/// Compiles the manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
#[doc = include_str!("../../docs/host-data.md")]
#[doc = include_str!("../../docs/dynamic-scenes.md")]
struct Manual;
