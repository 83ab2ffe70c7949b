//! Plain CSV: `NAME_x`, `NAME_y`, `NAME_z`, each perhaps with a unit in brackets or in the row below.
//! With `NAME_qx`, `NAME_qy`, `NAME_qz` and `NAME_qw` the name is also a body.

use super::layout::{Group, Layout, Slot, axis, gather};
use super::rows::{Row, after, same};
use super::{Table, frames};
use crate::{Error, Format, ReadOptions, Recording, Unit};

/// What a spreadsheet calls the rows that it adds below a table.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

pub(super) fn is_header(row: &Row) -> bool {
    groups(row).iter().any(|group| group.position().is_ok())
}

pub(super) fn read(Table { header, mut rows, .. }: Table, options: &ReadOptions) -> Result<Recording, Error> {
    let mut layout = Layout::new(Format::PlainCsv, options, header.len());
    for (column, heading) in header.filled() {
        let (name, unit) = split_unit(heading);
        let is = |names: &[&str]| names.iter().any(|known| same(name, known));
        if is(&["frame", "frame#", "frame number"]) {
            layout.frame_column = Some(column);
        } else if is(&["time ms"]) || (is(&["time", "t"]) && same(unit, "ms")) {
            layout.time_column = Some((column, 1000.0));
        } else if is(&["time", "t", "time s"]) && ["", "s", "sec", "seconds"].iter().any(|known| same(unit, known)) {
            layout.time_column = Some((column, 1.0));
        }
    }
    let groups = groups(&header);
    let lengths: Vec<_> = groups.iter().filter_map(|group| group.position().ok()).flatten().collect();
    let unit_in = |row: &Row, column| row.cell(column).trim_matches(['(', ')', '[', ']']).to_owned();
    let is_units = |row: &Row| lengths.iter().any(|&column| unit_in(row, column).parse::<Unit>().is_ok());
    let units_row = rows.next_if(is_units).unwrap_or_default();
    for group in groups {
        let position = match group.position() {
            Ok(position) => position,
            Err(cause) => {
                layout.recording.warnings.push(format!("{cause}, and is left out"));
                continue;
            }
        };
        let units = position.map(|column| match split_unit(header.cell(column)).1 {
            "" => unit_in(&units_row, column),
            unit => unit.to_owned(),
        });
        if units.iter().any(|unit| !same(unit, &units[0])) {
            return Err(header.error(format!("columns {:?} differ in their units", position.map(|column| column + 1))));
        }
        layout.add(group.name, position, &units[0], None).map_err(|cause| header.error(cause))?;
        if let Ok(rotation @ Some(_)) = group.rotation(|_| Err(String::new())) {
            layout.add(group.name, position, &units[0], rotation).map_err(|cause| header.error(cause))?;
        }
    }
    let is_summary = |row: &Row| SUMMARIES.iter().any(|word| row.begins_with(&[word]));
    let mut recording = frames::read(layout, &header, &mut rows, is_summary)?;
    while let Some(row) = rows.next_if(is_summary) {
        recording.warnings.push(format!("line {} sums up the others, and is left out", row.line));
    }
    rows.next().map_or(Ok(recording), |row| Err(row.error("a frame follows the row that sums up the frames")))
}

fn groups(header: &Row) -> Vec<Group<'_>> {
    gather(header.filled().filter_map(|(column, heading)| {
        let (heading, unit) = split_unit(heading);
        let (name, suffix) = heading.rsplit_once('_')?;
        let slot = match after(suffix, "q") {
            Some(letter) => Slot::Rotation(axis(letter)?),
            // Forces and velocities have three columns too.
            None if !unit.is_empty() && unit.parse::<Unit>().is_err() => return None,
            None => Slot::Position(axis(suffix).filter(|&axis| axis < 3)?),
        };
        Some((column, name.trim(), slot))
    }))
}

/// A heading and the unit in brackets after it, without the `# ` that NumPy writes before a header.
fn split_unit(heading: &str) -> (&str, &str) {
    let heading = heading.strip_prefix("# ").unwrap_or(heading);
    let split = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    split.map_or((heading, ""), |(name, unit)| (name.trim(), unit.trim()))
}
