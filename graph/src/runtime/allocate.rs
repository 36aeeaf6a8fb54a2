//! Finds or makes each of a plan's textures and buffers, and leaves the plan before it able to run.

use std::collections::HashMap;

use ronder_source::Diagnostic;

use super::loaded::Loaded;
use super::store::Scheduled;
use crate::gpu::{Context, Resource, catch_errors};
use crate::schedule::{Allocation, KeepReason, Storage, Store};
use crate::typed::Shape;

/// Each list has an entry for each allocation.
pub(crate) struct Allocated {
    pub resources: Vec<Resource>,
    /// It holds what it held under the last plan.
    pub is_carried_over: Vec<bool>,
}

pub(crate) fn allocate(
    context: &Context,
    plan: &Scheduled,
    old: Option<&Loaded>,
) -> Result<Allocated, Diagnostic> {
    let allocations = &plan.schedule.allocations;
    let mut spare = old.map(Spare::of).unwrap_or_default();
    // Content is claimed first, since any texture of the right shape will do for the rest.
    let carried: Vec<_> = allocations
        .iter()
        .map(|allocation| spare.take_content(plan, allocation))
        .collect();
    let mut resources = Vec::new();
    let made = catch_errors(&context.device, || {
        for (allocation, carried) in allocations.iter().zip(&carried) {
            let storage = plan.schedule.first_storage(allocation);
            let label = &plan.graph[storage.values[0]].label;
            resources.push(match carried.or_else(|| spare.take_any(allocation)) {
                Some(resource) => resource.clone(),
                None if storage.kept == Some(KeepReason::Host) => Resource::absent(),
                None => Resource::create(context, label, allocation),
            });
        }
    });
    made.map_err(|error| error.in_file(&plan.path))?;
    let is_carried_over = carried.iter().map(Option::is_some).collect();
    Ok(Allocated {
        resources,
        is_carried_over,
    })
}

/// The old plan's resources that the new one has not taken yet.
#[derive(Default)]
struct Spare<'a> {
    /// By the key of their allocation.
    keyed: HashMap<u64, &'a Resource>,
    /// Those that any value of their shape may use.
    pooled: HashMap<Shape, Vec<Pooled<'a>>>,
}

struct Pooled<'a> {
    resource: &'a Resource,
    /// The key of the value that is still in it, whole.
    holds: Option<u64>,
}

impl<'a> Spare<'a> {
    fn of(old: &'a Loaded) -> Self {
        let mut spare = Self::default();
        let Scheduled {
            graph, schedule, ..
        } = &old.store.plan;
        for (allocation, resource) in schedule.allocations.iter().zip(&old.store.resources) {
            let storage = schedule.first_storage(allocation);
            // Other renderers still use it.
            if graph
                .producer(storage.values[0])
                .is_some_and(|step| old.is_borrowed(step))
            {
                continue;
            }
            let held = match (storage.kept, allocation.key) {
                (Some(KeepReason::Host), _) => continue,
                (Some(KeepReason::InMotion), _) if storage.shape.is_fixed() => Some(storage),
                (_, None) => left_behind(old, allocation),
                (_, Some(key)) => {
                    spare.keyed.entry(key).or_insert(resource);
                    continue;
                }
            };
            let holds = held.map(|storage| graph[storage.last_value()].key);
            let pooled = spare.pooled.entry(allocation.shape).or_default();
            pooled.push(Pooled { resource, holds });
        }
        spare
    }

    /// The resource that holds what the allocation is to keep.
    fn take_content(&mut self, plan: &Scheduled, allocation: &Allocation) -> Option<&'a Resource> {
        if let Some(resource) = self.keyed.remove(&allocation.key?)
            && resource.can_serve(allocation)
        {
            return Some(resource);
        }
        let storage = plan.schedule.first_storage(allocation);
        if storage.kept != Some(KeepReason::InMotion) {
            return None;
        }
        let content = plan.graph[storage.last_value()].key;
        self.take_pooled(allocation, |pooled| pooled.holds == Some(content))
    }

    fn take_any(&mut self, allocation: &Allocation) -> Option<&'a Resource> {
        match allocation.key {
            Some(_) => None,
            None => self.take_pooled(allocation, |_| true),
        }
    }

    /// Taking them in their old order lets an unchanged plan keep its bind groups.
    fn take_pooled(
        &mut self,
        allocation: &Allocation,
        suits: impl Fn(&Pooled) -> bool,
    ) -> Option<&'a Resource> {
        let free = self.pooled.get_mut(&allocation.shape)?;
        let fits = |pooled: &Pooled| suits(pooled) && pooled.resource.can_serve(allocation);
        let index = free.iter().position(fits)?;
        Some(free.remove(index).resource)
    }
}

/// The storage whose last value a shared allocation still holds, because nothing has been drawn there since.
fn left_behind<'a>(old: &'a Loaded, allocation: &Allocation) -> Option<&'a Storage> {
    let Scheduled {
        graph, schedule, ..
    } = &old.store.plan;
    let written_at = |value| {
        let pass = schedule.pass_of[graph.producer(value)?.0]?;
        old.passes[pass].last_run
    };
    let latest_write = |&index: &usize| {
        schedule.storages[index]
            .values
            .iter()
            .map(|&value| written_at(value))
            .max()
            .flatten()
    };
    let index = allocation
        .storages
        .iter()
        .copied()
        .max_by_key(latest_write)?;
    let storage = &schedule.storages[index];
    if Some(written_at(storage.last_value())?) != latest_write(&index) {
        return None;
    }

    // A part that no pass read may never have been written, or not stored.
    if let Some(desc) = storage.shape.texture()
        && (desc.mips > 1 || desc.layers > 1 || desc.format.has_stencil_aspect())
    {
        return None;
    }
    let (first, last) = storage.passes?;
    for attachment in schedule.passes[first..=last]
        .iter()
        .flat_map(|pass| &pass.attachments)
    {
        let is_discarded = attachment
            .main
            .is_some_and(|ops| ops.store == Store::Discard);
        if is_discarded && schedule.storage_of[attachment.handle.value.0] == Some(index) {
            return None;
        }
    }
    Some(storage)
}
