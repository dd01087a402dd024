//! Finds the shortest schedule for a small job shop, and prints it as a chart.

use farkas::formula::{FormulaModel, FormulaOptimum, FormulaSolver};
use farkas::{Error, Expr, Var};

const MACHINES: [&str; 4] = ["saw", "lathe", "drill", "paint"];
/// Each job is a sequence of (machine, duration).
const JOBS: [&[(usize, i64)]; 5] = [
    &[(0, 3), (1, 5), (3, 2)],
    &[(0, 2), (2, 4), (1, 3), (3, 4)],
    &[(1, 4), (2, 3), (0, 3)],
    &[(2, 2), (0, 5), (3, 3), (1, 2)],
    &[(3, 3), (1, 2), (2, 6)],
];

struct Task {
    job: char,
    machine: usize,
    start: Var,
    duration: i64,
}

fn main() -> Result<(), Error> {
    let mut solver = FormulaSolver::new();
    let makespan = solver.int("makespan");
    let mut tasks: Vec<Task> = Vec::new();
    for (job, steps) in ('A'..).zip(JOBS) {
        let mut ready = Expr::from(0);
        for &(machine, duration) in steps {
            let start = solver.int("");
            solver.assert(start.ge(ready))?;
            for other in tasks.iter().filter(|other| other.machine == machine) {
                solver.assert(
                    (start + duration).le(other.start) | (other.start + other.duration).le(start),
                )?;
            }
            ready = start + duration;
            tasks.push(Task { job, machine, start, duration });
        }
        solver.assert(makespan.ge(ready))?;
    }

    let FormulaOptimum::Attained { value, model: best, .. } = solver.minimize(makespan)? else {
        unreachable!("the jobs can run one after another, and none begins before time 0")
    };
    println!("shortest schedule: {value}");
    print_chart(&tasks, &best, makespan);
    Ok(())
}

fn print_chart(tasks: &[Task], model: &FormulaModel, makespan: Var) {
    let time = |var: Var| model[var].to_i64().expect("times are small integers") as usize;
    for (machine, name) in MACHINES.iter().enumerate() {
        let mut row = vec!['.'; time(makespan)];
        for task in tasks.iter().filter(|task| task.machine == machine) {
            let slots = &mut row[time(task.start)..][..task.duration as usize];
            assert!(slots.iter().all(|&slot| slot == '.'), "a machine does one thing at a time");
            slots.fill(task.job);
        }
        println!("{name:>6} |{}|", String::from_iter(row));
    }
}
