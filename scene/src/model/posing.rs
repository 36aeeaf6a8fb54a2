//! Models and objects at a time, or in a pose.

use std::collections::HashMap;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic};

use super::pose::check_finite;
use super::rig::{Posed, Rig, Run};
use super::{Model, Object, Pose};
use crate::animation::Locals;
use crate::spatial::Aabb;
use crate::{Clip, Selector};

/// The moments of an animation that its bounds are taken at.
const BOUNDS_SAMPLES: u8 = 16;

/// Models that have been posed, by their address and the bits of their time. One that is placed many times in step is
/// posed once.
pub(crate) type Poses = HashMap<(*const Model, u64), Arc<Model>>;

/// Evenly spread times of an animation.
pub(crate) fn moments(end: f64) -> impl Iterator<Item = f64> {
    (0..BOUNDS_SAMPLES).map(move |step| end * f64::from(step) / f64::from(BOUNDS_SAMPLES))
}

impl Model {
    /// The animations of the file that it was loaded from.
    pub fn clips(&self) -> &[Clip] {
        self.rig.as_ref().map_or(&[], |rig| rig.clips())
    }

    /// The same model playing just one of its [clips](Self::clips), in a loop. The two share their meshes.
    pub fn playing(&self, clip: impl Into<Selector>) -> Result<Arc<Self>, Diagnostic> {
        let rig = self.rig()?;
        let clip = rig.find_clip(&clip.into())?;
        Ok(Arc::new(self.with_clips(rig, vec![clip])))
    }

    /// The pose that one of its [clips](Self::clips) has at a time in seconds. The clip loops.
    pub fn pose(
        self: &Arc<Self>,
        clip: impl Into<Selector>,
        time: f64,
    ) -> Result<Pose, Diagnostic> {
        let clip = self.rig()?.find_clip(&clip.into())?;
        check_finite("time", time)?;
        self.sample(&[clip], time)
    }

    /// The pose that it has with no clip.
    pub fn rest_pose(self: &Arc<Self>) -> Result<Pose, Diagnostic> {
        self.sample(&[], 0.0)
    }

    fn sample(self: &Arc<Self>, clips: &[usize], time: f64) -> Result<Pose, Diagnostic> {
        let rig = self.rig()?;
        Ok(Pose {
            model: self.clone(),
            rig: rig.clone(),
            locals: rig.sample(clips, time),
        })
    }

    fn rig(&self) -> Result<&Arc<Rig>, Diagnostic> {
        self.rig.as_ref().ok_or_else(|| {
            Diagnostic::error(
                Code::Api,
                "the model has no skin, morph target or animation",
            )
            .with_help("load a glTF file that has one, or pose the models inside a group")
        })
    }

    /// At rest, with all parts in one list.
    pub(crate) fn of_rig(rig: Rig) -> Self {
        let posed = rig.pose(&rig.sample(&[], 0.0));
        let mut moving = posed.parts.into_iter();
        let mut parts = Vec::new();
        for run in &rig.runs {
            match run {
                Run::Still(model) => parts.extend_from_slice(&model.parts),
                Run::Moving(count) => parts.extend(moving.by_ref().take(*count)),
            }
        }
        let mut model = Self::of_parts(parts, posed.lights, None).with_cameras(posed.cameras);
        if !rig.is_rigid() {
            model.rig = Some(Arc::new(rig));
        }
        model
    }

    /// With each clip that moves nothing which an earlier one moves.
    pub(crate) fn playing_all(self: Arc<Self>) -> Arc<Self> {
        let Some(rig) = &self.rig else {
            return self;
        };
        let playing = self.with_clips(rig, rig.compatible_clips());
        if playing.end.is_none() {
            return self;
        }
        Arc::new(playing)
    }

    fn with_clips(&self, rig: &Arc<Rig>, playing: Vec<usize>) -> Self {
        let clips = playing.iter().map(|&clip| &rig.clips()[clip]);
        let moving =
            clips.filter(|clip| !clip.channels().is_empty() || !clip.pointers().is_empty());
        let start = self.in_pose(rig, &rig.sample(&playing, 0.0));
        Self {
            end: moving.map(Clip::duration).reduce(f64::max),
            playing,
            warnings: self.warnings.clone(),
            ..start
        }
    }

    pub(crate) fn in_pose(&self, rig: &Arc<Rig>, locals: &Locals) -> Self {
        let Posed {
            parts,
            lights,
            cameras,
        } = rig.pose(locals);
        let mut model = Self::of_parts(parts, lights, None).with_cameras(cameras);
        if rig.runs.iter().any(|run| matches!(run, Run::Still(_))) {
            let mut moving = std::mem::take(&mut model.parts).into_iter();
            for run in &rig.runs {
                model.children.push(Object::new(match run {
                    Run::Still(still) => still.clone(),
                    Run::Moving(count) => {
                        let parts = moving.by_ref().take(*count).collect();
                        Arc::new(Self::of_parts(parts, Vec::new(), None))
                    }
                }));
            }
        }
        Self {
            rig: Some(rig.clone()),
            variants: self.variants.clone(),
            mesh_count: self.mesh_count,
            instance_count: self.instance_count,
            corrected_files: self.corrected_files.clone(),
            ..model
        }
    }

    fn at(self: &Arc<Self>, time: f64, poses: &mut Poses) -> Arc<Self> {
        if self.end.is_none() {
            return self.clone();
        }
        let key = (Arc::as_ptr(self), time.to_bits());
        if let Some(known) = poses.get(&key) {
            return known.clone();
        }
        let posed = Arc::new(match &self.rig {
            Some(rig) => self.in_pose(rig, &rig.sample(&self.playing, time)),
            None => self.group_at(time, poses),
        });
        poses.insert(key, posed.clone());
        posed
    }

    fn group_at(&self, time: f64, poses: &mut Poses) -> Self {
        let mut children = Vec::with_capacity(self.children.len());
        for child in &self.children {
            children.push(child.at(time, poses));
        }
        Self {
            camera: children.iter().find_map(Object::camera),
            children,
            levels: self.levels.clone(),
            has_levels: self.has_levels,
            instance_count: self.instance_count,
            mesh_count: self.mesh_count,
            light_count: self.light_count,
            corrected_files: self.corrected_files.clone(),
            ..Self::default()
        }
    }

    /// Conservative bounds at evenly spread moments of its animation.
    pub(crate) fn swept_bounds(self: &Arc<Self>) -> Aabb {
        *self.swept_bounds.get_or_init(|| {
            let mut bounds = Aabb::EMPTY;
            for time in moments(self.end.unwrap_or(0.0)) {
                let posed = Object::new(self.at(time, &mut Poses::default()));
                bounds = bounds.union(posed.conservative_bounds());
            }
            bounds
        })
    }
}

impl Object {
    pub(crate) fn moves(&self) -> bool {
        self.motion.is_some() || self.model.end.is_some()
    }

    /// The scene's seconds that it takes to play once, if it has keyframes.
    pub(crate) fn end(&self) -> Option<f64> {
        let own = self.motion.as_ref().and_then(|motion| motion.end());
        let end = [own, self.model.end]
            .into_iter()
            .flatten()
            .reduce(f64::max)?;
        if self.speed == 0.0 {
            Some(0.0)
        } else {
            Some(end / self.speed.abs())
        }
    }

    /// Held still at one of the scene's times.
    pub(crate) fn at(&self, time: f64, poses: &mut Poses) -> Self {
        let own_time = self.time + self.speed * time;
        let transform = match &self.motion {
            Some(motion) => motion.at(own_time),
            None => self.transform,
        };
        Self {
            material: self.material.clone(),
            tags: self.tags,
            ..Self::new(self.model.at(own_time, poses)).transform(transform)
        }
    }
}
