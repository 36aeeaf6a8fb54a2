//! What a draw list was made from, so that it is made again only when that has changed.

use glam::DVec3;
use ronder_scene::spatial::ConvexVolume;

use super::Search;
use crate::scene::{HookRules, View};

/// The default holds for nothing.
#[derive(Default)]
pub(crate) struct Basis {
    revision: u64,
    volume: ConvexVolume,
    origin: DVec3,
    lod_error: f64,
    rules: HookRules,
    /// Present if another camera would give another list.
    views: Option<[View; 2]>,
}

impl Basis {
    pub fn of(search: &Search, follows_view: bool) -> Self {
        let mut basis = Self {
            revision: search.content.revision,
            volume: search.volume.clone(),
            origin: search.origin,
            lod_error: search.levels.error(),
            rules: search.rules.clone(),
            views: None,
        };
        if follows_view {
            basis.views = Some(views(search));
        }
        basis
    }

    /// Whether a search would find the same. If so, it becomes the basis.
    pub fn renew(&mut self, search: &Search) -> bool {
        let delta = search.content.changes_since(self.revision);
        let holds = self.volume == *search.volume
            && self.origin == search.origin
            && self.lod_error == search.levels.error()
            && self.rules == *search.rules
            && self.views.is_none_or(|own| own == views(search))
            && delta.is_some_and(|delta| !delta.touches(&search.volume_within(self.rules.reach())));
        if holds {
            self.revision = search.content.revision;
        }
        holds
    }
}

fn views(search: &Search) -> [View; 2] {
    [search.view, search.levels.view()].map(View::pose)
}
