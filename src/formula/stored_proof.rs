//! The serialised form of a proof, as `docs/proofs.md` describes it. Reading one refuses terms that
//! are ill-formed, for the sake of a clear error. The checker relies on nothing that is done here.

use hashbrown::HashMap;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::proof::{Label, Proof, Vocabulary};
use crate::number::Rational;
use crate::proof::{Justification, ProofStep};
use crate::serial::{SplitForm, StepForm};
use crate::term::{Node, Op, Term, Type};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct ProofForm {
    proof_version: u32,
    terms: Vec<TermForm>,
    steps: Vec<(Vec<(usize, bool)>, RuleForm)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum TermForm {
    Truth(bool),
    Number(#[serde(with = "TypeForm")] Type, Rational),
    Variable(#[serde(with = "TypeForm")] Type, usize),
    Apply(String, Vec<usize>),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Type")]
enum TypeForm {
    Bool,
    Int,
    Real,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum RuleForm {
    Assume(usize),
    Definition(usize),
    Congruence(usize, usize),
    Lemma { splits: Vec<SplitForm>, steps: Vec<StepForm> },
    Resolution(Vec<usize>),
}

impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Vocabulary { terms, constants } = &self.vocabulary;
        let labels: HashMap<Term, Label> =
            constants.iter().map(|(label, term)| (*term, *label)).collect();
        let term = |term| match terms.node(term) {
            Node::Truth(truth) => TermForm::Truth(*truth),
            Node::Number(number, _) => TermForm::Number(terms.sort(term), number.clone()),
            Node::Constant(..) | Node::Parameter(..) => {
                TermForm::Variable(terms.sort(term), labels[&term].1)
            }
            Node::Apply(op, operands) => {
                TermForm::Apply(op.symbol().into(), operands.iter().map(|it| it.index()).collect())
            }
        };
        let step = |ProofStep { clause, rule }: &ProofStep| {
            let rule = match rule {
                Justification::Assume(term) => RuleForm::Assume(term.index()),
                Justification::Definition(term) => RuleForm::Definition(term.index()),
                Justification::Congruence(a, b) => RuleForm::Congruence(a.index(), b.index()),
                Justification::Lemma(splits, steps) => RuleForm::Lemma {
                    splits: splits.iter().map(SplitForm::of).collect(),
                    steps: steps.iter().map(StepForm::of).collect(),
                },
                Justification::Resolution(chain) => RuleForm::Resolution(chain.clone()),
            };
            (clause.iter().map(|(term, truth)| (term.index(), *truth)).collect(), rule)
        };
        let terms = (0..terms.len()).map(Term::at).map(term).collect();
        ProofForm { proof_version: VERSION, terms, steps: self.steps.iter().map(step).collect() }
            .serialize(serializer)
    }
}

impl Vocabulary {
    fn term(&self, position: usize) -> Option<Term> {
        (position < self.terms.len()).then(|| Term::at(position))
    }

    fn read_term(&mut self, form: TermForm) -> Option<Term> {
        Some(match form {
            TermForm::Truth(truth) => self.terms.truth(truth),
            TermForm::Number(sort, value)
                if sort == Type::Real || (sort == Type::Int && value.is_integer()) =>
            {
                self.terms.number(value, sort)
            }
            TermForm::Number(..) => return None,
            TermForm::Variable(sort, number) => {
                *self.constants.entry((sort, number)).or_insert_with(|| self.terms.constant(sort))
            }
            TermForm::Apply(symbol, operands) => {
                let op = Op::standard(symbol.as_bytes())?;
                let operands: Vec<Term> =
                    operands.into_iter().map(|it| self.term(it)).collect::<Option<_>>()?;
                let sort = self.terms.result_type(op, &operands).ok()?;
                self.terms.application(op, &operands, sort)
            }
        })
    }

    fn read_step(&self, (clause, rule): (Vec<(usize, bool)>, RuleForm)) -> Option<ProofStep> {
        let literal = |(term, truth)| {
            Some((self.term(term).filter(|&it| self.terms.sort(it) == Type::Bool)?, truth))
        };
        let rule = match rule {
            RuleForm::Assume(term) => Justification::Assume(self.term(term)?),
            RuleForm::Definition(term) => Justification::Definition(self.term(term)?),
            RuleForm::Congruence(a, b) => Justification::Congruence(self.term(a)?, self.term(b)?),
            RuleForm::Lemma { splits, steps } => Justification::Lemma(
                splits.into_iter().map(SplitForm::read).collect(),
                steps.into_iter().map(StepForm::read).collect(),
            ),
            RuleForm::Resolution(chain) => Justification::Resolution(chain),
        };
        Some(ProofStep { clause: clause.into_iter().map(literal).collect::<Option<_>>()?, rule })
    }
}

impl<'de> Deserialize<'de> for Proof {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Proof, D::Error> {
        let (ProofForm { proof_version, terms, steps }, mut vocabulary) =
            (ProofForm::deserialize(deserializer)?, Vocabulary::default());
        if proof_version != VERSION {
            return Err(D::Error::custom(format!(
                "proof version {proof_version} is unknown; this release reads version {VERSION}"
            )));
        }
        for (position, form) in terms.into_iter().enumerate() {
            if vocabulary.read_term(form) != Some(Term::at(position)) {
                return Err(D::Error::custom(format!(
                    "term {position} is ill-formed, or a repeat"
                )));
            }
        }
        let step = |(position, form)| {
            vocabulary
                .read_step(form)
                .ok_or_else(|| D::Error::custom(format!("step {position} is ill-formed")))
        };
        Ok(Proof {
            steps: steps.into_iter().enumerate().map(step).collect::<Result<_, _>>()?,
            vocabulary,
        })
    }
}
