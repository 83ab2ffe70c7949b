//! Vicon CSV: blocks with five header rows each, for the block's name, the rate, names, axes and units.

use super::layout::{Layout, Rotation, Slot, axis, gather};
use super::number::single;
use super::rows::{Row, Rows, after, same};
use super::{Table, frames};
use crate::error::quoted;
use crate::{Error, Format, ReadOptions, Recording};

const BLOCKS: [&str; 3] = ["Trajectories", "Objects", "Segments"];
/// Blocks of forces and computed quantities, some of which have columns X, Y and Z in mm too.
const OTHER_BLOCKS: [&str; 3] = ["Devices", "Joints", "Model Outputs"];

pub(super) fn is_header(row: &Row) -> bool {
    row.begins_with(&["Frame", "Sub Frame"])
}

pub(super) fn read(mut table: Table, options: &ReadOptions) -> Result<Recording, Error> {
    let mut whole: Option<Recording> = None;
    loop {
        let Table { above, header, rows } = &mut table;
        let start = header.start();
        let ends = |row: &Row| row.cell(start).starts_with(char::is_alphabetic) && row.end() == start + 1;
        let is_title = |row: &Row, titles: [&str; 3]| titles.iter().any(|title| row.begins_with(&[title]));
        let title = above.iter().rfind(|row| ends(row));
        let units = rows.next_if(|row| row.cell(start).is_empty()).unwrap_or_default();
        let wanted = title.is_some_and(|title| is_title(title, BLOCKS))
            || (whole.is_none() && !title.is_some_and(|title| is_title(title, OTHER_BLOCKS)) && has_lengths(&units));
        if wanted {
            let layout = layout(above, header, &units, options)?;
            let block = frames::read(layout, header, rows, ends)?;
            match &mut whole {
                Some(whole) => whole.merge(block).map_err(|cause| header.error(cause))?,
                None => whole = Some(block),
            }
        } else if let Some(next) = rows.find(ends) {
            rows.put_back(next);
        }
        if !next_block(above, header, rows)? {
            return whole.ok_or_else(|| header.error("the file has no block of Trajectories, Objects or Segments"));
        }
    }
}

fn has_lengths(units: &Row) -> bool {
    units.filled().any(|(_, unit)| unit.parse::<crate::Unit>().is_ok())
}

/// Reads down to the next block's header. False at the end of the file.
fn next_block(above: &mut Vec<Row>, header: &mut Row, rows: &mut Rows) -> Result<bool, Error> {
    above.clear();
    for row in rows.take(4) {
        if is_header(&row) {
            *header = row;
            return Ok(true);
        }
        above.push(row);
    }
    let Some(title) = above.first() else { return Ok(false) };
    let text = quoted(title.cell(title.start()));
    // Nexus writes the title and the rate of a block that has no data.
    if above.len() <= 2 && OTHER_BLOCKS.iter().any(|block| title.begins_with(&[block])) {
        return Ok(false);
    }
    Err(title.error(format!("{text} is neither a frame nor the start of a whole block")))
}

fn layout(above: &[Row], header: &Row, units: &Row, options: &ReadOptions) -> Result<Layout, Error> {
    let start = header.start();
    let Some(names) = above.last().filter(|names| names.start() >= start + 2) else {
        return Err(header.error("the row of names above this one is missing"));
    };
    let mut layout = Layout::new(Format::ViconCsv, options, header.len());
    layout.frame_column = Some(start);
    layout.recording.rate = above.iter().rev().nth(1).and_then(|row| single(row.cell(start)));

    let mut heading = "";
    let columns = (start + 2..header.len()).filter_map(|column| {
        if !names.cell(column).is_empty() {
            heading = names.cell(column);
        }
        let label = header.cell(column);
        let slot = match after(label, "R") {
            Some(letter) => Slot::Rotation(axis(letter)?),
            None => Slot::Position(axis(after(label, "T").unwrap_or(label))?),
        };
        (!heading.is_empty() && after(heading, "Local Angle").is_none()).then_some((column, heading, slot))
    });
    for group in gather(columns) {
        let (name, kind) = split_heading(group.name);
        let position = group.position().map_err(|cause| header.error(cause))?;
        let rotation = group.rotation(|columns| angles(columns, kind, units.cell(columns[0]), options));
        let rotation = rotation.map_err(|cause| names.error(format!("{}: {cause}", quoted(name))))?;
        let blame = |cause| Error::at_line(units.line.max(header.line), cause);
        layout.add(name, position, units.cell(position[0]), rotation).map_err(blame)?;
    }
    Ok(layout)
}

/// The name and the kind of rotation in "Global Angle (kind) name".
fn split_heading(heading: &str) -> (&str, &str) {
    let Some(rest) = after(heading, "Global Angle") else { return (heading, "") };
    let split = rest.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    split.map_or((rest, ""), |(kind, name)| (name.trim(), kind.trim()))
}

fn angles(columns: [usize; 3], kind: &str, unit: &str, options: &ReadOptions) -> Result<Rotation, String> {
    let order = match kind {
        "" => options.euler_order,
        _ if same(kind, "Helical") => None,
        _ if same(kind, "Quaternion") => return Err("the quaternion lacks its column RW".to_owned()),
        _ => Some(options.order(after(kind, "Euler").unwrap_or(kind))?),
    };
    let degrees = after(unit, "deg").is_some() || unit == "°";
    if !degrees && after(unit, "rad").is_none() {
        return Err(format!("the row of units must give its angles in rad or deg, not {}", quoted(unit)));
    }
    Ok(Rotation::Angles { columns, degrees, order })
}
