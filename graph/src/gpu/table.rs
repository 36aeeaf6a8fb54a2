//! The GPU side of a table: an object for each cell, and a bind group for each row and program.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use ronder_source::Diagnostic;
use wgpu::{BufferUsages, TextureUsages};

use super::context::Context;
use super::program::GpuProgram;
use super::resource::create_texture;
use super::transfer;
use crate::Profile;
use crate::misuse::api_error;
use crate::sync::lock;
use crate::typed::{LinkedProgram, SlotSource};
use crate::value::{Column, Entry, Identity};

#[derive(Default)]
pub(crate) struct GpuTable {
    rows: Vec<Row>,
    /// Rows share these.
    textures: HashMap<Identity, SharedTexture>,
}

struct SharedTexture {
    cell: Cell,
    users: usize,
}

struct Row {
    entries: Vec<Entry>,
    cells: Vec<Cell>,
    /// By the key of the program.
    bind_groups: Mutex<Vec<(u64, wgpu::BindGroup)>>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Cell {
    View(wgpu::TextureView),
    Sampler(wgpu::Sampler),
    /// With no size, it is bound to its end.
    Buffer {
        buffer: wgpu::Buffer,
        offset: u64,
        size: Option<wgpu::BufferSize>,
    },
}

impl Cell {
    pub fn entry(&self, binding: u32) -> wgpu::BindGroupEntry<'_> {
        let resource = match self {
            Self::View(view) => wgpu::BindingResource::TextureView(view),
            Self::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
            Self::Buffer {
                buffer,
                offset,
                size,
            } => wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: *offset,
                size: *size,
            }),
        };
        wgpu::BindGroupEntry { binding, resource }
    }
}

impl GpuTable {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Returns whether anything changed. Textures that stay in the table are not uploaded again.
    pub fn replace(
        &mut self,
        context: &Context,
        profile: &Profile,
        columns: &[(&str, Column)],
        rows: Vec<Vec<Entry>>,
    ) -> Result<bool, Diagnostic> {
        let count = rows.len();
        let has_changed = self.update(
            context,
            profile,
            columns,
            rows.into_iter().enumerate().collect(),
        )?;
        let dropped = self.rows.split_off(count);
        self.release_textures(&dropped);
        Ok(has_changed || !dropped.is_empty())
    }

    /// The same for some rows, each of which is there already, or comes just after the last.
    pub fn update(
        &mut self,
        context: &Context,
        profile: &Profile,
        columns: &[(&str, Column)],
        mut rows: Vec<(usize, Vec<Entry>)>,
    ) -> Result<bool, Diagnostic> {
        rows.retain(|(index, entries)| {
            self.rows
                .get(*index)
                .is_none_or(|old| old.entries != *entries)
        });
        let mut count = self.rows.len();
        for (index, entries) in &rows {
            check_row(entries, columns, profile)?;
            if *index > count {
                let message = format!("row {index} is past the end of a table of {count}");
                return Err(api_error(message, "add rows in order, with no gap"));
            }
            count = count.max(index + 1);
        }
        self.claim_textures(context, columns, &rows)?;
        let has_changed = !rows.is_empty();
        let mut replaced = Vec::new();
        for (index, entries) in rows {
            let row = self.new_row(context, columns, self.rows.get(index), entries);
            match self.rows.get_mut(index) {
                Some(old) => replaced.push(std::mem::replace(old, row)),
                None => self.rows.push(row),
            }
        }
        self.release_textures(&replaced);
        Ok(has_changed)
    }

    /// It takes over what it can from the row that it replaces.
    fn new_row(
        &self,
        context: &Context,
        columns: &[(&str, Column)],
        old: Option<&Row>,
        entries: Vec<Entry>,
    ) -> Row {
        let mut cells = Vec::new();
        for (column, entry) in entries.iter().enumerate() {
            cells.push(match entry {
                _ if let Some(old) = old
                    && old.entries[column] == *entry =>
                {
                    old.cells[column].clone()
                }
                Entry::Texture(pixels) => self.textures[&pixels.identity()].cell.clone(),
                Entry::View(view) => Cell::View(view.clone()),
                Entry::Sampler(descriptor) => Cell::Sampler(context.sampler(descriptor)),
                Entry::Uniform(bytes) => {
                    let old = old.map(|old| &old.cells[column]);
                    write_uniform(context, columns[column].0, old, bytes)
                }
            });
        }
        let bind_groups = match old {
            Some(old) if old.cells == cells => std::mem::take(&mut *lock(&old.bind_groups)),
            _ => Vec::new(),
        };
        Row {
            entries,
            cells,
            bind_groups: Mutex::new(bind_groups),
        }
    }

    /// Uploads those that the table does not hold yet.
    fn claim_textures(
        &mut self,
        context: &Context,
        columns: &[(&str, Column)],
        rows: &[(usize, Vec<Entry>)],
    ) -> Result<(), Diagnostic> {
        let mut new = Vec::new();
        for (entry, (label, _)) in rows.iter().flat_map(|(_, row)| row.iter().zip(columns)) {
            let Entry::Texture(pixels) = entry else {
                continue;
            };
            let shared = self.textures.entry(pixels.identity()).or_insert_with(|| {
                let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
                let texture = create_texture(context, label, &pixels.desc, usage);
                let cell = Cell::View(texture.create_view(&Default::default()));
                new.push((texture, pixels));
                SharedTexture { cell, users: 0 }
            });
            shared.users += 1;
        }
        // Where staging shares blocks of memory with textures, making both in turn would leave each block half empty.
        for (texture, pixels) in new {
            // After a failure it is not known which textures are whole, so the table starts again.
            transfer::upload(context, &texture, pixels).inspect_err(|_| *self = Self::default())?;
        }
        Ok(())
    }

    fn release_textures(&mut self, rows: &[Row]) {
        for entry in rows.iter().flat_map(|row| &row.entries) {
            if let Entry::Texture(pixels) = entry
                && let Some(shared) = self.textures.get_mut(&pixels.identity())
            {
                shared.users -= 1;
                if shared.users == 0 {
                    self.textures.remove(&pixels.identity());
                }
            }
        }
    }

    pub fn bind_group(
        &self,
        context: &Context,
        row: usize,
        group: u32,
        linked: &LinkedProgram,
        program: &GpuProgram,
    ) -> Option<wgpu::BindGroup> {
        let row = self.rows.get(row)?;
        let mut bind_groups = lock(&row.bind_groups);
        if let Some((_, bind_group)) = bind_groups.iter().find(|(key, _)| *key == program.key) {
            return Some(bind_group.clone());
        }
        let entries =
            linked
                .slots
                .iter()
                .zip(0..)
                .filter_map(|(slot, binding)| match slot.source {
                    SlotSource::Column(column) if slot.group == group => {
                        Some(row.cells[column].entry(binding))
                    }
                    _ => None,
                });
        let layout = &program.group_layouts[group as usize];
        let bind_group = context
            .create()
            .create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &entries.collect::<Vec<_>>(),
            });
        bind_groups.push((program.key, bind_group.clone()));
        Some(bind_group)
    }

    pub fn retain_bind_groups(&mut self, programs: &HashSet<u64>) {
        for row in &self.rows {
            lock(&row.bind_groups).retain(|(key, _)| programs.contains(key));
        }
    }
}

fn check_row(
    row: &[Entry],
    columns: &[(&str, Column)],
    profile: &Profile,
) -> Result<(), Diagnostic> {
    let fits = |(entry, (_, column)): (&Entry, &(&str, Column))| match (entry, column) {
        (Entry::Texture(pixels), Column::Texture | Column::Texture3d) => {
            pixels.desc.depth.is_some() == (*column == Column::Texture3d)
        }
        (Entry::View(_), Column::Texture) | (Entry::Sampler(_), Column::Sampler) => true,
        (Entry::Uniform(bytes), Column::Uniform(size)) => bytes.len() as u64 == *size,
        _ => false,
    };
    if row.len() != columns.len() || !row.iter().zip(columns).all(fits) {
        return Err(api_error(
            "a row does not fit its table",
            format!("give an entry for each of {columns:?}"),
        ));
    }
    for entry in row {
        if let Entry::Texture(pixels) = entry {
            profile.check_texture(&pixels.desc)?;
        }
    }
    Ok(())
}

fn write_uniform(context: &Context, label: &str, old: Option<&Cell>, bytes: &[u8]) -> Cell {
    let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
    let buffer = match old {
        Some(Cell::Buffer { buffer, .. }) => buffer.clone(),
        _ => context.buffer(label, bytes.len() as u64, usage),
    };
    context.queue.write_buffer(&buffer, 0, bytes);
    Cell::Buffer {
        buffer,
        offset: 0,
        size: None,
    }
}
