//! The commands that ask: checks, their evidence, and information.

use hashbrown::HashMap;

use super::commands::{Named, Reply, Script, require_distinct};
use super::declarations::Origin;
use super::print;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Stop;
use crate::solver::Engine;
use crate::term::{Term, Type};
use crate::verdict::Verdict;

#[derive(Default)]
pub(super) struct LastCheck {
    /// The text of its assumptions.
    assumptions: Vec<Vec<u8>>,
    /// If it answered `unknown`: why.
    reason_unknown: Option<&'static str>,
}

/// A term with its text.
type Quoted = (Term, Vec<u8>);

impl Script {
    pub fn query(&mut self, head: Token, cursor: &mut Cursor) -> Result<Reply, Fault> {
        let name = cursor.text(head);
        let ask: fn(&mut Script, Token) -> Result<Vec<u8>, Fault> = match name {
            b"check-sat" => |script, head| script.check(head, Vec::new()),
            b"get-model" => Script::model,
            b"get-assignment" => Script::assignment,
            b"get-assertions" => Script::assertions,
            b"get-unsat-core" => Script::unsat_core,
            b"get-unsat-assumptions" => Script::unsat_assumptions,
            b"get-proof" => |_, _| Ok(b"unsupported".into()),
            b"check-sat-assuming" => {
                let before = self.context.terms.len();
                let (assumptions, named) = self
                    .read_terms(cursor, Some(Type::Bool))
                    .inspect_err(|_| self.context.drop_terms_from(before))?;
                return Reply::text(
                    self.check(head, assumptions).inspect(|_| self.add_names(named))?,
                );
            }
            b"get-value" => return Reply::text(self.values(head, cursor)?),
            b"get-info" | b"get-option" => {
                let keyword = cursor.keyword()?;
                cursor.close()?;
                return Reply::text(if name == b"get-info" {
                    self.info(head, keyword)?
                } else {
                    self.options.get(keyword)
                });
            }
            b"echo" => {
                let string = cursor.expect(Kind::String, "a string")?;
                cursor.close()?;
                return Reply::text(cursor.text(string));
            }
            _ => return Err(Fault::at(head, format!("unknown command {}", cursor.show(head)))),
        };
        cursor.close()?;
        Reply::text(ask(self, head)?)
    }

    /// The rest of a command whose argument is a list of terms.
    fn read_terms<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        sort: Option<Type>,
    ) -> Result<(Vec<Quoted>, Named<'a>), Fault> {
        cursor.open()?;
        let (mut terms, mut names) = (Vec::new(), Named::new());
        while !cursor.accept(Kind::Close) {
            let start = cursor.clone();
            let (term, named) = self.read_term(cursor, sort, HashMap::new())?;
            terms.push((term, cursor.source_since(&start)));
            names.extend(named);
        }
        cursor.close()?;
        require_distinct(cursor, &names)?;
        Ok((terms, names))
    }

    fn check(&mut self, head: Token, assumptions: Vec<Quoted>) -> Result<Vec<u8>, Fault> {
        let (terms, assumptions): (Vec<Term>, _) = assumptions.into_iter().unzip();
        let budget = &mut self.runner.limits.start();
        let verdict = match self.runner.engine {
            Engine::Simplex => self.context.check(&terms, budget),
            Engine::Propagation => self
                .context
                .check_by_propagation(&terms, budget)
                .map_err(|error| Fault::at(head, error.to_string()))?,
        };
        let reason_unknown = match verdict {
            Verdict::Sat if self.is_incomplete => Some("\"an assertion was refused\""),
            Verdict::Sat | Verdict::Unsat => None,
            Verdict::Unknown(Stop::Timeout) => Some("timeout"),
            Verdict::Unknown(Stop::Steps) => Some("resourceout"),
            Verdict::Unknown(Stop::Interrupted) => Some("interrupted"),
        };
        self.last_check = LastCheck { assumptions, reason_unknown };
        self.context.audit(&terms).map_err(|failure| {
            Fault::at(head, format!("the answer failed its check: {failure}"))
        })?;
        Ok(reason_unknown.map_or(verdict.to_string(), |_| "unknown".into()).into())
    }

    fn require_model(&self, head: Token) -> Result<(), Fault> {
        if self.context.has_model() && self.last_check.reason_unknown.is_none() {
            return Ok(());
        }
        Err(Fault::at(
            head,
            "there is no model: the last check was not `sat`, or the assertions have changed",
        ))
    }

    /// The value of a term, as text. There must be a model.
    fn value(&mut self, term: Term, sort: Type) -> Vec<u8> {
        print::value(&self.context.evaluate(term).expect("there is a model"), sort).into()
    }

    fn values(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let before = self.context.terms.len();
        let (terms, named) = self.read_terms(cursor, None)?;
        self.require_model(head)?;
        let pairs = terms.into_iter().map(|(term, source)| {
            let sort = match self.context.terms.sort(term) {
                Type::Int if self.has_only_reals() => Type::Real,
                sort => sort,
            };
            print::list([source, self.value(term, sort)])
        });
        let reply = print::list(pairs);
        if named.is_empty() {
            self.context.drop_terms_from(before);
        }
        self.add_names(named);
        Ok(reply)
    }

    /// Whether a term of sort `Int` can only be made of numerals that the logic takes for reals.
    fn has_only_reals(&self) -> bool {
        let is_integer = |(_, term)| self.context.terms.sort(term) == Type::Int;
        self.options.numerals_are_real == Some(true)
            && !self.declarations.symbols(Origin::Declared).any(is_integer)
    }

    fn symbols(&self, origin: Origin) -> Vec<(Vec<u8>, Term, Type)> {
        self.declarations
            .symbols(origin)
            .map(|(name, term)| (print::symbol(name), term, self.context.terms.sort(term)))
            .collect()
    }

    fn model(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        self.require_model(head)?;
        let mut text = b"(\n".to_vec();
        for (name, term, sort) in self.symbols(Origin::Declared) {
            let definition = print::list([
                b"define-fun".into(),
                name,
                format!("() {sort}").into(),
                self.value(term, sort),
            ]);
            text.extend([b"  ", &definition[..], b"\n"].concat());
        }
        text.push(b')');
        Ok(text)
    }

    fn assignment(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        self.require_model(head)?;
        let formulas =
            self.symbols(Origin::Named).into_iter().filter(|(.., sort)| *sort == Type::Bool);
        Ok(print::list(
            formulas.map(|(name, term, sort)| print::list([name, self.value(term, sort)])),
        ))
    }

    fn assertions(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        if !self.options.produce_assertions {
            return Err(Fault::at(
                head,
                "`get-assertions` needs `(set-option :produce-assertions true)`",
            ));
        }
        Ok(print::list(self.remarks.iter().filter_map(|remark| remark.source.clone())))
    }

    fn unsat_core(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        let core = self.context.core().ok_or_else(|| no_core(head))?;
        let blamed = self
            .remarks
            .iter()
            .filter(|it| !it.is_tracked || core.assertions.binary_search(&it.position).is_ok());
        Ok(print::list(blamed.filter_map(|remark| remark.name.as_deref()).map(print::symbol)))
    }

    fn unsat_assumptions(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        let core = self.context.core().ok_or_else(|| no_core(head))?;
        Ok(print::list(
            core.assumptions.iter().map(|&position| self.last_check.assumptions[position].clone()),
        ))
    }

    fn info(&self, head: Token, keyword: &[u8]) -> Result<Vec<u8>, Fault> {
        let value = match keyword {
            b":name" => print::string("farkas"),
            b":version" => print::string(env!("CARGO_PKG_VERSION")),
            b":authors" => print::string("the farkas developers"),
            b":error-behavior" => "continued-execution".into(),
            b":assertion-stack-levels" => self.depth().to_string(),
            b":reason-unknown" => self
                .last_check
                .reason_unknown
                .ok_or_else(|| Fault::at(head, "the last check did not answer `unknown`"))?
                .into(),
            b":all-statistics" => return Ok(self.context.statistics().to_string().into()),
            _ => return Ok(b"unsupported".into()),
        };
        Ok(print::list([keyword.into(), value.into()]))
    }
}

fn no_core(head: Token) -> Fault {
    Fault::at(
        head,
        "there is no core: the last check was not `unsat`, or the assertions have changed",
    )
}
