//! The text of JSON and CSV output, in parts that can be made in any order and joined.

use std::io::{self, Write};

use rod_files::{FORMAT, Record, Samples, Solved};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Json,
    Csv,
}

const SAMPLE_COLUMNS: [&str; 14] = [
    "tau",
    "x",
    "y",
    "z",
    "qw",
    "qx",
    "qy",
    "qz",
    "twist",
    "curvature_y",
    "curvature_z",
    "stretch",
    "shear_y",
    "shear_z",
];

pub(super) struct Layout {
    pub(super) model: String,
    pub(super) samples: Samples,
    pub(super) stable_shapes: bool,
}

impl Layout {
    pub(super) fn head(&self, format: Format) -> String {
        let (model, shape) = (serde_json::json!(self.model), if self.stable_shapes { "shape," } else { "" });
        match format {
            Format::Json => format!("{{\"format\":{FORMAT},\"model\":{model},\"solutions\":["),
            Format::Csv => format!("pose,{shape}status,{}\n", SAMPLE_COLUMNS.join(",")),
        }
    }

    pub(super) fn foot(&self, format: Format) -> &'static str {
        if format == Format::Json { "\n]}\n" } else { "" }
    }

    pub(super) fn record(&self, format: Format, pose: usize, record: &Record) -> io::Result<Vec<u8>> {
        let mut text = Vec::with_capacity(1024 + 320 * self.samples.count());
        if format == Format::Json {
            text.write_all(if pose == 0 { b"\n" } else { b",\n" })?;
            serde_json::to_writer(&mut text, &record.sampled(self.samples))?;
            return Ok(text);
        }
        let start = format!("{pose},{}{}", if self.stable_shapes { "0," } else { "" }, record.status());
        match &record.outcome {
            Ok(solved) => self.lines(&mut text, &start, solved)?,
            Err(_) => writeln!(text, "{start}{}", ",".repeat(SAMPLE_COLUMNS.len()))?,
        }
        for (rank, solved) in (1..).zip(record.stable_shapes.iter().flatten().flatten()) {
            self.lines(&mut text, &format!("{pose},{rank},converged"), solved)?;
        }
        Ok(text)
    }

    fn lines(&self, text: &mut Vec<u8>, start: &str, solved: &Solved) -> io::Result<()> {
        for (tau, section) in solved.shape.samples(self.samples.count()) {
            let (r, q) = (section.pose.translation, section.pose.rotation);
            text.write_all(start.as_bytes())?;
            for number in [tau, r.x, r.y, r.z, q.w, q.i, q.j, q.k].iter().chain(&section.strain) {
                text.push(b',');
                serde_json::to_writer(&mut *text, number)?;
            }
            text.push(b'\n');
        }
        Ok(())
    }
}
