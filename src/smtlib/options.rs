//! `set-option` and `get-option`.

use std::io::Write;
use std::time::Duration;

use super::reply::Reply;
use super::syntax::{Cursor, Fault, Kind, Token};
use super::{OpenChannel, Runner, print};
use crate::budget::Limits;
use crate::query::Priority;

/// How the names begin with which clients tune Z3, OpenSMT and SMTInterpol. They do not change what an
/// answer means.
const TUNING: &str = ":smt. :sat. :nnf. :rewriter. :pp. :model. :auto_config :auto-config \
    :interpolation- :interpolant-check-mode :certify-interpolants :simplify-interpolants";

#[derive(Default)]
pub(super) struct Options {
    pub print_success: bool,
    pub global_declarations: bool,
    pub produce_assertions: bool,
    pub produce_unsat_cores: bool,
    pub produce_proofs: bool,
    pub dump_models: bool,
    pub multiline_models: bool,
    pub priority: Priority,
    /// Whether checks walk along the Pareto front instead.
    pub is_pareto: bool,
    pub seed: u64,
    /// In milliseconds; 0 for none.
    timeout: u64,
    /// In steps; 0 for none.
    resource_limit: u64,
    /// Where replies go, if not to the runner's output: its name, and the writer.
    pub channel: Option<(String, Box<dyn Write>)>,
    open_channel: Option<OpenChannel>,
    /// The rest cost nothing or change nothing, and are only remembered.
    produce_models: bool,
    produce_assignments: bool,
    produce_unsat_assumptions: bool,
    produce_interpolants: bool,
    incremental: bool,
    compliant: bool,
    verbosity: u64,
    diagnostic_channel: Option<Vec<u8>>,
}

impl Options {
    pub fn new(runner: &Runner) -> Options {
        let mut options = Options {
            print_success: runner.print_success,
            seed: runner.seed,
            open_channel: runner.open_channel,
            incremental: true,
            ..Options::default()
        };
        runner.enabled.iter().for_each(|keyword| _ = options.enable(keyword));
        options.print_success |= options.compliant;
        options
    }

    /// Switches a Boolean option on, and returns whether there is one of this name.
    pub fn enable(&mut self, keyword: &str) -> bool {
        self.flag(keyword.as_bytes()).map(|flag| *flag = true).is_some()
    }

    /// The `limits` together with those that the script has set.
    pub fn tighten(&self, limits: &Limits) -> Limits {
        let given = |value: u64| Some(value).filter(|&it| it > 0);
        limits.tightened(given(self.resource_limit), given(self.timeout).map(Duration::from_millis))
    }

    fn flag(&mut self, keyword: &[u8]) -> Option<&mut bool> {
        Some(match keyword {
            b":print-success" => &mut self.print_success,
            b":global-declarations" | b":global-decls" => &mut self.global_declarations,
            b":produce-assertions" | b":interactive-mode" => &mut self.produce_assertions,
            b":produce-unsat-cores" => &mut self.produce_unsat_cores,
            b":produce-proofs" => &mut self.produce_proofs,
            b":produce-models" => &mut self.produce_models,
            b":produce-assignments" => &mut self.produce_assignments,
            b":produce-unsat-assumptions" => &mut self.produce_unsat_assumptions,
            b":produce-interpolants" => &mut self.produce_interpolants,
            b":dump-models" => &mut self.dump_models,
            b":multiline-models" => &mut self.multiline_models,
            b":incremental" => &mut self.incremental,
            b":smtlib2_compliant" | b":smtlib2-compliant" => &mut self.compliant,
            _ => return None,
        })
    }

    fn number(&mut self, keyword: &[u8]) -> Option<&mut u64> {
        Some(match keyword {
            b":timeout" | b":tlimit-per" => &mut self.timeout,
            b":rlimit" | b":reproducible-resource-limit" => &mut self.resource_limit,
            b":random-seed" | b":smt.random_seed" | b":seed" => &mut self.seed,
            b":verbosity" => &mut self.verbosity,
            _ => return None,
        })
    }

    /// `is_blank` says whether nothing has been declared, asserted or pushed.
    pub fn set(&mut self, cursor: &mut Cursor, is_blank: bool) -> Result<Reply, Fault> {
        let keyword = cursor.keyword()?;
        let (mut argument, value) = (cursor.clone(), cursor.peek());
        cursor.skip_value();
        cursor.close()?;
        let text: &[u8] = match (keyword, cursor.text(value)) {
            // As OpenSMT has it.
            (b":produce-interpolants", b"1") => b"true",
            (b":produce-interpolants", b"0") => b"false",
            (_, text) => text,
        };
        if let Some(number) = self.number(keyword) {
            *number = argument.numeral()? as u64;
            return Ok(Reply::Success);
        }
        match (keyword, self.flag(keyword)) {
            // Terms that have been read have lost their spelling.
            (b":produce-proofs", Some(false)) if text == b"true" && !is_blank => {
                return Reply::text("unsupported");
            }
            (_, Some(flag)) => {
                if text != b"true" && text != b"false" {
                    return Err(cursor.unexpected(value, "`true` or `false`"));
                }
                let is_frozen = keyword.starts_with(b":global-")
                    || matches!(keyword, b":produce-assertions" | b":interactive-mode");
                if is_frozen && !is_blank && *flag != (text == b"true") {
                    return Err(Fault::at(
                        value,
                        "this option can only be changed before the first declaration or assertion",
                    ));
                }
                *flag = text == b"true";
                // Clients of Z3 count on this.
                self.print_success |= keyword.starts_with(b":smtlib2") && self.compliant;
            }
            (b":opt.priority", _) if matches!(text, b"lex" | b"box" | b"pareto") => {
                self.is_pareto = text == b"pareto";
                self.priority =
                    if text == b"box" { Priority::Independent } else { Priority::Lexicographic };
            }
            // A script writes no diagnostics, so any channel will do.
            (b":diagnostic-output-channel", _) if value.kind == Kind::String => {
                self.diagnostic_channel = Some(text.into())
            }
            (b":regular-output-channel", _) if value.kind == Kind::String => {
                return self.redirect(value, text);
            }
            _ if TUNING.split(' ').any(|prefix| keyword.starts_with(prefix.as_bytes())) => {}
            _ => return Reply::text("unsupported"),
        }
        Ok(Reply::Success)
    }

    fn redirect(&mut self, token: Token, quoted: &[u8]) -> Result<Reply, Fault> {
        let name = String::from_utf8_lossy(&quoted[1..quoted.len() - 1]).replace("\"\"", "\"");
        self.channel = match self.open_channel {
            _ if name == "stdout" => None,
            None => return Reply::text("unsupported"),
            Some(open) => match open(&name) {
                Ok(writer) => Some((name, writer)),
                Err(error) => {
                    return Err(Fault::at(token, format!("cannot write {name}: {error}")));
                }
            },
        };
        Ok(Reply::Success)
    }

    pub fn get(&mut self, keyword: &[u8]) -> Vec<u8> {
        if let Some(number) = self.number(keyword) {
            return number.to_string().into();
        }
        match (keyword, self.flag(keyword)) {
            (_, Some(flag)) => flag.to_string().into(),
            (b":diagnostic-output-channel", _) => {
                self.diagnostic_channel.clone().unwrap_or(b"\"stderr\"".into())
            }
            (b":regular-output-channel", _) => {
                print::string(self.channel.as_ref().map_or("stdout", |(name, _)| name)).into()
            }
            (b":opt.priority", _) => match self.priority {
                _ if self.is_pareto => b"pareto".into(),
                Priority::Independent => b"box".into(),
                Priority::Lexicographic => b"lex".into(),
            },
            _ => b"unsupported".into(),
        }
    }
}
