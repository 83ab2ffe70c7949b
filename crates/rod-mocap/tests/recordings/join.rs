use super::*;

fn joined(log: &str, time_offset: f64) -> Result<Vec<Option<f64>>, String> {
    let recording = read(TRC).join(read(log), time_offset).map_err(|error| error.to_string())?;
    let gripper = recording.marker("g").unwrap();
    Ok((0..3).map(|frame| gripper.get(frame).map(|point| (point.x * 1e3).round())).collect())
}

#[test]
fn frames_are_matched_by_time_then_by_number_then_by_row() {
    let log = "time,g_x,g_y,g_z\n100.00,10,0,0\n100.04,50,0,0\n";
    assert_eq!(joined(log, -100.0), Ok(vec![Some(10.0), Some(20.0), Some(30.0)]));
    assert!(joined(log, 0.0).unwrap_err().contains("`time_offset`"));
    assert_eq!(joined("frame,g_x,g_y,g_z\n1,10,0,0\n3,30,0,0\n", 0.0), Ok(vec![Some(10.0), None, Some(30.0)]));
    assert_eq!(joined("g_x,g_y,g_z\n1,0,0\n2,0,0\n3,0,0\n", 0.0), Ok(vec![Some(1.0), Some(2.0), Some(3.0)]));
    assert!(joined("g_x,g_y,g_z\n1,0,0\n", 0.0).unwrap_err().contains("3 and 1 rows"));
}

#[test]
fn gaps_are_not_interpolated_over() {
    let log = "time,g_x,g_y,g_z\n0.000,10,0,0\n0.015,,,\n0.030,40,0,0\n";
    assert_eq!(joined(log, 0.0), Ok(vec![Some(10.0), None, None]));
}
