//! Bends and twists a fibreglass rod, and shows its middle settle as the cubic pieces grow in number.

use rod_interp::{Clamps, CrossSection, Interp, Loads, Material, Model, Options, Rod};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rod = Rod::new(1.0, CrossSection::round(0.002, Material::new(36.5e9, 3e9)?)?)?;
    let clamps = Clamps::tip_at([0.5, 0.0, 0.5], [0.0, -std::f64::consts::FRAC_PI_2, 0.0])?.with_twist(2.0)?;
    for pieces in [1, 2, 4, 8] {
        let model = Interp::with_pieces(pieces)?;
        let mut solver = model.solver(&rod, &Loads::none(), &Options::default())?;
        let energy = solver.solve(&clamps)?.elastic_energy;
        let middle = solver.shape()?.position(0.5);
        println!("{:8}  {energy:.6} J  middle at ({:.6}, {:.6}, {:.6}) m", model.name(), middle.x, middle.y, middle.z);
    }
    Ok(())
}
