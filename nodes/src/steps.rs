//! Small aids for declaring tasks and passes.

use bytemuck::Pod;
use ronder_graph::Diagnostic;
use ronder_graph::node::{Buffer, Data, Node, Pass, TaskContext};

/// Makes `new` a task's result. If that is what it was, the steps that read it need not run.
pub(crate) fn update<T: PartialEq>(context: &mut TaskContext, result: &mut T, new: T) {
    if *result == new {
        context.unchanged();
    }
    *result = new;
}

/// A task that tests another's result, for a pass's `only_if`.
pub(crate) fn condition<T: 'static>(
    node: &mut Node,
    label: &str,
    data: Data<T>,
    holds: fn(&T) -> bool,
) -> Data<bool> {
    node.task(label)
        .reads(data)
        .run(move |context, result: &mut bool| {
            let now = holds(context.data(data)?);
            update(context, result, now);
            Ok(())
        })
}

/// Uploads a list that starts at the element `start` of a buffer, from its first difference with what is there to its last.
pub(crate) fn upload_difference<T: Pod>(
    context: &mut TaskContext,
    buffer: Buffer,
    start: usize,
    old: &[T],
    new: &[T],
) -> Result<(), Diagnostic> {
    let differs = |&index: &usize| {
        old.get(index).map(bytemuck::bytes_of) != Some(bytemuck::bytes_of(&new[index]))
    };
    let Some(first) = (0..new.len()).find(differs) else {
        return Ok(());
    };
    let last = (first..new.len()).rfind(differs).unwrap_or(first);
    let offset = |index: usize| ((start + index) * size_of::<T>()) as u64;
    context.reserve_buffer(buffer, offset(new.len()))?;
    context.update_buffer(
        buffer,
        offset(first),
        bytemuck::cast_slice(&new[first..=last]),
    )
}

pub(crate) fn bind_all<'n, 'a, Kind>(
    mut pass: Pass<'n, 'a, Kind>,
    buffers: &[(&str, Buffer)],
) -> Pass<'n, 'a, Kind> {
    for &(name, buffer) in buffers {
        pass = pass.bind(name, buffer);
    }
    pass
}

/// A bit for each flag, the first lowest, as a shader permutation has them.
pub(crate) fn bits_of(flags: &[bool]) -> u32 {
    let mut bits = 0;
    for (bit, &is_on) in flags.iter().enumerate() {
        bits |= u32::from(is_on) << bit;
    }
    bits
}

/// The arguments of a dispatch of so many workgroups, in rows that no device finds too long.
pub(crate) fn groups_in_rows(count: u32) -> [u32; 3] {
    const MOST_GROUPS_IN_A_ROW: u32 = 65_535;
    [
        count.min(MOST_GROUPS_IN_A_ROW),
        count.div_ceil(MOST_GROUPS_IN_A_ROW),
        1,
    ]
}

/// The same and then their number, for a shader that must know which of the last row are spare.
pub(crate) fn counted_groups(count: u32) -> [u32; 4] {
    let [across, down, deep] = groups_in_rows(count);
    [across, down, deep, count]
}
