//! `set-logic`, `set-option` and `get-option`.

use super::commands::Reply;
use super::syntax::{Cursor, Fault, Kind};

#[derive(Default)]
pub(super) struct Options {
    pub print_success: bool,
    pub global_declarations: bool,
    pub produce_assertions: bool,
    pub produce_unsat_cores: bool,
    /// Models, assignments and failed assumptions cost nothing until they are asked for, so these
    /// three are only remembered.
    produce_models: bool,
    produce_assignments: bool,
    produce_unsat_assumptions: bool,
    /// Once a logic is set: whether its numerals are reals.
    pub numerals_are_real: Option<bool>,
    diagnostic_channel: Option<Vec<u8>>,
}

impl Options {
    pub fn set_logic(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, logic) = cursor.symbol()?;
        cursor.close()?;
        let numerals_are_real = match logic {
            _ if self.numerals_are_real.is_some() => {
                return Err(Fault::at(token, "the logic is already set"));
            }
            b"QF_LRA" | b"QF_RDL" => true,
            b"QF_LIA" | b"QF_IDL" | b"QF_LIRA" | b"ALL" => false,
            _ => {
                let supported = "QF_LRA, QF_LIA, QF_LIRA, QF_RDL, QF_IDL and ALL";
                return Err(Fault::at(
                    token,
                    format!(
                        "the logic {} is not supported: there are {supported}",
                        cursor.show(token)
                    ),
                ));
            }
        };
        self.numerals_are_real = Some(numerals_are_real);
        Ok(())
    }

    fn flag(&mut self, keyword: &[u8]) -> Option<&mut bool> {
        Some(match keyword {
            b":print-success" => &mut self.print_success,
            b":global-declarations" => &mut self.global_declarations,
            b":produce-assertions" | b":interactive-mode" => &mut self.produce_assertions,
            b":produce-unsat-cores" => &mut self.produce_unsat_cores,
            b":produce-models" => &mut self.produce_models,
            b":produce-assignments" => &mut self.produce_assignments,
            b":produce-unsat-assumptions" => &mut self.produce_unsat_assumptions,
            _ => return None,
        })
    }

    /// `is_blank` says whether nothing has been declared, asserted or pushed.
    pub fn set(&mut self, cursor: &mut Cursor, is_blank: bool) -> Result<Reply, Fault> {
        let (keyword, value) = (cursor.keyword()?, cursor.peek());
        cursor.skip_value();
        cursor.close()?;
        let text = cursor.text(value);
        match (keyword, self.flag(keyword)) {
            (_, Some(flag)) => {
                if text != b"true" && text != b"false" {
                    return Err(cursor.unexpected(value, "`true` or `false`"));
                }
                let is_frozen = !is_blank
                    && matches!(
                        keyword,
                        b":global-declarations" | b":produce-assertions" | b":interactive-mode"
                    );
                if is_frozen && *flag != (text == b"true") {
                    return Err(Fault::at(
                        value,
                        "this option can only be changed before the first declaration or assertion",
                    ));
                }
                *flag = text == b"true";
            }
            // A script writes no diagnostics, so any channel will do.
            (b":diagnostic-output-channel", _) if value.kind == Kind::String => {
                self.diagnostic_channel = Some(text.into())
            }
            (b":regular-output-channel", _) if text == b"\"stdout\"" => {}
            (b":produce-proofs", _) if text == b"false" => {}
            _ => return Reply::text("unsupported"),
        }
        Ok(Reply::Success)
    }

    pub fn get(&mut self, keyword: &[u8]) -> Vec<u8> {
        match (keyword, self.flag(keyword)) {
            (_, Some(flag)) => flag.to_string().into(),
            (b":diagnostic-output-channel", _) => {
                self.diagnostic_channel.clone().unwrap_or(b"\"stderr\"".into())
            }
            (b":regular-output-channel", _) => b"\"stdout\"".into(),
            (b":produce-proofs", _) => b"false".into(),
            _ => b"unsupported".into(),
        }
    }
}
