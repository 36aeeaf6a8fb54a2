//! Meshes and textures in the host's own buffers, against the same from the CPU.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use ronder_graph::node::VertexStream;
use ronder_graph::wgpu::{self, BufferUsages, IndexFormat, VertexFormat};
use ronder_nodes::{GpuMesh, gpu_image};
use ronder_scene::{Image, Material, Mesh, MeshData, Model, Object, Scene, Shape, TextureMap};

use super::{buffer, texture};
use crate::support::stage::differing;
use crate::support::{Project, Run};

const YARD: &str = "camera: (eye: (1, 4, 7), target: (0, 0.5, 0)), ambient: (0.1, 0.1, 0.1), lights: [Sun(direction: (1, -2, -0.7), intensity: 2)],
    objects: [(shape: Plane(size: 12)), (shape: Box(size: (2, 3, 0.2)), translate: (2, 1.5, 1))]";
const TEXELS: [[u8; 4]; 4] = [
    [255, 0, 0, 255],
    [0, 255, 0, 255],
    [0, 0, 255, 255],
    [255; 4],
];

fn torus() -> Mesh {
    let shape = Shape::Torus {
        radius: 0.8,
        tube: 0.3,
        segments: 16,
    };
    shape.mesh()
}

/// Four bytes of something else, and then a position, a normal and a uv, for each of these vertices.
fn interleaved(data: &MeshData, vertices: impl Iterator<Item = usize>) -> Vec<f32> {
    let mut floats = Vec::new();
    for vertex in vertices {
        floats.push(f32::NAN);
        floats.extend(data.positions[vertex].to_array());
        floats.extend(data.normals[vertex].to_array());
        floats.extend(data.uvs[0][vertex].to_array());
    }
    floats
}

fn described(vertices: &wgpu::Buffer) -> GpuMesh {
    let stream = |format, offset| {
        VertexStream::new(vertices, format)
            .offset(offset)
            .stride(36)
    };
    let count = (vertices.size() / 36) as u32;
    GpuMesh::new(count, stream(VertexFormat::Float32x3, 4), torus().bounds())
        .normals(stream(VertexFormat::Float32x3, 16))
        .uvs(stream(VertexFormat::Float32x2, 28))
}

/// The pictures of two frames, in the second of which one of three has moved. One is behind the wall.
fn show(run: &mut Run, mesh: Mesh, image: Image) -> [ronder_graph::headless::Picture; 2] {
    let mut material = Material::new(Vec3::ONE, 0.0, 0.5);
    material.color_map = Some(TextureMap::new(image));
    let model = Model::of_mesh(mesh, material);
    let mut scene = Project::empty().scene(YARD);
    let at = |x, z| DAffine3::from_translation(DVec3::new(x, 0.5, z));
    let places = [
        at(-1.5, 0.0),
        at(2.2, -0.5) * DAffine3::from_scale(DVec3::splat(0.3)),
        at(0.0, 2.0),
    ];
    let ids = places.map(|place| scene.add(Object::new(model.clone()).transform(place)));
    run.renderer.set_data(scene);
    run.renderer.rewind();
    run.step();
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(ids[0]).unwrap().transform = at(-1.3, 0.0);
    run.step();
    ["color", "motion"].map(|output| run.read(output))
}

#[test]
fn a_mesh_and_a_texture_of_the_hosts_are_lit_shadowed_and_culled_like_any_other() {
    let project = Project::new(
        r#"nodes: {"scene": Scene(), "visible": Cull(scene: "scene", occlusion: On), "shadows": ShadowMap(scene: "scene", size: 512),
        "gbuffer": GBuffer(draws: "visible"), "lit": Lighting(gbuffer: "gbuffer", shadows: "shadows"), "motion": Motion(scene: "scene", depth: "gbuffer.depth")},
        outputs: {"color": "lit", "motion": "motion"}"#,
    );
    let mut run = project.show(Scene::new(), |options| options.want_all());
    let image = Image::new([2, 2], TEXELS.as_flattened().into(), true).unwrap();
    let expected = show(&mut run, torus(), image);

    let mesh = torus();
    let data = mesh.data();
    let shared = buffer(
        &run,
        &interleaved(data, 0..data.positions.len()),
        BufferUsages::VERTEX,
    );
    let short = Vec::from_iter(
        [0; 6]
            .into_iter()
            .chain(data.indices.iter().map(|&index| index as u16)),
    );
    let indices = buffer(&run, &short, BufferUsages::INDEX);
    let corners = data.indices.iter().map(|&index| index as usize);
    let unindexed = buffer(&run, &interleaved(data, corners), BufferUsages::VERTEX);
    for on_gpu in [
        described(&shared).indices(&indices, IndexFormat::Uint16, 6..short.len() as u32),
        described(&unindexed),
    ] {
        let mesh = on_gpu.build(&run.gpu.device).unwrap();
        let image = gpu_image(&texture(&run, &TEXELS)).unwrap();
        let [color, motion] = show(&mut run, mesh, image);
        // The host's texture has no mip levels, which shows at a few pixels of the rim.
        assert!(differing(&color, &expected[0], 0.01) < 40);
        assert_eq!(differing(&motion, &expected[1], 1e-4), 0);
    }
}

#[test]
fn what_the_host_writes_shows_once_the_object_has_a_new_material() {
    let mut run = Project::deferred().show(Scene::new(), |options| options.want("albedo"));
    let video = texture(&run, &TEXELS[..1]);
    let mut material = Material::new(Vec3::ONE, 0.0, 0.5);
    material.color_map = Some(TextureMap::new(gpu_image(&video).unwrap()));
    let cube = Shape::Box { size: Vec3::ONE }.mesh();
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    let id = scene.add(Object::new(Model::of_mesh(cube, material.clone())));
    assert_eq!(run.frame().pixel(32, 32), [1.0, 0.0, 0.0, 1.0]);
    let queue = &run.gpu.queue;
    queue.write_texture(
        video.as_image_copy(),
        &TEXELS[1],
        Default::default(),
        video.size(),
    );
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(id).unwrap().material = Some(Arc::new(material));
    assert_eq!(run.frame().pixel(32, 32), [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn buffers_that_wgpu_would_refuse_are_refused_first_and_rays_warn_of_the_rest() {
    let mut run = Project::ready("ray_trace").show(Scene::new(), |options| options);
    let vertices = buffer(&run, &[0.0_f32; 27], BufferUsages::VERTEX);
    let stream = |format| VertexStream::new(&vertices, format);
    let not_vertices = buffer(&run, &[0.0_f32; 27], BufferUsages::INDEX);
    let good = || described(&vertices);
    for bad in [
        described(&not_vertices),
        good().indices(&vertices, IndexFormat::Uint32, 0..3),
        good().indices(&not_vertices, IndexFormat::Uint32, 0..30),
        good().colors(stream(VertexFormat::Uint32x4)),
        good().uvs(stream(VertexFormat::Float32x2).stride(10)),
        good().uvs(stream(VertexFormat::Float32x2).offset(100)),
        GpuMesh::new(3, stream(VertexFormat::Float32x3), Default::default()),
    ] {
        assert!(bad.build(&run.gpu.device).unwrap_err().help().is_some());
    }
    let model = Model::of_mesh(good().build(&run.gpu.device).unwrap(), Material::default());
    run.renderer
        .data_mut::<Scene>()
        .unwrap()
        .add(Object::new(model));
    run.step();
    assert!(run.renderer.warnings().to_string().contains("`GpuMesh`"));
}
