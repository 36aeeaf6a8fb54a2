//! Which texture of a shader holds each map of a material.

use ronder_source::{Code, Diagnostic};

use crate::{LobeMap, Material, TextureMap};

/// A material's maps in the eight textures that a shader has for them. A lobe's map takes one that is free.
#[doc(hidden)]
pub struct MapSlots<'a> {
    pub maps: [Option<&'a TextureMap>; 8],
    /// For each slot, a bit for each [`LobeMap`] that is read from it.
    pub lobe_maps: [u32; 8],
    left_out: Vec<LobeMap>,
}

impl<'a> MapSlots<'a> {
    pub fn of(material: &'a Material) -> Self {
        let mut slots = Self {
            maps: material.core_maps(),
            lobe_maps: [0; 8],
            left_out: Vec::new(),
        };
        for (kind, map) in material.lobes.iter().flat_map(|lobes| &lobes.maps) {
            let same = slots.maps.iter().position(|own| *own == Some(map));
            match same.or(slots.maps.iter().rposition(Option::is_none)) {
                Some(slot) => {
                    slots.maps[slot] = slots.maps[slot].or(Some(map));
                    slots.lobe_maps[slot] |= 1 << *kind as u32;
                }
                None => slots.left_out.push(*kind),
            }
        }
        slots
    }

    /// `what` names the material.
    pub fn warning(&self, what: &str) -> Option<Diagnostic> {
        if self.left_out.is_empty() {
            return None;
        }
        let names = self
            .left_out
            .iter()
            .map(|&kind| LobeMap::FIELDS[kind as usize].1);
        let names = names.collect::<Vec<_>>().join("`, `");
        let message = format!("{what} has more than 8 maps, so it is drawn without `{names}`");
        let help = "pack maps that read different channels into one picture, or leave some out";
        Some(Diagnostic::warning(Code::Limit, message).with_help(help))
    }
}

impl Material {
    /// Returns a warning if there were any. `what` names the material.
    pub(crate) fn drop_maps_that_do_not_fit(&mut self, what: &str) -> Option<Diagnostic> {
        let slots = MapSlots::of(self);
        let warning = slots.warning(what)?;
        let left_out = slots.left_out;
        self.lobes
            .as_mut()?
            .maps
            .retain(|(kind, _)| !left_out.contains(kind));
        Some(warning)
    }
}
