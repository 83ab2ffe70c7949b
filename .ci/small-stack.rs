//! Each model solves on a thread with the stack of Windows' main thread. See `.ci/unoptimised`.

use rod_exact::{
    CrossSection, Drive, Exact, Loads, Material, Model, Options, Rig, Rod, Step, Support, Surface, Tendon,
};

fn solve(model: &dyn Model, touches: bool) -> Result<(), Box<dyn std::error::Error>> {
    let rod = Rod::new(0.4, CrossSection::round(0.0014, Material::new(54e9, 20.8e9)?)?)?;
    let clamped = Rig::new(rod, Loads::none());
    let robot = clamped.clone().with_supports(Support::CLAMPED, Support::FREE);
    let robot = robot.with_tendons([Tendon::straight([0.01, 0.0], 0.4)?], Drive::Pulls)?;
    let robot = robot.with_obstacles(touches.then_some(Surface::plane([0.0, 0.02, 0.0], [0.0, -1.0, 0.0])?))?;
    let steps = [Step::new().with_tip([0.3, 0.1, 0.05].into())?, Step::new().with_pulls(&[0.005])?];
    for (rig, step) in [clamped, robot].iter().zip(&steps) {
        for portable in [false, true] {
            let mut solver = model.solver_for(rig, &Options::default().with_portable(portable))?;
            assert!(solver.solve_step(step, None)?.stable && solver.follow_step(step, None)?.stable);
            assert!(solver.shape()?.position(0.5).x > 0.1);
            solver.sensitivity()?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let all = || {
        solve(&Exact::new(), true)?;
        solve(&rod_interp::Interp::new(), false)?;
        solve(&rod_gvs::Gvs::new(4)?, false)
    };
    let thread =
        std::thread::Builder::new().stack_size(1 << 20).spawn(move || all().map_err(|error| error.to_string()))?;
    Ok(thread.join().or(Err("it panicked"))??)
}
