//! Qualisys 3D TSV: optional rows of keys and values, then `Frame`, `Time`, `NAME X`, `NAME Y`, `NAME Z`.
//! The row of headings is optional where `MARKER_NAMES` stands above, and so are the frame and the time.

use super::layout::{Group, Layout, Slot, axis, gather};
use super::number::single;
use super::rows::Row;
use super::{Table, frames, plain};
use crate::{Error, Format, ReadOptions, Recording, Unit};

pub(super) fn is_header(row: &Row) -> bool {
    row.begins_with(&["MARKER_NAMES"])
        || (row.begins_with(&["Frame", "Time"]) && has_markers(row) && !plain::is_header(row))
}

pub(super) fn read(mut table: Table, options: &ReadOptions) -> Result<Recording, Error> {
    let value = |key| table.keyed(key).and_then(|row| single(row.value_of(key)));
    let (rate, stated_frames) = (value("FREQUENCY"), value("NO_OF_FRAMES"));
    let Table { header, rows, .. } = &mut table;
    let start = header.start();
    while header.begins_with(&["MARKER_NAMES"])
        && let Some(row) = rows.next_if(|row| has_markers(row) || row.cell(start).starts_with(char::is_alphabetic))
    {
        if has_markers(&row) {
            *header = row;
        }
    }

    // QTM writes millimetres without saying so.
    let options = options.with_units(options.units.unwrap_or(Unit::Millimetre));
    let mut layout = Layout::new(Format::QualisysTsv, &options, header.len());
    (layout.recording.rate, layout.stated_frames) = (rate, stated_frames);
    if header.begins_with(&["MARKER_NAMES"]) {
        let names: Vec<_> = header.filled().skip(1).map(|(_, name)| name).collect();
        let first = rows.next().ok_or_else(|| header.error("no frame follows the names; the file may be cut short"))?;
        let cells = start + 3 * names.len();
        let lead = match [first.end(), first.len()].map(|count| count.checked_sub(cells)) {
            [Some(0), _] | [None, Some(0 | 1)] => 0,
            [Some(2), _] | [_, Some(2 | 3)] => 2,
            _ => return Err(first.error(format!("{} cells do not fit {} markers", first.end() - start, names.len()))),
        };
        rows.put_back(first);
        if lead == 2 {
            layout.frame_and_time_at(start);
        }
        layout.width = cells + lead;
        for (name, x) in names.into_iter().zip((start + lead..).step_by(3)) {
            layout.add(name, [x, x + 1, x + 2], "", None).map_err(|cause| header.error(cause))?;
        }
    } else {
        if header.begins_with(&["Frame", "Time"]) {
            layout.frame_and_time_at(start);
        }
        for group in groups(header) {
            let added = group.position().and_then(|position| layout.add(group.name, position, "", None));
            added.map_err(|cause| header.error(cause))?;
        }
    }
    frames::read(layout, header, rows, |_| false)
}

fn has_markers(row: &Row) -> bool {
    groups(row).iter().any(|group| group.position().is_ok())
}

fn groups(header: &Row) -> Vec<Group<'_>> {
    gather(header.filled().filter_map(|(column, heading)| {
        let (name, letter) = heading.rsplit_once(' ')?;
        Some((column, name.trim(), Slot::Position(axis(letter).filter(|&axis| axis < 3)?)))
    }))
}
