//! Several renderers that keep one copy of a scene, and of their pipelines.

use ronder_source::Diagnostics;

use super::{Renderer, no_plan};
use crate::sync::lock;

impl Renderer {
    /// Another renderer on the same device, with no plan and no data yet. It has a size, a pipeline and a camera of its
    /// own, and shares with this one all shaders and all that tasks [offer](crate::node::Task::shared_by_viewports): the
    /// standard nodes' meshes, materials and textures.
    ///
    /// Give each a clone of one scene. Submit the frame of one before recording that of another.
    pub fn new_viewport(&mut self) -> Self {
        let is_first = self.pool.is_none();
        let pool = self.pool.get_or_insert_default();
        if is_first && let Some(running) = &mut self.running {
            running.loaded.join(&mut lock(pool), None);
            running.loaded.give_back();
        }
        Self {
            pool: Some(pool.clone()),
            ..Self::with_preparer(self.preparer.clone())
        }
    }

    pub(super) fn with_shared_tasks<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostics>,
    ) -> Result<T, Diagnostics> {
        let Some(pool) = self.pool.clone() else {
            return work(self);
        };
        let _turn = lock(&pool);
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        let result = match running.loaded.borrow(&self.context) {
            Ok(()) => work(self),
            Err(error) => Err(error.into()),
        };
        if let Some(running) = &mut self.running {
            running.loaded.give_back();
        }
        result
    }
}
