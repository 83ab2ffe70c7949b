//! The rows of frames below a header.

use nalgebra::{Isometry3, Point3, Quaternion, UnitQuaternion, Vector3};

use super::layout::{Item, Layout, Rotation};
use super::number::{Numbers, single};
use super::rows::{Row, Rows};
use crate::error::quoted;
use crate::{Error, Format, Recording, Track};

/// Reads rows to the end of the file, or to the first for which `ends` holds, which is left unread.
pub(super) fn read(
    mut layout: Layout,
    header: &Row,
    rows: &mut Rows,
    ends: impl Fn(&Row) -> bool,
) -> Result<Recording, Error> {
    Recording::admit_tracks(layout.items.len()).map_err(|cause| header.error(cause))?;
    // A row that is a frame number alone then costs nothing for the items that it leaves out.
    let mut order: Vec<_> = (0..layout.items.len()).map(|i| (span(&layout.items[i]), i)).collect();
    order.sort_unstable();
    let needed = order.iter().map(|&((_, last), _)| last + 1).max().unwrap_or(0);
    let mut markers: Vec<_> = layout.items.iter().map(|item| Track::new(item.name.clone())).collect();
    let mut bodies: Vec<_> = layout.items.iter().map(|item| Track::new(item.name.clone())).collect();

    let format = layout.recording.format;
    let mut cells = Cells { numbers: Numbers::default(), zeros_are_gaps: format == Format::QualisysTsv, partial: None };
    let (mut numbers, mut times) = (Clock::new(layout.frame_column.map(|c| (c, 1.0))), Clock::new(layout.time_column));
    let (mut row, mut frame, mut ragged) = (Row::default(), 0, false);
    while rows.advance(&mut row) {
        if row.cell(0).starts_with('#') && (row.end() == 1 || row.cell(0).starts_with("# ")) {
            continue;
        }
        if ends(&row) {
            rows.put_back(row);
            break;
        }
        if frame == Recording::MAX_FRAMES {
            return Err(row.error(format!("there are more than {frame} frames, which is the limit")));
        }
        if row.len() > layout.width && row.end() > layout.width {
            return Err(row.error(format!("the row has {} cells and the header {}", row.end(), layout.width)));
        }
        if row.len() < needed {
            if row.unterminated && !ragged {
                return Err(row.error(format!("the file is cut short after {} of {needed} cells", row.len())));
            }
            if format == Format::PlainCsv && row.end() == 1 && single(row.cell(0)).is_none() {
                return Err(row.error(format!("{} is not a row of the table", quoted(row.cell(0)))));
            }
            ragged = true;
        }
        if let Some(cell) = numbers.read(&row).filter(|_| format != Format::PlainCsv) {
            return Err(row.error(format!("{} is not a frame number", quoted(cell))));
        }
        times.read(&row);
        for &(_, i) in order.iter().take_while(|&&((first, _), _)| first < row.len()) {
            let item = &layout.items[i];
            let position = cells.position(&row, item)?;
            match item.rotation {
                None => position.into_iter().for_each(|position| markers[i].push(frame, position)),
                Some(rotation) => {
                    if let Some((position, rotation)) = position.zip(cells.rotation(&row, item, rotation)?) {
                        bodies[i].push(frame, Isometry3::from_parts(position.into(), rotation));
                    }
                }
            }
        }
        frame += 1;
    }

    let recording = &mut layout.recording;
    for ((item, marker), body) in layout.items.iter().zip(markers).zip(bodies) {
        if item.rotation.is_some() { recording.bodies.push(body) } else { recording.markers.push(marker) }
    }
    (recording.frames, recording.numbers, recording.times) = (frame, numbers.finish(), times.finish());
    if frame == 0 {
        return Err(header.error("no frame follows the header; the file may be cut short"));
    }
    if let Some(stated) = layout.stated_frames.filter(|&stated| stated > frame as f64) {
        recording.warnings.push(format!("the header counts {stated} frames and the file holds {frame}"));
    }
    if let Some(line) = cells.partial {
        recording.warnings.push(format!("values with a coordinate missing are taken for gaps, first on line {line}"));
    }
    Ok(layout.recording)
}

/// An item's first and last column.
fn span(item: &Item) -> (usize, usize) {
    let rotation = match &item.rotation {
        Some(Rotation::Quaternion(columns)) => &columns[..],
        Some(Rotation::Angles { columns, .. }) => columns,
        None => &[],
    };
    item.position.iter().chain(rotation).fold((usize::MAX, 0), |(first, last), &c| (first.min(c), last.max(c)))
}

/// A column of frame numbers or times, which is dropped unless every row has one.
struct Clock {
    column: Option<(usize, f64)>,
    values: Vec<f64>,
}

impl Clock {
    fn new(column: Option<(usize, f64)>) -> Self {
        Self { column, values: Vec::new() }
    }

    /// Returns the cell if it is no number.
    fn read<'a>(&mut self, row: &'a Row) -> Option<&'a str> {
        let (column, divisor) = self.column?;
        let value = single(row.cell(column));
        self.values.extend(value.map(|value| value / divisor));
        self.column = value.and(self.column);
        value.is_none().then(|| row.cell(column))
    }

    fn finish(self) -> Option<Vec<f64>> {
        self.column.and(Some(self.values))
    }
}

struct Cells {
    numbers: Numbers,
    zeros_are_gaps: bool,
    /// The first line with some of a value's numbers but not all.
    partial: Option<usize>,
}

impl Cells {
    fn position(&mut self, row: &Row, item: &Item) -> Result<Option<Point3<f64>>, Error> {
        let values = self.values(row, item, item.position)?.filter(|xyz| !self.zeros_are_gaps || *xyz != [0.0; 3]);
        Ok(values.map(|xyz| Point3::from(xyz) / item.unit.per_metre()))
    }

    fn rotation(&mut self, row: &Row, item: &Item, kind: Rotation) -> Result<Option<UnitQuaternion<f64>>, Error> {
        match kind {
            Rotation::Angles { columns, degrees, order } => Ok(self.values(row, item, columns)?.map(|angles| {
                let angles = Vector3::from(if degrees { angles.map(f64::to_radians) } else { angles });
                order.map_or_else(|| UnitQuaternion::new(angles), |order| order.rotation(angles))
            })),
            // A quaternion of zeros is how trackers write a body that they have lost.
            Rotation::Quaternion(columns) => match self.values(row, item, columns)?.map(Quaternion::from) {
                Some(q) if (q.norm() - 1.0).abs() < 0.02 => Ok(Some(UnitQuaternion::new_normalize(q))),
                Some(q) if q.norm() > 0.0 => {
                    Err(row.error(format!("the quaternion of {} has length {:.3}", quoted(&item.name), q.norm())))
                }
                _ => Ok(None),
            },
        }
    }

    fn values<const N: usize>(
        &mut self,
        row: &Row,
        item: &Item,
        columns: [usize; N],
    ) -> Result<Option<[f64; N]>, Error> {
        let (mut values, mut found) = ([0.0; N], 0);
        for (value, column) in values.iter_mut().zip(columns) {
            let blame = |cause| row.error(format!("column {} ({}): {cause}", column + 1, quoted(&item.name)));
            if let Some(number) = self.numbers.read(row.cell(column)).map_err(blame)? {
                *value = number;
                found += 1;
            }
        }
        if 0 < found && found < N {
            let cut = |column| column >= row.len() || (row.unterminated && column >= row.end());
            if columns.into_iter().any(cut) {
                return Err(row.error(format!("the row is cut short in the middle of {}", quoted(&item.name))));
            }
            self.partial.get_or_insert(row.line);
        }
        Ok((found == N).then_some(values))
    }
}
