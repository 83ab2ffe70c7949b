//! Every sample holds the same two markers over three frames, and those with bodies the same hand.

mod c3d;
mod damage;
mod join;
mod text;

use rod_mocap::{ReadOptions, Recording, Unit};

const VICON: &str = include_str!("../fixtures/format-1/vicon.csv");
const MOTIVE: &str = include_str!("../fixtures/format-1/motive.csv");
const QUALISYS: &str = include_str!("../fixtures/format-1/qualisys.tsv");
const TRC: &str = include_str!("../fixtures/format-1/markers.trc");
const PLAIN: &str = include_str!("../fixtures/format-1/plain.csv");
const TEXTS: [&str; 5] = [VICON, MOTIVE, QUALISYS, TRC, PLAIN];

/// In millimetres.
const A: [Option<[f64; 3]>; 3] = [Some([100.5, -200.0, 300.0]), None, Some([102.5, -200.0, 300.0])];
const B: [Option<[f64; 3]>; 3] = [Some([1000.0, 0.0, 62.5]), Some([1001.0, 0.0, 62.5]), Some([1002.0, 0.0, 62.5])];

fn millimetres() -> ReadOptions {
    ReadOptions::default().with_units(Unit::Millimetre)
}

#[track_caller]
fn read(bytes: impl Into<Vec<u8>>) -> Recording {
    Recording::parse(bytes, &millimetres()).unwrap()
}

#[track_caller]
fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    Recording::parse(bytes, &millimetres()).unwrap_err().to_string()
}

#[track_caller]
fn assert_markers(recording: &Recording) {
    assert_eq!((recording.frames(), recording.markers().len()), (3, 2));
    for (name, expected) in [("a", A), ("b", B)] {
        let marker = recording.marker(name).unwrap();
        for (frame, expected) in expected.into_iter().enumerate() {
            let found = marker.get(frame).map(|point| point.coords.map(|x| (x * 1e9).round() / 1e6).into());
            assert_eq!(found, expected, "{name} in frame {frame} of {}", recording.format());
        }
    }
}
