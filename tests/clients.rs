//! Libraries that drive Z3 or cvc5, with nothing changed but the name of the program.

use easy_smt::{ContextBuilder, Response};
use rsmt2::parse::{IdentParser, ModelParser};
use rsmt2::{SmtConf, SmtRes};

const FARKAS: &str = env!("CARGO_BIN_EXE_farkas");

#[test]
fn easy_smt_drives_the_binary() -> std::io::Result<()> {
    for preset in [ContextBuilder::with_z3_defaults, ContextBuilder::with_cvc5_defaults] {
        let mut smt = preset(&mut ContextBuilder::new()).solver(FARKAS).build()?;
        smt.set_logic("QF_UFLIA")?;
        let x = smt.declare_const("x", smt.int_sort())?;
        smt.assert(smt.gt(x, smt.numeral(3)))?;
        for (limit, response) in [(5, Response::Sat), (4, Response::Unsat)] {
            smt.push()?;
            smt.assert(smt.lt(x, smt.numeral(limit)))?;
            assert_eq!(smt.check()?, response);
            if response == Response::Sat {
                let value = smt.get_value(vec![x])?[0].1;
                assert_eq!(smt.get_u8(value), Some(4));
            }
            smt.pop()?;
        }
        assert_eq!(smt.check()?, Response::Sat);
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct AsText;

impl IdentParser<String, String, &str> for AsText {
    fn parse_ident(self, text: &str) -> SmtRes<String> {
        Ok(text.into())
    }

    fn parse_type(self, text: &str) -> SmtRes<String> {
        Ok(text.into())
    }
}

impl ModelParser<String, String, String, &str> for AsText {
    fn parse_value(
        self,
        text: &str,
        _: &String,
        _: &[(String, String)],
        _: &String,
    ) -> SmtRes<String> {
        Ok(text.into())
    }
}

#[test]
fn rsmt2_drives_the_binary() -> SmtRes<()> {
    for preset in [SmtConf::z3(FARKAS), SmtConf::cvc4(FARKAS)] {
        let mut smt = preset.spawn(AsText)?;
        smt.declare_const("x", "Int")?;
        smt.assert("(< x (- 3))")?;
        smt.push(1)?;
        smt.assert("(> x (- 4))")?;
        assert!(!smt.check_sat()?);
        smt.pop(1)?;
        smt.assert("(> x (- 5))")?;
        assert!(smt.check_sat()?);
        assert_eq!(smt.get_model()?, [("x".into(), vec![], "Int".into(), "(- 4)".into())]);
        smt.kill()?;
    }
    Ok(())
}
