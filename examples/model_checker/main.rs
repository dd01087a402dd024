//! A model checker for transition systems over linear arithmetic: IC3 with model-based projection.
//!
//! ```sh
//! cargo run --release --example model_checker -- examples/model_checker/tickets.smt2
//! ```

mod ic3;
mod system;

use std::error::Error;
use std::fs::File;
use std::process::ExitCode;

use farkas::formula::FormulaSolver;

use ic3::{Answer, Ic3};
use system::System;

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: model_checker FILE")?;
    let mut solver = FormulaSolver::new();
    let system = System::read(File::open(path)?, &mut solver)?;
    // The search gets a copy, so that its answer is checked by a solver that knows nothing of it.
    match Ic3::new(&system, solver.clone())?.run()? {
        Answer::Safe(invariant) => {
            system.check_invariant(&invariant, &mut solver)?;
            println!("safe\ninvariant: {}", solver.show(&invariant));
        }
        Answer::Unsafe(path) => {
            let states = system.trace(&path, &mut solver)?;
            println!("unsafe");
            for (time, state) in states.iter().enumerate() {
                println!("{time}: {}", solver.show(state));
            }
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("model_checker: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
