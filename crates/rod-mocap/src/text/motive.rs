//! OptiTrack Motive CSV: a row of keys and values, then rows for each column's type, name, ID, quantity and axis.

use std::collections::HashSet;

use super::layout::{Layout, Rotation, Slot, axis, gather};
use super::number::single;
use super::rows::{Row, after, same};
use super::{Table, frames};
use crate::{Error, Format, ReadOptions, Recording};

pub(super) fn is_header(above: &[Row], row: &Row) -> bool {
    row.begins_with(&["Frame"])
        && after(row.cell(row.start() + 1), "Time").is_some()
        && above.last().is_some_and(|quantities| quantities.column_of("Position").is_some())
}

pub(super) fn read(table: Table, options: &ReadOptions) -> Result<Recording, Error> {
    let header = &table.header;
    let nothing = Row::default();
    let keys = table.keyed("Format Version").unwrap_or(&nothing);
    let blame = |cause| Error::at_line(keys.line.max(1), cause);
    // Older versions leave the rows unlabelled, and newer ones add a row of parents.
    let is_type = |cell: &str| ["Marker", "Rigid Body", "Bone"].iter().any(|kind| after(cell, kind).is_some());
    let types = table.above.iter().position(|row| row.line > keys.line && is_type(row.cell(header.start() + 2)));
    let Some([types, names, .., quantities]) = types.map(|first| &table.above[first..]) else {
        return Err(header.error("the rows of types and names above this one are missing"));
    };

    let mut layout = Layout::new(Format::MotiveCsv, options, header.len().max(types.len()));
    layout.frame_and_time_at(header.start());
    layout.recording.rate = single(keys.value_of("Export Frame Rate"));
    layout.stated_frames = single(keys.value_of("Total Exported Frames"));
    if same(keys.value_of("Coordinate Space"), "Local") && types.column_of("Bone").is_some() {
        return Err(blame("bones are relative to their parents: export with global coordinates".to_owned()));
    }

    let groups = |kinds: &[&str]| {
        gather(header.filled().filter_map(|(column, letter)| {
            let slot = match quantities.cell(column) {
                quantity if same(quantity, "Position") => Slot::Position(axis(letter)?),
                quantity if same(quantity, "Rotation") => Slot::Rotation(axis(letter)?),
                _ => return None,
            };
            kinds.iter().any(|kind| same(kind, types.cell(column))).then_some((column, names.cell(column), slot))
        }))
    };
    let measured = groups(&["Marker"]);
    let known: HashSet<_> = measured.iter().map(|group| group.name).collect();
    if groups(&["Rigid Body Marker", "Bone Marker"]).iter().any(|group| !known.contains(group.name)) {
        let warning = "markers that the file has only as expected positions (Rigid Body Marker) are left out; \
                       export with Markers turned on for the measured ones";
        layout.recording.warnings.push(warning.to_owned());
    }
    for group in groups(&["Rigid Body", "Bone"]).iter().chain(&measured) {
        let position = group.position().map_err(|cause| header.error(cause))?;
        let rotation = group.rotation(|columns| match keys.value_of("Rotation Type") {
            kind if same(kind, "Quaternion") => Err("the quaternions lack their column W".to_owned()),
            kind => Ok(Rotation::Angles { columns, degrees: true, order: Some(options.order(kind)?) }),
        });
        layout.add(group.name, position, keys.value_of("Length Units"), rotation.map_err(blame)?).map_err(blame)?;
    }
    let Table { header, mut rows, .. } = table;
    frames::read(layout, &header, &mut rows, |_| false)
}
