//! What KTX2 and DDS have in common: a file may hold more than one picture.

use image::DynamicImage;

use super::decoding::{Decoded, Failure, Limits};

pub(super) struct Container {
    pub size: [u32; 2],
    /// Of a decoded pixel.
    pub pixel_bytes: u64,
    pub is_cube: bool,
    /// The layers of an array, or the slices of a volume.
    pub layers: u32,
    pub is_premultiplied: bool,
}

impl Container {
    /// The number of faces that are read.
    pub fn check(&self, limits: Limits) -> Result<u32, Failure> {
        let faces = if self.is_cube && limits.takes_cube {
            6
        } else {
            1
        };
        limits.check(self.size, self.pixel_bytes * u64::from(faces))?;
        Ok(faces)
    }

    /// `face` decodes the largest mip level of one face of the first layer. Smaller levels are made anew by those who
    /// need them.
    pub fn decode(
        &self,
        limits: Limits,
        face: impl Fn(u32) -> Result<DynamicImage, Failure>,
    ) -> Result<Decoded, Failure> {
        let faces = self.check(limits)?;
        let mut decoded = Decoded::new(face(0)?);
        if faces > 1 {
            let [width, height] = self.size;
            let mut column = DynamicImage::new(width, faces * height, decoded.pixels.color());
            put(&mut column, &decoded.pixels, 0);
            for index in 1..faces {
                put(&mut column, &face(index)?, index * height);
            }
            decoded.pixels = column;
        } else if self.is_cube {
            decoded.pass_over(
                "is a cube map, and only its first face is read",
                "for a sky, write `environment: CubeMap(…)`",
            );
        }
        if self.layers > 1 {
            decoded.pass_over(
                format!("has {} layers, and only the first is read", self.layers),
                "save the layer that you want in a file of its own",
            );
        }
        if self.is_premultiplied {
            decoded.pass_over(
                "has premultiplied alpha, which is read as straight",
                "save it with straight alpha",
            );
        }
        Ok(decoded)
    }
}

/// A `DynamicImage` would copy through 8 bits.
fn put(column: &mut DynamicImage, face: &DynamicImage, top: u32) {
    use DynamicImage::{ImageRgba16, ImageRgba32F};
    use image::imageops::replace;
    match (column, face) {
        (ImageRgba32F(column), ImageRgba32F(face)) => replace(column, face, 0, top.into()),
        (ImageRgba16(column), ImageRgba16(face)) => replace(column, face, 0, top.into()),
        (column, face) => replace(column, face, 0, top.into()),
    }
}
