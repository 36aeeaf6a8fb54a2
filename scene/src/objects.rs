//! A scene's objects, in a persistent map: a clone shares all that neither has changed since.
//!
//! An edit therefore costs the same whether or not a renderer holds a clone, and two clones can be compared in time that
//! grows with their differences.

use std::sync::{Arc, OnceLock};

use imbl::ordmap::DiffItem;
use imbl::{OrdMap, OrdSet};

use crate::model::{Poses, moments};
use crate::spatial::Aabb;
use crate::{Object, ObjectId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Objects {
    all: OrdMap<ObjectId, Stored>,
    /// Those that move, or bring a light or a camera.
    notable: OrdSet<ObjectId>,
    /// The last that was handed out to be changed. It may have become anything.
    lent: Option<ObjectId>,
    added: usize,
    /// Around those that have keyframes of their own.
    keyed_bounds: Arc<OnceLock<Aabb>>,
}

#[derive(Clone, Debug)]
struct Stored(Object);

impl PartialEq for Stored {
    fn eq(&self, other: &Self) -> bool {
        // Keyframes and clocks make no difference here, since instances are found without them.
        self.0.is_same(&other.0)
    }
}

/// What one id names in two sets of objects, where that differs.
pub(crate) struct Difference<'old, 'new> {
    pub id: ObjectId,
    pub before: Option<&'old Object>,
    pub now: Option<&'new Object>,
}

impl Objects {
    pub fn add(&mut self, object: Object) -> ObjectId {
        let id = ObjectId(self.added);
        self.added += 1;
        if object.motion.is_some() {
            self.forget_motion();
        }
        if object.is_notable() {
            self.notable.insert(id);
        }
        self.all.insert(id, Stored(object));
        id
    }

    pub fn remove(&mut self, id: ObjectId) -> Option<Object> {
        self.take_back();
        let Stored(object) = self.all.remove(&id)?;
        self.notable.remove(&id);
        if object.motion.is_some() {
            self.forget_motion();
        }
        Some(object)
    }

    pub fn lend(&mut self, id: ObjectId) -> Option<&mut Object> {
        self.take_back();
        let Stored(object) = self.all.get_mut(&id)?;
        if object.motion.is_some() {
            self.keyed_bounds = Arc::default();
        }
        self.lent = Some(id);
        Some(object)
    }

    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.all.iter().map(|(id, stored)| (*id, &stored.0))
    }

    /// In order, all that move, or bring a light or a camera, and perhaps one more.
    pub fn notable(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        let lent = self.lent.unwrap_or(ObjectId::NONE);
        let earlier = self.notable.range(..lent).copied();
        let later = self
            .notable
            .range(lent..)
            .copied()
            .filter(move |&id| id != lent);
        earlier
            .chain(self.lent)
            .chain(later)
            .filter_map(|id| Some((id, self.get(id)?)))
    }

    pub fn moving(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.notable().filter(|(_, object)| object.moves())
    }

    pub fn is_shared_with(&self, other: &Self) -> bool {
        self.all.ptr_eq(&other.all)
    }

    /// In the order of their ids.
    pub fn differences<'old, 'new>(
        &'new self,
        before: &'old Self,
    ) -> impl Iterator<Item = Difference<'old, 'new>> {
        before.all.diff(&self.all).map(|item| match item {
            DiffItem::Add(&id, now) => Difference {
                id,
                before: None,
                now: Some(&now.0),
            },
            DiffItem::Remove(&id, before) => Difference {
                id,
                before: Some(&before.0),
                now: None,
            },
            DiffItem::Update { old, new } => Difference {
                id: *new.0,
                before: Some(&old.1.0),
                now: Some(&new.1.0),
            },
        })
    }

    /// The same with each that moves held still at a time.
    pub fn at(&self, time: f64) -> Self {
        let mut still = self.clone();
        let mut poses = Poses::default();
        for (id, object) in self.moving() {
            still.all.insert(id, Stored(object.at(time, &mut poses)));
        }
        still.forget_motion();
        still
    }

    /// Conservative bounds of those that move, over their whole animation.
    pub fn motion_bounds(&self) -> Aabb {
        let is_keyed = |object: &Object| object.motion.is_some();
        let of_keyed = || self.sweep(is_keyed, Object::conservative_bounds);
        let mut bounds = if self.lent.and_then(|id| self.get(id)).is_some_and(is_keyed) {
            of_keyed()
        } else {
            *self.keyed_bounds.get_or_init(of_keyed)
        };
        for (_, object) in self.moving() {
            if !is_keyed(object) {
                bounds = bounds.union(object.model.swept_bounds().transformed(&object.transform));
            }
        }
        bounds
    }

    /// Around some of those that move, at evenly spread moments of their animation.
    pub fn sweep(&self, is_wanted: fn(&Object) -> bool, bounds_of: fn(&Object) -> Aabb) -> Aabb {
        let ends = self.moving().filter_map(|(_, object)| object.end());
        let mut bounds = Aabb::EMPTY;
        for time in moments(ends.fold(0.0, f64::max)) {
            let mut poses = Poses::default();
            for (_, object) in self.moving() {
                if is_wanted(object) {
                    bounds = bounds.union(bounds_of(&object.at(time, &mut poses)));
                }
            }
        }
        bounds
    }

    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        Some(&self.all.get(&id)?.0)
    }

    /// Notes what the lent object has become.
    fn take_back(&mut self) {
        let Some(id) = self.lent.take() else { return };
        let Some(object) = self.get(id) else { return };
        let is_keyed = object.motion.is_some();
        if object.is_notable() {
            self.notable.insert(id);
        } else if self.notable.contains(&id) {
            self.notable.remove(&id);
        }
        if is_keyed {
            self.forget_motion();
        }
    }

    fn forget_motion(&mut self) {
        self.keyed_bounds = Arc::default();
    }
}
