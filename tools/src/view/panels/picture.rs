//! The picture, which also takes the camera's input and the pipeline's.

use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Ui, Vec2};
use ronder_scene::Hit;

use crate::view::camera::{self, Mode};
use crate::view::display::Look;
use crate::view::input::{self, Taken};
use crate::view::session::Session;
use crate::view::theme;

/// Fills the space that is left, and returns it.
pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    mode: Mode,
    taken: &Taken,
    picked: &mut Option<Hit>,
) -> Rect {
    let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
    let scale = ui.pixels_per_point();
    let size = [area.width(), area.height()].map(|side| ((side * scale).round() as u32).max(1));
    if session.choices.job.settings.size != size {
        session.choices.job.settings.size = size;
        session.rebuild();
    }
    if let Some(before) = session.camera()
        && let Some(current) = &session.current
    {
        let mut after = camera::steer(
            before,
            mode,
            &response,
            taken,
            current.bounds.or_unit().radius(),
        );
        if after != before {
            // A model's clipping planes suit only the place where its camera stands.
            if session.has_automatic_camera() {
                after.near = None;
                after.far = None;
            }
            session.set_camera(Some(after));
            session.display.invalidate();
        }
    }

    let Some(shown) = session.display.shown else {
        ui.painter().rect_filled(area, 0, theme::BACKDROP);
        let text = if session.errors().is_empty() {
            "Loading…"
        } else {
            "The picture comes when the files are mended."
        };
        ui.painter().text(
            area.center_bottom() - Vec2::Y * 40.0,
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(15.0),
            theme::FAINT,
        );
        return area;
    };
    let texels = Vec2::new(shown.size[0] as f32, shown.size[1] as f32);
    let place = if shown.size == size {
        area
    } else {
        Rect::from_center_size(area.center(), texels * (area.size() / texels).min_elem())
    };
    if place != area {
        ui.painter().rect_filled(area, 0, theme::BACKDROP);
    }
    ui.painter().image(
        shown.id,
        place,
        Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
        Color32::WHITE,
    );

    input::give_pointer(session, taken, &response, place);
    if response.clicked()
        && !taken.pointer
        && let Some(pointer) = response.interact_pointer_pos()
    {
        let uv = (pointer - place.min) / place.size();
        *picked = session.pick(glam::vec2(uv.x, uv.y).as_dvec2());
        if let Some(hit) = picked {
            crate::console::message(describe(hit));
        }
    }
    if let Some(hit) = picked {
        caption(
            ui,
            area.left_top() + Vec2::splat(12.0),
            Align2::LEFT_TOP,
            &describe(hit),
        );
    }

    let is_inspecting = session.choices.shown.is_some()
        || session.choices.look != Look::default()
        || ui.input(|input| input.modifiers.alt);
    if is_inspecting
        && !response.dragged()
        && let Some(pointer) = response.hover_pos()
        && place.contains(pointer)
        && let Some(text) = value_at(session, (pointer - place.min) / place.size())
    {
        caption(
            ui,
            area.left_bottom() + Vec2::new(12.0, -12.0),
            Align2::LEFT_BOTTOM,
            &text,
        );
    }
    area
}

fn describe(hit: &Hit) -> String {
    let glam::DVec3 { x, y, z } = hit.position;
    let object = hit.object.index();
    let distance = hit.distance;
    format!("objects[{object}] at ({x:.3}, {y:.3}, {z:.3}), {distance:.3} away")
}

fn value_at(session: &mut Session, uv: Vec2) -> Option<String> {
    let values = session.display.values(
        &mut session.renderer,
        session.current.as_ref()?.built.output(),
    )?;
    let [x, y] = [0, 1]
        .map(|axis| ((uv[axis] * values.size[axis] as f32) as u32).min(values.size[axis] - 1));
    let number = |value: f32| {
        if value != 0.0 && value.abs() < 1e-3 {
            format!("{value:.3e}")
        } else {
            format!("{value:.4}")
        }
    };
    Some(format!(
        "{x}, {y}   {}",
        values.pixel(x, y).map(number).join("  ")
    ))
}

/// A line of text on a dark plate.
pub fn caption(ui: &Ui, at: Pos2, anchor: Align2, text: &str) {
    let galley = ui.painter().layout(
        text.into(),
        FontId::monospace(12.0),
        theme::TEXT,
        ui.max_rect().width() - 48.0,
    );
    let plate = anchor.anchor_size(at, galley.size() + Vec2::new(20.0, 12.0));
    ui.painter()
        .rect_filled(plate, 6, theme::BACKDROP.gamma_multiply(0.9));
    ui.painter()
        .galley(plate.center() - galley.size() / 2.0, galley, theme::TEXT);
}
