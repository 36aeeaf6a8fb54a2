//! The JSON of a glTF file. The `gltf` crate's types serve wherever they take all that the specification allows.

use std::collections::{BTreeMap, BTreeSet};

use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use serde::Deserialize;
use serde::de::IntoDeserializer;
use serde_json::Value;

use super::respell::respell_value;

type Attributes = BTreeMap<String, Index<json::Accessor>>;

#[derive(Deserialize)]
#[serde(from = "RootJson")]
pub(super) struct Parsed {
    /// It has no animations, cameras or materials.
    pub root: json::Root,
    pub animations: Vec<Animation>,
    pub cameras: Vec<Value>,
    pub materials: Vec<Value>,
    /// The names of the vertex attributes that nothing draws.
    pub unused_attributes: BTreeSet<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RootJson {
    asset: json::Asset,
    scene: Option<Index<json::Scene>>,
    extensions: Option<json::extensions::root::Root>,
    #[serde(default)]
    extensions_used: Vec<String>,
    #[serde(default)]
    extensions_required: Vec<String>,
    #[serde(default)]
    accessors: Vec<json::Accessor>,
    #[serde(default)]
    animations: Vec<Animation>,
    #[serde(default)]
    buffers: Vec<json::Buffer>,
    #[serde(default)]
    buffer_views: Vec<json::buffer::View>,
    #[serde(default)]
    cameras: Vec<Value>,
    #[serde(default)]
    images: Vec<json::Image>,
    #[serde(default)]
    materials: Vec<Value>,
    #[serde(default)]
    meshes: Vec<Mesh>,
    #[serde(default)]
    nodes: Vec<json::Node>,
    #[serde(default)]
    samplers: Vec<json::texture::Sampler>,
    #[serde(default)]
    scenes: Vec<SceneJson>,
    #[serde(default)]
    skins: Vec<json::Skin>,
    #[serde(default)]
    textures: Vec<json::Texture>,
}

#[derive(Deserialize)]
struct SceneJson {
    name: Option<String>,
    #[serde(default)]
    nodes: Vec<Index<json::Node>>,
}

#[derive(Deserialize)]
pub(super) struct Animation {
    pub name: Option<String>,
    pub channels: Vec<Channel>,
    pub samplers: Vec<json::animation::Sampler>,
}

#[derive(Deserialize)]
pub(super) struct Channel {
    pub sampler: u32,
    pub target: Target,
}

#[derive(Deserialize)]
pub(super) struct Target {
    pub node: Option<Index<json::Node>>,
    pub path: TargetPath,
    extensions: Option<Box<Value>>,
}

impl Target {
    pub fn extension(&self, name: &str) -> Option<&Value> {
        self.extensions.as_ref()?.get(name)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum TargetPath {
    Translation,
    Rotation,
    Scale,
    Weights,
    Pointer,
    #[serde(other)]
    Unknown,
}

/// Each is converted as soon as it is parsed, so that the names of attributes do not pile up.
#[derive(Deserialize)]
#[serde(from = "MeshJson")]
struct Mesh {
    mesh: json::Mesh,
    unused_attributes: Vec<String>,
}

#[derive(Deserialize)]
struct MeshJson {
    name: Option<String>,
    primitives: Vec<PrimitiveJson>,
    weights: Option<Vec<f32>>,
}

#[derive(Deserialize)]
struct PrimitiveJson {
    attributes: Attributes,
    indices: Option<Index<json::Accessor>>,
    material: Option<Index<json::Material>>,
    #[serde(default)]
    mode: Checked<Mode>,
    targets: Option<Vec<Attributes>>,
    extensions: Option<json::extensions::mesh::Primitive>,
}

impl From<RootJson> for Parsed {
    fn from(file: RootJson) -> Self {
        let mut unused_attributes = BTreeSet::new();
        let meshes = file.meshes.into_iter().map(|own| {
            unused_attributes.extend(own.unused_attributes);
            own.mesh
        });
        let scenes = file.scenes.into_iter().map(|scene| json::Scene {
            name: scene.name,
            nodes: scene.nodes,
            extensions: None,
            extras: Default::default(),
        });
        let mut root = json::Root {
            asset: file.asset,
            scene: file.scene,
            extensions: file.extensions,
            extensions_used: file.extensions_used,
            extensions_required: file.extensions_required,
            accessors: file.accessors,
            buffers: file.buffers,
            buffer_views: file.buffer_views,
            images: file.images,
            meshes: meshes.collect(),
            nodes: file.nodes,
            samplers: file.samplers,
            scenes: scenes.collect(),
            skins: file.skins,
            textures: file.textures,
            ..json::Root::default()
        };
        respell_extensions(&mut root);
        Self {
            root,
            animations: file.animations,
            cameras: file.cameras,
            materials: file.materials,
            unused_attributes,
        }
    }
}

/// They are kept as trees, so the parser has refused nothing in them.
fn respell_extensions(root: &mut json::Root) {
    let mut all = Vec::new();
    all.extend(root.extensions.iter_mut().map(|own| &mut own.others));
    for node in &mut root.nodes {
        all.extend(node.extensions.iter_mut().map(|own| &mut own.others));
    }
    for view in &mut root.buffer_views {
        all.extend(view.extensions.iter_mut().map(|own| &mut own.others));
    }
    for texture in &mut root.textures {
        all.extend(texture.extensions.iter_mut().map(|own| &mut own.others));
    }
    for primitive in root.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        all.extend(primitive.extensions.iter_mut().map(|own| &mut own.others));
    }
    for extension in all.into_iter().flat_map(|own| own.values_mut()) {
        respell_value(extension);
    }
}

impl From<MeshJson> for Mesh {
    fn from(given: MeshJson) -> Self {
        let mut unused_attributes = Vec::new();
        let mut primitives = Vec::with_capacity(given.primitives.len());
        for primitive in given.primitives {
            primitives.push(primitive.convert(&mut unused_attributes));
        }
        let mesh = json::Mesh {
            name: given.name,
            primitives,
            weights: given.weights,
            extensions: None,
            extras: Default::default(),
        };
        Self {
            mesh,
            unused_attributes,
        }
    }
}

impl PrimitiveJson {
    fn convert(self, unused: &mut Vec<String>) -> json::mesh::Primitive {
        let mut attributes = BTreeMap::new();
        for (name, accessor) in self.attributes {
            match semantic(&name) {
                None | Some(Semantic::Colors(1..)) => unused.push(name),
                Some(semantic) => _ = attributes.insert(Checked::Valid(semantic), accessor),
            }
        }
        let mut targets = Vec::new();
        for mut target in self.targets.into_iter().flatten() {
            targets.push(json::mesh::MorphTarget {
                positions: target.remove("POSITION"),
                normals: target.remove("NORMAL"),
                tangents: target.remove("TANGENT"),
            });
            for name in target.keys() {
                unused.push(format!("{name} of a morph target"));
            }
        }
        json::mesh::Primitive {
            attributes,
            indices: self.indices,
            material: self.material,
            mode: self.mode,
            targets: Some(targets),
            extensions: self.extensions,
            extras: Default::default(),
        }
    }
}

fn semantic(name: &str) -> Option<Semantic> {
    let parsed: Result<_, serde::de::value::Error> = Checked::deserialize(name.into_deserializer());
    match parsed {
        Ok(Checked::Valid(semantic)) => Some(semantic),
        _ => None,
    }
}
