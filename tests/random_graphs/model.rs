//! What a case must give: every node is computed in every frame, on the CPU.

use super::case::{Case, History, Input, Operation, PARAMS, ROUNDS};

pub type Pixels = [u32; 16];

/// Stays below 2²⁴, so that reading it back as a float is exact.
fn hash(a: u32, b: u32) -> u32 {
    (a * 31 + b * 17 + 7) % 65521
}

fn each(pixel: impl Fn(usize) -> u32) -> Pixels {
    std::array::from_fn(pixel)
}

/// What a node holds after a frame.
#[derive(Clone, Copy, Default)]
pub struct Modelled {
    pub pixels: Pixels,
    /// Whether it had a reason to be computed, which is what restarts a progressive node.
    is_new: bool,
    rounds: u32,
}

pub struct Model<'a> {
    case: &'a Case,
    pub nodes: Vec<Modelled>,
    pub params: [u32; PARAMS],
    /// Counted from the case's first.
    frame: u32,
    /// For each parameter, the latest frame in which the histories that it resets began.
    reset_in: [u32; PARAMS],
    /// The same, one frame earlier.
    was_reset_in: [u32; PARAMS],
}

impl<'a> Model<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self {
            case,
            nodes: vec![Modelled::default(); case.nodes.len()],
            params: [0; PARAMS],
            frame: 0,
            reset_in: [0; PARAMS],
            was_reset_in: [0; PARAMS],
        }
    }

    /// `number` is the renderer's, and `edited` the parameter that changes just before the frame.
    pub fn step(&mut self, number: u32, edited: Option<usize>) {
        self.was_reset_in = self.reset_in;
        if let Some(param) = edited {
            self.params[param] += 1;
        }
        for param in 0..PARAMS {
            if self.params[param] == 1 {
                self.reset_in[param] = self.frame;
            }
        }
        let mut now = Vec::new();
        for index in 0..self.nodes.len() {
            now.push(self.compute(index, &now, number, edited));
        }
        self.nodes = now;
        self.frame += 1;
    }

    fn age(&self, history: History) -> u32 {
        self.frame - history.reset.map_or(0, |param| self.reset_in[param])
    }

    fn read(&self, input: Input, now: &[Modelled]) -> Modelled {
        let of_this_frame = |node: usize| now.get(node).copied().unwrap_or_default();
        let Some(history) = input.history else {
            return of_this_frame(input.node);
        };
        if self.age(history) == 0 {
            let start = history.start.map(of_this_frame).unwrap_or_default();
            return Modelled {
                is_new: true,
                ..start
            };
        }
        let began = history.reset.map_or(0, |param| self.was_reset_in[param]);
        let mut earlier = self.nodes[input.node];
        earlier.is_new |= began + 1 == self.frame;
        earlier
    }

    fn compute(
        &self,
        index: usize,
        now: &[Modelled],
        number: u32,
        edited: Option<usize>,
    ) -> Modelled {
        let node = &self.case.nodes[index];
        let a = self.read(node.a, now);
        let b = self.read(node.b, now);
        let seed = node.param.map_or(index as u32, |param| self.params[param]);
        let is_edited = self.frame == 0 || node.param.is_some() && node.param == edited;
        let either_is_new = a.is_new || b.is_new;

        let mixed = |under: Pixels, seed: u32| each(|p| hash(under[p], b.pixels[p ^ 1] + seed));
        let marked = |under: Pixels, seed: u32, is_marked: fn(u32) -> bool| {
            each(|p| {
                if is_marked(p as u32 + seed) {
                    hash(b.pixels[p ^ 1], seed)
                } else {
                    under[p]
                }
            })
        };
        let painted = |under, seed| marked(under, seed, |place| place % 2 == 1);
        let stamped = |under| marked(under, seed, |place| place % 3 == 0);
        let state = |start: Pixels, restarts: bool| match restarts {
            true => Modelled {
                pixels: start,
                ..Modelled::default()
            },
            false => self.nodes[index],
        };

        let (pixels, is_new) = match node.operation {
            Operation::Constant => (each(|p| hash(p as u32, seed)), false),
            Operation::Clock => (each(|p| hash(p as u32 + number, seed)), true),
            Operation::Age => {
                let age = self.age(node.a.history.unwrap());
                (each(|p| hash(a.pixels[p], age + seed)), true)
            }
            Operation::Mix => (mixed(a.pixels, seed), either_is_new),
            Operation::Paint | Operation::Dots | Operation::SecondTarget => {
                (painted(a.pixels, seed), either_is_new)
            }
            Operation::StampOver => (stamped(a.pixels), either_is_new),
            Operation::Stamp => (stamped([0; 16]), b.is_new),
            Operation::Repeat => {
                let pixels = (0..ROUNDS).fold(a.pixels, |under, round| mixed(under, seed + round));
                (pixels, either_is_new)
            }
            Operation::Refine => {
                let state = state([0; 16], self.frame == 0 || a.is_new);
                return advance(state, |under, round| {
                    each(|p| hash(under[p], a.pixels[p] + round))
                });
            }
            Operation::Accumulate => {
                let state = state(a.pixels, is_edited || either_is_new);
                return advance(state, |under, round| mixed(under, seed + round));
            }
            Operation::AccumulateOver => {
                let state = state(a.pixels, is_edited || either_is_new);
                return advance(state, |under, round| painted(under, seed + 2 * round));
            }
        };
        Modelled {
            pixels,
            is_new: is_new || is_edited,
            rounds: 0,
        }
    }
}

/// Runs the next round of a progressive node, if it has one left.
fn advance(state: Modelled, round: impl Fn(Pixels, u32) -> Pixels) -> Modelled {
    if state.rounds == ROUNDS {
        return Modelled {
            is_new: false,
            ..state
        };
    }
    Modelled {
        pixels: round(state.pixels, state.rounds),
        is_new: true,
        rounds: state.rounds + 1,
    }
}
