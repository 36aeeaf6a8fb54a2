//! A model's hierarchy, parted into what can move and what cannot, so that a pose costs only the first.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::Diagnostic;

use super::Model;
use crate::animation::{Clip, Hierarchy, Locals};
use crate::instance::Part;
use crate::{Light, ModelCamera, Selector};

#[derive(Debug)]
pub(crate) struct Rig {
    /// Its attachments have only the parts that can move.
    hierarchy: Hierarchy,
    /// The nodes that a host can move.
    joints: Vec<usize>,
    /// All parts, in the order of the file.
    pub runs: Vec<Run>,
    path: PathBuf,
}

#[derive(Debug)]
pub(crate) enum Run {
    /// All poses share the model, so that a renderer sees at once that it has not changed.
    Still(Arc<Model>),
    /// So many of a pose's parts.
    Moving(usize),
}

/// What a rig shows in one pose, apart from its still parts.
#[derive(Default)]
pub(crate) struct Posed {
    pub parts: Vec<Part>,
    pub lights: Vec<Light>,
    pub cameras: Vec<ModelCamera>,
}

impl Rig {
    pub fn new(mut hierarchy: Hierarchy, path: &Path) -> Self {
        let is_movable = hierarchy.movable_nodes();
        let mut attachments = std::mem::take(&mut hierarchy.attachments);
        let rest = hierarchy.resolve(&hierarchy.rest);
        let mut runs = Vec::new();
        let mut still = Vec::new();
        for attachment in &mut attachments {
            let moves = is_movable[attachment.node] || attachment.skin.is_some();
            if !moves && !attachment.has_animated_material {
                hierarchy.add_parts(attachment, &rest, &mut still);
                attachment.parts.clear();
                continue;
            }
            end_still_run(&mut runs, &mut still);
            match runs.last_mut() {
                Some(Run::Moving(count)) => *count += attachment.instance_count(),
                _ => runs.push(Run::Moving(attachment.instance_count())),
            }
        }
        end_still_run(&mut runs, &mut still);
        attachments.retain(|attachment| !attachment.is_empty());
        attachments.shrink_to_fit();
        hierarchy.attachments = attachments;
        Self {
            joints: hierarchy.drop_idle_nodes(&is_movable),
            hierarchy,
            runs,
            path: path.to_owned(),
        }
    }

    pub fn is_rigid(&self) -> bool {
        self.joints.is_empty() && self.clips().is_empty()
    }

    pub fn clips(&self) -> &[Clip] {
        &self.hierarchy.clips
    }

    pub fn find_clip(&self, selector: &Selector) -> Result<usize, Diagnostic> {
        let names = self.clips().iter().map(Clip::name);
        let index = selector.find(&self.path, "animation", names)?;
        match &self.clips()[index].keyframes {
            Ok(_) => Ok(index),
            Err(error) => Err(error.clone()),
        }
    }

    /// Each clip that moves nothing which an earlier one moves. Two that do are alternatives, such as walking and running.
    pub fn compatible_clips(&self) -> Vec<usize> {
        let mut chosen = Vec::new();
        let mut driven = HashSet::new();
        let mut driven_pointers = HashSet::new();
        for (index, clip) in self.clips().iter().enumerate() {
            let channels = clip.channels().iter();
            let own = channels.map(|channel| (channel.node, channel.property));
            let pointers = clip.pointers().iter().map(|channel| channel.pointer);
            if !own.clone().any(|target| driven.contains(&target))
                && !pointers.clone().any(|own| driven_pointers.contains(&own))
            {
                driven.extend(own);
                driven_pointers.extend(pointers);
                chosen.push(index);
            }
        }
        chosen
    }

    pub fn joint_names(&self) -> impl ExactSizeIterator<Item = Option<&str>> + Clone {
        let names = &self.hierarchy.names;
        self.joints.iter().map(|&node| names[node].as_deref())
    }

    /// Returns its node.
    pub fn find_joint(&self, selector: &Selector) -> Result<usize, Diagnostic> {
        Ok(self.joints[selector.find(&self.path, "joint", self.joint_names())?])
    }

    /// The rest pose, with some clips applied.
    pub fn sample(&self, clips: &[usize], time: f64) -> Locals {
        let mut locals = self.hierarchy.rest.clone();
        for &clip in clips {
            self.clips()[clip].apply(time, &mut locals);
        }
        locals
    }

    pub fn pose(&self, locals: &Locals) -> Posed {
        let pose = self.hierarchy.resolve(locals);
        let mut posed = Posed::default();
        for attachment in &self.hierarchy.attachments {
            self.hierarchy
                .add_parts(attachment, &pose, &mut posed.parts);
            let place = &pose.places[attachment.node];
            if let Some((number, own)) = attachment.light.as_deref() {
                let mut light = *pose.overrides.lights.get(number).unwrap_or(own);
                if pose.is_hidden[attachment.node] {
                    light.intensity = 0.0;
                }
                posed.lights.push(light.transformed(place));
            }
            if let Some((number, own)) = attachment.camera.as_deref() {
                let camera = pose.overrides.cameras.get(number).unwrap_or(&own.camera);
                posed.cameras.push(ModelCamera {
                    name: own.name.clone(),
                    camera: camera.mounted(place),
                });
            }
        }
        posed
    }
}

fn end_still_run(runs: &mut Vec<Run>, parts: &mut Vec<Part>) {
    if !parts.is_empty() {
        let model = Model::of_parts(std::mem::take(parts), Vec::new(), None);
        runs.push(Run::Still(Arc::new(model)));
    }
}
