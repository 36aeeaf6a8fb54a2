//! Writes the geometry of a scene as one mesh.

mod formats;
mod merged;

use glam::DVec3;
use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::{Scene, Topology};
use merged::Merged;

/// Rounding gets a warning once it moves a vertex by this share of its mesh's mean edge.
const VISIBLE_ROUNDING: f64 = 0.01;

/// A format that geometry can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Wavefront OBJ.
    Obj,
    /// Binary PLY.
    Ply,
    /// Binary STL, which has no normals for its vertices and no colours.
    Stl,
    /// Binary glTF.
    Glb,
}

impl Scene {
    /// Writes all triangles where they stand, at the finest level of detail, with their normals and vertex colours.
    /// Materials and textures are left out.
    pub fn export(&self, format: MeshFormat) -> Result<Vec<u8>, Diagnostic> {
        let (bytes, _) = self.export_with_warnings(format)?;
        Ok(bytes)
    }

    /// The same, with a warning of each thing that the file cannot hold, such as points or far-off detail.
    pub fn export_with_warnings(
        &self,
        format: MeshFormat,
    ) -> Result<(Vec<u8>, Diagnostics), Diagnostic> {
        let mut warnings = Diagnostics::new();
        let mesh = self.merged(&mut warnings)?;
        let bytes = match format {
            MeshFormat::Obj => formats::obj(&mesh).into_bytes(),
            MeshFormat::Ply => formats::ply(&mesh),
            MeshFormat::Stl => {
                warnings.extend(rounding_warning(&mesh, DVec3::ZERO));
                formats::stl(&mesh)
            }
            MeshFormat::Glb => {
                let origin = mesh.origin();
                warnings.extend(rounding_warning(&mesh, origin));
                formats::glb(&mesh, origin)
            }
        };
        Ok((bytes, warnings))
    }

    fn merged(&self, warnings: &mut Diagnostics) -> Result<Merged, Diagnostic> {
        let mut instances = Vec::new();
        let mut triangles = 0;
        let mut has_colors = false;
        let mut has_volumes = false;
        let mut has_points_or_lines = false;
        self.for_each_instance(|instance| {
            let data = instance.mesh.data();
            has_volumes |= instance.mesh.volume().is_some();
            has_points_or_lines |= data.topology != Topology::Triangles;
            if data.topology == Topology::Triangles && instance.is_finest() {
                triangles += data.indices.len() / 3;
                has_colors |= !data.colors.is_empty();
                instances.push(instance);
            }
        });
        check_count(triangles)?;
        if has_volumes {
            let warning = Diagnostic::warning(Code::Ignored, "the export leaves out volumes");
            warnings.push(warning.with_help("export with the pipeline `isosurface`"));
        }
        if has_points_or_lines {
            let message = "the export leaves out points and lines";
            let warning = Diagnostic::warning(Code::Ignored, message);
            warnings.push(warning.with_help("give them a surface, as a `Sweep` does"));
        }
        let mut all = Merged::default();
        for instance in &instances {
            all.append(instance, has_colors);
        }
        Ok(all)
    }
}

fn rounding_warning(mesh: &Merged, origin: DVec3) -> Option<Diagnostic> {
    let rounding = mesh.rounding(origin);
    if rounding.share < VISIBLE_ROUNDING {
        return None;
    }
    let distance = rounding.distance as f32;
    let message = format!(
        "this format has single precision, which moves vertices this far from the origin by as much as {distance}"
    );
    let help = "write .obj or .ply, or `translate` the objects to the origin";
    Some(Diagnostic::warning(Code::Limit, message).with_help(help))
}

fn check_count(triangles: usize) -> Result<(), Diagnostic> {
    const LIMIT: usize = 50_000_000;
    let help = match triangles {
        0 => "points and lines are not exported, and an empty isosurface needs another `iso`",
        1..=LIMIT => return Ok(()),
        _ => &format!("export at most {LIMIT}"),
    };
    let message = format!("cannot export {triangles} triangles");
    Err(Diagnostic::error(Code::Write, message).with_help(help))
}
