//! Centrelines as CSV: one line for each sample, under a header that names the columns.

use std::collections::HashMap;

use csv::{ReaderBuilder, StringRecord, Trim};
use rod_core::nalgebra::{Quaternion, Vector3};
use rod_files::Error;

use super::Line;

const COLUMNS: [&str; 14] =
    ["model", "scenario", "pose", "tau", "s", "x", "y", "z", "qw", "qx", "qy", "qz", "seconds", "iterations"];
const REQUIRED: [&str; 4] = ["pose", "x", "y", "z"];
/// The header may stand under a title of this many lines.
const MOST_TITLE_LINES: usize = 50;

pub(super) fn read(file: &str, text: &str) -> Result<Vec<Line>, Error> {
    let header = Header::find(text).map_err(|cause| Error::new(file, "", cause))?;
    let (mut lines, mut seen) = (Vec::<Line>::new(), HashMap::new());
    let (mut number, mut counted) = (header.line + 1, 0);
    for record in records(header.body, header.separator) {
        let record = record.map_err(|error| Error::new(file, "", format_args!("is not valid CSV: {error}")))?;
        // The parser's own count of lines stops before the blank ones that it skips.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = header.body.len() - header.body[start..].trim_start_matches('\n').len();
        (number, counted) = (number + header.body[counted..start].matches('\n').count(), start);
        if record.iter().all(str::is_empty) || record.iter().eq(&header.names) {
            continue;
        }
        let cells = Cells { header: &header, record: &record };
        let fault = |cause| Error::new(file, format!("line {number}"), cause);
        let [model, scenario] = ["model", "scenario"].map(|name| cells.text(name).map(String::from));
        let pose = cells.count("pose").and_then(|pose| pose.ok_or("has no `pose`".into())).map_err(fault)?;
        let index = *seen.entry((model.clone(), scenario.clone(), pose)).or_insert_with(|| {
            let names: String =
                [&model, &scenario].into_iter().flatten().map(|name| format!("`{name:.40}`, ")).collect();
            let place = format!("the centreline ({names}pose {pose}) from line {number}");
            lines.push(Line { place, model, scenario, pose, ..Line::default() });
            lines.len() - 1
        });
        cells.add_to(&mut lines[index]).map_err(fault)?;
    }
    Ok(lines)
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

struct Header<'a> {
    line: usize,
    separator: u8,
    names: StringRecord,
    columns: HashMap<&'static str, usize>,
    body: &'a str,
}

impl<'a> Header<'a> {
    fn find(text: &'a str) -> Result<Self, String> {
        let mut body = text;
        for (number, line) in (1..).zip(text.split_inclusive('\n')).take(MOST_TITLE_LINES) {
            body = &body[line.len()..];
            for separator in *b",;\t" {
                // NumPy writes a header as a comment.
                let Some(Ok(names)) = records(line.trim_start_matches('#'), separator).next() else { continue };
                let known = |name: &str| COLUMNS.into_iter().find(|column| column.eq_ignore_ascii_case(name));
                let found: Vec<_> = names.iter().enumerate().filter_map(|(i, name)| Some((known(name)?, i))).collect();
                let columns: HashMap<_, _> = found.iter().copied().collect();
                if !REQUIRED.iter().all(|name| columns.contains_key(name)) {
                    continue;
                }
                return match found.iter().find(|(name, i)| columns[name] != *i) {
                    Some((name, _)) => Err(format!("has the column `{name}` twice in line {number}")),
                    None => Ok(Self { line: number, separator, names, columns, body }),
                };
            }
        }
        Err(if text.trim().is_empty() { "is empty" } else { "has no header with the columns `pose`, `x`, `y` and `z`" }
            .into())
    }
}

/// One line of the file. Errors continue a sentence about it.
struct Cells<'a> {
    header: &'a Header<'a>,
    record: &'a StringRecord,
}

impl Cells<'_> {
    fn add_to(&self, line: &mut Line) -> Result<(), String> {
        let width = self.header.names.len();
        if self.record.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(format!("has {} cells, and the header has {width}", self.record.len()));
        }
        line.seconds = line.seconds.or(self.number("seconds")?);
        line.iterations = line.iterations.or(self.count("iterations")?);
        let Some(point) = self.together(["x", "y", "z"])? else { return Ok(()) };
        line.points.push(Vector3::from(point));
        line.quaternions
            .extend(self.together(["qw", "qx", "qy", "qz"])?.map(|[w, x, y, z]| Quaternion::new(w, x, y, z)));
        for (name, places) in [("tau", &mut line.tau), ("s", &mut line.arc_length)] {
            if self.header.columns.contains_key(name) {
                places.get_or_insert_default().push(self.number(name)?.ok_or_else(|| absent(name))?);
            }
        }
        Ok(())
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.record.get(*self.header.columns.get(name)?).filter(|text| !text.is_empty())
    }

    /// A blank or NaN is no number.
    fn number(&self, name: &str) -> Result<Option<f64>, String> {
        let Some(text) = self.text(name) else { return Ok(None) };
        match text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse::<f64>()) {
            Ok(value) if value.is_nan() => Ok(None),
            Ok(value) if value.abs() < 1e12 => Ok(Some(value)),
            _ => Err(format!("must have a number of ordinary size under `{name}`, not `{text:.40}`")),
        }
    }

    fn count(&self, name: &str) -> Result<Option<usize>, String> {
        match self.number(name)? {
            Some(value) if value < 0.0 || value.fract() != 0.0 => {
                Err(format!("must have a whole number from 0 up under `{name}`, not {value}"))
            }
            value => Ok(value.map(|value| value as usize)),
        }
    }

    /// The numbers of a vector, which are all there or all absent.
    fn together<const N: usize>(&self, names: [&str; N]) -> Result<Option<[f64; N]>, String> {
        let numbers = names.iter().map(|name| self.number(name)).collect::<Result<Vec<_>, _>>()?;
        match numbers.iter().position(Option::is_none) {
            Some(_) if numbers.iter().all(Option::is_none) => Ok(None),
            Some(i) => Err(absent(names[i])),
            None => Ok(Some(std::array::from_fn(|i| numbers[i].unwrap_or_default()))),
        }
    }
}

fn absent(column: &str) -> String {
    format!("has no number under `{column}`")
}
