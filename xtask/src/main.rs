//! The project's own tasks.

mod gallery;
mod measure;
mod synthetic;
mod tables;

use std::process::ExitCode;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(name = "cargo xtask", version)]
enum Command {
    Tables(tables::Args),
    /// Time the models against a textbook solver, side by side
    Speed(measure::Args),
    /// Solve seeded random poses and jumps, and check every answer independently
    Robustness(measure::Args),
    Synthetic(synthetic::Args),
    Gallery(gallery::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Tables(args) => tables::run(args),
        Command::Speed(args) => measure::run("speed", args),
        Command::Robustness(args) => measure::run("robustness", args),
        Command::Synthetic(args) => synthetic::run(args),
        Command::Gallery(args) => gallery::run(args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
