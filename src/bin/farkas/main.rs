//! The command line: files, streams and exit codes.

mod arguments;
mod foreign;
mod memory;

use std::fs::File;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use arguments::{Request, Settings, Stream};
use farkas::{Progress, Usage};

/// As the standard has it, replies are appended to a file.
fn open_channel(name: &str) -> io::Result<Box<dyn Write>> {
    Ok(match name {
        "stderr" => Box::new(io::stderr()),
        _ => Box::new(File::options().create(true).append(true).open(name)?),
    })
}

fn report(Progress { elapsed, steps, best, bound, .. }: Progress) {
    let [best, bound] = [("best", best), ("bound", bound)]
        .map(|(name, value)| value.map(|it| format!(", {name} {it}")).unwrap_or_default());
    note(format_args!("; checking: {:.1} s, {steps} steps{best}{bound}", elapsed.as_secs_f64()));
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
fn note(line: std::fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Returns whether every command succeeded.
fn serve(request: Request) -> io::Result<bool> {
    let Settings { runner, mut limits, switches, megabytes, file, stats } = match request {
        Request::Print(text) => return writeln!(io::stdout(), "{text}").map(|()| true),
        Request::Run(settings) => *settings,
    };
    if let Some(megabytes) = megabytes {
        limits = limits.interrupt(&memory::watch(megabytes)?);
    }
    let runner = runner.limits(limits).switches(switches);
    let start = Instant::now();
    let summary = match file {
        None => runner.run(io::stdin().lock(), io::stdout().lock())?,
        Some(path) => {
            let file = if path.is_dir() {
                Err(io::ErrorKind::IsADirectory.into())
            } else {
                File::open(&path)
            };
            let file = file.map_err(|error| {
                io::Error::other(format!("cannot read {}: {error}", path.display()))
            })?;
            runner.run(file, io::stdout().lock())?
        }
    };
    let line = format!("{} ; {:.3} s", summary.statistics, start.elapsed().as_secs_f64());
    match stats {
        Some(Stream::Output) => writeln!(io::stdout(), "{line}")?,
        Some(Stream::Error) => {
            note(format_args!("{line}"));
            for (name, Usage { calls, steps, successes, .. }) in summary.statistics.techniques() {
                note(format_args!("; {name}: {calls} calls, {steps} steps, {successes} successes"));
            }
        }
        None => {}
    }
    Ok(summary.errors == 0)
}

fn main() -> ExitCode {
    match arguments::parse().map(serve) {
        Ok(Ok(true)) => return ExitCode::SUCCESS,
        Ok(Ok(false)) => return ExitCode::from(1),
        Ok(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
        Ok(Err(error)) => note(format_args!("farkas: {error}")),
        Err(error) => note(format_args!("farkas: {error}\nTry `farkas --help`.")),
    }
    ExitCode::from(2)
}
