//! The `Material` nodes that a scene has passed through: their shaders, and the objects that each acts on.

use ronder_graph::node::{Bindings, Hook};
use ronder_scene::Tags;

use super::Selection;

/// Each has a bit of the shader permutation, and its lines in `geometry/hook_calls.wgsl`.
pub(crate) const MOST_HOOKS: usize = 6;

/// What the functions of one or more nodes do.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Abilities {
    pub displaces: bool,
    pub has_material: bool,
    /// It may discard, or change alpha.
    pub cuts: bool,
    pub sets_anisotropy: bool,
}

impl Abilities {
    pub fn and(self, more: Self) -> Self {
        Self {
            displaces: self.displaces || more.displaces,
            has_material: self.has_material || more.has_material,
            cuts: self.cuts || more.cuts,
            sets_anisotropy: self.sets_anisotropy || more.sets_anisotropy,
        }
    }

    /// Whether it changes where a surface has depth.
    pub fn shapes(self) -> bool {
        self.displaces || self.cuts
    }
}

/// What is known of them when the pipeline is compiled.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hooks {
    list: [Option<Hook>; MOST_HOOKS],
    pub abilities: Abilities,
    /// How many of them shape surfaces.
    pub shaping_count: usize,
}

impl Hooks {
    /// `None` if there is no room for it.
    pub fn with(mut self, hook: Hook, abilities: Abilities) -> Option<Self> {
        *self.list.iter_mut().find(|free| free.is_none())? = Some(hook);
        self.abilities = self.abilities.and(abilities);
        self.shaping_count += usize::from(abilities.shapes());
        Some(self)
    }

    pub fn is_empty(&self) -> bool {
        self.list[0].is_none()
    }

    /// For each shader that draws the scene's surfaces, and for its pass.
    pub fn bindings(&self) -> Bindings {
        let mut bindings = Bindings::new();
        if !self.is_empty() {
            bindings = bindings.module("hooks", "ronder:/shaders/geometry/hook_calls.wgsl");
        }
        for (index, &hook) in self.list.iter().flatten().enumerate() {
            bindings = bindings.hook(&format!("hook_{index}"), hook);
        }
        bindings
    }

    /// The same with those of the frame before as well.
    pub fn motion_bindings(&self) -> Bindings {
        let mut bindings = self.bindings();
        for (index, &hook) in self.list.iter().flatten().enumerate() {
            bindings = bindings.earlier_hook(&format!("earlier_{index}"), hook);
        }
        bindings
    }
}

/// What can change while frames run. It has a rule for each of the [`Hooks`].
#[derive(Clone, Default, PartialEq)]
pub(crate) struct HookRules(pub Vec<HookRule>);

#[derive(Clone, PartialEq)]
pub(crate) struct HookRule {
    pub selection: Selection,
    pub reach: f64,
    pub abilities: Abilities,
}

/// What the hooks do to one object.
#[derive(Clone, Copy, Default)]
pub(crate) struct HookEffect {
    /// A bit for each that acts on it.
    pub hooks: u32,
    pub reach: f64,
    pub abilities: Abilities,
}

impl HookRules {
    #[inline]
    pub fn effect_on(&self, tags: Tags) -> HookEffect {
        let mut effect = HookEffect::default();
        for (index, rule) in self.0.iter().enumerate() {
            if rule.selection.takes(tags) {
                effect.hooks |= 1 << index;
                effect.reach += rule.reach;
                effect.abilities = effect.abilities.and(rule.abilities);
            }
        }
        effect
    }

    /// No vertex moves farther than this.
    pub fn reach(&self) -> f64 {
        self.0.iter().map(|rule| rule.reach).sum()
    }
}
