//! The commands that ask: checks, their evidence, and information.

use hashbrown::HashMap;

use super::declarations::Origin;
use super::print;
use super::reply::Reply;
use super::script::{Account, LastCheck, Script, require_distinct};
use super::syntax::{Cursor, Fault, Kind, Token};
use super::terms::Named;
use crate::budget::Stop;
use crate::query::Optimization;
use crate::solver::Engine;
use crate::term::{Interpretation, Term, Type, Value};
use crate::verdict::Verdict;

/// A term with its text.
type Quoted = (Term, Vec<u8>);

impl Script {
    pub fn query(&mut self, head: Token, cursor: &mut Cursor) -> Result<Reply, Fault> {
        let name = cursor.text(head);
        let ask: fn(&mut Script, Token) -> Result<Vec<u8>, Fault> = match name {
            b"get-model" => Script::model,
            b"get-assignment" => Script::assignment,
            b"get-assertions" => Script::assertions,
            b"get-unsat-core" => Script::unsat_core,
            b"get-unsat-assumptions" => Script::unsat_assumptions,
            b"get-objectives" => Script::optima,
            b"get-proof" => Script::proof,
            b"check-sat" | b"check-sat-assuming" => {
                let (before, is_listed) = (self.context.terms.len(), name == b"check-sat-assuming");
                let (assumptions, named) = self
                    .read_terms(cursor, Some(Type::Bool), is_listed)
                    .inspect_err(|_| self.context.drop_terms_from(before))?;
                let answer = self.check(head, assumptions)?;
                self.last_check.core_lists_assumptions = !is_listed;
                self.add_names(named);
                return Reply::text(answer);
            }
            b"check-sat-using" => {
                cursor.skip_rest();
                return Reply::text(self.check(head, Vec::new())?);
            }
            b"get-interpolants" => return Reply::text(self.interpolants(head, cursor)?),
            b"get-interpolant" => return Reply::text(self.interpolant(head, cursor)?),
            b"get-qe" => return Reply::text(self.eliminate(head, cursor)?),
            b"get-qe-disjunct" => return Reply::text(self.disjunct(head, cursor)?),
            b"eval" => return Reply::text(self.eval(head, cursor)?),
            b"get-value" => return Reply::text(self.values(head, cursor)?),
            b"get-info" | b"get-option" => {
                let keyword = cursor.keyword()?;
                cursor.close()?;
                return Reply::text(if name == b"get-info" {
                    self.info(keyword)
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

    /// The rest of a command whose arguments are terms, or if it `is_listed` one list of them.
    fn read_terms<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        sort: Option<Type>,
        is_listed: bool,
    ) -> Result<(Vec<Quoted>, Named<'a>), Fault> {
        if is_listed {
            cursor.open()?;
        }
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
        let budget = &mut self.start_check();
        self.account = Account::default();
        let mut optimization = Optimization::default();
        let mut verdict = match self.runner.engine {
            _ if !self.aims.is_empty() => self.optimize(head, &terms, &mut optimization, budget)?,
            Engine::Simplex => self.context.check(&terms, budget),
            Engine::Propagation => self
                .context
                .check_by_propagation(&terms, budget)
                .map_err(|error| Fault::at(head, error.to_string()))?,
        };
        let Optimization { mut standings, flaw } = optimization;
        if self.is_incomplete && verdict == Verdict::Sat {
            // The solutions may not be the script's.
            standings.clear();
        }
        let mut failure = match verdict {
            Verdict::Unknown(_) if !self.aims.is_empty() => Ok(flaw),
            _ => self.context.audit(&terms, budget).map(|it| flaw.or(it)),
        };
        if self.runner.checks_proofs && failure == Ok(None) {
            failure = self.disprove(&terms, budget);
        }
        let failure = failure.unwrap_or_else(|stop| {
            verdict = Verdict::Unknown(stop);
            None
        });
        if matches!(verdict, Verdict::Unknown(_)) && standings.is_empty() {
            // Everything is zero or false in it.
            self.context.adopt_model(Interpretation::default());
        }
        let reason_unknown = match verdict {
            Verdict::Sat if self.is_incomplete => Some("incomplete"),
            Verdict::Sat | Verdict::Unsat => None,
            Verdict::Unknown(Stop::Timeout) => Some("timeout"),
            Verdict::Unknown(Stop::Steps) => Some("resourceout"),
            Verdict::Unknown(Stop::Interrupted) => Some("interrupted"),
        };
        self.last_check = LastCheck {
            assumed: terms,
            assumptions,
            standings,
            reason_unknown,
            ..LastCheck::default()
        };
        if let Some(failure) = failure {
            return Err(Fault::at(head, format!("the answer failed its check: {failure}")));
        }
        Ok(reason_unknown.map_or(verdict.to_string(), |_| "unknown".into()).into())
    }

    fn require_model(&self, head: Token) -> Result<(), Fault> {
        if self.context.has_model() {
            return Ok(());
        }
        Err(Fault::at(
            head,
            "there is no model: the last check was `unsat`, there was none, or the assertions have changed",
        ))
    }

    /// The value of a term, as text. There must be a model.
    fn value(&mut self, head: Token, term: Term) -> Result<Vec<u8>, Fault> {
        let stopped = |stop| Fault::at(head, format!("{stop} while evaluating"));
        let value = self.context.evaluate(term, &mut self.budget).map_err(stopped)?;
        if let Value::Number(number) = &value {
            self.budget.spend(number.cost()).map_err(stopped)?;
            self.budget.spend_ahead(number.text_cost()).map_err(stopped)?;
        }
        let sort = self.context.terms.sort(term).effective(!self.declarations.has_only_reals());
        Ok(print::value(&value, sort).into())
    }

    fn values(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let before = self.context.terms.len();
        let (terms, named) = self.read_terms(cursor, None, true)?;
        self.require_model(head)?;
        let mut pairs = Vec::with_capacity(terms.len());
        for (term, source) in terms {
            pairs.push(print::list([source, self.value(head, term)?]));
        }
        self.keep_only_named(before, named);
        Ok(print::list(pairs))
    }

    /// Z3's `(eval term attributes)`.
    fn eval(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let before = self.context.terms.len();
        let (term, named) = self.read_term(cursor, None, HashMap::new())?;
        while !cursor.accept(Kind::Close) {
            cursor.keyword()?;
            cursor.skip_value();
        }
        self.require_model(head)?;
        self.value(head, term).inspect(|_| self.keep_only_named(before, named))
    }

    /// Drops the terms of a query, which begin at `first`, unless it has named one.
    fn keep_only_named(&mut self, first: usize, named: Named) {
        if named.is_empty() {
            self.context.drop_terms_from(first);
        }
        self.add_names(named);
    }

    fn symbols(&self, origin: Origin) -> Vec<(Vec<u8>, Term, Type)> {
        self.declarations
            .symbols(origin)
            .map(|(name, term)| (print::symbol(name), term, self.context.terms.sort(term)))
            .collect()
    }

    pub fn model(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        self.require_model(head)?;
        let mut text = b"(\n".to_vec();
        for (name, term, sort) in self.symbols(Origin::Declared) {
            let gap = if self.options.multiline_models { "\n    " } else { " " };
            let (sort, value) = (format!(" () {sort}{gap}"), self.value(head, term)?);
            text.extend([b"  (define-fun ", &name[..], sort.as_bytes(), &value, b")\n"].concat());
        }
        text.push(b')');
        Ok(text)
    }

    fn assignment(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        self.require_model(head)?;
        let formulas =
            self.symbols(Origin::Named).into_iter().filter(|(.., sort)| *sort == Type::Bool);
        let pairs =
            formulas.map(|(name, term, _)| Ok(print::list([name, self.value(head, term)?])));
        Ok(print::list(pairs.collect::<Result<Vec<_>, Fault>>()?))
    }

    fn assertions(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        if !self.options.produce_assertions {
            return Err(Fault::at(
                head,
                "`get-assertions` needs `(set-option :produce-assertions true)`",
            ));
        }
        Ok(print::list(self.remarks.iter().filter_map(|remark| remark.source.as_ref())))
    }

    fn unsat_core(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        let core = self.context.core().ok_or_else(|| no_core(head))?;
        let blamed = self
            .remarks
            .iter()
            .filter(|it| !it.is_tracked || core.assertions.binary_search(&it.position).is_ok());
        let names = blamed.filter_map(|remark| remark.name.as_deref()).map(print::symbol);
        let LastCheck { assumptions, core_lists_assumptions, .. } = &self.last_check;
        let assumed = core.assumptions.iter().filter(|_| *core_lists_assumptions);
        Ok(print::list(names.chain(assumed.map(|&it| assumptions[it].clone()))))
    }

    fn unsat_assumptions(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        let core = self.context.core().ok_or_else(|| no_core(head))?;
        Ok(print::list(
            core.assumptions.iter().map(|&position| &self.last_check.assumptions[position]),
        ))
    }

    fn info(&self, keyword: &[u8]) -> Vec<u8> {
        let value = match keyword {
            b":name" => print::string("farkas"),
            b":version" => print::string(env!("CARGO_PKG_VERSION")),
            b":authors" => print::string("the farkas developers"),
            b":error-behavior" => "continued-execution".into(),
            b":assertion-stack-levels" => self.scopes.len().to_string(),
            b":reason-unknown" => self.last_check.reason_unknown.unwrap_or("()").into(),
            b":all-statistics" => return self.context.statistics().to_string().into(),
            _ => return b"unsupported".into(),
        };
        print::list([keyword, value.as_bytes()])
    }
}

fn no_core(head: Token) -> Fault {
    Fault::at(
        head,
        "there is no core: the last check was not `unsat`, or the assertions have changed",
    )
}
