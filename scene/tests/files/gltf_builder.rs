//! Small glTF files for tests.

use ronder_scene::LoadOptions;

use super::*;

pub struct Gltf {
    pub json: Value,
    pub blob: Vec<u8>,
}

impl Gltf {
    /// One node with a square from −1 to 1 that faces +Z.
    pub fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]}],
            "materials": [{}],
            "accessors": [],
            "bufferViews": [],
        });
        let blob = Vec::new();
        let mut file = Self { json, blob };
        let corners = [
            [-1.0, -1.0, 0.0],
            [1.0, -1.0, 0.0],
            [-1.0, 1.0, 0.0],
            [1.0, 1.0, 0.0],
        ];
        file.floats("VEC3", &corners);
        file
    }

    /// Appends to one of the file's lists, and returns the place there.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        if self.json[list].is_null() {
            self.json[list] = json!([]);
        }
        let items = self.json[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    /// Returns the new accessor.
    pub fn floats<const N: usize>(&mut self, kind: &str, elements: &[[f32; N]]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.blob.len(), "byteLength": size_of_val(elements)});
        let view = self.push("bufferViews", view);
        for number in elements.as_flattened() {
            self.blob.extend(number.to_le_bytes());
        }
        self.json["buffers"] = json!([{"byteLength": self.blob.len(), "uri": "a.bin"}]);
        let accessor = json!({"bufferView": view, "componentType": 5126, "count": elements.len(), "type": kind});
        self.push("accessors", accessor)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Puts it on a node of its own.
    pub fn add_light(&mut self, light: Value, place: [f64; 3]) {
        self.json["extensions"]["KHR_lights_punctual"] = json!({"lights": [light]});
        let extensions = json!({"KHR_lights_punctual": {"light": 0}});
        self.push(
            "nodes",
            json!({"translation": place, "extensions": extensions}),
        );
    }

    pub fn load(&self) -> Scene {
        self.load_text(&self.json.to_string()).unwrap()
    }

    /// With other JSON in place of its own.
    pub fn load_text(&self, text: &str) -> Result<Scene, Diagnostics> {
        load(&[("a.gltf", text.as_bytes()), ("a.bin", &self.blob)])
    }

    pub fn load_with(&self, adjust: impl FnOnce(&mut LoadOptions)) -> Result<Scene, Diagnostics> {
        let mut options = LoadOptions::default();
        adjust(&mut options);
        Scene::load_with(&self.files(), "ronder:/a.gltf", &options)
    }

    /// Loads a scene file that can name it as `a.gltf`.
    pub fn load_in(&self, body: &str) -> Result<Scene, Diagnostics> {
        let text = format!("Scene(version: 1, {body})");
        Scene::load(
            &self.files().embed("a.ron", text.into_bytes()),
            "ronder:/a.ron",
        )
    }

    fn files(&self) -> Files {
        Files::new()
            .embed("a.gltf", self.json.to_string().into_bytes())
            .embed("a.bin", self.blob.clone())
    }
}

pub fn messages(scene: &Scene) -> Vec<&str> {
    scene.warnings().iter().map(|own| own.message()).collect()
}

/// That of the first instance.
pub fn material(scene: &Scene) -> ronder_scene::Material {
    let mut all = Vec::new();
    scene.for_each_instance(|instance| all.push(instance.material.as_ref().clone()));
    all.remove(0)
}
