// Remembers the pointer, to tell how it has moved.

struct Frame { pointer: vec2f, buttons: u32 }

// Its stroke in this frame, in `uv`.
struct Hand { start: vec2f, end: vec2f, is_down: u32 }

var<uniform> frame: Frame;
var<storage, read_write> hand: Hand;

@compute @workgroup_size(1)
fn follow() {
    let start = select(frame.pointer, hand.end, hand.is_down != 0u);
    hand = Hand(start, frame.pointer, frame.buttons & 1u);
}
