//! Each workload through each door, at its size and at ten times that, and beside a peer.
//!
//! ```sh
//! cargo bench --bench doors -- [--peer COMMAND] [--scripts FOLDER] [--size N] [--door NAME] [SHAPE]
//! ```
//!
//! The peer is given the calls as a script, whose path follows its command. All must agree.

mod calls;
mod doors;
mod script;
mod shapes;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::error::Error;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use calls::Calls;
use doors::{Direct, Plugin, replay};
use farkas::formula::FormulaSolver;
use farkas::smtlib::Runner;
use farkas::{Limits, Solver};

/// The time after which a door is given up.
const PATIENCE: Duration = Duration::from_secs(3);
/// A run is repeated until so much time has gone, and the shortest counts.
const SAMPLING: Duration = Duration::from_millis(300);

type Run = fn(&Calls, &str, Limits) -> Option<Vec<bool>>;

const DOORS: [(&str, Run); 7] = [
    ("verdict", |calls, _, limits| replay::<Direct<Solver, false>>(calls, limits)),
    ("check", |calls, _, limits| replay::<Direct<Solver, true>>(calls, limits)),
    ("theory", |calls, _, limits| replay::<Plugin<false>>(calls, limits)),
    ("theory-conflicts", |calls, _, limits| replay::<Plugin<true>>(calls, limits)),
    ("formula-verdict", |calls, _, limits| replay::<Direct<FormulaSolver, false>>(calls, limits)),
    ("formula-check", |calls, _, limits| replay::<Direct<FormulaSolver, true>>(calls, limits)),
    ("script", |_, script, limits| {
        let mut replies = Vec::new();
        Runner::new().limits(limits).run(script.as_bytes(), &mut replies).ok()?;
        (!replies.windows(7).any(|it| it == b"unknown")).then(|| script::answers(&replies))
    }),
];

thread_local! {
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
    static PEAK_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

fn count(bytes: isize) {
    LIVE_BYTES.set(LIVE_BYTES.get() + bytes);
    PEAK_BYTES.set(PEAK_BYTES.get().max(LIVE_BYTES.get()));
}

// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Cost {
    milliseconds: f64,
    megabytes: f64,
}

/// The cost of a run that must give the `expected` answers, or `None` if it was given up.
fn measure(expected: &[bool], mut run: impl FnMut(Limits) -> Option<Vec<bool>>) -> Option<Cost> {
    let (begin, mut shortest) = (Instant::now(), Duration::MAX);
    PEAK_BYTES.set(LIVE_BYTES.get());
    while begin.elapsed() < SAMPLING {
        let start = Instant::now();
        let answers = run(Limits::new().deadline(start + PATIENCE))?;
        shortest = shortest.min(start.elapsed());
        assert!(answers == expected, "the answers differ");
    }
    let megabytes = (PEAK_BYTES.get() - LIVE_BYTES.get()) as f64 / 1e6;
    Some(Cost { milliseconds: shortest.as_secs_f64() * 1e3, megabytes })
}

#[derive(Default)]
struct Options {
    peer: Option<String>,
    scripts: Option<PathBuf>,
    size: Option<i64>,
    door: Option<String>,
    shape: String,
}

fn options() -> Result<Options, Box<dyn Error>> {
    let (mut options, mut arguments) = (Options::default(), std::env::args().skip(1));
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--bench" => {}
            "--peer" => options.peer = Some(value()?),
            "--scripts" => options.scripts = Some(value()?.into()),
            "--size" => options.size = Some(value()?.parse()?),
            "--door" => options.door = Some(value()?),
            _ => options.shape = argument,
        }
    }
    Ok(options)
}

fn main() -> Result<(), Box<dyn Error>> {
    let options = options()?;
    let folder = options.scripts.unwrap_or_else(|| env!("CARGO_TARGET_TMPDIR").into());
    let is_chosen = |door: &&(&str, Run)| options.door.as_ref().is_none_or(|it| it == door.0);
    let doors = Vec::from_iter(DOORS.iter().filter(is_chosen));
    print!("| ms (time, memory at 10 × the size) |");
    doors.iter().map(|it| it.0).chain(["peer"]).for_each(|name| print!(" {name} |"));
    println!("\n|---|{}", "--:|".repeat(doors.len() + 1));
    for shape in shapes::SHAPES.iter().filter(|it| it.name.contains(&options.shape)) {
        let size = options.size.unwrap_or(shape.size);
        let [small, large] = [size, 10 * size].map(|size| {
            let calls = shape.calls(size);
            let answers = DOORS[0].1(&calls, "", Limits::new().deadline(Instant::now() + PATIENCE));
            answers.map(|answers| (script::script(&calls, &answers), calls, answers))
        });
        print!("| {}, {size} |", shape.name);
        for (_, run) in &doors {
            let cost = |(script, calls, answers): &(String, Calls, Vec<bool>)| {
                measure(answers, |limits| run(calls, script, limits))
            };
            match small.as_ref().and_then(cost).map(|it| (it, large.as_ref().and_then(cost))) {
                None => print!(" given up |"),
                Some((small, None)) => print!(" {:.1} (given up) |", small.milliseconds),
                Some((small, Some(large))) => print!(
                    " {:.1} ({:.0}, {:.0}) |",
                    small.milliseconds,
                    large.milliseconds / small.milliseconds,
                    large.megabytes / small.megabytes
                ),
            }
        }
        let Some((script, _, answers)) = &small else { return Err("there are no answers".into()) };
        let path = folder.join(shape.name.replace(' ', "-")).with_extension("smt2");
        std::fs::write(&path, script)?;
        let peer = options.peer.as_ref().and_then(|peer| {
            let mut words = peer.split_whitespace();
            let mut command = Command::new(words.next()?);
            command.args(words).arg(&path);
            let mut output = || command.output().ok().filter(|it| it.status.success());
            measure(answers, |_| Some(script::answers(&output()?.stdout)))
        });
        println!(" {} |", peer.map_or(String::new(), |it| format!("{:.0}", it.milliseconds)));
    }
    Ok(())
}
