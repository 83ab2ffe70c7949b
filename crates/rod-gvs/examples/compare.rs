//! How the shape of a bent and twisted rod settles as its strains get more coefficients.

use rod_gvs::{Clamps, CrossSection, Gvs, Loads, Material, Model, Options, Rod};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let nitinol = Material::new(80e9, 30e9)?.with_density(6450.0)?;
    let rod = Rod::new(1.0, CrossSection::round(0.0015, nitinol)?)?;
    let loads = Loads::none().with_gravity([0.0, 0.0, -9.81])?;
    let clamps = Clamps::tip_at([0.5, 0.0, 0.5], [0.0, -1.5, 0.0])?.with_twist(1.0)?;
    for coefficients in [3, 4, 8, 12] {
        let model = Gvs::new(coefficients)?;
        let mut solver = model.solver(&rod, &loads, &Options::default())?;
        let energy = solver.solve(&clamps)?.total_energy;
        println!("{:<6}  energy {energy:.7} J  middle {:.6} m", model.name(), solver.shape()?.position(0.5));
    }
    Ok(())
}
