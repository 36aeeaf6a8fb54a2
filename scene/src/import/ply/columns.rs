//! Where an element has the properties that are read.

use super::header::Element;

#[derive(Default)]
pub(super) struct Columns {
    pub position: Option<[usize; 3]>,
    pub normal: Option<[usize; 3]>,
    pub color: Option<[usize; 3]>,
    pub uv: Option<[usize; 2]>,
    pub corners: Option<[usize; 1]>,
    pub corner_uvs: Option<[usize; 1]>,
    pub texture: Option<[usize; 1]>,
    pub ends: Option<[usize; 2]>,
    /// All of the above.
    pub used: Vec<usize>,
}

impl Columns {
    pub fn of(element: &Element) -> Self {
        let mut columns = Self::default();
        let used = &mut columns.used;
        let corners = [["vertex_indices"], ["vertex_index"]];
        match element.name.as_str() {
            "vertex" => {
                let normals = [["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]];
                let uvs = [
                    ["s", "t"],
                    ["u", "v"],
                    ["texture_u", "texture_v"],
                    ["texture_s", "texture_t"],
                ];
                columns.position = find(element, &[["x", "y", "z"]], used);
                columns.normal = find(element, &normals, used);
                columns.uv = find(element, &uvs, used);
            }
            "face" => {
                columns.corners = find(element, &corners, used);
                columns.corner_uvs = find(element, &[["texcoord"]], used);
                columns.texture = find(element, &[["texnumber"]], used);
            }
            "tristrips" => columns.corners = find(element, &corners, used),
            "edge" => columns.ends = find(element, &[["vertex1", "vertex2"], ["v0", "v1"]], used),
            _ => return columns,
        }
        let colors = [
            ["red", "green", "blue"],
            ["r", "g", "b"],
            ["diffuse_red", "diffuse_green", "diffuse_blue"],
        ];
        columns.color = find(element, &colors, used);
        columns
    }
}

/// The columns of the first spelling that the element has whole.
fn find<const N: usize>(
    element: &Element,
    spellings: &[[&str; N]],
    used: &mut Vec<usize>,
) -> Option<[usize; N]> {
    let place = |name: &&str| {
        let mut properties = element.properties.iter();
        properties.position(|property| property.name.eq_ignore_ascii_case(name))
    };
    for names in spellings {
        let places: Vec<_> = names.iter().filter_map(place).collect();
        if let Ok(found) = <[usize; N]>::try_from(places) {
            used.extend(found);
            return Some(found);
        }
    }
    None
}
