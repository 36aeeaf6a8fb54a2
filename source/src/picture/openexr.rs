//! OpenEXR: one layer of colour or of grey, inside the display window.

use std::io::Cursor;

use exr::meta::header::Header;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2};
use image::{Rgb, Rgba};

use super::decoding::{Decoded, Failure, Limits, image_of};

pub(super) const SIGNATURE: &[u8] = &[0x76, 0x2f, 0x31, 0x01];

/// Names for red, green, blue and alpha. The reader needs four that differ, and no file has these.
const ABSENT: [&str; 4] = ["\0r", "\0g", "\0b", "\0a"];

/// The channels that make the picture.
struct Choice {
    names: [String; 4],
    is_grey: bool,
    has_alpha: bool,
}

pub(super) fn decode(bytes: &[u8], limits: Limits) -> Result<Decoded, Failure> {
    let file = exr::block::read(Cursor::new(bytes), false)?;
    let mut all = Vec::new();
    for header in file.headers() {
        all.extend(channel_names(header));
    }
    let flat = || file.headers().iter().filter(|header| !header.deep);
    let choice = flat()
        .find_map(|header| color_channels(&channel_names(header)))
        .or_else(|| flat().find_map(|header| grey_channel(&channel_names(header))))
        .ok_or("it holds only deep data")?;
    let first = &choice.names[0];
    let header = flat().find(|header| channel_names(header).contains(first));
    let header = header.ok_or("it has no channels")?;

    let window = header.shared_attributes.display_window;
    let offset = header.own_attributes.layer_position - window.position;
    let Vec2(width, height) = window.size;
    let size = [width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
    let channels = if choice.has_alpha { 4 } else { 3 };
    limits.check(size, 4 * channels as u64)?;

    let is_grey = choice.is_grey;
    let put = move |samples: &mut Vec<f32>, at: Vec2<usize>, (r, g, b, a): (f32, f32, f32, f32)| {
        let x = at.x().wrapping_add_signed(offset.x() as isize);
        let y = at.y().wrapping_add_signed(offset.y() as isize);
        if x < width && y < height {
            let pixel = if is_grey { [r, r, r, a] } else { [r, g, b, a] };
            samples[channels * (y * width + x)..][..channels].copy_from_slice(&pixel[..channels]);
        }
    };
    let [red, green, blue, alpha] = choice.names.each_ref().map(String::as_str);
    let image = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .specific_channels()
        .required(text(red))
        .optional(text(green), 0.0)
        .optional(text(blue), 0.0)
        .optional(text(alpha), 1.0)
        .collect_pixels(move |_, _| vec![0.0; channels * width * height], put)
        .first_valid_layer()
        .all_attributes()
        .from_chunks(file)?;

    let samples = image.layer_data.channel_data.pixels;
    let mut decoded = Decoded::new(if choice.has_alpha {
        image_of::<Rgba<f32>>(size, samples)?
    } else {
        image_of::<Rgb<f32>>(size, samples)?
    });
    decoded.lacks_blue = !is_grey && !all.iter().any(|name| name == blue);
    for name in &choice.names {
        if let Some(place) = all.iter().position(|other| other == name) {
            all.remove(place);
        }
    }
    if let Some(other) = all.first() {
        let count = all.len();
        decoded.pass_over(
            format!("has {count} more channels than are read, such as `{other}`"),
            "save the layer that you want in a file of its own",
        );
    }
    Ok(decoded)
}

/// Each byte of a name becomes one character, and [`text`] turns it back.
fn channel_names(header: &Header) -> Vec<String> {
    let channels = header.channels.list.iter();
    channels.map(|channel| channel.name.to_string()).collect()
}

fn text(name: &str) -> exr::prelude::Text {
    exr::prelude::Text::new_or_none(name).unwrap_or_default()
}

/// The unnamed layer, or else the one that Blender calls `Combined`, or else the first with red and green.
fn color_channels(names: &[String]) -> Option<Choice> {
    let mut choices = Vec::new();
    for name in names {
        let (layer, channel) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
        let spelling = match channel {
            "R" => ["R", "G", "B", "A"],
            "r" => ["r", "g", "b", "a"],
            "red" => ["red", "green", "blue", "alpha"],
            "X" => ["X", "Y", "Z", "A"],
            _ => continue,
        };
        let wanted = spelling.map(|channel| format!("{layer}{channel}"));
        if names.contains(&wanted[1]) {
            let rank = (
                channel == "X",
                !layer.is_empty(),
                !layer.ends_with("Combined."),
            );
            choices.push((rank, wanted));
        }
    }
    let (_, wanted) = choices.into_iter().min()?;
    Some(Choice {
        has_alpha: names.contains(&wanted[3]),
        names: wanted,
        is_grey: false,
    })
}

/// Luminance, or else the first channel other than alpha, such as a depth or a height.
fn grey_channel(names: &[String]) -> Option<Choice> {
    let grey = names
        .iter()
        .min_by_key(|&name| (name != "Y", name == "A"))?;
    let has_alpha = grey != "A" && names.iter().any(|name| name == "A");
    let mut wanted = ABSENT.map(String::from);
    wanted[0] = grey.clone();
    if has_alpha {
        wanted[3] = "A".into();
    }
    Some(Choice {
        names: wanted,
        is_grey: true,
        has_alpha,
    })
}
