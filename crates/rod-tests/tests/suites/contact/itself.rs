//! A rod that touches itself keeps its link and its knot.

use rod_core::Turns;
use rod_core::nalgebra::Vector3;

use super::*;

fn touching_itself(rig: Rig, radius: f64) -> Rig {
    rig.with_contact_radius(radius).and_then(|rig| rig.with_self_contact(true)).unwrap()
}

/// Twist plus writhe in turns, by the midpoint rule. Its samples must be closer than the strands are.
fn link(shape: &Shape) -> f64 {
    const SAMPLES: u32 = 300;
    let (step, mut twist, mut writhe) = (1.0 / f64::from(SAMPLES), 0.0, 0.0);
    let sections: Vec<_> = (0..SAMPLES).map(|i| shape.at((f64::from(i) + 0.5) * step)).collect();
    let sides: Vec<_> = sections.iter().map(|at| (at.pose.translation.vector, at.pose * Vector3::x() * step)).collect();
    for (i, (point, side)) in sides.iter().enumerate() {
        twist += sections[i].strain.x * step;
        for (other, its_side) in &sides[..i] {
            let apart = point - other;
            writhe += apart.dot(&side.cross(its_side)) / apart.norm().powi(3);
        }
    }
    (twist + writhe) / TAU
}

#[test]
fn a_ring_that_is_twisted_by_four_turns_keeps_them_as_twist_and_writhe() {
    let rig = touching_itself(Clamped::unit(ROUND).rig(), 0.005);
    let mut ring = Checked::new(&rig);
    for turns in [0.0, 4.0] {
        let shape = ring.go(&tip_at([0.0; 3]).with_twist(turns * TAU).unwrap(), None);
        assert_below!((link(&shape) - turns).abs(), 0.01, "{turns} turns");
        assert_eq!(ring.contacts().is_empty(), turns == 0.0);
        assert!(shape.at(0.5).strain.x < 3.1 * TAU);
    }
}

/// The (2, 3) torus knot, cut at an outermost point. Its ends run outward, and then apart along the x axis.
fn overhand(chord: f64, size: f64) -> Vec<[f64; 3]> {
    let knot = (5..=75).map(|i| TAU * f64::from(i) / 80.0).map(|angle| {
        let (reach, (sin, cos)) = (2.0 + (3.0 * angle).cos(), (2.0 * angle).sin_cos());
        [chord / 2.0 - size * reach * sin, size * (3.2 - reach * cos), size * (3.0 * angle).sin()]
    });
    // The curve leaves the cut toward −x, so the end that comes from the base is its last.
    [[0.0; 3]].into_iter().chain(knot.rev()).chain([[chord, 0.0, 0.0]]).collect()
}

/// Fox's colourings of the diagram in the xy plane, with both ends of one colour. An unknot has 3, and a trefoil 9.
fn colourings(points: &[[f64; 3]]) -> usize {
    let area = |p: &[f64; 3], q: &[f64; 3], r: &[f64; 3]| (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
    // Where along the polygon each crossing is passed, under and over.
    let mut crossings = Vec::new();
    for (i, [a, b]) in points.array_windows().enumerate() {
        for (j, [c, d]) in points.array_windows().enumerate().skip(i + 2) {
            let [s, t] = [(area(c, d, a), area(c, d, b)), (area(a, b, c), area(a, b, d))].map(|(p, q)| p / (p - q));
            if (0.0..1.0).contains(&s) && (0.0..1.0).contains(&t) {
                let (first, second) = (i as f64 + s, j as f64 + t);
                let under = a[2] + s * (b[2] - a[2]) < c[2] + t * (d[2] - c[2]);
                crossings.push(if under { (first, second) } else { (second, first) });
            }
        }
    }
    let arcs = crossings.len().max(1);
    let arc = |place: f64| (crossings.iter().filter(|(under, _)| *under < place).count() % arcs) as u32;
    let fits = |colours: &u32| {
        let colour = |arc: u32| colours / 3_u32.pow(arc % arcs as u32) % 3;
        crossings
            .iter()
            .all(|&(under, over)| (colour(arc(under)) + colour(arc(under) + 1) + colour(arc(over))) % 3 == 0)
    };
    (0..3_u32.pow(arcs as u32)).filter(fits).count()
}

#[test]
fn the_guess_of_a_knot_is_a_trefoil() {
    let knot = overhand(0.55, 0.016);
    assert_eq!(colourings(&knot), 9);
    assert_eq!(colourings(&knot[..40]), 3);
}

#[test]
fn the_loop_of_a_loose_knot_has_the_known_radius() {
    let (loop_radius, chord) = (0.07, 0.55);
    let tip = Support::CLAMPED.with_turns(Turns::About(Axis::X)).with_slide(Axis::X);
    let rig = touching_itself(Clamped::unit(ROUND).held_by(Support::CLAMPED, tip), 2e-4);
    let step = tip_at([chord, 0.0, 0.0]).with_force([0.5 / (loop_radius * loop_radius), 0.0, 0.0]).unwrap();
    let shape = Checked::new(&rig).go(&step, Some(&through(&overhand(chord, 0.016))));
    // The loop may slide along the rod. Its top is where the rod runs backwards.
    let backwards = |tau: &f64| (shape.at(*tau).pose * Vector3::x()).x;
    let top = (0..=500).map(|i| f64::from(i) / 500.0).min_by(|a, b| backwards(a).total_cmp(&backwards(b))).unwrap();
    assert_below!(relative(1.0 / shape.at(top).strain.yz().norm(), loop_radius), 0.1, "at {top}");
    let points: Vec<[f64; 3]> = shape.samples(1000).map(|(_, section)| section.pose.translation.into()).collect();
    assert_eq!(colourings(&points), 9);
}

#[test]
fn a_knot_that_is_pulled_straight_is_named_and_kept() {
    let (rig, loose) = (touching_itself(Clamped::unit(ROUND).rig(), 0.01), tip_at([0.6, 0.0, 0.0]));
    let mut rod = Checked::new(&rig);
    rod.go(&loose, Some(&through(&overhand(0.6, 0.016))));
    let error = rod.solver.follow_step(&tip_at([1.0, 0.0, 0.0]), None).unwrap_err();
    assert!(error.to_string().contains("a knot or a loop"), "{error}");
    let shape = rod.go(&loose, None);
    let points: Vec<[f64; 3]> = shape.samples(300).map(|(_, section)| section.pose.translation.into()).collect();
    assert_eq!(colourings(&points), 9);
}
