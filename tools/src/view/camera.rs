//! Moves the camera with the mouse and the keyboard.

use egui::{Key, PointerButton, Response};
use glam::{DQuat, DVec2, DVec3};
use ronder_scene::spatial::Aabb;
use ronder_scene::{Camera, Lens};

use super::input::Taken;

const RADIANS_A_POINT: f64 = 0.006;
/// Keeps the view from tipping over the pole.
const STEEPEST: f64 = 1.55;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mode {
    /// Dragging moves the eye around the target.
    #[default]
    Orbit,
    /// Dragging turns the eye where it stands.
    Fly,
}

/// What the keys and the wheel ask for in one frame.
struct Controls {
    scroll: f64,
    is_shifted: bool,
    seconds: f64,
    /// Along the camera's own axes.
    flight: DVec3,
}

impl Controls {
    fn of(input: &egui::InputState, taken: &Taken) -> Self {
        let is_down = |key| input.key_down(key) && !taken.keys.contains(&key);
        let axis = |more, less| f64::from(is_down(more)) - f64::from(is_down(less));
        Self {
            scroll: f64::from(input.smooth_scroll_delta.y + 400.0 * input.zoom_delta().ln()),
            is_shifted: input.modifiers.shift,
            seconds: f64::from(input.stable_dt.min(0.25)),
            flight: DVec3::new(
                axis(Key::D, Key::A),
                axis(Key::E, Key::Q),
                axis(Key::S, Key::W),
            ),
        }
    }
}

/// Applies this frame's input over the picture. `scene_radius` sets the speed of flight.
pub fn steer(
    mut camera: Camera,
    mode: Mode,
    picture: &Response,
    taken: &Taken,
    scene_radius: f64,
) -> Camera {
    let drag = if taken.pointer {
        DVec2::ZERO
    } else {
        DVec2::new(picture.drag_delta().x.into(), picture.drag_delta().y.into())
    };
    let is_typing = picture.ctx.egui_wants_keyboard_input();
    let Controls {
        scroll,
        is_shifted,
        seconds,
        flight,
    } = picture.ctx.input(|input| Controls::of(input, taken));

    if drag != DVec2::ZERO && picture.dragged_by(PointerButton::Primary) && !is_shifted {
        camera = turn(camera, mode, drag * RADIANS_A_POINT);
    } else if drag != DVec2::ZERO {
        let across = DVec3::new(-drag.x, drag.y, 0.0)
            * height_at_target(&camera, picture.rect.aspect_ratio().into())
            / f64::from(picture.rect.height());
        camera = shift(camera, across);
    }
    if picture.hovered() && scroll != 0.0 {
        camera = zoom(camera, (-scroll * 0.003).exp(), scene_radius);
    }
    if flight != DVec3::ZERO && !is_typing {
        let distance = camera.eye.distance(camera.target);
        let haste = if is_shifted { 2.0 } else { 0.5 };
        let speed = distance.clamp(0.05 * scene_radius, scene_radius) * haste;
        camera = shift(camera, flight * speed * seconds);
        picture.ctx.request_repaint();
    }
    camera
}

fn turn(mut camera: Camera, mode: Mode, angles: DVec2) -> Camera {
    let back = camera.eye - camera.target;
    let up = camera.up.normalize_or(DVec3::Y);
    // A model's own camera is often tilted, and turning about its tilted axis would roll the horizon.
    let up = if camera.orientation().x_axis.y.abs() < 1e-3 && up.y >= 0.0 {
        DVec3::Y
    } else {
        up
    };
    let elevation = back.normalize().dot(up).clamp(-1.0, 1.0).asin();
    let rise = (elevation + angles.y).clamp(-STEEPEST, STEEPEST) - elevation;
    let back = DQuat::from_axis_angle(up, -angles.x)
        * DQuat::from_axis_angle(camera.orientation().x_axis, -rise)
        * back;
    camera.up = up;
    match mode {
        Mode::Orbit => camera.eye = camera.target + back,
        Mode::Fly => camera.target = camera.eye - back,
    }
    camera
}

/// Moves eye and target along the camera's own axes.
fn shift(mut camera: Camera, offset: DVec3) -> Camera {
    let offset = camera.orientation() * offset;
    camera.eye += offset;
    camera.target += offset;
    camera
}

fn zoom(mut camera: Camera, factor: f64, scene_radius: f64) -> Camera {
    let limited = |length: f64| (length * factor).clamp(1e-5 * scene_radius, 1e4 * scene_radius);
    match camera.projection.height_mut() {
        Some(height) => *height = limited(*height),
        _ => {
            camera.eye = camera.target
                + camera.orientation().z_axis * limited(camera.eye.distance(camera.target))
        }
    }
    camera
}

fn height_at_target(camera: &Camera, aspect: f64) -> f64 {
    let lens = Lens::new(camera, aspect, Aabb::EMPTY);
    2.0 * lens.half_extent(lens.focus).y
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orbiting_keeps_the_target_and_flying_the_eye_and_neither_tips_over() {
        let camera = Camera::new(DVec3::new(1.0, 0.0, 5.0), DVec3::X);
        let quarter = DVec2::X * std::f64::consts::FRAC_PI_2;
        assert!(
            turn(camera, Mode::Orbit, quarter)
                .eye
                .distance(DVec3::X * -4.0)
                < 1e-9
        );
        assert!(
            turn(camera, Mode::Fly, quarter)
                .target
                .distance(DVec3::new(6.0, 0.0, 5.0))
                < 1e-9
        );
        let above = turn(camera, Mode::Orbit, DVec2::Y * 9.0).eye;
        assert!(above.y > 4.99 && above.z > 0.0);
    }
}
