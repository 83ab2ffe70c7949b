//! Two recordings of one trial put on the same frames.

use std::collections::HashSet;

use crate::error::quoted;
use crate::{Error, Recording, Track};

/// Where a frame lies in another recording: at a frame there, or this share of the way from it to the next.
type Place = Option<(usize, f64)>;

impl Recording {
    /// Adds the markers and bodies of another recording of the same trial, such as a robot's log, on this one's frames.
    ///
    /// Frames are matched by time if both have times, with `time_offset` seconds added to the other's and linear
    /// interpolation between its frames. Otherwise they are matched by frame number, and failing that by row.
    /// A gap is never interpolated over. Of two tracks with one name, this recording's is kept.
    ///
    /// # Errors
    /// If the frames cannot be matched.
    pub fn join(mut self, mut other: Self, time_offset: f64) -> Result<Self, Error> {
        let places: Vec<Place> = match ((&self.times, &other.times), (&self.numbers, &other.numbers)) {
            ((Some(own), Some(theirs)), _) => locate(own, theirs, time_offset, "times")?,
            _ if time_offset != 0.0 => return Err(Error::new("`time_offset` needs times in both files")),
            (_, (Some(own), Some(theirs))) => {
                let places = locate(own, theirs, 0.0, "frame numbers")?;
                places.into_iter().map(|place| place.filter(|&(_, share)| share == 0.0)).collect()
            }
            _ if self.frames == other.frames => (0..self.frames).map(|frame| Some((frame, 0.0))).collect(),
            _ => {
                return Err(Error::new(format!(
                    "the files have {} and {} rows, and no times or frame numbers to match them by: \
                     give both a column `time` or `frame`",
                    self.frames, other.frames
                )));
            }
        };
        self.warnings.append(&mut other.warnings);
        adopt(&mut self.markers, other.markers, &places, &mut self.warnings, |a, b, share| a.lerp(b, share));
        adopt(&mut self.bodies, other.bodies, &places, &mut self.warnings, |a, b, share| a.lerp_slerp(b, share));
        Ok(self)
    }

    /// Adds another block of the same file. The result has every frame number that either has.
    pub(crate) fn merge(&mut self, mut block: Self) -> Result<(), String> {
        if self.numbers != block.numbers {
            let [own, theirs] = [&self.numbers, &block.numbers].map(|numbers| numbers.clone().unwrap_or_default());
            if !increases(&own) || !increases(&theirs) {
                return Err("this block cannot be matched with the one before: frame numbers do not increase".into());
            }
            let mut all = [&own[..], &theirs[..]].concat();
            all.sort_by(f64::total_cmp);
            all.dedup();
            for (part, numbers) in [(&mut *self, own), (&mut block, theirs)] {
                let frames: Vec<_> = numbers.iter().map(|number| all.partition_point(|n| n < number)).collect();
                part.markers.iter_mut().for_each(|track| renumber(track, &frames));
                part.bodies.iter_mut().for_each(|track| renumber(track, &frames));
            }
            self.frames = all.len();
            self.numbers = Some(all);
        }
        self.markers.append(&mut block.markers);
        self.bodies.append(&mut block.bodies);
        block.warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.append(&mut block.warnings);
        Self::admit_tracks(self.markers.len() + self.bodies.len())
    }
}

fn increases(values: &[f64]) -> bool {
    values.is_sorted_by(|a, b| a < b)
}

fn renumber<T: Copy>(track: &mut Track<T>, frames: &[usize]) {
    let old = std::mem::replace(track, Track::new(track.name.clone()));
    old.seen().for_each(|(frame, value)| track.push(frames[frame], value));
}

fn locate(own: &[f64], theirs: &[f64], offset: f64, what: &str) -> Result<Vec<Place>, Error> {
    /// Times that differ by this share of a step are one time, written with few digits.
    const ROUNDING: f64 = 0.06;
    /// A step this many times the usual one is a gap whose rows were left out.
    const GAP: f64 = 3.5;
    if !theirs.is_sorted() {
        return Err(Error::new(format!("the {what} of the added file do not increase")));
    }
    let mut steps: Vec<_> = theirs.array_windows().map(|[a, b]| b - a).filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
    let place = |time: f64| {
        let next = theirs.partition_point(|&t| t < time);
        let around = [Some(next), next.checked_sub(1)].into_iter().flatten();
        let mut near = around.filter(|&i| theirs.get(i).is_some_and(|t| (t - time).abs() <= ROUNDING * step));
        near.next().map(|frame| (frame, 0.0)).or_else(|| {
            let (before, after) = (theirs[next.checked_sub(1)?], *theirs.get(next)?);
            (after - before < GAP * step).then(|| (next - 1, (time - before) / (after - before)))
        })
    };
    let places: Vec<_> = own.iter().map(|time| place(time - offset)).collect();
    if places.iter().all(Option::is_none) {
        let span = |all: &[f64], offset| format!("{} to {}", all[0] + offset, all[all.len() - 1] + offset);
        let advice = if what == "times" { ": set `time_offset`, which is added to the latter" } else { "" };
        let (own, theirs) = (span(own, 0.0), span(theirs, offset));
        return Err(Error::new(format!("the files share no frame, as their {what} are {own} and {theirs}{advice}")));
    }
    Ok(places)
}

fn adopt<T: Copy>(
    tracks: &mut Vec<Track<T>>,
    others: Vec<Track<T>>,
    places: &[Place],
    warnings: &mut Vec<String>,
    blend: impl Fn(&T, &T, f64) -> T,
) {
    let taken: HashSet<_> = tracks.iter().map(|track| track.name.clone()).collect();
    let (twins, others): (Vec<_>, Vec<_>) = others.into_iter().partition(|track| taken.contains(&track.name));
    if let Some(twin) = twins.first() {
        warnings.push(format!("both files have {}; names in both are taken from the first", quoted(&twin.name)));
    }
    for other in others {
        let value = |(frame, share): (usize, f64)| {
            let before = other.get(frame)?;
            if share == 0.0 { Some(before) } else { Some(blend(&before, &other.get(frame + 1)?, share)) }
        };
        let mut track = Track::new(other.name.clone());
        for (frame, place) in places.iter().enumerate() {
            if let Some(value) = place.and_then(value) {
                track.push(frame, value);
            }
        }
        tracks.push(track);
    }
}
