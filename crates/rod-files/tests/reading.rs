//! What problem files mean, and what their faults are called.

use std::f64::consts::{FRAC_PI_2, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rod_core::Deformation;
use rod_files::{Document, Error, Problem};

const JSON: &str = include_str!("fixtures/format-1/problem.json");
const TOML: &str = include_str!("fixtures/format-1/problem.toml");
const PLAIN: &str = r#"{"rod": {"length": 1, "diameter": 0.002, "youngs_modulus": 1e9, "shear_modulus": 4e8},
    "path": [{"position": [0.5, 0, 0.5], "rotation_vector": [0, -1, 0]}]}"#;

fn parse(text: &str) -> Result<Problem, Error> {
    Problem::from_document(&Document::parse("p", text)?, &[])
}

fn read(bytes: &[u8]) -> Result<Problem, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Problem::read(&file)
}

fn assert_same(a: &Problem, b: &Problem) {
    assert_eq!((a.setup(), a.guess(), a.is_path()), (b.setup(), b.guess(), b.is_path()));
    assert!(a.clamps().eq(b.clamps()));
}

#[test]
fn format_1_keeps_its_meaning() {
    let problem = parse(JSON).unwrap();
    let (rod, loads) = (&problem.setup().rod, &problem.setup().loads);
    assert_eq!((rod.length(), rod.deformation(), rod.rest_curvature().y), (0.8, Deformation::Cosserat, -0.5));
    let close = |a: f64, b: f64| assert!((a / b - 1.0).abs() < 1e-12, "{a} is not {b}");
    close(rod.section_at(0.15).angular_stiffness()[1], 2e9 * PI / 64.0 * (3.5_f64.powi(4) - 16.0) * 1e-12);
    close(rod.section_at(0.45).angular_stiffness()[1], 2.5e9 * 3.0 * 8.0 / 12.0 * 1e-12);
    close(rod.section_at(0.45).mass_per_length(), 1200.0 * 6e-6);
    assert_eq!((rod.section_at(0.7).angular_stiffness()[2], rod.section_at(0.7).mass_per_length()), (0.006, 0.007));
    assert_eq!((loads.gravity().z, loads.points()[0].mass, loads.points()[1].wrench.moment.x), (-9.81, 0.002, 0.001));
    assert_eq!((loads.distributed()[0].from, loads.distributed()[0].to), (0.5, 0.8));
    let last = problem.clamps().last().unwrap();
    close(last.tip().rotation.scaled_axis().y, -FRAC_PI_2);
    assert_eq!((last.base().translation.z, last.twist(), problem.guess().unwrap().points().len()), (1.0, 0.5, 3));
    assert!(problem.is_path() && problem.warnings().is_empty());
}

#[test]
fn syntax_encoding_and_line_ends_change_nothing() {
    let clean = parse(JSON).unwrap();
    for text in [JSON, TOML].map(|text| text.replace('\n', "\r\n")) {
        let marked = format!("\u{feff}{text}");
        let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let code_page: Vec<_> = text.chars().map(|c| c as u8).collect();
        for bytes in [text.as_bytes(), marked.as_bytes(), &utf16, &utf16[2..], &code_page] {
            assert_same(&read(bytes).unwrap(), &clean);
        }
    }
}

#[test]
fn a_lone_table_is_a_list_of_one_and_null_is_absent() {
    let lone = PLAIN.replace("[{", "{").replace("}]", r#"}, "gravity": null"#);
    assert_same(&read(lone.as_bytes()).unwrap(), &parse(PLAIN).unwrap());
}

#[test]
fn each_fault_names_its_key_and_cause() {
    let (length, turn, path) = (r#""length": 1"#, r#""rotation_vector": [0, -1, 0]"#, r#""path""#);
    for (old, new, message) in [
        (length, r#""length": -1"#, "rod.length must be positive, not -1"),
        (length, r#""length": NaN"#, "rod.length must be a finite number, not NaN"),
        (length, r#""length": -Infinity"#, "rod.length must be a finite number"),
        (length, r#""length": 1e999"#, "rod.length must be a finite number"),
        (length, r#""length": "1""#, "rod.length must be a number, not the text \"1\""),
        (length, r#""lenght": 1"#, "rod.lenght is not a known key; did you mean `length`?"),
        (length, r#""length": 1, "length": 2"#, "rod.length is given twice"),
        (length, r#""length": 1, "width": 2"#, "rod.width cannot be given together with `diameter`"),
        (length, r#""length": 1, "inner_diameter": 2"#, "rod.inner_diameter must be less than the diameter"),
        (length, r#""length": 1, "density": 1, "mass_per_length": 1"#, "rod.mass_per_length cannot be given together"),
        (length, r#""length": 1, "sections": [{"at": 0}, {"at": 0.5}]"#, "rod.sections must end at the rod's length"),
        (length, r#""length": 1, "sections": [{"at": 0, "diameter": 0}]"#, "rod.sections[0].diameter must be positive"),
        ("0.002", "0", "rod.diameter must be positive"),
        (r#", "shear_modulus": 4e8"#, "", "rod.shear_modulus is missing"),
        (r#""diameter": 0.002"#, r#""stiffness": [1, 1, 1]"#, "rod.youngs_modulus cannot be given together"),
        (turn, r#""quaternion_wxyz": [0, 0, 0, 0]"#, "path[0].quaternion_wxyz is zero"),
        (turn, r#""quaternion_xyzw": [1, 1, 0, 0]"#, "path[0].quaternion_xyzw must have length 1, not 1.414"),
        (turn, r#""twist": 1"#, "path[0] needs one of `rotation_vector`"),
        (turn, r#""rotation_vector": [0, 0, 0], "twist": 1e9"#, "path[0].twist must be between"),
        ("[0.5, 0, 0.5]", "[0.5, 0]", "path[0].position must be a list of 3 numbers, not a list of 2"),
        ("[0.5, 0, 0.5]", "[0.5, null, 0]", "path[0].position[1] must be a number, not null"),
        (path, r#""poses": [], "path""#, "poses cannot be given together with `path`"),
        (path, r#""format": 2, "path""#, "format must be 1"),
        (path, r#""deformation": "kirchoff", "path""#, "deformation cannot be `kirchoff`; did you mean `kirchhoff`?"),
        (path, r#""point_masses": [{"at": 2, "mass": 1}], "path""#, "point_masses[0].at must be on the rod"),
        (path, r#""point_masses": [{"at": 1, "mass": -1}], "path""#, "point_masses[0].mass must not be negative"),
        (path, r#""guess": [[0, 0, 0]], "path""#, "guess must have at least two different points"),
        ("}]}", "}", "path[1] is cut short"),
        (PLAIN, " \n", "is empty"),
        (PLAIN, "[rod]\nlength =\u{a0}1", "invisible character U+00A0"),
        (PLAIN, "```toml\n[rod]", "remove the lines of backticks"),
        (path, "\u{200b}\"path\"", "invisible character U+200B"),
        (path, "// the poses\n\"path\"", "JSON has no comments"),
        (path, "“path”", "use straight quotes"),
        ("-1", "−1", "use a plain hyphen"),
        (PLAIN, "[rod]\nlength = inf", "rod.length must be a finite number"),
        (PLAIN, "[rod]\nlength = 1\nlength = 2", "duplicate key at line 3, `length = 2`"),
    ] {
        let text = PLAIN.replace(old, new);
        for error in [parse(&text).unwrap_err(), read(text.as_bytes()).unwrap_err()] {
            assert!(error.to_string().starts_with(error.file()) && error.to_string().contains(message), "{error}");
        }
    }
}

#[test]
fn likely_slips_are_warned_of() {
    for (old, new, warning) in [
        (r#""path""#, r#""gravity": [0, 0, -9.81], "path""#, "nothing has mass"),
        (r#""path""#, r#""point_masses": [{"at": 0.5, "mass": 1}], "path""#, "without gravity"),
        ("0.002", "2", "thicker than it is long"),
        ("-1", "-90", "path[0].rotation_vector is longer than a full turn"),
    ] {
        let warnings = parse(&PLAIN.replace(old, new)).unwrap().warnings();
        assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{warnings:?}");
    }
}

#[test]
fn cut_and_deeply_nested_files_are_errors() {
    assert!((0..JSON.trim_end().len()).all(|end| parse(&JSON[..end]).is_err()));
    for start in ["{\"rod\": ", "rod = "] {
        assert!(parse(&(start.to_owned() + &"[".repeat(100_000))).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damage_gives_a_usable_problem_or_a_one_line_error(
        text in prop::sample::select(&[JSON, TOML][..]),
        place in any::<prop::sample::Index>(),
        cut in 0..4usize,
        patch in "[-0-9e.,\"\\[\\]{}é\n]{0,3}",
    ) {
        let mut characters: Vec<_> = text.chars().collect();
        let start = place.index(characters.len() - cut);
        characters.splice(start..start + cut, patch.chars());
        match parse(&String::from_iter(characters)) {
            Ok(problem) => prop_assert!(problem.clamps().all(|clamps| clamps.tip().translation.x.is_finite())),
            Err(error) => prop_assert!(!error.to_string().contains('\n')),
        }
    }
}
