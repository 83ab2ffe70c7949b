use nalgebra::{Isometry3, Point3};

/// A marker's positions, in metres.
pub type Marker = Track<Point3<f64>>;

/// A rigid body's poses, body to world.
pub type Body = Track<Isometry3<f64>>;

/// The values of one marker or body over the frames of a recording.
///
/// Gaps take no memory, so a wide and mostly empty file costs no more than it holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Track<T> {
    pub(crate) name: String,
    /// For each stretch without a gap, its first frame and the index of its first value.
    runs: Vec<(usize, usize)>,
    values: Vec<T>,
}

impl<T: Copy> Track<T> {
    pub(crate) fn new(name: String) -> Self {
        Self { name, runs: Vec::new(), values: Vec::new() }
    }

    /// A track of these frames, which must increase, and their values.
    pub(crate) fn of(name: String, values: impl Iterator<Item = (usize, T)>) -> Self {
        let mut track = Self::new(name);
        values.for_each(|(frame, value)| track.push(frame, value));
        track
    }

    /// Frames must come in increasing order.
    pub(crate) fn push(&mut self, frame: usize, value: T) {
        let index = self.values.len();
        if self.runs.last().is_none_or(|&(first, start)| first + (index - start) != frame) {
            self.runs.push((frame, index));
        }
        self.values.push(value);
    }

    /// The name, as in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value in a frame, counted from 0, or nothing in a gap.
    pub fn get(&self, frame: usize) -> Option<T> {
        let run = self.runs.partition_point(|&(first, _)| first <= frame).checked_sub(1)?;
        self.run(run).get(frame - self.runs[run].0).copied()
    }

    /// The frames that have a value, each with it.
    pub fn seen(&self) -> impl Iterator<Item = (usize, T)> + '_ {
        self.runs.iter().enumerate().flat_map(|(run, &(first, _))| (first..).zip(self.run(run).iter().copied()))
    }

    /// The same track with each value changed, as from a body's poses to the places of a point on it.
    #[doc(hidden)]
    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Track<U> {
        Track {
            name: self.name.clone(),
            runs: self.runs.clone(),
            values: self.values.iter().copied().map(change).collect(),
        }
    }

    fn run(&self, run: usize) -> &[T] {
        let end = self.runs.get(run + 1).map_or(self.values.len(), |&(_, start)| start);
        &self.values[self.runs[run].1..end]
    }
}
