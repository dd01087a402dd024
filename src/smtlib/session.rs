//! The loop that reads commands and writes their replies.

use std::fmt;
use std::io::{self, Read, Write};

use super::options::Options;
use super::reader::Reader;
use super::reply::Reply;
use super::script::Script;
use super::syntax::{Command, Fault};
use super::{Summary, print};
use crate::budget::Limits;

/// A script that goes on from one call to the next, begun by [`Runner::session`](super::Runner::session).
///
/// ```
/// let (mut session, mut output) = (farkas::smtlib::Runner::new().session(), Vec::new());
/// session.run(&b"(declare-const x Int) (assert (< 2 x 4)) (check-sat)"[..], &mut output)?;
/// session.run(&b"(get-value (x))"[..], &mut output)?;
/// assert_eq!(output, b"sat\n((x 3))\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Session(pub(super) Script);

impl Session {
    /// Replaces the [limits](super::Runner::limits) of the runner for later commands.
    pub fn set_limits(&mut self, limits: Limits) {
        self.0.runner.limits = limits;
    }

    /// Runs whole commands, as [`Runner::run`](super::Runner::run) does. Lines and errors are counted
    /// within this `input`. After `(exit)` nothing more is read.
    pub fn run(&mut self, input: impl Read, output: impl Write) -> io::Result<Summary> {
        let (mut reader, mut output) = (Reader::new(input), io::BufWriter::new(output));
        let (script, mut errors) = (&mut self.0, 0);
        while !script.has_exited
            && let Some(command) = reader.next(&mut || output.flush())?
        {
            if command.is_check() {
                output.flush()?;
            }
            let reply = script.execute(&command);
            let model = reply.as_ref().ok().and_then(|it| script.dump_model(&command, it));
            for reply in [reply].into_iter().chain(model) {
                errors += usize::from(reply.is_err());
                write_reply(reply, &command, &mut script.options, &mut output)?;
            }
        }
        output.flush()?;
        Ok(Summary { errors, statistics: script.context.statistics() })
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").finish_non_exhaustive()
    }
}

/// Writes a reply to the channel that the script has chosen, or else to the `output`.
fn write_reply(
    reply: Result<Reply, Fault>,
    command: &Command,
    options: &mut Options,
    output: &mut impl Write,
) -> io::Result<()> {
    let mut line = match reply {
        Ok(Reply::Text(text)) => text,
        Ok(Reply::Success) if options.print_success => b"success".into(),
        Ok(Reply::Success) => return Ok(()),
        Err(fault) => format!("(error {})", print::string(&command.describe(&fault))).into(),
    };
    line.push(b'\n');
    match &mut options.channel {
        Some((_, channel)) => channel.write_all(&line).and_then(|()| channel.flush()),
        None => output.write_all(&line),
    }
}
