//! A widget for each of the pipeline's parameters.

use egui::emath::Numeric;
use egui::{DragValue, RichText, Slider, Ui};
use ronder_graph::Hint;
use ronder_graph::node::{FieldSpec, FieldType};
use ronder_graph::plan::Param;
use ronder_graph::source::EMBEDDED_ROOT;
use ronder_graph::source::ron::Expr;

use crate::first_look::EXPOSURE;
use crate::view::save::save_default;
use crate::view::session::Session;
use crate::view::theme;

const BUILT_IN: &str =
    "A ready pipeline is built in. `ronder new FOLDER --from NAME` makes a copy of it.";

/// Returns something to tell the user.
pub fn show(ui: &mut Ui, session: &mut Session) -> Option<String> {
    let built = &session.current.as_ref()?.built;
    let plan = built.plan.clone();
    let has_fitted_exposure = built.has_fitted_exposure;
    theme::heading(ui, "Parameters");
    if plan.params().is_empty() {
        ui.weak("The pipeline has no `params`.");
    }
    let mut notice = None;
    for param @ Param { spec, value, .. } in plan.params() {
        let name = spec.name();
        let default = spec.default().unwrap_or(value);
        let is_fitted = has_fitted_exposure && name == EXPOSURE;
        let untweaked = if is_fitted { value } else { default };
        let tweak = session.choices.tweaks.get(name, plan.path());
        let row = ui.horizontal(|ui| {
            let label = RichText::new(name).color(if tweak.is_some() {
                theme::ACCENT
            } else {
                theme::TEXT
            });
            let layout = egui::Layout::left_to_right(egui::Align::Center);
            ui.allocate_ui_with_layout(egui::vec2(84.0, 18.0), layout, |ui| {
                ui.set_width(84.0);
                ui.add(egui::Label::new(label).truncate())
                    .on_hover_text(format!("{name}: {}\n{}", spec.ty(), spec.description()).trim());
            });
            ui.push_id(name, |ui| {
                widget(
                    ui,
                    spec,
                    tweak.as_ref().unwrap_or(untweaked),
                    session.renderer.hint(name),
                )
            })
            .inner
        });
        if let Some(edited) = row.inner {
            session.tweak(param, edited);
        }

        let Some(tweak) = tweak else { continue };
        if session.is_held(name) {
            continue;
        }
        ui.horizontal(|ui| {
            ui.add_space(92.0);
            let is_own_file = !plan.path().starts_with(EMBEDDED_ROOT);
            let save = ui
                .add_enabled(is_own_file, egui::Button::new("Save").small())
                .on_hover_text("Writes this value as the default in the pipeline file.")
                .on_disabled_hover_text(BUILT_IN);
            if save.clicked() {
                let saved = save_default(plan.path(), name, default.span.text(), tweak.span.text());
                notice = Some(match saved {
                    Ok(()) => format!("Saved {name} in {}", plan.path().display()),
                    Err(error) => error.message().to_owned(),
                });
            }
            let reset = ui
                .small_button("Reset")
                .on_hover_text(format!("Goes back to {}.", untweaked.span.text()));
            if reset.clicked() {
                session.choices.tweaks.reset(name);
                session.rebuild();
            }
        });
    }
    notice
}

/// Returns the value as RON if the user has changed it.
fn widget(ui: &mut Ui, spec: &FieldSpec, value: &Expr, hint: Option<Hint>) -> Option<String> {
    let ty = spec.ty();
    match ty {
        FieldType::Float(range) if let Some(hint) = hint => {
            let mut number = value.read().unwrap_or(hint.value);
            ui.spacing_mut().slider_width = ui.available_width() - 64.0;
            let has_changed = ui
                .add(Slider::new(&mut number, hint.range).clamping(egui::SliderClamping::Never))
                .changed();
            if has_changed && number.is_finite() {
                Some(tidy(number).clamp(*range.start(), *range.end()).to_string())
            } else {
                None
            }
        }
        _ if value.name() == Some("None") && !matches!(ty, FieldType::Choice(_)) => {
            path(ui, "None").map(|quoted| match ty {
                FieldType::Path | FieldType::Text => quoted,
                _ => quoted.trim_matches('"').into(),
            })
        }
        FieldType::Float(range) => number(ui, value.read::<f64>().ok()?, range)
            .map(|number| tidy(number).clamp(*range.start(), *range.end()).to_string()),
        FieldType::Int(range) => {
            number(ui, value.read::<i64>().ok()?, range).map(|number| number.to_string())
        }
        FieldType::Bool => {
            let mut flag = value.read().ok()?;
            let label = spec
                .key()
                .map_or(String::new(), |key| format!("or hold {key}"));
            if ui.checkbox(&mut flag, label).changed() {
                Some(flag.to_string())
            } else {
                None
            }
        }
        FieldType::Choice(names) => {
            let chosen = value.name()?;
            let pick = |ui: &mut Ui| {
                names
                    .iter()
                    .filter(|name| ui.selectable_label(*name == chosen, *name).clicked())
                    .fold(None, |_, name| Some(name.clone()))
            };
            egui::ComboBox::from_id_salt("choice")
                .width(ui.available_width())
                .selected_text(chosen)
                .show_ui(ui, pick)
                .inner?
        }
        FieldType::Trigger => {
            let label = spec
                .key()
                .map_or("Fire".into(), |key| format!("Fire ({key})"));
            if ui.button(label).clicked() {
                Some("true".into())
            } else {
                None
            }
        }
        FieldType::Vec2 => vector::<2>(ui, value),
        FieldType::Vec3 => vector::<3>(ui, value),
        FieldType::Vec4 => vector::<4>(ui, value),
        FieldType::Color => color(ui, value.read().ok()?),
        FieldType::Mat4 => matrix(ui, value),
        _ => path(ui, value.text().ok()?),
    }
}

/// Four significant digits are as fine as a mouse is, and keep the saved file tidy.
fn tidy(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

fn tuple(parts: &[f32]) -> String {
    let parts: Vec<_> = parts
        .iter()
        .map(|&part| tidy(part.into()).to_string())
        .collect();
    format!("({})", parts.join(", "))
}

/// Returns whether any has changed.
fn drag_each(ui: &mut Ui, parts: &mut [f32], least: f32) -> bool {
    let before = parts.to_vec();
    ui.spacing_mut().item_spacing.x = 3.0;
    for part in parts.iter_mut() {
        ui.add(DragValue::new(part).speed(0.01).range(least..=f32::MAX));
    }
    parts != before
}

fn vector<const N: usize>(ui: &mut Ui, value: &Expr) -> Option<String> {
    let mut parts = value.read::<[f32; N]>().ok()?;
    if drag_each(ui, &mut parts, f32::MIN) {
        Some(tuple(&parts))
    } else {
        None
    }
}

fn color(ui: &mut Ui, before: [f32; 3]) -> Option<String> {
    let mut parts = before;
    let mut swatch = before.map(|part| part.min(1.0));
    ui.spacing_mut().item_spacing.x = 3.0;
    if ui.color_edit_button_rgb(&mut swatch).changed() {
        parts = swatch;
    }
    drag_each(ui, &mut parts, 0.0);
    if parts != before {
        Some(tuple(&parts))
    } else {
        None
    }
}

/// Each line is a column, as in the file.
fn matrix(ui: &mut Ui, value: &Expr) -> Option<String> {
    let mut numbers = match value.read::<[[f32; 4]; 4]>() {
        Ok(columns) => columns.concat(),
        Err(_) => value.read::<[f32; 16]>().ok()?.into(),
    };
    let mut has_changed = false;
    ui.vertical(|ui| {
        for column in numbers.chunks_mut(4) {
            has_changed |= ui.horizontal(|ui| drag_each(ui, column, f32::MIN)).inner;
        }
    });
    let columns: Vec<_> = numbers.chunks(4).map(tuple).collect();
    if has_changed {
        Some(format!("({})", columns.join(", ")))
    } else {
        None
    }
}

fn number<T: Numeric>(ui: &mut Ui, mut value: T, range: &std::ops::RangeInclusive<T>) -> Option<T> {
    let before = value;
    let width = range.end().to_f64() - range.start().to_f64();
    if width < 1e12 {
        ui.spacing_mut().slider_width = ui.available_width() - 64.0;
        let slider = Slider::new(&mut value, range.clone()).clamping(egui::SliderClamping::Edits);
        ui.add(
            slider
                .logarithmic(width > 100.0 && range.start().to_f64() >= 0.0)
                .smallest_positive(if T::INTEGRAL { 1.0 } else { 0.01 }),
        );
    } else {
        ui.add(
            DragValue::new(&mut value)
                .range(range.clone())
                .speed((0.01 * before.to_f64().abs()).max(if T::INTEGRAL { 0.1 } else { 0.002 })),
        );
    }
    if value != before && (value.to_f64() as f32).is_finite() {
        Some(value)
    } else {
        None
    }
}

/// A path is taken when the field is left, since half of one is only an error.
fn path(ui: &mut Ui, current: &str) -> Option<String> {
    let id = ui.id().with("draft");
    let mut draft = ui
        .data(|data| data.get_temp(id))
        .unwrap_or_else(|| current.to_owned());
    let field = ui.text_edit_singleline(&mut draft);
    // Asking within `data_mut` would lock egui twice.
    let has_focus = field.has_focus();
    ui.data_mut(|data| {
        if has_focus {
            _ = data.insert_temp(id, draft.clone())
        } else {
            data.remove::<String>(id)
        }
    });
    (field.lost_focus() && draft != current).then(|| format!("{draft:?}"))
}
