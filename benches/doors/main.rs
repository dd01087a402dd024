//! Each workload through each door, at its size and at ten times that, and beside a peer.
//!
//! ```sh
//! cargo bench --bench doors -- [--peer COMMAND] [--scripts FOLDER] [--size N] [--door NAME]... [SHAPE]
//! ```
//!
//! Each run is a process of its own. The peer is given the calls as a script, whose path follows its
//! command. All must give the same answers. The doors of C need a checkout, and `cc`.

mod c;
mod calls;
mod doors;
mod script;
mod shapes;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use calls::Calls;
use doors::{DOORS, Run};
use farkas::Limits;
use shapes::{SHAPES, Shape};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Milliseconds and kilobytes.
type Cost = [f64; 2];

/// The time after which a door is given up.
const PATIENCE: Duration = Duration::from_secs(10);
/// Runs are repeated so often, or until so much time has gone for each, and the shortest counts.
const ROUNDS: usize = 20;
const SAMPLING: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Options {
    peer: Option<String>,
    scripts: Option<PathBuf>,
    size: Option<i64>,
    doors: Vec<String>,
    shape: String,
    /// The script, if this process is one run.
    run: Option<PathBuf>,
}

fn options() -> Result<Options> {
    let (mut options, mut arguments) = (Options::default(), std::env::args().skip(1));
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--bench" => {}
            "--peer" => options.peer = Some(value()?),
            "--scripts" => options.scripts = Some(value()?.into()),
            "--size" => options.size = Some(value()?.parse()?),
            "--door" => options.doors.push(value()?),
            "--run" => options.run = Some(value()?.into()),
            _ => options.shape = argument,
        }
    }
    Ok(options)
}

/// A figure of this process's memory, where the system is Linux.
fn kilobytes(field: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let figure = status.lines().find_map(|it| it.strip_prefix(field)?.split_whitespace().next());
    figure.and_then(|it| it.parse().ok()).unwrap_or(f64::NAN)
}

/// Prints the milliseconds and the kilobytes of one run, and then its verdicts.
fn run(door: Run, calls: &Calls, script: &str) -> Result<()> {
    let (resident, start) = (kilobytes("RssAnon:") + kilobytes("RssFile:"), Instant::now());
    let answers =
        door(calls, script, Limits::new().deadline(start + PATIENCE)).ok_or("given up")?;
    println!("{} {}", start.elapsed().as_secs_f64() * 1e3, kilobytes("VmHWM:") - resident);
    print!("{}", String::from_iter(answers.iter().map(|&it| if it { "sat\n" } else { "unsat\n" })));
    Ok(())
}

/// A shape at one size.
struct Workload {
    shape: &'static str,
    size: i64,
    script: PathBuf,
    answers: Vec<bool>,
}

impl Workload {
    fn new(shape: &Shape, size: i64, folder: &Path) -> Option<Workload> {
        let script = folder.join(format!("{}-{size}.smt2", shape.name.replace(' ', "-")));
        let (calls, limits) =
            (shape.calls(size), Limits::new().deadline(Instant::now() + PATIENCE));
        let answers = DOORS[0].1(&calls, "", limits)?;
        std::fs::write(&script, script::script(&calls, &answers)).expect("the folder takes a file");
        std::fs::write(script.with_extension("calls"), c::encode(&calls)).expect("and another");
        Some(Workload { shape: shape.name, size, script, answers })
    }

    /// The output of a command, if it succeeds.
    fn output(&self, command: &mut Command) -> Option<String> {
        let output = command.output().ok()?;
        let text = output.status.success().then_some(output.stdout)?;
        assert!(script::answers(&text) == self.answers, "{command:?} answers differently");
        String::from_utf8(text).ok()
    }

    fn cost(&self, door: &str, c_client: Option<&Path>) -> Option<Cost> {
        let output = match door.strip_prefix("c-") {
            Some(door) => self
                .output(Command::new(c_client?).arg(door).arg(self.script.with_extension("calls"))),
            None => self.output(
                Command::new(std::env::current_exe().ok()?)
                    .args(["--door", door, "--size", &self.size.to_string(), self.shape, "--run"])
                    .arg(&self.script),
            ),
        }?;
        let mut figures = output.split_whitespace().map(str::parse);
        Some([figures.next()?.ok()?, figures.next()?.ok()?])
    }

    fn peer_cost(&self, peer: &str) -> Option<Cost> {
        let (mut words, start) = (peer.split_whitespace(), Instant::now());
        self.output(Command::new(words.next()?).args(words).arg(&self.script))?;
        Some([start.elapsed().as_secs_f64() * 1e3, f64::NAN])
    }
}

/// The least cost of each of so many runs. They take turns, as the speed of a machine drifts.
fn least_costs(count: usize, run: impl Fn(usize) -> Option<Cost>) -> Vec<Option<Cost>> {
    let (begin, mut least) = (Instant::now(), vec![Some([f64::NAN; 2]); count]);
    for _ in (0..ROUNDS).take_while(|_| begin.elapsed() < SAMPLING * count as u32) {
        for (index, least) in least.iter_mut().enumerate() {
            *least =
                least.and_then(|old| run(index).map(|new| [0, 1].map(|it| old[it].min(new[it]))));
        }
    }
    least
}

fn main() -> Result<()> {
    let options = options()?;
    let is_chosen =
        |door: &&str| options.doors.is_empty() || options.doors.iter().any(|it| it == door);
    let doors = Vec::from_iter(DOORS.map(|it| it.0).into_iter().chain(c::DOORS).filter(is_chosen));
    if let (Some(script), Some(size), [door]) = (&options.run, options.size, &doors[..]) {
        let shape = SHAPES.iter().find(|it| it.name == options.shape).ok_or("no such shape")?;
        let (_, door) = DOORS.iter().find(|it| it.0 == *door).ok_or("no such door")?;
        return run(*door, &shape.calls(size), &std::fs::read_to_string(script)?);
    }
    let folder = options.scripts.unwrap_or_else(|| env!("CARGO_TARGET_TMPDIR").into());
    let has_c = doors.iter().any(|it| c::DOORS.contains(it));
    let c_client =
        has_c.then(|| c::build(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("c"))).transpose()?;
    print!("| ms (× time, × memory at ten times the size) |");
    doors.iter().chain(&["peer"]).for_each(|name| print!(" {name} |"));
    println!("\n|---|{}", "--:|".repeat(doors.len() + 1));
    for shape in SHAPES.iter().filter(|it| it.name.contains(&options.shape)) {
        let size = options.size.unwrap_or(shape.size);
        let [small, large] = [size, 10 * size].map(|size| Workload::new(shape, size, &folder));
        print!("| {}, {size} |", shape.name);
        let mut costs = least_costs(2 * doors.len() + 1, |index| match doors.get(index / 2) {
            Some(door) => [&small, &large][index % 2].as_ref()?.cost(door, c_client.as_deref()),
            None => small.as_ref()?.peer_cost(options.peer.as_ref()?),
        });
        let peer = costs.pop().flatten();
        for &[small, large] in costs.as_chunks().0 {
            match (small, large) {
                (None, _) => print!(" given up |"),
                (Some([time, _]), None) => print!(" {time:.1} (given up) |"),
                (Some([time, memory]), Some(large)) => {
                    print!(" {time:.1} ({:.0}, {:.0}) |", large[0] / time, large[1] / memory)
                }
            }
        }
        println!(" {} |", peer.map_or(String::new(), |[time, _]| format!("{time:.0}")));
    }
    Ok(())
}
