//! The shader permutation that a material needs.

use glam::Affine2;
use ronder_scene::{Alpha, MapSlots, Material, Mesh, Relief, TextureMap, Topology};

use super::hooks::HookEffect;
use super::materials::is_refractive;
use super::on_gpu::GpuMesh;
use crate::steps::bits_of;

/// A shader permutation: which of the material shader's features, each an `override` constant, are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Permutation(u32);

impl Permutation {
    pub const NAMES: &[&str] = &[
        "has_color_map",
        "has_metallic_roughness_map",
        "has_normal_map",
        "has_occlusion_map",
        "has_emission_map",
        "has_transmission_map",
        "has_height_map",
        "has_light_map",
        "has_moved_uvs",
        "has_vertex_colors",
        "is_cut_out",
        "is_unlit",
        "is_blended",
        "is_transmissive",
        "is_clipped",
        "has_parallax",
        "is_anisotropic",
        "has_lobes",
        "has_lobe_maps",
        "is_refractive",
        "is_displaced",
        "is_cut_by_hook",
        "has_hook_0",
        "has_hook_1",
        "has_hook_2",
        "has_hook_3",
        "has_hook_4",
        "has_hook_5",
    ];
    const COLOR_MAP: u32 = 1;
    const MOVED_UVS: u32 = 1 << 8;
    const VERTEX_COLORS: u32 = 1 << 9;
    const CUT_OUT: u32 = 1 << 10;
    const UNLIT: u32 = 1 << 11;
    const BLENDED: u32 = 1 << 12;
    const TRANSMISSIVE: u32 = 1 << 13;
    const CLIPPED: u32 = 1 << 14;
    const PARALLAX: u32 = 1 << 15;
    const ANISOTROPIC: u32 = 1 << 16;
    const LOBES: u32 = 1 << 17;
    const LOBE_MAPS: u32 = 1 << 18;
    const REFRACTIVE: u32 = 1 << 19;
    const DISPLACED: u32 = 1 << 20;
    const CUT_BY_HOOK: u32 = 1 << 21;
    const FIRST_HOOK: u32 = 1 << 22;
    const OF_HOOKS: u32 = !(Self::DISPLACED - 1);

    pub(super) fn of(material: &Material, mesh: &Mesh) -> Self {
        let data = mesh.data();
        let slots = MapSlots::of(material);
        let is_moved = |map: &&TextureMap| map.uv_set != 0 || map.transform != Affine2::IDENTITY;
        let (has_normals, has_colors) = match GpuMesh::of(mesh) {
            Some(on_gpu) => (on_gpu.has_normals, on_gpu.has_colors),
            None => (!data.normals.is_empty(), !data.colors.is_empty()),
        };
        // A line or a point has no face to take a normal from.
        let lacks_normals = data.topology != Topology::Triangles && !has_normals;
        let mut permutation = Self(bits_of(&material.core_maps().map(|map| map.is_some())));
        permutation.set(Self::MOVED_UVS, slots.maps.iter().flatten().any(is_moved));
        permutation.set(Self::VERTEX_COLORS, material.vertex_colors && has_colors);
        permutation.set(Self::CUT_OUT, matches!(material.alpha, Alpha::Mask(_)));
        permutation.set(Self::UNLIT, material.unlit || lacks_normals);
        permutation.set(Self::BLENDED, material.alpha == Alpha::Blend);
        permutation.set(Self::TRANSMISSIVE, material.transmission > 0.0);
        permutation.set(
            Self::PARALLAX,
            material.height_map.is_some() && material.relief == Relief::Parallax,
        );
        permutation.set(Self::ANISOTROPIC, material.anisotropy > 0.0);
        permutation.set(Self::LOBES, material.lobes.is_some());
        permutation.set(Self::LOBE_MAPS, slots.lobe_maps != [0; 8]);
        permutation.set(Self::REFRACTIVE, is_refractive(material));
        permutation
    }

    fn set(&mut self, feature: u32, is_on: bool) {
        if is_on {
            self.0 |= feature;
        }
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    /// The bits for a program that has more features after these.
    pub fn followed_by(self, more: u32) -> u32 {
        self.0 | more << Self::NAMES.len()
    }

    /// For a view that has clipping planes, or has none.
    pub fn clipped(mut self, is_clipped: bool) -> Self {
        self.set(Self::CLIPPED, is_clipped);
        self
    }

    pub fn hooked(mut self, effect: HookEffect) -> Self {
        self.0 |= effect.hooks * Self::FIRST_HOOK;
        self.set(Self::DISPLACED, effect.abilities.displaces);
        self.set(Self::CUT_BY_HOOK, effect.abilities.cuts);
        self.set(Self::ANISOTROPIC, effect.abilities.sets_anisotropy);
        self
    }

    /// Only those that decide where the surface has depth, or `None` if it has everywhere, and where its mesh is.
    pub fn for_coverage(self) -> Option<Self> {
        let has_alpha = self.0 & (Self::CUT_OUT | Self::BLENDED) != 0;
        let mut needed = Self::CLIPPED;
        if has_alpha {
            needed |= Self::COLOR_MAP | Self::MOVED_UVS | Self::VERTEX_COLORS;
        }
        if self.is_shaped_by_hook() {
            needed |= Self::OF_HOOKS;
        }
        // A hook may cut by any part of the surface.
        if self.0 & Self::CUT_BY_HOOK != 0 {
            needed = !Self::BLENDED;
        }
        let mut coverage = Self(self.0 & needed);
        coverage.set(Self::CUT_OUT, has_alpha);
        if coverage.0 == 0 {
            None
        } else {
            Some(coverage)
        }
    }

    /// Only those that decide where its vertices are, or `None` if no hook moves them.
    pub fn for_displacement(self) -> Option<Self> {
        if self.0 & Self::DISPLACED == 0 {
            return None;
        }
        Some(Self(self.0 & Self::OF_HOOKS))
    }

    pub fn is_shaped_by_hook(self) -> bool {
        self.0 & (Self::DISPLACED | Self::CUT_BY_HOOK) != 0
    }

    /// Whether it is glass that only dims what is behind it.
    pub fn tints(self, can_refract: bool) -> bool {
        self.0 & Self::TRANSMISSIVE != 0 && !(can_refract && self.is_refractive())
    }

    pub fn is_refractive(self) -> bool {
        self.0 & Self::REFRACTIVE != 0
    }

    pub fn has_lobes(self) -> bool {
        self.0 & Self::LOBES != 0
    }

    pub fn is_unlit(self) -> bool {
        self.0 & Self::UNLIT != 0
    }

    pub fn is_cut_out(self) -> bool {
        self.0 & Self::CUT_OUT != 0
    }
}
