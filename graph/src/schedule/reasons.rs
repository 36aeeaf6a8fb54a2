//! Why the scheduler decided as it did.

use crate::typed::StepId;
use crate::value::ValueId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum KeepReason {
    Output,
    Host,
    Uploaded,
    /// Read and never written, so it stays zero.
    Zero,
    History,
    ReadNextFrame,
    Progressive,
    ReadEachRound(StepId),
    Requested,
    Atlas,
    /// This step may run when the value has not changed.
    OutlivesReader(StepId),
    /// A parameter that is moving reruns a step that reads it.
    InMotion,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CopyReason {
    Kept(KeepReason),
    Start,
    ReadBySameStep,
    NeededLaterBy(StepId),
    SwitchedOff,
}

/// Why a step does not go into the pass before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BreakReason {
    First,
    Compute,
    OtherAttachments,
    NeedsCopy,
    SamplesAttachment(ValueId),
    WritesStorage,
    OtherRounds,
    SwitchedOff,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Load {
    /// Nothing has been written yet, and values start as zero.
    Clear,
    /// The pass needs what is there.
    Earlier,
    /// The pass also samples it.
    ReadOnly,
    /// It is an atlas, which is cleared only when none of its tiles is current.
    Tiles,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Store {
    Discard,
    /// A later pass needs it.
    For(usize),
    Kept,
    SwitchedOff,
}
