//! The text of JSON and CSV output, in parts that can be made in any order and joined.

use std::io::{self, Write};

use rod_core::Wrench;
use rod_core::nalgebra::Vector3;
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
const WRENCH_COLUMNS: [&str; 7] = [
    "internal_wrench_mx",
    "internal_wrench_my",
    "internal_wrench_mz",
    "internal_wrench_fx",
    "internal_wrench_fy",
    "internal_wrench_fz",
    "tension",
];
const CONTACT_COLUMNS: [&str; 3] = ["contact_fx", "contact_fy", "contact_fz"];

pub(super) struct Layout {
    pub(super) model: String,
    pub(super) samples: Samples,
    pub(super) stable_shapes: bool,
    pub(super) contact: bool,
}

impl Layout {
    pub(super) fn head(&self, format: Format) -> String {
        let (model, shape) = (serde_json::json!(self.model), if self.stable_shapes { "shape," } else { "" });
        match format {
            Format::Json => format!("{{\"format\":{FORMAT},\"model\":{model},\"solutions\":["),
            Format::Csv => format!("pose,{shape}status,{}\n", self.columns().join(",")),
        }
    }

    pub(super) fn foot(&self, format: Format) -> &'static str {
        if format == Format::Json { "\n]}\n" } else { "" }
    }

    /// The records of the poses from `first` on.
    pub(super) fn records(&self, format: Format, first: usize, records: &[Record]) -> io::Result<Vec<u8>> {
        let mut text = Vec::with_capacity(records.len() * (1024 + 320 * self.samples.count()));
        (first..).zip(records).try_for_each(|(pose, record)| self.record(&mut text, format, pose, record))?;
        Ok(text)
    }

    fn record(&self, text: &mut Vec<u8>, format: Format, pose: usize, record: &Record) -> io::Result<()> {
        if format == Format::Json {
            text.write_all(if pose == 0 { b"\n" } else { b",\n" })?;
            return Ok(serde_json::to_writer(text, &record.sampled(self.samples))?);
        }
        let start = format!("{pose},{}{}", if self.stable_shapes { "0," } else { "" }, record.status());
        match &record.outcome {
            Ok(solved) => self.lines(text, &start, solved)?,
            Err(_) => writeln!(text, "{start}{}", ",".repeat(self.columns().len()))?,
        }
        for (rank, solved) in (1..).zip(record.stable_shapes.iter().flatten().flatten()) {
            self.lines(text, &format!("{pose},{rank},converged"), solved)?;
        }
        Ok(())
    }

    fn columns(&self) -> Vec<&'static str> {
        let wrenches: &[_] = if self.samples.has_wrenches() { &WRENCH_COLUMNS } else { &[] };
        [&SAMPLE_COLUMNS[..], wrenches, if self.contact { &CONTACT_COLUMNS } else { &[] }].concat()
    }

    /// For each sample, the sum of the contact forces that are nearest to it. Empty if the rig has no contact.
    fn contact_forces(&self, solved: &Solved) -> Vec<Vector3<f64>> {
        let count = self.samples.count();
        let mut forces = vec![Vector3::zeros(); if self.contact { count } else { 0 }];
        for contact in &solved.contacts {
            let nearest = (contact.at / solved.shape.length() * (count - 1) as f64).round() as usize;
            forces[nearest.min(count - 1)] += contact.force;
        }
        forces
    }

    fn lines(&self, text: &mut Vec<u8>, start: &str, solved: &Solved) -> io::Result<()> {
        let contact_forces = self.contact_forces(solved);
        for (i, (tau, section)) in solved.shape.samples(self.samples.count()).enumerate() {
            let (r, q) = (section.pose.translation, section.pose.rotation);
            let Wrench { moment: m, force: n } = section.wrench;
            let wrench = self.samples.has_wrenches().then(|| [m.x, m.y, m.z, n.x, n.y, n.z, section.tension()]);
            text.write_all(start.as_bytes())?;
            let optional = wrench.iter().flatten().chain(contact_forces.get(i).into_iter().flatten());
            for number in [tau, r.x, r.y, r.z, q.w, q.i, q.j, q.k].iter().chain(&section.strain).chain(optional) {
                text.push(b',');
                serde_json::to_writer(&mut *text, number)?;
            }
            text.push(b'\n');
        }
        Ok(())
    }
}
