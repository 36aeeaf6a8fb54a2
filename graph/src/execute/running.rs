//! The plan that a renderer runs.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use ronder_source::Diagnostic;
use ronder_source::ron::Expr;

use super::fired::Fired;
use super::motion::Motion;
use crate::formula::ParamId;
use crate::gpu::Context;
use crate::plan::Plan;
use crate::runtime::{self, Loaded, Programs, Scheduled, TaskPool};
use crate::schedule::{self, Schedule};
use crate::signature::FieldType;
use crate::sync::lock;
use crate::triggers::Triggers;

pub(super) struct Running {
    pub plan: Plan,
    pub loaded: Loaded,
    programs: Programs,
    motion: Motion,
    fired: Fired,
    /// The moving parameters that `loaded` was scheduled for.
    scheduled_for: Triggers,
}

impl Running {
    /// Puts a plan in the place of `current`, and carries over what it can. On an error, `current` stays.
    pub fn replace(
        current: &mut Option<Self>,
        context: &Context,
        pool: Option<&Mutex<TaskPool>>,
        plan: Plan,
        programs: Programs,
    ) -> Result<(), Diagnostic> {
        let motion = match current {
            Some(old) => old.motion.carried_over(&old.plan, &plan),
            None => Motion::at_rest(&plan),
        };
        let scheduled_for = motion.moving();
        let schedule = schedule_for(&plan, scheduled_for);
        let old = current.as_ref().map(|old| &old.loaded);
        let Successor {
            mut loaded,
            is_carried_over,
        } = Successor::new(context, pool, &plan, schedule, &programs, old)?;
        let mut waiting = Vec::new();
        if let Some(old) = current.take() {
            for id in old.fired.waiting() {
                waiting.push(old.plan.params[id.0].spec.name.clone());
            }
            loaded.inherit(old.loaded, &is_carried_over);
        }
        let running = current.insert(Self {
            fired: Fired::of(&plan),
            plan,
            loaded,
            programs,
            motion,
            scheduled_for,
        });
        for name in waiting {
            // An edit may have removed it, or made it something else.
            if running.plan.is_trigger(&name) {
                _ = running.set_param(&name, "true");
            }
        }
        Ok(())
    }

    /// Keeps what moving parameters need, and shares that memory again once they rest.
    pub fn follow_motion(&mut self, context: &Context, pool: Option<&Mutex<TaskPool>>) {
        let moving = self.motion.moving();
        if moving == self.scheduled_for {
            return;
        }
        self.scheduled_for = moving;
        let schedule = schedule_for(&self.plan, moving);
        if Arc::ptr_eq(&schedule, &self.loaded.store.plan.schedule) {
            return;
        }
        // With no memory to spare, the schedule that is running gives the same picture.
        if let Ok(next) = Successor::new(
            context,
            pool,
            &self.plan,
            schedule,
            &self.programs,
            Some(&self.loaded),
        ) {
            let old = std::mem::replace(&mut self.loaded, next.loaded);
            self.loaded.inherit(old, &next.is_carried_over);
        }
    }

    /// Notes that a frame has drawn something.
    pub fn note_frame(&mut self) {
        self.motion.note_frame();
    }

    /// From `first` on, turns places among the running passes into places among the plan's own, which are those that a host knows.
    pub fn as_reported(&self, passes: &mut Vec<usize>, first: usize) {
        let running = &self.loaded.store.plan.schedule;
        if Arc::ptr_eq(running, &self.plan.schedule) {
            return;
        }
        let mut reported = BTreeSet::new();
        for pass in passes.drain(first..) {
            for step in &running.passes[pass].steps {
                reported.extend(self.plan.schedule.pass_of[step.0]);
            }
        }
        passes.extend(reported);
    }

    pub fn set_param(&mut self, name: &str, text: &str) -> Result<Setting, Diagnostic> {
        let id = self.plan.param_id(name)?;
        let param = &self.plan.params[id.0];
        let value = param.spec.read_setting(text)?;
        if param.spec.ty == FieldType::Trigger {
            let is_fired = value.read()?;
            self.write_param(id, value)?;
            if is_fired {
                self.fired.fire(id);
            } else {
                self.fired.forget(id);
            }
            return Ok(Setting::Done);
        }
        if param.holds(&value) {
            return Ok(Setting::Done);
        }
        if param.shapes_graph {
            return Ok(Setting::NeedsPlan);
        }
        self.write_param(id, value)?;
        self.motion.note_change(id);
        Ok(Setting::Done)
    }

    /// Makes the triggers of the frame before false again.
    pub fn release_triggers(&mut self) -> Result<(), Diagnostic> {
        for id in self.fired.begin_frame() {
            let released = self.plan.params[id.0].spec.read_setting("false")?;
            self.write_param(id, released)?;
        }
        Ok(())
    }

    pub fn spend_triggers(&mut self) {
        self.fired.spend();
    }

    pub fn undo_frame(&mut self) {
        self.loaded.undo_frame();
        self.fired.unspend();
    }

    pub fn is_idle(&self) -> bool {
        self.loaded.is_idle() && self.fired.is_empty()
    }

    fn write_param(&mut self, id: ParamId, value: Expr) -> Result<(), Diagnostic> {
        self.loaded.set_param(id, value.clone())?;
        self.plan.params[id.0].value = value;
        Ok(())
    }
}

/// What came of setting a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    Done,
    /// The value is a good one, but the parameter shapes the graph.
    NeedsPlan,
}

fn schedule_for(plan: &Plan, moving: Triggers) -> Arc<Schedule> {
    if moving != Triggers::NONE
        && let Some(schedule) = schedule::in_motion(&plan.graph, &plan.options, moving)
    {
        return Arc::new(schedule);
    }
    plan.schedule.clone()
}

/// A plan's state, before it has inherited anything.
struct Successor {
    loaded: Loaded,
    is_carried_over: Vec<bool>,
}

impl Successor {
    fn new(
        context: &Context,
        pool: Option<&Mutex<TaskPool>>,
        plan: &Plan,
        schedule: Arc<Schedule>,
        programs: &Programs,
        old: Option<&Loaded>,
    ) -> Result<Self, Diagnostic> {
        let scheduled = Scheduled {
            graph: plan.graph.clone(),
            schedule,
            options: plan.options.clone(),
            path: plan.path.clone(),
        };
        let allocated = runtime::allocate(context, &scheduled, old)?;
        let params = plan
            .params
            .iter()
            .map(|param| param.value.clone())
            .collect();
        let mut loaded = Loaded::new(scheduled, params, programs, allocated.resources)?;
        if let Some(pool) = pool {
            loaded.join(&mut lock(pool), old);
        }
        Ok(Self {
            loaded,
            is_carried_over: allocated.is_carried_over,
        })
    }
}
