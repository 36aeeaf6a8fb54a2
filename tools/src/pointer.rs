//! The path of the pointer over the frames of a run with no window.

use glam::Vec2;
use ronder_graph::source::ron::{Expr, ExprKind};
use ronder_graph::{Code, Diagnostic, Plan, Renderer};

const LEFT_BUTTON: u32 = 1;

/// A place in `uv` at which the left button is down, or `None` where it is up.
pub type Stop = Option<Vec2>;

/// Its stops are spread evenly over the frames, and the pointer moves straight from each to the next.
#[derive(Clone, Default)]
pub struct PointerPath(pub Vec<Stop>);

impl PointerPath {
    /// Reads `(u, v)`, or a list of those and `None`.
    pub fn read(expr: &Expr) -> Result<Self, Diagnostic> {
        let written = match &expr.kind {
            ExprKind::List(stops) => &stops[..],
            _ => std::slice::from_ref(expr),
        };
        let mut stops = Vec::new();
        for stop in written {
            let help =
                "write a place such as `(0.5, 0.5)`, or a list such as `[(0, 0), (1, 1), None]`";
            let uv = stop
                .read::<Option<[f32; 2]>>()
                .map_err(|error| error.with_help(help))?;
            stops.push(uv.map(Vec2::from));
        }
        Ok(Self(stops))
    }

    /// One for each stop.
    pub fn least_frames(&self) -> u64 {
        self.0.len().max(1) as u64
    }

    pub fn warning(&self, plan: &Plan) -> Option<Diagnostic> {
        let outside = self.0.iter().flatten().find(|uv| uv.saturate() != **uv);
        let warning = if !self.0.is_empty() && !plan.reads_pointer() {
            Diagnostic::warning(Code::Unused, "the pointer is given, but no pass reads it")
                .with_help("read `frame.pointer` or `frame.buttons` in a shader")
        } else {
            Diagnostic::warning(
                Code::OutOfRange,
                format!("the pointer at {} is outside the picture", outside?),
            )
            .with_help("give it in `uv`, from 0 to 1, and not in pixels")
        };
        Some(warning.in_file(plan.path()))
    }

    /// Sets the pointer for one of `frames`. After those, it stays at the last stop.
    pub fn follow(&self, renderer: &mut Renderer, frame: u64, frames: u64) {
        if let Some((uv, buttons)) = self.at(frame, frames) {
            renderer.set_pointer(uv.into(), buttons);
        }
    }

    fn at(&self, frame: u64, frames: u64) -> Option<(Vec2, u32)> {
        let last = self.0.len().checked_sub(1)?;
        let place = (frame as f64 * last as f64 / (frames - 1).max(1) as f64).min(last as f64);
        let index = place as usize;
        let Some(here) = self.0[index] else {
            let lifted_at = self.0[..index].iter().rev().find_map(|stop| *stop);
            return Some((lifted_at.unwrap_or_default(), 0));
        };
        let next = self.0.get(index + 1).copied().flatten().unwrap_or(here);
        Some((here.lerp(next, place.fract() as f32), LEFT_BUTTON))
    }
}

pub fn parse_stop(text: &str) -> Result<Stop, String> {
    if text == "None" {
        return Ok(None);
    }
    if let Some((u, v)) = text.split_once(',')
        && let Ok(u) = u.trim().parse()
        && let Ok(v) = v.trim().parse()
        && Vec2::new(u, v).is_finite()
    {
        return Ok(Some(Vec2::new(u, v)));
    }
    Err("write a place from 0,0 at the top left to 1,1, as in 0.25,0.75".into())
}
