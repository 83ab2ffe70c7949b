//! TRC: a title, a row of keys above a row of their values, the markers' names, and `X1`, `Y1`, `Z1`, ….

use super::layout::Layout;
use super::number::single;
use super::rows::Row;
use super::{Table, frames, plain};
use crate::{Error, Format, ReadOptions, Recording};

pub(super) fn is_header(above: &[Row], row: &Row) -> bool {
    row.begins_with(&["Frame#", "Time"])
        && (above.iter().any(|keys| keys.column_of("DataRate").is_some()) || !plain::is_header(row))
}

pub(super) fn read(Table { above, header, mut rows }: Table, options: &ReadOptions) -> Result<Recording, Error> {
    let keyed = above.array_windows().rfind(|[keys, _]| keys.column_of("DataRate").is_some());
    let value = |key| keyed.and_then(|[keys, values]| Some(values.cell(keys.column_of(key)?))).unwrap_or("");
    let start = header.start();
    // Some writers put the names side by side, not each above its first column.
    let names: Vec<_> = header.filled().skip(2).collect();
    let spaced = names.iter().all(|(column, _)| (column - start - 2) % 3 == 0);
    let columns = names.iter().enumerate().map(|(i, &(column, _))| if spaced { column } else { start + 2 + 3 * i });

    let axes = rows.next_if(|row| single(row.cell(start)).is_none()).unwrap_or_default();
    let width = columns.clone().next_back().map_or(0, |last| last + 3);
    if axes.end() > width && !spaced {
        return Err(header.error("the names do not stand above their columns X, Y and Z"));
    }
    let mut layout = Layout::new(Format::Trc, options, width.max(axes.end()));
    layout.frame_and_time_at(start);
    layout.recording.rate = single(value("DataRate"));
    layout.stated_frames = single(value("NumFrames"));
    for (&(_, name), x) in names.iter().zip(columns) {
        let added = layout.add(name, [x, x + 1, x + 2], value("Units"), None);
        added.map_err(|cause| keyed.map_or(&header, |[_, values]| values).error(cause))?;
    }
    frames::read(layout, &header, &mut rows, |_| false)
}
