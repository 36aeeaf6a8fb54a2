//! Gives a pipeline the pointer and the keys that it reads. With Ctrl held, they are the viewer's.

use egui::{Event, InputState, Key, PointerButton, Rect, Response};
use ronder_graph::node::FieldType;

use super::session::Session;

/// In the order of their bits in `frame.buttons`.
const BUTTONS: [PointerButton; 3] = [
    PointerButton::Primary,
    PointerButton::Secondary,
    PointerButton::Middle,
];

/// What the pipeline has taken in this frame, which the viewer must leave alone.
#[derive(Default)]
pub struct Taken {
    pub pointer: bool,
    pub keys: Vec<Key>,
}

/// Fires the triggers whose keys were pressed, and holds the `Bool`s whose keys are down.
pub fn take(context: &egui::Context, session: &mut Session) -> Taken {
    let Some(current) = &session.current else {
        return Taken::default();
    };
    let is_for_viewer = context.input(|input| input.modifiers.ctrl);
    let has_keys = !is_for_viewer && !context.egui_wants_keyboard_input();
    let mut taken = Taken {
        pointer: current.reads_pointer && !is_for_viewer,
        keys: Vec::new(),
    };
    for param in current.built.plan.clone().params() {
        let Some(key) = param.spec.key().and_then(Key::from_name) else {
            continue;
        };
        if has_keys {
            taken.keys.push(key);
        }
        let is_struck = has_keys && context.input(|input| is_struck(input, key));
        if *param.spec.ty() != FieldType::Trigger {
            let is_down = has_keys && context.input(|input| input.key_down(key));
            session.hold(param, is_struck || is_down);
        } else if is_struck {
            session.tweak(param, "true".into());
        }
    }
    taken
}

/// A key that repeats because it is held does not count.
fn is_struck(input: &InputState, wanted: Key) -> bool {
    let is_stroke = |event: &Event| matches!(event, Event::Key { key, pressed: true, repeat: false, .. } if *key == wanted);
    input.events.iter().any(is_stroke)
}

/// `place` is where the picture is shown. Only a press that began over it counts.
pub fn give_pointer(session: &mut Session, taken: &Taken, picture: &Response, place: Rect) {
    if let Some(position) = picture.interact_pointer_pos().or(picture.hover_pos())
        && taken.pointer
    {
        session.pointer = ((position - place.min) / place.size()).into();
    }
    let mut buttons = 0;
    for (bit, button) in BUTTONS.into_iter().enumerate() {
        let is_down = picture.is_pointer_button_down_on()
            && picture.ctx.input(|input| input.pointer.button_down(button));
        // A click can begin and end between two frames.
        if taken.pointer && (is_down || picture.clicked_by(button)) {
            buttons |= 1 << bit;
        }
    }
    session.renderer.set_pointer(session.pointer, buttons);
}
