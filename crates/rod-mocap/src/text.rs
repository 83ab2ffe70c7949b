//! The text formats. Each reads its header into a [`layout::Layout`], and [`frames`] reads the rows for all of them.

mod frames;
mod layout;
mod motive;
mod number;
mod plain;
mod qualisys;
mod rows;
mod trc;
mod vicon;

use crate::{Error, ReadOptions, Recording};
use rows::{Row, Rows};

/// The rows down to a header, and the rest of the file.
struct Table<'a> {
    above: Vec<Row>,
    header: Row,
    rows: Rows<'a>,
}

impl Table<'_> {
    /// The nearest row above the header that begins with `key`.
    fn keyed(&self, key: &str) -> Option<&Row> {
        self.above.iter().rfind(|row| row.begins_with(&[key]))
    }
}

type Reader = fn(Table<'_>, &ReadOptions) -> Result<Recording, Error>;

pub(crate) fn read(bytes: Vec<u8>, options: &ReadOptions) -> Result<Recording, Error> {
    const SEPARATORS: [u8; 4] = *b"\t;,|";
    /// Qualisys writes a line above its header for each event.
    const MOST_ROWS_ABOVE: usize = 1000;

    let text = rod_text::decode(bytes).map_err(|cause| Error::new(format!("the file {cause}")))?;
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty"));
    }
    // Plain CSV comes last, because a vendor's row of names can look like its header: base_x, base_y, base_z.
    for recognise in [vendor, |_: &[Row], row: &Row| plain::is_header(row).then_some(plain::read as Reader)] {
        for separator in SEPARATORS {
            let (mut above, mut rows) = (Vec::new(), Rows::new(&text, separator));
            while let Some(header) = rows.next().filter(|_| above.len() < MOST_ROWS_ABOVE) {
                if let Some(reader) = recognise(&above, &header) {
                    return reader(Table { above, header, rows }, options);
                }
                above.push(header);
            }
        }
    }
    Err(Error::at_line(
        1,
        "found no header of a Vicon CSV, Motive CSV, Qualisys TSV, TRC or C3D file, nor the columns \
         NAME_x, NAME_y and NAME_z of a plain CSV file; the file is of another kind, or cut short",
    ))
}

fn vendor(above: &[Row], row: &Row) -> Option<Reader> {
    if vicon::is_header(row) {
        Some(vicon::read)
    } else if trc::is_header(above, row) {
        Some(trc::read)
    } else if motive::is_header(above, row) {
        Some(motive::read)
    } else if qualisys::is_header(row) {
        Some(qualisys::read)
    } else {
        None
    }
}
