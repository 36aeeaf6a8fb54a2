//! Stable slots for the meshes or the materials that instances share.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) struct Slots<T> {
    /// A free slot holds `vacant`.
    pub list: Vec<Arc<T>>,
    /// For each slot. Unlike a slot or an address, a serial is never used again.
    pub serials: Vec<u64>,
    users: Vec<usize>,
    by_address: HashMap<usize, usize>,
    free: Vec<usize>,
    vacant: Arc<T>,
    /// Those that have lost their last user since they were last settled.
    unsettled: Vec<usize>,
    /// Those that held another thing when they were last settled, with that thing.
    replaced: Vec<Replaced<T>>,
}

pub(crate) struct Replaced<T> {
    pub slot: usize,
    pub before: Arc<T>,
}

impl<T> Slots<T> {
    pub fn new(vacant: T) -> Self {
        Self {
            list: Vec::new(),
            serials: Vec::new(),
            users: Vec::new(),
            by_address: HashMap::new(),
            free: Vec::new(),
            vacant: Arc::new(vacant),
            unsettled: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// Returns the slot of a thing, for one more user. A new thing takes the slot that this user had, if that has no other.
    pub(super) fn claim(&mut self, thing: &Arc<T>, earlier: Option<usize>) -> usize {
        let slot = match (self.find(thing), earlier) {
            (Some(known), _) => known,
            (None, Some(earlier)) if self.users[earlier] == 0 => self.put(earlier, thing.clone()),
            (None, _) => {
                let slot = self.free.pop().unwrap_or_else(|| self.add_slot());
                self.put(slot, thing.clone())
            }
        };
        self.users[slot] += 1;
        slot
    }

    pub(super) fn find(&self, thing: &Arc<T>) -> Option<usize> {
        self.by_address.get(&address(thing)).copied()
    }

    /// How many are taken.
    pub(super) fn count(&self) -> usize {
        self.list.len() - self.free.len()
    }

    pub(super) fn release(&mut self, slot: usize) {
        self.users[slot] -= 1;
        if self.users[slot] == 0 {
            self.unsettled.push(slot);
        }
    }

    /// Frees the slots that nothing has claimed again, and returns all whose thing has changed, in order.
    pub(super) fn settle(&mut self) -> Vec<Replaced<T>> {
        for slot in std::mem::take(&mut self.unsettled) {
            if self.users[slot] == 0 && !Arc::ptr_eq(&self.list[slot], &self.vacant) {
                self.put(slot, self.vacant.clone());
                self.free.push(slot);
            }
        }
        let mut replaced = std::mem::take(&mut self.replaced);
        replaced.sort_by_key(|replaced| replaced.slot);
        replaced
    }

    fn add_slot(&mut self) -> usize {
        self.list.push(self.vacant.clone());
        self.serials.push(0);
        self.users.push(0);
        self.list.len() - 1
    }

    fn put(&mut self, slot: usize, thing: Arc<T>) -> usize {
        self.by_address.insert(address(&thing), slot);
        let before = std::mem::replace(&mut self.list[slot], thing);
        self.by_address.remove(&address(&before));
        self.serials[slot] = next_serial();
        self.replaced.push(Replaced { slot, before });
        slot
    }
}

/// Holding a thing keeps its address from being taken by another.
fn address<T>(thing: &Arc<T>) -> usize {
    Arc::as_ptr(thing).addr()
}

/// A number that this process has not given out before. It is never 0, which is what a new task's state holds.
pub(super) fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
