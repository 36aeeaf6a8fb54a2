//! Scalar fields on a grid: scans, and signed distance fields (SDFs) that are sampled.

mod labels;
mod scan;
mod solid;

use glam::{DAffine3, DVec3, UVec3};

use crate::spatial::Aabb;
pub use scan::{Histogram, Samples, Scan};
pub use solid::{Combination, Primitive, Solid, SolidKind};

/// A box of voxels. It has no surface of its own: `MarchingCubes` finds one, and `VolumeRender` looks through it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Volume {
    /// The voxels along each axis.
    pub size: UVec3,
    /// From a voxel's indices to the place of its centre.
    pub transform: DAffine3,
    /// Where the values come from.
    pub values: Values,
    /// The value of its surface, which overrides the pipeline's.
    pub iso: Option<f32>,
}

/// The values of a [`Volume`]. They are larger inside a surface than outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Values {
    /// Stored for each voxel.
    Scan(Scan),
    /// How deep inside a solid each voxel lies.
    Solid(Box<Solid>),
}

impl Volume {
    /// The most voxels in a volume.
    pub const LIMIT: u64 = 1 << 31;

    /// A scan, if it has a value for each voxel.
    pub fn of_scan(size: UVec3, transform: DAffine3, scan: Scan) -> Option<Self> {
        if size.as_dvec3().element_product() == scan.samples().len() as f64
            && size.min_element() > 0
        {
            Some(Self {
                size,
                transform,
                values: Values::Scan(scan),
                iso: None,
            })
        } else {
            None
        }
    }

    /// Samples a solid at cubic voxels, with `resolution` cells along the longest side of `bounds`.
    pub fn of_solid(solid: Solid, bounds: Aabb, resolution: u32) -> Self {
        let spacing = 2.0 * bounds.half_size().max_element() / f64::from(resolution.max(1));
        let cells = (2.0 * bounds.half_size() / spacing - 1e-6)
            .ceil()
            .max(DVec3::ONE);
        let transform = DAffine3::from_translation(bounds.center() - cells * spacing / 2.0)
            * DAffine3::from_scale(DVec3::splat(spacing));
        Self {
            size: cells.as_uvec3() + 1,
            transform,
            values: Values::Solid(solid.into()),
            iso: None,
        }
    }

    /// A box around the centres of the voxels.
    pub fn bounds(&self) -> Aabb {
        Aabb {
            min: DVec3::ZERO,
            max: (self.size - 1).as_dvec3(),
        }
        .transformed(&self.transform)
    }

    /// The values as a scan. A solid is sampled on the CPU, with zero outside it.
    pub fn to_scan(&self) -> Scan {
        use rayon::prelude::*;
        let solid = match &self.values {
            Values::Scan(scan) => return scan.clone(),
            Values::Solid(solid) => solid,
        };
        let [width, height, depth] = self.size.to_array().map(|side| side as usize);
        let value = |index: usize| {
            let row = index / width;
            let voxel = [index % width, row % height, row / height];
            let voxel = DVec3::from(voxel.map(|part| part as f64));
            (-solid.distance(self.transform.transform_point3(voxel))).max(0.0) as f32
        };
        let voxels = (0..width * height * depth).into_par_iter();
        Scan::new(Samples::F32(voxels.map(value).collect()), 1.0, 0.0)
    }
}
