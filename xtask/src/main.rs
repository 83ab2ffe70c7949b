//! The project's own tasks.

mod robustness;
mod speed;
mod synthetic;
mod tables;

use std::process::ExitCode;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(name = "cargo xtask", version)]
enum Command {
    Tables(tables::Args),
    Speed(speed::Args),
    Robustness(robustness::Args),
    Synthetic(synthetic::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Tables(args) => tables::run(args),
        Command::Speed(args) => speed::run(args),
        Command::Robustness(args) => robustness::run(args),
        Command::Synthetic(args) => synthetic::run(args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
