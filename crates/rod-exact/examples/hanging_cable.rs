//! A cable hangs between two grippers, and one of them is brought closer.

use rod_exact::{Clamps, CrossSection, Exact, Loads, Material, Model, Options, Rod};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rubber = Material::new(20e6, 7e6)?.with_density(1200.0)?;
    let cable = Rod::new(2.0, CrossSection::round(0.008, rubber)?)?;
    let loads = Loads::none().with_gravity([0.0, 0.0, -9.81])?;
    let mut solver = Exact::new().solver(&cable, &loads, &Options::default())?;

    for gap in [1.9, 1.6, 1.3, 1.0] {
        let solution = solver.follow(&Clamps::tip_at([gap, 0.0, 0.0], [0.0; 3])?)?;
        let sag = -solver.section(0.5)?.pose.translation.z;
        println!("gap {gap:.1} m: sag {sag:.3} m, pull {:.3} N", solution.base_wrench.force.x);
    }
    Ok(())
}
