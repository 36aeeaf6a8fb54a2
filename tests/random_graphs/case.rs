//! A random pipeline, and its text.

use proptest::prelude::*;
use proptest::sample::Index;

/// Of each progressive node and each `Repeat`.
pub const ROUNDS: u32 = 3;
pub const PARAMS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Constant,
    Clock,
    /// Reads `a`, which is a history, and its age.
    Age,
    Mix,
    /// Draws over `a`, leaving half of it.
    Paint,
    /// The same with the points of a `Raster`.
    Dots,
    /// The same in the second of two targets.
    SecondTarget,
    /// Writes a third of a storage texture that starts as `a`.
    StampOver,
    /// The same, starting from zero.
    Stamp,
    /// A progressive node in Rust.
    Refine,
    /// Mixes `b` and the round into `a`, again and again.
    Repeat,
    /// The same, one round a frame.
    Accumulate,
    /// Paints over `a`, one round a frame.
    AccumulateOver,
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub node: usize,
    pub history: Option<History>,
}

#[derive(Clone, Copy, Debug)]
pub struct History {
    pub start: Option<usize>,
    /// It is reset while this parameter is 1.
    pub reset: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct RandomNode {
    pub operation: Operation,
    pub a: Input,
    pub b: Input,
    /// The pipeline parameter that is its seed, if its own number is not.
    pub param: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub nodes: Vec<RandomNode>,
    pub outputs: [usize; 2],
    /// For each frame, the parameter that changes just before it.
    pub edits: Vec<Option<usize>>,
}

/// An input before it is known which nodes there are.
#[derive(Clone, Copy, Debug)]
struct Draft {
    pick: Index,
    is_previous: bool,
    start: Option<Index>,
    reset: Option<usize>,
}

impl Draft {
    fn any() -> impl Strategy<Value = Self> {
        let parts = (
            any::<Index>(),
            prop::bool::weighted(0.15),
            any::<Option<Index>>(),
            any_param(),
        );
        parts.prop_map(|(pick, is_previous, start, reset)| Self {
            pick,
            is_previous,
            start,
            reset,
        })
    }

    fn of_node(self, index: usize, count: usize) -> Input {
        // Recent nodes are picked, so that most of the graph stays alive.
        let recent = |pick: Index| index.saturating_sub(1 + pick.index(3));
        if !self.is_previous {
            return Input {
                node: recent(self.pick),
                history: None,
            };
        }
        let history = History {
            start: self.start.map(recent),
            reset: self.reset,
        };
        Input {
            node: self.pick.index(count),
            history: Some(history),
        }
    }
}

fn any_param() -> impl Strategy<Value = Option<usize>> {
    prop::option::weighted(0.3, 0..PARAMS)
}

pub fn cases() -> impl Strategy<Value = Case> {
    use Operation::*;
    let operation = prop::sample::select(
        &[
            Constant,
            Clock,
            Age,
            Mix,
            Mix,
            Mix,
            Paint,
            Paint,
            Paint,
            Dots,
            SecondTarget,
            StampOver,
            StampOver,
            Stamp,
            Refine,
            Repeat,
            Accumulate,
            AccumulateOver,
        ][..],
    );
    let nodes = prop::collection::vec((operation, Draft::any(), Draft::any(), any_param()), 2..12);
    let edits = prop::collection::vec(any_param(), 7);
    (nodes, any::<Index>(), edits).prop_map(|(drafts, second_output, edits)| {
        let count = drafts.len();
        let mut nodes = Vec::new();
        for (index, (operation, mut a, b, param)) in drafts.into_iter().enumerate() {
            match operation {
                Age => a.is_previous = true,
                Accumulate | AccumulateOver => a.is_previous = false,
                _ => {}
            }
            nodes.push(RandomNode {
                operation: if index == 0 { Constant } else { operation },
                a: a.of_node(index, count),
                b: b.of_node(index, count),
                param,
            });
        }
        Case {
            nodes,
            outputs: [count - 1, second_output.index(count)],
            edits,
        }
    })
}

impl Input {
    fn text(self, prefix: &str) -> String {
        let name = format!("\"{prefix}{}\"", self.node);
        let Some(history) = self.history else {
            return name;
        };
        let mut fields = format!("of: {name}");
        if let Some(start) = history.start {
            fields += &format!(", start: \"{prefix}{start}\"");
        }
        if let Some(param) = history.reset {
            fields += &format!(", reset: \"$(p{param} == 1)\"");
        }
        format!("Previous({fields})")
    }
}

impl RandomNode {
    /// That of its entry in `nodes`, after the name.
    fn text(&self, prefix: &str, index: usize) -> String {
        let a = self.a.text(prefix);
        let b = self.b.text(prefix);
        let seed = match self.param {
            Some(param) => format!(r#"params: {{"seed": "$p{param}"}}"#),
            None => format!(r#"params: {{"seed": {index}}}"#),
        };
        let fullscreen = |shader: &str, fields: &str| {
            format!(r#"Fullscreen(shader: "{shader}.wgsl", {seed}, format: R32Uint, {fields})"#)
        };
        let stamp = |from: &str| {
            format!(
                r#"Compute(shader: "stamp.wgsl", inputs: {{"b": {b}}}, {seed},
                outputs: {{"result": Texture(format: R32Uint, {from})}}, dispatch: Groups(1, 1, 1))"#
            )
        };
        let both = format!(r#"inputs: {{"a": {a}, "b": {b}}}"#);
        let over = format!(r#"inputs: {{"b": {b}}}, over: {a}"#);
        let round = fullscreen("round", &both);
        match self.operation {
            Operation::Constant => fullscreen("constant", ""),
            Operation::Clock => fullscreen("clock", ""),
            Operation::Age => fullscreen("age", &format!(r#"inputs: {{"a": {a}}}"#)),
            Operation::Mix => fullscreen("mix", &both),
            Operation::Paint => fullscreen("paint", &over),
            Operation::Dots => {
                format!(
                    r#"Raster(shader: "paint.wgsl", vertices: 16, topology: PointList, format: R32Uint, {seed}, {over})"#
                )
            }
            Operation::SecondTarget => {
                let outputs = format!(r#""second": Texture(format: R32Uint, from: {a})"#);
                let pair = fullscreen(
                    "pair",
                    &format!(r#"inputs: {{"b": {b}}}, outputs: {{{outputs}}}"#),
                );
                format!(
                    r#"Select(on: true, cases: {{true: "{prefix}{index}_pair.second"}}), "{prefix}{index}_pair": {pair}"#
                )
            }
            Operation::StampOver => stamp(&format!("from: {a}")),
            Operation::Stamp => stamp(""),
            Operation::Refine => format!("Refine(a: {a})"),
            Operation::Repeat => {
                format!(r#"Repeat(count: {ROUNDS}, index: "i", carry: "a", node: {round})"#)
            }
            Operation::Accumulate => {
                format!(r#"Accumulate(rounds: {ROUNDS}, carry: "a", node: {round})"#)
            }
            Operation::AccumulateOver => {
                let paint = fullscreen("paint_round", &over);
                format!(r#"Accumulate(rounds: {ROUNDS}, carry: "over", node: {paint})"#)
            }
        }
    }
}

impl Case {
    /// `prefix` keeps one case from inheriting the history of another.
    pub fn pipeline(&self, prefix: &str) -> String {
        let mut nodes = String::new();
        for (index, node) in self.nodes.iter().enumerate() {
            nodes += &format!("\"{prefix}{index}\": {},\n", node.text(prefix, index));
        }
        let [first, second] = self.outputs;
        format!(
            r#"params: {{"p0": Int(default: 0), "p1": Int(default: 0)}}, nodes: {{{nodes}}},
            outputs: {{"first": "{prefix}{first}", "second": "{prefix}{second}"}}"#
        )
    }
}
