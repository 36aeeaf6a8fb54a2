//! Keyframes.

use glam::{DQuat, DVec4};

/// Which third of a Hermite key holds each slope.
const IN_TANGENT: usize = 0;
const OUT_TANGENT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    /// Along the shortest arc between unit quaternions.
    Spherical,
    /// A Catmull–Rom spline that eases in at the first key and out at the last.
    Smooth,
    /// Each key holds its incoming slope, its value and its outgoing slope.
    Hermite,
}

/// Values of any width at rising times. It holds the first value before the first key, and the last after the last.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    times: Vec<f64>,
    values: Vec<f64>,
    interpolation: Interpolation,
}

impl Track {
    /// `None` unless the times are in order, and there is the same number of finite values for each.
    pub fn new(times: Vec<f64>, values: Vec<f64>, interpolation: Interpolation) -> Option<Self> {
        let slots = match interpolation {
            Interpolation::Hermite => 3 * times.len(),
            _ => times.len(),
        };
        let is_whole = slots > 0 && !values.is_empty() && values.len().is_multiple_of(slots);
        let is_sound =
            times.is_sorted() && times.iter().chain(&values).all(|number| number.is_finite());
        let fits = interpolation != Interpolation::Spherical || values.len() == 4 * slots;
        if is_whole && is_sound && fits {
            Some(Self {
                times,
                values,
                interpolation,
            })
        } else {
            None
        }
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// How many numbers a value has.
    pub fn width(&self) -> usize {
        self.value(0).len()
    }

    /// `sample` has the track's width.
    pub fn sample_into(&self, time: f64, sample: &mut [f64]) {
        let next = self.times.partition_point(|&key| key <= time);
        let from = next.saturating_sub(1);
        let to = next.min(self.times.len() - 1);
        if from == to || self.interpolation == Interpolation::Step {
            return sample.copy_from_slice(self.value(from));
        }
        let span = self.times[to] - self.times[from];
        let t = (time - self.times[from]) / span;
        if self.interpolation == Interpolation::Spherical {
            let rotation = self.rotation(from).slerp(self.rotation(to), t);
            return rotation.write_to_slice(sample);
        }
        for (part, number) in sample.iter_mut().enumerate() {
            let start = self.value(from)[part];
            let end = self.value(to)[part];
            *number = if self.interpolation == Interpolation::Linear {
                start + (end - start) * t
            } else {
                let leaving = self.slope(from, OUT_TANGENT, part) * span;
                let arriving = self.slope(to, IN_TANGENT, part) * span;
                start
                    + (end - start) * t * t * (3.0 - 2.0 * t)
                    + t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t)
            };
        }
    }

    fn rotation(&self, key: usize) -> DQuat {
        let quaternion = DVec4::from_slice(self.value(key));
        DQuat::from_vec4(quaternion.normalize_or(DVec4::W))
    }

    fn key(&self, key: usize) -> &[f64] {
        let width = self.values.len() / self.times.len();
        &self.values[key * width..][..width]
    }

    fn value(&self, key: usize) -> &[f64] {
        let all = self.key(key);
        if self.interpolation == Interpolation::Hermite {
            &all[all.len() / 3..][..all.len() / 3]
        } else {
            all
        }
    }

    fn slope(&self, key: usize, side: usize, part: usize) -> f64 {
        match self.interpolation {
            Interpolation::Hermite => self.key(key)[side * self.value(key).len() + part],
            _ if key == 0 || key + 1 == self.times.len() => 0.0,
            _ => {
                (self.value(key + 1)[part] - self.value(key - 1)[part])
                    / (self.times[key + 1] - self.times[key - 1])
            }
        }
    }
}

/// A value of a scene file: fixed, or with keyframes.
#[derive(Clone, Debug)]
pub(crate) enum Keyed<const N: usize> {
    Fixed([f64; N]),
    Keys { track: Box<Track>, repeats: bool },
}

impl<const N: usize> Keyed<N> {
    pub fn at(&self, time: f64) -> [f64; N] {
        match self {
            Self::Fixed(value) => *value,
            Self::Keys { track, repeats } => {
                let time = if *repeats && track.end() > 0.0 {
                    time.rem_euclid(track.end())
                } else {
                    time
                };
                let mut sample = [0.0; N];
                track.sample_into(time, &mut sample);
                sample
            }
        }
    }

    /// When the last key is, or `None` if it is fixed.
    pub fn end(&self) -> Option<f64> {
        match self {
            Self::Fixed(_) => None,
            Self::Keys { track, .. } => Some(track.end()),
        }
    }
}
