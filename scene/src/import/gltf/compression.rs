//! meshopt and Draco. Both are decoded into plain buffer views first, so that the rest of the importer never sees them.

use std::collections::BTreeMap;

use draco_core::{DecoderBuffer, MeshDecoder};
use gltf::json::accessor::{ComponentType, GenericComponentType};
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use ronder_source::Diagnostic;
use serde::Deserialize;

use super::Document;

pub(super) const MESHOPT: &str = "EXT_meshopt_compression";
pub(super) const KHR_MESHOPT: &str = "KHR_meshopt_compression";
pub(super) const DRACO: &str = "KHR_draco_mesh_compression";

/// The codec cannot do better than this, so a larger count is a lie.
const BEST_MESHOPT_RATIO: usize = 2048;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct MeshoptView {
    buffer: usize,
    #[serde(default)]
    byte_offset: usize,
    byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: String,
    #[serde(default)]
    filter: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DracoPrimitive {
    buffer_view: Index<json::buffer::View>,
    attributes: BTreeMap<Checked<json::mesh::Semantic>, u32>,
}

impl Document<'_> {
    pub(super) fn decompress(&mut self) -> Result<(), Diagnostic> {
        for index in 0..self.root.buffer_views.len() {
            let extensions = self.root.buffer_views[index]
                .extensions
                .as_ref()
                .map(|extensions| &extensions.others);
            let older = self.extension::<MeshoptView>(extensions, MESHOPT)?;
            let Some(view) = self.extension(extensions, KHR_MESHOPT)?.or(older) else {
                continue;
            };
            let source = self
                .buffers
                .get(view.buffer)
                .and_then(|buffer| buffer.get(view.byte_offset..)?.get(..view.byte_length));
            let bytes = source
                .and_then(|source| decode_meshopt(&view, source))
                .ok_or_else(|| {
                    self.corrupt(format!("buffer view {index} cannot be decompressed"))
                })?;
            let stride = self.root.buffer_views[index].byte_stride;
            self.root.buffer_views[index] = json::buffer::View {
                byte_stride: stride,
                ..self.add_buffer(bytes)
            };
        }
        let primitives: Vec<_> = self
            .root
            .meshes
            .iter()
            .flat_map(|mesh| &mesh.primitives)
            .filter(|primitive| primitive.extensions.is_some())
            .cloned()
            .collect();
        for primitive in primitives {
            let extensions = primitive.extensions.as_ref().map(|all| &all.others);
            if let Some(draco) = self.extension(extensions, DRACO)? {
                self.decode_draco(&primitive, &draco)?;
            }
        }
        Ok(())
    }

    fn decode_draco(
        &mut self,
        primitive: &json::mesh::Primitive,
        draco: &DracoPrimitive,
    ) -> Result<(), Diagnostic> {
        let mut mesh = draco_core::Mesh::new();
        let decoded = MeshDecoder::new().decode(
            &mut DecoderBuffer::new(self.view(draco.buffer_view)?),
            &mut mesh,
        );
        decoded
            .map_err(|error| self.corrupt(format!("a Draco mesh cannot be decoded: {error}")))?;
        if let Some(accessor) = primitive.indices {
            let bytes = mesh
                .faces()
                .iter()
                .flatten()
                .flat_map(|point| point.0.to_le_bytes())
                .collect();
            self.fill_accessor(accessor, ComponentType::U32, 3 * mesh.num_faces(), bytes)?;
        }
        for (semantic, &id) in &draco.attributes {
            let Some(&index) = primitive.attributes.get(semantic) else {
                continue;
            };
            let accessor = self.get(index)?;
            let attribute = mesh
                .attribute_by_unique_id(id)
                .ok_or_else(|| self.corrupt("a Draco mesh lacks an attribute"))?;
            let largest = if accessor.normalized {
                super::accessor::largest(self.valid(accessor.component_type, "component type")?.0)
            } else {
                1.0
            };
            let width = self.valid(accessor.type_, "accessor type")?.multiplicity();
            let mut bytes = Vec::new();
            for value in attribute.read_f32s(mesh.num_points(), width) {
                bytes.extend((value / largest).to_le_bytes());
            }
            self.fill_accessor(index, ComponentType::F32, mesh.num_points(), bytes)?;
        }
        Ok(())
    }

    fn fill_accessor(
        &mut self,
        index: Index<json::Accessor>,
        component: ComponentType,
        count: usize,
        bytes: Vec<u8>,
    ) -> Result<(), Diagnostic> {
        self.get(index)?;
        let view = self.add_buffer(bytes);
        let view = self.root.push(view);
        let accessor = &mut self.root.accessors[index.value()];
        accessor.buffer_view = Some(view);
        accessor.byte_offset = None;
        accessor.count = count.into();
        accessor.component_type = Checked::Valid(GenericComponentType(component));
        Ok(())
    }

    /// Returns a view of all of it.
    fn add_buffer(&mut self, bytes: Vec<u8>) -> json::buffer::View {
        let buffer = Index::new(self.buffers.len() as u32);
        let byte_length = bytes.len().into();
        self.buffers.push(bytes.into());
        json::buffer::View {
            buffer,
            byte_length,
            byte_offset: None,
            byte_stride: None,
            name: None,
            target: None,
            extensions: None,
            extras: Default::default(),
        }
    }
}

/// The crate's safe functions need the stride at compile time, and it has none for index sequences or filters.
#[expect(
    unsafe_code,
    reason = "only meshoptimizer's C interface takes a stride that is read from a file"
)]
fn decode_meshopt(view: &MeshoptView, source: &[u8]) -> Option<Vec<u8>> {
    use meshopt::ffi;
    let MeshoptView {
        count,
        byte_stride: stride,
        ..
    } = *view;
    let decode = match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => ffi::meshopt_decodeVertexBuffer,
        ("TRIANGLES", 2 | 4) if count % 3 == 0 => ffi::meshopt_decodeIndexBuffer,
        ("INDICES", 2 | 4) => ffi::meshopt_decodeIndexSequence,
        _ => return None,
    };
    let filter: Option<unsafe extern "C" fn(_, _, _)> = match (view.filter.as_str(), stride) {
        ("" | "NONE", _) => None,
        ("OCTAHEDRAL", 4 | 8) => Some(ffi::meshopt_decodeFilterOct),
        ("QUATERNION", 8) => Some(ffi::meshopt_decodeFilterQuat),
        ("COLOR", 4 | 8) => Some(ffi::meshopt_decodeFilterColor),
        ("EXPONENTIAL", _) if stride % 4 == 0 => Some(ffi::meshopt_decodeFilterExp),
        _ => return None,
    };
    let length = count.checked_mul(stride)?;
    if length > source.len() * BEST_MESHOPT_RATIO {
        return None;
    }
    let mut words = vec![0u32; length.div_ceil(4)];
    // SAFETY: `words` is aligned and holds `count * stride` bytes, and the count and stride are among those that each
    // function allows. The decoders check `source` against the length that they are given.
    unsafe {
        let output = words.as_mut_ptr().cast();
        if decode(output, count, stride, source.as_ptr(), source.len()) != 0 {
            return None;
        }
        if let Some(filter) = filter {
            filter(output, count, stride);
        }
    }
    Some(bytemuck::cast_slice(&words)[..length].to_vec())
}
