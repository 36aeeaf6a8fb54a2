//! `objects`, and the `groups` and `materials` that they name.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use ronder_source::ron::{Expr, ExprKind, Field, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Files, suggest};

use super::values::{Length, number_in, read_sides, whole_number_or};
use super::{materials, modeled, modifiers, transform};
use crate::import::{Contents, Playing, Selection};
use crate::{Facing, Material, Mesh, Model, Object, Selector, Shape, Tags};

const GROUP_DEPTH_LIMIT: usize = 128;
const KINDS: [&str; 12] = [
    "Model",
    "Group",
    "Sphere",
    "Box",
    "Plane",
    "Cylinder",
    "Cone",
    "Torus",
    "Billboard",
    "Levels",
    "Volume",
    "Field",
];

pub(super) fn read_all(
    files: &Files,
    top: &Fields,
    list: &Expr,
    report: &mut Diagnostics,
) -> Vec<Object> {
    let mut named_materials = HashMap::new();
    for entry in top.entries("materials", report) {
        let material = materials::read(files, &entry.value, report);
        named_materials.insert(entry.name, Arc::new(material));
    }
    let definitions = top.entries("groups", report);
    let groups = definitions
        .iter()
        .map(|group| (&*group.name, Group::Unread(group)))
        .collect();
    let mut reader = Reader {
        files,
        report,
        named_materials,
        groups,
        open_groups: Vec::new(),
        models_by_text: HashMap::new(),
        materials_by_text: HashMap::new(),
    };
    // Groups that nothing uses are read too, for their mistakes.
    for group in &definitions {
        reader.group(&group.name, &group.value);
    }
    let (objects, _) = reader.objects(list);
    objects
}

#[derive(Clone)]
enum Group<'a> {
    Unread(&'a Field),
    /// With how many levels of groups it spans. `None` if it is a mistake.
    Read(Option<(Arc<Model>, usize)>),
}

struct Reader<'a> {
    files: &'a Files,
    report: &'a mut Diagnostics,
    named_materials: HashMap<Arc<str>, Arc<Material>>,
    groups: HashMap<&'a str, Group<'a>>,
    open_groups: Vec<&'a str>,
    /// What is written the same way is made once, so that it can be drawn instanced.
    models_by_text: HashMap<&'a str, Option<Arc<Model>>>,
    materials_by_text: HashMap<String, Arc<Material>>,
}

impl<'a> Reader<'a> {
    /// Also returns the most levels of groups below any of them.
    fn objects(&mut self, list: &'a Expr) -> (Vec<Object>, usize) {
        let mut objects = Vec::new();
        let mut deepest = 0;
        for item in self.report.keep(list.list()).unwrap_or_default() {
            if let Some((object, depth)) = self.object(item, &[]) {
                objects.push(object);
                deepest = deepest.max(depth);
            }
        }
        (objects, deepest)
    }

    fn object(&mut self, expr: &'a Expr, other_fields: &[&str]) -> Option<(Object, usize)> {
        let mut known = vec!["shape", "material", "tags", "time", "speed", "up"];
        known.extend(transform::FIELDS);
        known.extend(modifiers::fields());
        known.extend(other_fields);
        let help = "move it into the shape, as in `Model(file: \"a.glb\", animation: \"walk\")`";
        known.extend(misplaced(
            expr,
            &["animation", "variant"],
            help,
            self.report,
        ));
        let fields = Fields::new(expr, &known, self.report);
        let motion = transform::read(&fields, self.report);
        let material = fields
            .expr("material")
            .and_then(|material| self.material(material));
        let shape = fields.require_expr("shape", self.report)?;
        let kinds: Vec<_> = KINDS.into_iter().chain(modeled::kinds()).collect();
        let (model, depth) = match self.report.keep(shape.choose(&kinds))? {
            "Group" => {
                let [name] = self.report.keep(shape.arguments("Group(\"name\")"))?;
                let text = self.report.keep(name.text())?;
                self.group(text, name)?
            }
            "Levels" => self.levels(shape)?,
            kind => (self.model(kind, shape)?, 0),
        };
        let mut model = modifiers::apply(self.files, &fields, model, self.report)?;
        if let Some(up) = fields.expr("up")
            && self.report.keep(up.choose(&["Y", "Z"]))? == "Z"
        {
            let upright = Model::of_objects(vec![Object::z_up(model)]);
            model = self
                .report
                .keep(upright.map_err(|error| error.at(&up.span)))?;
        }
        let mut object = Object::new(model).transform(motion.at(0.0));
        object.material = material;
        if motion.end().is_some() {
            object.motion = Some(Arc::new(motion));
        }
        if let Some(tags) = fields.expr("tags") {
            object.tags = self.report.keep(read_tags(tags)).unwrap_or_default();
        }
        self.read_clock(&fields, &mut object);
        Some((object, depth))
    }

    fn read_clock(&mut self, fields: &Fields, object: &mut Object) {
        let moves = object.moves();
        for (name, value) in [("time", &mut object.time), ("speed", &mut object.speed)] {
            let Some(expr) = fields.expr(name) else {
                continue;
            };
            *value = self.report.keep(expr.read()).unwrap_or(*value);
            if !moves {
                let message = format!("`{name}` has no effect, since nothing in the object moves");
                let warning = Diagnostic::warning(Code::Unused, message)
                    .at(&expr.span)
                    .with_help("remove it, or give the object `Keys` or a model with an animation");
                self.report.push(warning);
            }
        }
    }

    /// Each level after the first says the size on screen `below` which it takes over.
    fn levels(&mut self, shape: &'a Expr) -> Option<(Arc<Model>, usize)> {
        let [list] = self
            .report
            .keep(shape.arguments("Levels([(shape: …), (shape: …, below: 0.2)])"))?;
        let mut levels = Vec::new();
        let mut sizes = Vec::<f64>::new();
        let mut depth = 0;
        for item in self.report.keep(list.list())? {
            let other_fields: &[&str] = if sizes.is_empty() { &[] } else { &["below"] };
            let (level, own_depth) = self.object(item, other_fields)?;
            let size = match sizes.last() {
                Some(&larger) => read_below(item, larger),
                None => Ok(f64::INFINITY),
            };
            sizes.push(self.report.keep(size)?);
            levels.push(level);
            depth = depth.max(own_depth);
        }
        let model = Model::of_levels(levels, sizes).map_err(|error| error.at(&shape.name_span()));
        Some((self.report.keep(model)?, depth + 1))
    }

    fn material(&mut self, expr: &Expr) -> Option<Arc<Material>> {
        let ExprKind::Text(name) = &expr.kind else {
            let read = || Arc::new(materials::read(self.files, expr, self.report));
            let entry = self.materials_by_text.entry(expr.span.text().to_owned());
            return Some(entry.or_insert_with(read).clone());
        };
        let found = self
            .named_materials
            .get(name)
            .cloned()
            .ok_or_else(|| unknown("material", name, expr, self.named_materials.keys()));
        self.report.keep(found)
    }

    fn model(&mut self, kind: &str, shape: &'a Expr) -> Option<Arc<Model>> {
        if let Some(known) = self.models_by_text.get(shape.span.text()) {
            return known.clone();
        }
        let model = match kind {
            "Model" => self.model_file(shape),
            "Volume" => super::volumes::read(self.files, shape, self.report),
            "Field" => super::solids::read_field(shape, self.report)
                .map(|volume| Model::of_mesh(Mesh::of_volume(volume), Material::default())),
            "Billboard" => read_billboard(shape, self.report),
            _ if !KINDS.contains(&kind) => modeled::read(self.files, kind, shape, self.report),
            _ => read_shape(kind, shape, self.report).map(|shape| {
                let mesh = self
                    .files
                    .cached(format!("{shape:?}"), |_| shape.mesh())
                    .value;
                Model::of_mesh(mesh, Material::default())
            }),
        };
        self.models_by_text.insert(shape.span.text(), model.clone());
        model
    }

    fn model_file(&mut self, shape: &Expr) -> Option<Arc<Model>> {
        let mut clip = None;
        let (file, selection) = match shape.arguments("") {
            Ok([file]) => (file, Selection::default()),
            Err(_) => {
                let mut known = vec!["file", "scene", "variant", "animation"];
                let help = "move it out of `Model(…)`, beside `shape`";
                known.extend(misplaced(
                    shape,
                    &["time", "speed", "up"],
                    help,
                    self.report,
                ));
                let fields = Fields::new(shape, &known, self.report);
                clip = fields.expr("animation");
                let mut pick = |expr: &Expr| self.report.keep(read_pick(expr));
                let playing = match fields.expr("animation") {
                    None => Playing::All,
                    Some(none) if none.name() == Some("None") => Playing::Nothing,
                    Some(animation) => Playing::One(pick(animation)?),
                };
                let contents = Contents {
                    scene: fields.expr("scene").and_then(&mut pick),
                    variant: fields.expr("variant").and_then(pick),
                };
                let selection = Selection { contents, playing };
                (fields.require_expr("file", self.report)?, selection)
            }
        };
        let path = self.report.keep(file.read::<PathBuf>())?;
        let place =
            |diagnostics: Diagnostics| diagnostics.map(|diagnostic| diagnostic.or_at(&file.span));
        let mut loaded = Model::load_selection(self.files, &path, &selection);
        let still = Selection {
            playing: Playing::Nothing,
            ..selection
        };
        if loaded.is_err()
            && let Some(clip) = clip
            && Model::load_selection(self.files, &path, &still).is_ok()
        {
            loaded = loaded.map_err(|errors| errors.map(|error| error.or_at(&clip.span)));
        }
        let model = self.report.keep(loaded.map_err(place))?;
        self.report.extend(place(model.warnings.clone()));
        Some(model)
    }

    fn group(&mut self, name: &str, mention: &Expr) -> Option<(Arc<Model>, usize)> {
        let too_deep = || {
            Diagnostic::error(
                Code::Limit,
                format!("groups are nested past the limit of {GROUP_DEPTH_LIMIT}"),
            )
            .at(&mention.span)
            .with_help("flatten some of them")
        };
        let definition = match self.groups.get(name).cloned() {
            Some(Group::Read(read)) => return read,
            Some(Group::Unread(_)) if self.open_groups.len() >= GROUP_DEPTH_LIMIT => {
                Err(too_deep())
            }
            Some(Group::Unread(definition)) => {
                self.check_not_open(name, mention).map(|()| definition)
            }
            None => Err(unknown("group", name, mention, self.groups.keys())),
        };
        let definition = self.report.keep(definition)?;
        self.open_groups.push(&definition.name);
        let (objects, depth) = self.objects(&definition.value);
        self.open_groups.pop();
        let model = if depth < GROUP_DEPTH_LIMIT {
            Model::of_objects(objects)
        } else {
            Err(too_deep())
        };
        let read = self
            .report
            .keep(model.map_err(|error| error.at(&definition.name_span)))
            .map(|model| (model, depth + 1));
        self.groups
            .insert(&definition.name, Group::Read(read.clone()));
        read
    }

    fn check_not_open(&self, name: &str, mention: &Expr) -> Result<(), Diagnostic> {
        let Some(first) = self.open_groups.iter().position(|&open| open == name) else {
            return Ok(());
        };
        let circle = self.open_groups[first..].join(" → ");
        let message = format!("a group contains itself: {circle} → {name}");
        Err(Diagnostic::error(Code::Cycle, message)
            .at(&mention.span)
            .with_help("remove one of these uses"))
    }
}

fn read_tags(list: &Expr) -> Result<Tags, Diagnostic> {
    let help = "write a list of strings, as in `tags: [\"grass\"]`";
    let mut names = Vec::new();
    for item in list.list().map_err(|error| error.with_help(help))? {
        names.push(item.text()?);
    }
    Ok(Tags::new(names))
}

/// `larger` is the size on screen at which the level before takes over.
fn read_below(level: &Expr, larger: f64) -> Result<f64, Diagnostic> {
    let fields = Fields::new(level, &["below"], &mut Diagnostics::new());
    let Some(below) = fields.expr("below") else {
        return Err(level.mismatch("a level with `below: …`"));
    };
    let allowed = "a share of the picture's height that is smaller than that of the level before";
    number_in(below, 0.0..larger, allowed)
}

/// Reports the fields of a record that belong in its neighbour, and returns their names.
fn misplaced(
    record: &Expr,
    names: &[&'static str],
    help: &str,
    report: &mut Diagnostics,
) -> Vec<&'static str> {
    let mut found = Vec::new();
    let ExprKind::Record(_, fields) = &record.kind else {
        return found;
    };
    for field in fields.iter() {
        if let Some(&name) = names.iter().find(|&&name| name == &*field.name) {
            let error =
                Diagnostic::error(Code::UnknownField, format!("`{name}` does not belong here"));
            report.push(error.at(&field.name_span).with_help(help));
            found.push(name);
        }
    }
    found
}

pub(super) fn read_pick(expr: &Expr) -> Result<Selector, Diagnostic> {
    match expr.read::<u32>() {
        Ok(number) => Ok(Selector::Number(number as usize)),
        Err(_) => expr.read().map(Selector::Name),
    }
}

fn unknown<S: AsRef<str> + Ord>(
    what: &str,
    name: &str,
    mention: &Expr,
    known: impl Iterator<Item = S>,
) -> Diagnostic {
    let mut known: Vec<_> = known.collect();
    known.sort();
    Diagnostic::error(Code::UnknownNode, format!("there is no {what} `{name}`"))
        .at(&mention.span)
        .with_help(suggest(name, &format!("{what}s"), known))
}

fn read_shape(kind: &str, expr: &Expr, report: &mut Diagnostics) -> Option<Shape> {
    let known: &[&str] = match kind {
        "Box" | "Plane" => &["size"],
        "Sphere" => &["radius", "segments"],
        "Torus" => &["radius", "tube", "segments"],
        _ => &["radius", "height", "segments"],
    };
    let fields = Fields::new(expr, known, report);
    let segments = whole_number_or(fields.expr("segments"), 64, Shape::SEGMENTS);
    let segments = report.keep(segments)?;
    let mut length = |name, default| {
        fields
            .get(name, report)
            .map_or(default, |Length(length)| length as f32)
    };
    let radius = length("radius", 0.5);
    let height = length("height", 1.0);
    Some(match kind {
        "Sphere" => Shape::Sphere { radius, segments },
        "Cylinder" => Shape::Cylinder {
            radius,
            height,
            segments,
        },
        "Cone" => Shape::Cone {
            radius,
            height,
            segments,
        },
        "Torus" => Shape::Torus {
            radius,
            tube: length("tube", radius / 4.0),
            segments,
        },
        "Box" => Shape::Box {
            size: Vec3::from_array(report.keep(read_sides(fields.expr("size")))?),
        },
        _ => Shape::Plane {
            size: Vec2::from_array(report.keep(read_sides(fields.expr("size")))?),
        },
    })
}

fn read_billboard(expr: &Expr, report: &mut Diagnostics) -> Option<Arc<Model>> {
    let fields = Fields::new(expr, &["size", "upright"], report);
    let facing = if fields.get("upright", report).unwrap_or(false) {
        Facing::Upright
    } else {
        Facing::Screen
    };
    let size = Vec2::from_array(report.keep(read_sides(fields.expr("size")))?);
    Some(Model::of_billboard(
        Shape::Card { size }.mesh(),
        Material::default(),
        facing,
    ))
}
