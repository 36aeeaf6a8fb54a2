//! KHR_animation_pointer, for materials, lights and cameras. A pose patches their JSON, and reads it again.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use ronder_source::Diagnostics;
use serde_json::{Value, json};

use super::passed_over::Omission;
use super::textures::Textures;
use super::{Document, cameras, lights, materials};
use crate::animation::{Overrides, PointerTargets, PointerValues};
use crate::{Camera, Light, Material};

pub(super) const LEADS_NOWHERE: Omission = Omission {
    problem: "animates values that it does not have, or that have no effect here",
    help: "those channels change nothing: check each pointer, and the type of its keyframes",
};

/// Values that are tried to see whether a pointer has an effect. Each property has a range of its own.
const PROBES: [f64; 5] = [0.25, 0.01, 0.75, 1.25, 1e9];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Material,
    Light,
    Camera,
}

/// Where each kind's list is.
const LISTS: [(Kind, &str); 3] = [
    (Kind::Material, "/materials/"),
    (Kind::Light, "/extensions/KHR_lights_punctual/lights/"),
    (Kind::Camera, "/cameras/"),
];

#[derive(PartialEq)]
enum Thing {
    Material(Arc<Material>),
    Light(Light),
    Camera(Camera),
}

/// A material, a light or a camera that is animated.
struct Target {
    json: Value,
    pointers: Vec<Pointer>,
}

struct Pointer {
    number: u32,
    /// As the file has it.
    whole: String,
    /// Where the part that lies inside the target starts.
    start: usize,
    /// How many numbers its keyframes have.
    width: usize,
}

/// The pointers of one file.
pub(super) struct Pointers {
    /// By their kind and their number in the file.
    targets: BTreeMap<(Kind, usize), Target>,
    numbers: HashMap<String, u32>,
    textures: Textures,
}

impl Pointers {
    pub fn new(textures: Textures) -> Self {
        Self {
            targets: BTreeMap::new(),
            numbers: HashMap::new(),
            textures,
        }
    }

    /// Returns the pointer's number, if it leads into a material, a light or a camera of the file.
    pub fn add(&mut self, document: &Document, pointer: &str, width: usize) -> Option<u32> {
        if let Some(&known) = self.numbers.get(pointer) {
            return Some(known);
        }
        let (kind, list) = LISTS
            .into_iter()
            .find(|(_, list)| pointer.starts_with(list))?;
        let (index, _) = pointer[list.len()..].split_once('/')?;
        let start = list.len() + index.len();
        let index: usize = index.parse().ok()?;
        let json = match kind {
            Kind::Material => document.materials.get(index)?,
            Kind::Light => document.lights.get(index)?,
            Kind::Camera => document.cameras.get(index)?,
        };
        let number = self.numbers.len() as u32;
        self.numbers.insert(pointer.into(), number);
        let target = self.targets.entry((kind, index)).or_insert_with(|| Target {
            json: json.clone(),
            pointers: Vec::new(),
        });
        target.pointers.push(Pointer {
            number,
            whole: pointer.into(),
            start,
            width,
        });
        Some(number)
    }

    pub fn animates_material(&self, index: usize) -> bool {
        self.targets.contains_key(&(Kind::Material, index))
    }

    /// Drops each pointer that has no effect, with a warning. `None` if none is left.
    pub fn finish(mut self, document: &Document) -> Option<Box<dyn PointerTargets>> {
        for (&(kind, _), target) in &mut self.targets {
            let read = |json: &Value| kind.read(json, &self.textures);
            // One value may matter only once another is not zero, as the strength of an emission does.
            let mut base = target.json.clone();
            target.pointers.retain(|pointer| {
                let is_sound = pointer.probe(&base, PROBES[0]).is_some_and(|probed| {
                    let is_readable = read(&probed).is_some();
                    if is_readable {
                        base = probed;
                    }
                    is_readable
                });
                pointer.keep_if(is_sound, document)
            });
            let usual = read(&base);
            target.pointers.retain(|pointer| {
                let mut probed = PROBES
                    .iter()
                    .filter_map(|&value| pointer.probe(&base, value));
                pointer.keep_if(probed.any(|json| read(&json) != usual), document)
            });
        }
        self.targets.retain(|_, target| !target.pointers.is_empty());
        if self.targets.is_empty() {
            return None;
        }
        Some(Box::new(self))
    }
}

impl PointerTargets for Pointers {
    fn overrides(&self, values: &PointerValues) -> Overrides {
        let mut overrides = Overrides::default();
        for (&(kind, index), target) in &self.targets {
            let mut patched = None;
            for pointer in &target.pointers {
                if let Some(value) = values.get(&pointer.number) {
                    pointer.patch(patched.get_or_insert_with(|| target.json.clone()), value);
                }
            }
            match patched.and_then(|json| kind.read(&json, &self.textures)) {
                Some(Thing::Material(material)) => _ = overrides.materials.insert(index, material),
                Some(Thing::Light(light)) => _ = overrides.lights.insert(index, light),
                Some(Thing::Camera(camera)) => _ = overrides.cameras.insert(index, camera),
                None => {}
            }
        }
        overrides
    }
}

impl std::fmt::Debug for Pointers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pointers({})", self.numbers.len())
    }
}

impl Kind {
    fn read(self, json: &Value, textures: &Textures) -> Option<Thing> {
        match self {
            Self::Material => {
                // What is wrong with the material itself has been told already.
                let material = materials::read(json, textures, "", &mut Diagnostics::new());
                Some(Thing::Material(Arc::new(material)))
            }
            Self::Light => lights::read(json).ok().map(Thing::Light),
            Self::Camera => cameras::read(json).map(Thing::Camera),
        }
    }
}

impl Pointer {
    /// A value that has a default may be absent. Its object must be there, unless that has nothing but defaults.
    fn patch(&self, target: &mut Value, numbers: &[f64]) -> Option<()> {
        let value = match numbers {
            [number] => json!(number),
            _ => json!(numbers),
        };
        let path = &self.whole[self.start..];
        if let Some(present) = target.pointer_mut(path) {
            if present.is_object() {
                return None;
            }
            *present = value;
            return Some(());
        }
        let (parent, name) = path.rsplit_once('/')?;
        if parent == "/pbrMetallicRoughness" {
            target
                .as_object_mut()?
                .entry(&parent[1..])
                .or_insert(json!({}));
        }
        let object = target.pointer_mut(parent)?.as_object_mut()?;
        object.insert(name.into(), value);
        Some(())
    }

    fn probe(&self, target: &Value, number: f64) -> Option<Value> {
        let mut probed = target.clone();
        self.patch(&mut probed, &vec![number; self.width])?;
        Some(probed)
    }

    fn keep_if(&self, is_kept: bool, document: &Document) -> bool {
        if !is_kept {
            document.passed_over.note(LEADS_NOWHERE, &self.whole);
        }
        is_kept
    }
}
