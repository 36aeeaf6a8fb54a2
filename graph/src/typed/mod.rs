//! The typed graph: every value with its shape, and every step with what it reads and writes.
//!
//! Each value is written once. Steps are listed after the steps whose values they read.

mod ids;
mod member;
mod params;
mod program;
mod step;
mod value;

use std::any::Any;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use ronder_source::Span;

use crate::field_check::FieldCheck;
use crate::formula::Formula;
use crate::hash::fingerprint;
use crate::value::{Handle, TextureDesc, ValueId};

pub(crate) use ids::*;
pub(crate) use member::*;
pub(crate) use params::*;
pub(crate) use program::*;
pub(crate) use step::*;
pub(crate) use value::*;

macro_rules! indexes {
    ($($id:ident into $list:ident: $item:ty;)*) => {$(
        impl std::ops::Index<$id> for Graph {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Graph {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$list[id.0]
            }
        }
    )*};
}

indexes! {
    NodeId into nodes: NodeInfo;
    ValueId into values: Value;
    StepId into steps: Step;
    ProgressId into progress: Progress;
}

#[derive(Default)]
pub(crate) struct Graph {
    /// One for each node of the flat graph, declared or not.
    pub nodes: Vec<NodeInfo>,
    pub values: Vec<Value>,
    pub steps: Vec<Step>,
    pub progress: Vec<Progress>,
    /// The frames that histories need to fill.
    pub warm_up: u32,
    pub carries: Vec<Carry>,
    /// Each is true while a history must begin again.
    pub resets: Vec<Formula>,
    pub outputs: Vec<Output>,
    /// What the fields that tasks follow must hold.
    pub checks: Vec<FieldCheck>,
    /// One for each parameter of the top pipeline.
    pub params: Vec<ParamUses>,
    pub published: Vec<Arc<dyn Any + Send + Sync>>,
    /// How many keys have been made from each name.
    key_counts: HashMap<u64, u32>,
}

impl Graph {
    /// The same in every plan, whatever stands under other names.
    pub fn unique_key(&mut self, name: impl Hash) -> u64 {
        let name = fingerprint(name);
        let count = self.key_counts.entry(name).or_default();
        *count += 1;
        fingerprint((name, *count))
    }

    /// Adds a value of the node whose keys are made from `scope`.
    pub fn add_own_value(&mut self, scope: u64, mut value: Value) -> ValueId {
        value.key = self.unique_key((scope, &value.label));
        self.add_value(value)
    }

    pub fn add_value(&mut self, value: Value) -> ValueId {
        self.values.push(value);
        ValueId(self.values.len() - 1)
    }

    pub fn add_progress(&mut self, rounds: u32) -> ProgressId {
        self.progress.push(Progress {
            rounds: rounds.max(1),
            reported_in: None,
        });
        ProgressId(self.progress.len() - 1)
    }

    /// The shape of the part of a texture that a handle covers.
    pub fn desc(&self, handle: Handle) -> Option<TextureDesc> {
        self[handle.value]
            .shape
            .texture()
            .map(|desc| desc.part(handle.region))
    }

    pub fn producer(&self, value: ValueId) -> Option<StepId> {
        match self[value].origin {
            Origin::Written(step) => Some(step),
            _ => None,
        }
    }

    /// What a [`Carry`] brings a value into: the value itself, unless it is the result of a start.
    pub fn behind_start(&self, value: ValueId) -> ValueId {
        match self.producer(value).map(|step| &self[step].work) {
            Some(Work::Start { carried, .. }) => *carried,
            _ => value,
        }
    }

    /// Whether the value comes from the frame or the round before.
    pub fn is_carried(&self, value: ValueId) -> bool {
        let origin = &self[self.behind_start(value)].origin;
        matches!(origin, Origin::History | Origin::State(_))
    }

    /// Whether a task fills the value.
    pub fn is_uploaded(&self, value: ValueId) -> bool {
        self.producer(value)
            .is_some_and(|step| self[step].is_task())
    }

    /// Where the step's node is written.
    pub fn step_span(&self, step: StepId) -> &Span {
        &self[self[step].node].span
    }

    pub fn has_host_passes(&self) -> bool {
        let is_host = |step: &Step| {
            matches!(
                step.work,
                Work::Render {
                    draws: Draws::Host,
                    ..
                }
            )
        };
        self.steps.iter().any(is_host)
    }

    pub fn step_name(&self, step: StepId) -> String {
        let node = &self[self[step].node].name;
        let label = &self[step].label;
        if label.is_empty() {
            node.to_string()
        } else {
            format!("{node}:{label}")
        }
    }
}

pub(crate) struct NodeInfo {
    pub name: Arc<str>,
    pub kind: Arc<str>,
    pub span: Span,
    pub via: crate::expand::Via,
    pub ports: Vec<PortInfo>,
    pub inputs: Vec<InputInfo>,
}

pub(crate) struct PortInfo {
    pub name: Arc<str>,
    pub ty: Arc<str>,
    /// Set for a texture or buffer of a node that was declared.
    pub handle: Option<Handle>,
}

pub(crate) struct InputInfo {
    pub name: Arc<str>,
    pub from: NodeId,
    pub port: usize,
    pub is_previous: bool,
}

pub(crate) struct Output {
    pub name: String,
    pub handle: Handle,
    /// It is one of the further parts of an export.
    pub is_part: bool,
}

/// Moves a value into the next frame or round.
#[derive(Clone, Copy)]
pub(crate) struct Carry {
    pub from: ValueId,
    pub to: ValueId,
    /// The step that fills `to` in the first frame or round. Without one, it is zero then.
    pub start: Option<StepId>,
    pub reset: Option<ResetId>,
}

impl Carry {
    pub fn new(from: ValueId, to: ValueId) -> Self {
        Self {
            from,
            to,
            start: None,
            reset: None,
        }
    }
}

pub(crate) struct Progress {
    pub rounds: u32,
    /// A buffer whose first float says how far it is.
    pub reported_in: Option<ValueId>,
}
