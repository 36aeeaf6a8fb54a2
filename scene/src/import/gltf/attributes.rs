//! The vertex attributes that a mesh can do without. A fault in one costs that attribute, and not the file.

use gltf::json;

use super::Document;
use super::passed_over::Omission;

pub(super) const NOT_FINITE: Omission = Omission {
    problem: "has numbers that are not finite, whose vertices get default values",
    help: "export the model again",
};
const UNREADABLE: Omission = Omission {
    problem: "has attributes that are damaged or lack some vertices, and are left out",
    help: "export the model again",
};
const TOO_LONG: Omission = Omission {
    problem: "has attributes with more values than there are vertices, whose rest is left out",
    help: "export the model again",
};

/// The vertices of one primitive.
pub(super) struct Vertices<'a> {
    pub document: &'a Document<'a>,
    pub count: usize,
}

impl Vertices<'_> {
    /// It is empty, or has a finite value for each vertex. `default` fills in for what is missing or not finite.
    pub fn read<const N: usize, T: From<[f32; N]>>(
        &self,
        accessor: Option<json::Index<json::Accessor>>,
        name: &str,
        default: [f32; N],
    ) -> Vec<T> {
        let Some(accessor) = accessor else {
            return Vec::new();
        };
        let note = |omission| {
            let place = format!("accessor {accessor} ({name})");
            self.document.passed_over.note(omission, place);
        };
        let mut values: Vec<[f32; N]> = match self.document.floats(accessor, default) {
            Ok(values) if values.len() >= self.count => values,
            _ => {
                note(UNREADABLE);
                return Vec::new();
            }
        };
        if values.len() > self.count {
            note(TOO_LONG);
            values.truncate(self.count);
        }
        let mut is_mended = false;
        for value in &mut values {
            if !value.iter().all(|number| number.is_finite()) {
                *value = default;
                is_mended = true;
            }
        }
        if is_mended {
            note(NOT_FINITE);
        }
        values.into_iter().map(T::from).collect()
    }

    /// The same for the vertices as they are after some were split. `sources` has the one that each came from.
    pub fn read_split<const N: usize, T: From<[f32; N]> + Copy>(
        &self,
        accessor: Option<json::Index<json::Accessor>>,
        name: &str,
        sources: &[u32],
    ) -> Vec<T> {
        let values: Vec<T> = self.read(accessor, name, [0.0; N]);
        if values.is_empty() {
            return values;
        }
        sources
            .iter()
            .map(|&source| values[source as usize])
            .collect()
    }
}
