//! Materials, lights and cameras that a clip changes.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::sync::Arc;

use crate::{Camera, Light, Material};

/// The value that each pointer has been given, by its place among its model's pointers.
pub(crate) type PointerValues = BTreeMap<u32, Vec<f64>>;

/// What a model's pointers lead to. Only its importer knows what their values mean.
pub(crate) trait PointerTargets: Debug + Send + Sync {
    fn overrides(&self, values: &PointerValues) -> Overrides;
}

/// What stands in for a model's own in one pose, each by its number in the file.
#[derive(Default)]
pub(crate) struct Overrides {
    pub materials: HashMap<usize, Arc<Material>>,
    pub lights: HashMap<usize, Light>,
    pub cameras: HashMap<usize, Camera>,
}
