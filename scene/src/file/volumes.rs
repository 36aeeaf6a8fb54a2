//! `Volume(…)`.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use ronder_source::ron::{Expr, Fields};
use ronder_source::{Diagnostics, Files};

use super::values::{read_sides, whole_number_or};
use crate::Model;
use crate::import::volume::{self, Encoding, Layout, Number};

const RAW_FIELDS: [&str; 5] = ["size", "type", "spacing", "big_endian", "skip"];
const TYPES: [(&str, Number); 8] = [
    ("U8", Number::Unsigned(1)),
    ("I8", Number::Signed(1)),
    ("U16", Number::Unsigned(2)),
    ("I16", Number::Signed(2)),
    ("U32", Number::Unsigned(4)),
    ("I32", Number::Signed(4)),
    ("F32", Number::Float(4)),
    ("F64", Number::Float(8)),
];

pub(super) fn read(files: &Files, expr: &Expr, report: &mut Diagnostics) -> Option<Arc<Model>> {
    let (file, raw, every, iso) = match expr.arguments("") {
        Ok([file]) => (file, None, 1, None),
        Err(_) => {
            let fields = Fields::new(
                expr,
                &[&["file", "every", "iso"], &RAW_FIELDS[..]].concat(),
                report,
            );
            let every = whole_number_or(fields.expr("every"), 1, 1..=64);
            let raw = if RAW_FIELDS.iter().any(|name| fields.expr(name).is_some()) {
                Some(read_layout(&fields, report)?)
            } else {
                None
            };
            (
                fields.require_expr("file", report)?,
                raw,
                report.keep(every)?,
                fields.get::<f32>("iso", report),
            )
        }
    };
    let path = report.keep(file.read::<PathBuf>())?;
    let loaded = files
        .cached((&path, every, format!("{raw:?}")), |files| {
            volume::load(files, &path, raw, every)
        })
        .value;
    let mut scanned =
        report.keep(Result::clone(&loaded).map_err(|error| error.or_at(&file.span)))?;
    scanned.volume.iso = iso;
    let model = scanned.into_model();
    for warning in model.warnings.iter() {
        report.push(warning.clone().or_at(&file.span));
    }
    Some(Arc::new(model))
}

fn read_layout(fields: &Fields, report: &mut Diagnostics) -> Option<Layout> {
    let name = fields
        .expr("type")
        .map_or(Ok("U8"), |name| name.choose(&TYPES.map(|(name, _)| name)));
    let name = report.keep(name);
    let spacing = report.keep(read_sides(fields.expr("spacing")));
    Some(Layout {
        is_big_endian: fields.get("big_endian", report).unwrap_or(false),
        skip: Some(fields.get::<u32>("skip", report).unwrap_or(0).into()),
        size: fields.require::<[u32; 3]>("size", report)?.map(u64::from),
        sample_type: TYPES.into_iter().find(|&(known, _)| Some(known) == name)?.1,
        transform: DAffine3::from_scale(DVec3::from(spacing?.map(f64::from))),
        encoding: Encoding::Raw,
        ..Layout::default()
    })
}
