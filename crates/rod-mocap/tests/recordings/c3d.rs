use super::*;

pub(super) const INTEL: u8 = 84;
const DEC: u8 = 85;
const MIPS: u8 = 86;

/// The sample markers, and a knee angle stored as a point, over `frames` frames with five analog samples each.
pub(super) fn sample(processor: u8, scale: f32, frames: usize) -> Vec<u8> {
    let word = |word: u16| if processor == MIPS { word.to_be_bytes() } else { word.to_le_bytes() }.to_vec();
    let float = |x: f32| match processor {
        INTEL => x.to_le_bytes().to_vec(),
        MIPS => x.to_be_bytes().to_vec(),
        _ => (4.0 * x).to_bits().rotate_left(16).to_le_bytes().to_vec(),
    };
    let entry = |group: i8, name: &str, body: &[u8]| {
        let head = [name.len() as u8, group.cast_unsigned()];
        [&head, name.as_bytes(), &word(body.len() as u16 + 3), body, &[0]].concat()
    };
    let last = word(frames.min(65535) as u16);
    let mut file =
        [vec![2, 0x50], word(3), word(5), word(1), last, word(0), float(scale), word(3), word(1), float(100.0)]
            .concat();
    file.resize(512, 0);
    file.extend([1, 0x50, 1, processor]);
    file.extend(entry(1, "LABELS", b"\xff\x02\x04\x03a   kneeb\0\0\0"));
    file.extend(entry(-1, "POINT", b""));
    file.extend(entry(1, "ANGLES", b"\xff\x02\x04\x01knee"));
    file.extend(entry(1, "UNITS", b"\xff\x01\x04mm  "));
    file.extend(entry(-2, "TRIAL", b""));
    for (name, frame) in [("ACTUAL_START_FIELD", 1), ("ACTUAL_END_FIELD", frames)] {
        file.extend(entry(2, name, &[vec![2, 1, 2], word(frame as u16), word((frame >> 16) as u16)].concat()));
    }
    file.resize(1024, 0);
    for frame in 0..frames {
        let points = [A[frame % 3], Some([9.0; 3]), B[frame % 3]];
        let values =
            points.into_iter().flat_map(|point| point.map_or([0.0, 0.0, 0.0, -1.0], |[x, y, z]| [x, y, z, 0.0]));
        for value in values.chain([7.0; 5]).map(|value| value as f32) {
            file.extend(if scale < 0.0 { float(value) } else { word(((value / scale) as i16).cast_unsigned()) });
        }
    }
    file
}

#[test]
fn floats_and_integers_of_each_processor_are_read() {
    for processor in [INTEL, DEC, MIPS] {
        for scale in [-1.0, 0.5] {
            let recording = Recording::parse(sample(processor, scale, 3), &ReadOptions::default()).unwrap();
            assert_markers(&recording);
            assert_eq!(recording.rate(), Some(100.0));
        }
    }
}

#[test]
fn frames_are_counted_past_sixteen_bits() {
    let recording = read(sample(INTEL, 0.5, 70_002));
    assert_eq!(recording.frames(), 70_002);
    assert_eq!(recording.markers()[1].get(70_001), Some([1.002, 0.0, 0.0625].into()));
}

#[test]
fn a_text_whose_second_letter_is_p_is_not_c3d() {
    assert_eq!(read("LPSI_x,LPSI_y,LPSI_z\n1,2,3\n").frames(), 1);
}
