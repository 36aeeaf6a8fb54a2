//! Stored voxels.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::labels::is_segmentation;

const BINS: usize = 256;

/// Voxels with x running fastest, then y.
#[derive(Clone)]
pub enum Samples {
    /// One byte each.
    U8(Vec<u8>),
    /// Two bytes each.
    U16(Vec<u16>),
    /// Finite floats.
    F32(Vec<f32>),
}

impl Samples {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::U8(samples) => samples.len(),
            Self::U16(samples) => samples.len(),
            Self::F32(samples) => samples.len(),
        }
    }
}

/// Samples, and the line that turns them into the file's own values. Clones share the samples.
#[derive(Clone)]
pub struct Scan {
    shared: Arc<(Samples, OnceLock<Histogram>)>,
    slope: f32,
    intercept: f32,
}

/// How the values of a scan are spread.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Histogram {
    /// The lowest value.
    pub min: f32,
    /// The highest value.
    pub max: f32,
    /// The value that best parts the voxels into two classes (Otsu). The lowest value is often padding, and is left out.
    /// In a segmentation, it parts all labels from the background.
    pub threshold: f32,
    /// The value that nearly all voxels above the threshold stay under.
    pub high: f32,
}

impl Scan {
    /// A sample `s` stands for `slope * s + intercept`.
    pub fn new(mut samples: Samples, slope: f32, intercept: f32) -> Self {
        // Turning the samples over keeps the slope positive, so that they sort as their values do.
        let turned = match &mut samples {
            _ if slope >= 0.0 => 0.0,
            Samples::U8(samples) => turn_over(samples, |sample| !sample, u8::MAX.into()),
            Samples::U16(samples) => turn_over(samples, |sample| !sample, u16::MAX.into()),
            Samples::F32(samples) => turn_over(samples, |sample| -sample, 0.0),
        };
        if let Samples::F32(samples) = &mut samples {
            let lowest = samples
                .iter()
                .copied()
                .filter(|sample| sample.is_finite())
                .reduce(f32::min)
                .unwrap_or(0.0);
            for sample in samples.iter_mut().filter(|sample| !sample.is_finite()) {
                *sample = lowest;
            }
        }
        Self {
            shared: Arc::new((samples, OnceLock::new())),
            slope: slope.abs().max(f32::MIN_POSITIVE),
            intercept: intercept + slope * turned,
        }
    }

    /// The samples, which rise with their values.
    pub fn samples(&self) -> &Samples {
        &self.shared.0
    }

    /// One voxel's sample.
    #[inline]
    pub fn sample(&self, index: usize) -> f32 {
        match self.samples() {
            Samples::U8(samples) => samples[index].into(),
            Samples::U16(samples) => samples[index].into(),
            Samples::F32(samples) => samples[index],
        }
    }

    /// One voxel's value.
    #[inline]
    pub fn value(&self, index: usize) -> f32 {
        self.sample(index) * self.slope + self.intercept
    }

    /// The sample that stands for a value.
    pub fn sample_for(&self, value: f32) -> f32 {
        ((f64::from(value) - f64::from(self.intercept)) / f64::from(self.slope)) as f32
    }

    /// The lowest and the highest of a run of samples.
    pub fn sample_range(&self, run: std::ops::Range<usize>) -> [f32; 2] {
        fn range<T: Copy + PartialOrd + Into<f32>>(samples: &[T]) -> [f32; 2] {
            let Some(&first) = samples.first() else {
                return [0.0; 2];
            };
            let mut low = first;
            let mut high = first;
            for &sample in samples {
                low = if sample < low { sample } else { low };
                high = if sample > high { sample } else { high };
            }
            [low.into(), high.into()]
        }
        match self.samples() {
            Samples::U8(samples) => range(&samples[run]),
            Samples::U16(samples) => range(&samples[run]),
            Samples::F32(samples) => range(&samples[run]),
        }
    }

    /// It is worked out the first time that it is asked for.
    pub fn histogram(&self) -> Histogram {
        *self.shared.1.get_or_init(|| {
            let [min, max] = self.sample_range(0..self.samples().len()).map(f64::from);
            let width = (max - min) / (BINS - 1) as f64;
            let count = |mut bins: Vec<f64>, index| {
                let sample = f64::from(self.sample(index));
                bins[((sample - min) / width + 0.5) as usize] += f64::from(u8::from(sample > min));
                bins
            };
            let partial = (0..self.samples().len())
                .into_par_iter()
                .with_min_len(1 << 16)
                .fold(|| vec![0.0; BINS], count);
            let bins = partial.reduce(
                || vec![0.0; BINS],
                |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect(),
            );
            let value = |bin: f64| (min + bin * width) as f32 * self.slope + self.intercept;
            let mut threshold = otsu(&bins);
            let mut threshold_value = value(threshold);
            if value(0.0) == 0.0
                && let Some(first) = bins.iter().position(|&count| count > 0.0)
                && is_segmentation(self.samples().len(), |index| self.value(index))
            {
                let lowest_label = value(first as f64 - 0.5).ceil().max(1.0);
                threshold = first as f64 / 2.0;
                threshold_value = lowest_label / 2.0;
            }
            let count_from = |bin: usize| bins[bin..].iter().sum::<f64>();
            let high = (0..BINS)
                .rfind(|&bin| count_from(bin) > 0.01 * count_from(threshold.ceil() as usize));
            let last = (BINS - 1) as f64;
            Histogram {
                min: value(0.0),
                max: value(last),
                threshold: threshold_value,
                high: value(high.map_or(last, |bin| bin as f64)),
            }
        })
    }
}

fn turn_over<T: Copy>(samples: &mut [T], opposite: fn(T) -> T, of_zero: f32) -> f32 {
    for sample in samples {
        *sample = opposite(*sample);
    }
    of_zero
}

/// Where the variance between the two sides is greatest: the middle of a gap, or of all bins if only one is filled.
fn otsu(bins: &[f64]) -> f64 {
    let weigh = |range: std::ops::Range<usize>| {
        let count: f64 = bins[range.clone()].iter().sum();
        let sum: f64 = range.map(|bin| bins[bin] * bin as f64).sum();
        (count, sum)
    };
    let variance = |first_above: usize| {
        let (below, low_sum) = weigh(0..first_above);
        let (above, high_sum) = weigh(first_above..BINS);
        if below * above > 0.0 {
            below * above * (high_sum / above - low_sum / below).powi(2)
        } else {
            0.0
        }
    };
    let variances: Vec<_> = (1..BINS).map(variance).collect();
    let greatest = variances.iter().copied().fold(0.0, f64::max);
    let is_greatest = |&variance: &f64| variance == greatest;
    let first = variances.iter().position(is_greatest).unwrap_or(0);
    let last = variances.iter().rposition(is_greatest).unwrap_or(0);
    first.midpoint(last) as f64 + 0.5
}

impl std::fmt::Debug for Scan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scan({} voxels)", self.samples().len())
    }
}
