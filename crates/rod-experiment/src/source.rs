//! The keys that say where the recordings are and how to read them.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use rod_files::{Error, Node};
use rod_mocap::{ReadOptions, Recording};
use serde_json::Value;

pub(crate) const KEYS: [&str; 5] = [FILES[0], FILES[1], "units", "euler_order", "duplicates"];
const FILES: [&str; 2] = ["recording", "gripper_recording"];

/// The recording, with the second one joined to it, and the files that they came from.
pub(crate) fn read(root: &Node<'_>, folder: &Path) -> Result<(Recording, Vec<PathBuf>), Error> {
    let mut files = Vec::new();
    let mut load = |name: &Node<'_>, options| {
        let file = folder.join(name.text()?);
        let recording = Recording::read(&file, &options);
        files.push(file);
        recording.map_err(|cause| name.error(format_args!("is not usable: {cause}")))
    };
    let mut recording = load(&root.require(FILES[0])?, options(&[root])?)?;
    if let Some(second) = root.get(FILES[1]) {
        let name = if second.value().is_object() {
            second.only(&[&["file", "time_offset"], &KEYS[2..]].concat())?;
            second.require("file")?
        } else {
            second.clone()
        };
        let offset = second.optional("time_offset", Node::number)?.unwrap_or(0.0);
        let joined = recording.join(load(&name, options(&[&second, root])?)?, offset);
        recording = joined.map_err(|cause| second.error(format_args!("does not match `recording`: {cause}")))?;
    }
    Ok((recording, files))
}

/// Makes the names of `files` in an experiment's tree relative to another folder.
pub(crate) fn relocate(tree: &mut Value, files: &[PathBuf], folder: &Path) {
    let whole = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.to_owned());
    for (key, file) in FILES.into_iter().zip(files) {
        let file = whole(file);
        let name = pathdiff::diff_paths(&file, whole(folder)).unwrap_or(file);
        let place = if tree[key].is_object() { &mut tree[key]["file"] } else { &mut tree[key] };
        *place = name.to_string_lossy().into();
    }
}

/// Each option comes from the first of the tables that has it.
fn options(tables: &[&Node<'_>]) -> Result<ReadOptions, Error> {
    fn word<T: FromStr<Err = String>>(tables: &[&Node<'_>], key: &str) -> Result<Option<T>, Error> {
        let node = tables.iter().find_map(|table| table.get(key));
        node.map(|node| node.text()?.parse().map_err(|cause| node.error(cause))).transpose()
    }
    Ok(ReadOptions::default()
        .with_units(word(tables, "units")?)
        .with_euler_order(word(tables, "euler_order")?)
        .with_duplicates(word(tables, "duplicates")?))
}
