//! What a shader asks for.

use naga::{AddressSpace, ImageClass, ImageDimension, ScalarKind, TypeInner};
use ronder_source::Span;
use wgpu::{StorageTextureAccess, TextureFormat, TextureViewDimension};

use super::source_map::SourceMap;

/// A resource variable.
pub(crate) struct Variable {
    pub name: String,
    pub handle: naga::Handle<naga::GlobalVariable>,
    pub ty: VariableType,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VariableType {
    Texture {
        dimension: TextureViewDimension,
        kind: SampleKind,
        is_multisampled: bool,
    },
    StorageTexture {
        dimension: TextureViewDimension,
        format: TextureFormat,
        access: StorageTextureAccess,
    },
    Sampler {
        compares: bool,
    },
    Uniform {
        bytes: u64,
    },
    /// `least_bytes` counts one element of an array of unfixed length.
    Storage {
        least_bytes: u64,
        is_writable: bool,
        elements: Elements,
    },
    Unsupported,
}

/// How many items a storage buffer holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Elements {
    Fixed(u32),
    Unfixed { stride: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SampleKind {
    Float,
    Uint,
    Sint,
    Depth,
}

impl SampleKind {
    pub fn of_scalar(kind: ScalarKind) -> Self {
        match kind {
            ScalarKind::Uint => Self::Uint,
            ScalarKind::Sint => Self::Sint,
            _ => Self::Float,
        }
    }

    pub fn of_format(format: TextureFormat) -> Self {
        match format.sample_type(Some(wgpu::TextureAspect::DepthOnly), None) {
            Some(wgpu::TextureSampleType::Uint) => Self::Uint,
            Some(wgpu::TextureSampleType::Sint) => Self::Sint,
            Some(wgpu::TextureSampleType::Depth) => Self::Depth,
            _ => Self::Float,
        }
    }

    pub fn wgsl(self) -> &'static str {
        match self {
            Self::Float | Self::Depth => "f32",
            Self::Uint => "u32",
            Self::Sint => "i32",
        }
    }
}

impl VariableType {
    /// The bytes from one element to the next, of a storage buffer that ends in an open array.
    pub fn open_stride(self) -> Option<u64> {
        match self {
            Self::Storage {
                elements: Elements::Unfixed { stride },
                ..
            } => Some(stride.into()),
            _ => None,
        }
    }

    /// How many items a storage buffer of `bytes` holds.
    pub fn element_count(self, bytes: u64) -> Option<u64> {
        match self {
            Self::Storage {
                elements: Elements::Fixed(count),
                ..
            } => Some(count.into()),
            Self::Storage {
                elements: Elements::Unfixed { stride },
                least_bytes,
                ..
            } => Some(bytes.checked_sub(least_bytes)? / u64::from(stride) + 1),
            _ => None,
        }
    }
}

/// An `@location` that a function takes or returns.
pub(crate) struct Location {
    pub name: String,
    pub index: u32,
    pub scalar: naga::Scalar,
    pub components: u8,
    pub interpolation: (Option<naga::Interpolation>, Option<naga::Sampling>),
}

impl Location {
    pub fn kind(&self) -> SampleKind {
        SampleKind::of_scalar(self.scalar.kind)
    }

    pub fn wgsl(&self) -> String {
        let scalar = if self.scalar.width == 2 {
            "f16"
        } else {
            self.kind().wgsl()
        };
        if self.components == 1 {
            scalar.into()
        } else {
            format!("vec{}<{scalar}>", self.components)
        }
    }
}

/// Calls `visit` for an argument or result, or for each member if it is a struct.
pub(super) fn visit_bindings<'a>(
    module: &'a naga::Module,
    name: Option<&'a str>,
    ty: naga::Handle<naga::Type>,
    binding: Option<&'a naga::Binding>,
    visit: &mut impl FnMut(&'a str, &'a TypeInner, &'a naga::Binding),
) {
    match (binding, &module.types[ty].inner) {
        (Some(binding), inner) => visit(name.unwrap_or_default(), inner, binding),
        (None, TypeInner::Struct { members, .. }) => {
            for member in members {
                visit_bindings(
                    module,
                    member.name.as_deref(),
                    member.ty,
                    member.binding.as_ref(),
                    visit,
                );
            }
        }
        (None, _) => {}
    }
}

pub(super) fn location(
    map: &SourceMap,
    name: &str,
    ty: &TypeInner,
    binding: &naga::Binding,
) -> Option<Location> {
    let naga::Binding::Location {
        location,
        interpolation,
        sampling,
        ..
    } = *binding
    else {
        return None;
    };
    let (size, scalar) = ty.vector_size_and_scalar()?;
    let components = size.map_or(1, |size| size as u8);
    Some(Location {
        name: map.names.unmangle(name).into(),
        index: location,
        scalar,
        components,
        interpolation: (interpolation, sampling),
    })
}

pub(super) fn is_resource(variable: &naga::GlobalVariable) -> bool {
    matches!(
        variable.space,
        AddressSpace::Uniform | AddressSpace::Storage { .. } | AddressSpace::Handle
    )
}

pub(super) fn variables(module: &naga::Module, map: &SourceMap) -> Vec<Variable> {
    let resources = module
        .global_variables
        .iter()
        .filter(|(_, variable)| is_resource(variable));
    resources
        .map(|(handle, variable)| Variable {
            name: map
                .names
                .binding_name(variable.name.as_deref().unwrap_or_default()),
            handle,
            ty: variable_type(module, variable),
            span: map.span(module.global_variables.get_span(handle)),
        })
        .collect()
}

fn variable_type(module: &naga::Module, variable: &naga::GlobalVariable) -> VariableType {
    let inner = &module.types[variable.ty].inner;
    let bytes = || u64::from(inner.size(module.to_ctx()));
    match (variable.space, inner) {
        (_, TypeInner::BindingArray { .. }) => VariableType::Unsupported,
        (AddressSpace::Uniform, _) => VariableType::Uniform { bytes: bytes() },
        (AddressSpace::Storage { access }, _) => VariableType::Storage {
            least_bytes: bytes(),
            is_writable: access.contains(naga::StorageAccess::STORE),
            elements: elements(module, inner),
        },
        (_, &TypeInner::Sampler { comparison }) => VariableType::Sampler {
            compares: comparison,
        },
        (
            _,
            &TypeInner::Image {
                dim,
                arrayed,
                class,
            },
        ) => image_type(view_dimension(dim, arrayed), class),
        _ => VariableType::Unsupported,
    }
}

fn elements(module: &naga::Module, ty: &TypeInner) -> Elements {
    match ty {
        &TypeInner::Array {
            size: naga::ArraySize::Constant(count),
            ..
        } => Elements::Fixed(count.get()),
        &TypeInner::Array { stride, .. } => Elements::Unfixed { stride },
        TypeInner::Struct { members, .. } => members.last().map_or(Elements::Fixed(1), |last| {
            elements(module, &module.types[last.ty].inner)
        }),
        _ => Elements::Fixed(1),
    }
}

fn view_dimension(dimension: ImageDimension, is_arrayed: bool) -> TextureViewDimension {
    match (dimension, is_arrayed) {
        (ImageDimension::D1, _) => TextureViewDimension::D1,
        (ImageDimension::D2, false) => TextureViewDimension::D2,
        (ImageDimension::D2, true) => TextureViewDimension::D2Array,
        (ImageDimension::D3, _) => TextureViewDimension::D3,
        (ImageDimension::Cube, false) => TextureViewDimension::Cube,
        (ImageDimension::Cube, true) => TextureViewDimension::CubeArray,
    }
}

fn image_type(dimension: TextureViewDimension, class: ImageClass) -> VariableType {
    match class {
        ImageClass::Sampled { kind, multi } => VariableType::Texture {
            dimension,
            kind: SampleKind::of_scalar(kind),
            is_multisampled: multi,
        },
        ImageClass::Depth { multi } => VariableType::Texture {
            dimension,
            kind: SampleKind::Depth,
            is_multisampled: multi,
        },
        ImageClass::Storage { format, access } => {
            let access = match (
                access.contains(naga::StorageAccess::LOAD),
                access.contains(naga::StorageAccess::STORE),
            ) {
                (true, true) => StorageTextureAccess::ReadWrite,
                (true, false) => StorageTextureAccess::ReadOnly,
                (false, _) => StorageTextureAccess::WriteOnly,
            };
            VariableType::StorageTexture {
                dimension,
                format: wgpu_naga_bridge::map_storage_format_from_naga(format),
                access,
            }
        }
        ImageClass::External => VariableType::Unsupported,
    }
}
