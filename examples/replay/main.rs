//! Makes the calls of a model checker's SMT-LIB trace on a `FormulaSolver`, with cores on, and prints
//! the verdicts. Raced against the binary, it shows what the library's door costs.

mod sexp;

use std::error::Error;
use std::hint::black_box;
use std::io::Write;
use std::rc::Rc;

use farkas::formula::{Formula, FormulaModel, FormulaSolver, Term};
use farkas::{Checkpoint, Handle, Outcome, Rational};
use hashbrown::HashMap;
use sexp::Sexp::{self, List, Word};
use sexp::Words;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone)]
enum Value {
    Truth(Formula),
    Constant(Rational),
    Number(Term),
}

impl Value {
    fn truth(&self) -> Formula {
        let Value::Truth(formula) = self else { panic!("a formula was expected") };
        formula.clone()
    }

    fn number(&self) -> Term {
        match self {
            Value::Constant(constant) => constant.into(),
            Value::Number(term) => term.clone(),
            Value::Truth(_) => panic!("a number was expected"),
        }
    }
}

#[derive(Default)]
struct Replay<'a> {
    solver: FormulaSolver,
    words: Words<'a>,
    /// By word: what it stands for, innermost last.
    bindings: Vec<Vec<Value>>,
    /// By word: the parameters and the body.
    functions: HashMap<usize, Rc<(Vec<Sexp>, Sexp)>>,
    /// By word: the handles under which that flag and its negation were last declared.
    assumptions: Vec<[Option<Handle>; 2]>,
    checkpoints: Vec<Checkpoint>,
    model: Option<FormulaModel>,
}

/// The word and the other half of each pair in a list.
fn pairs(list: &[Sexp]) -> impl Iterator<Item = (usize, &Sexp)> + Clone {
    list.iter().map(|pair| match pair {
        List(pair) if pair.len() == 2 => match &pair[0] {
            Word(word) => (*word, &pair[1]),
            List(_) => panic!("a name was expected"),
        },
        _ => panic!("a pair was expected"),
    })
}

impl Replay<'_> {
    fn evaluate(&mut self, sexp: &Sexp) -> Result<Value> {
        let (head, operands) = match sexp {
            Word(word) => {
                return Ok(match (self.bindings[*word].last(), self.words.texts[*word]) {
                    (Some(value), _) => value.clone(),
                    (_, text @ ("true" | "false")) => {
                        Value::Truth(Formula::constant(text == "true"))
                    }
                    (_, text) => Value::Constant(text.parse()?),
                });
            }
            List(list) => match &list[..] {
                [Word(head), operands @ ..] => (*head, operands),
                _ => return Err("an operator was expected".into()),
            },
        };
        if let ("let", [List(list), body]) = (self.words.texts[head], operands) {
            let values = pairs(list).map(|it| self.evaluate(it.1)).collect::<Result<_>>()?;
            return self.evaluate_with(list, values, body);
        }
        let values = operands.iter().map(|it| self.evaluate(it)).collect::<Result<Vec<_>>>()?;
        match self.functions.get(&head).cloned() {
            Some(function) => self.evaluate_with(&function.0, values, &function.1),
            None => apply(self.words.texts[head], &values),
        }
    }

    fn evaluate_with(&mut self, names: &[Sexp], values: Vec<Value>, body: &Sexp) -> Result<Value> {
        pairs(names).zip(values).for_each(|((word, _), value)| self.bindings[word].push(value));
        let value = self.evaluate(body);
        pairs(names).for_each(|(word, _)| _ = self.bindings[word].pop());
        value
    }

    /// The handle of a flag or of its negation, which lasts as long as the scope that it was made in.
    fn assumption(&mut self, sexp: &Sexp) -> Result<Handle> {
        let (word, sign) = match sexp {
            Word(word) => (*word, 0),
            List(list) if matches!(list[..], [Word(not), _] if self.words.texts[not] == "not") => {
                match list[1] {
                    Word(word) => (word, 1),
                    List(_) => return Err("a flag was expected".into()),
                }
            }
            List(_) => return Err("a literal was expected".into()),
        };
        if let Some(known) =
            self.assumptions[word][sign].filter(|&it| self.solver.formula(it).is_ok())
        {
            return Ok(known);
        }
        let formula = self.evaluate(sexp)?.truth();
        Ok(*self.assumptions[word][sign].insert(self.solver.declare(formula)?))
    }

    fn execute(&mut self, command: &[Sexp], output: &mut impl Write) -> Result<()> {
        let [Word(head), operands @ ..] = command else { return Err("no command".into()) };
        match (self.words.texts[*head], operands) {
            ("declare-fun", [Word(word), _, Word(sort)]) => {
                let name = self.words.texts[*word];
                self.bindings[*word].push(match self.words.texts[*sort] {
                    "Bool" => Value::Truth(self.solver.boolean(name)),
                    "Int" => Value::Number(self.solver.int(name).into()),
                    _ => Value::Number(self.solver.real(name).into()),
                });
            }
            ("define-fun", [Word(word), List(parameters), _, body]) => {
                self.functions.insert(*word, Rc::new((parameters.clone(), body.clone())));
            }
            ("assert", [formula]) => {
                let formula = self.evaluate(formula)?.truth();
                self.solver.assert(formula)?;
            }
            ("push", _) => self.checkpoints.push(self.solver.checkpoint()),
            ("pop", _) => {
                self.solver.backtrack(self.checkpoints.pop().ok_or("no scope is open")?)?
            }
            ("check-sat" | "check-sat-assuming", _) => {
                let list = if let [List(list)] = operands { &list[..] } else { &[] };
                let handles =
                    list.iter().map(|it| self.assumption(it)).collect::<Result<Vec<_>>>()?;
                self.model = None;
                let outcome = self.solver.check_assuming(&handles)?;
                writeln!(output, "{}", outcome.verdict())?;
                match outcome {
                    Outcome::Sat(model) => self.model = Some(model),
                    outcome => _ = black_box(outcome.core().map(|it| it.handles().len())),
                }
            }
            ("get-value", [List(list)]) => {
                for sexp in list {
                    let (value, model) = (self.evaluate(sexp)?, self.model.as_ref());
                    let is_known = model.is_some_and(|model| match value {
                        Value::Truth(formula) => black_box(model.truth(&formula)).is_some(),
                        number => black_box(model.number(&number.number())).is_some(),
                    });
                    is_known.then_some(()).ok_or("there is no value")?;
                }
            }
            ("set-option" | "set-logic" | "get-unsat-assumptions", _) => {}
            (other, _) => return Err(format!("`{other}` is not covered").into()),
        }
        Ok(())
    }
}

fn apply(operator: &str, values: &[Value]) -> Result<Value> {
    use Value::{Constant, Number, Truth};
    let truths = values.iter().map(Value::truth);
    Ok(match (operator, values) {
        ("not", [Truth(a)]) => Truth(!a),
        ("and", _) => Truth(Formula::all(truths)),
        ("or", _) => Truth(Formula::any(truths)),
        ("=>", [Truth(a), Truth(b)]) => Truth(a.implies(b)),
        ("=", [Truth(a), Truth(b)]) => Truth(a.iff(b)),
        ("ite", [Truth(test), Truth(a), Truth(b)]) => Truth(Formula::ite(test, a, b)),
        ("ite", [Truth(test), a, b]) => Number(Term::ite(test, a.number(), b.number())),
        ("=", [a, b]) => Truth(a.number().eq(b.number())),
        ("<=", [a, b]) | (">=", [b, a]) => Truth(a.number().le(b.number())),
        ("<", [a, b]) | (">", [b, a]) => Truth(a.number().lt(b.number())),
        ("+", _) => Number(values.iter().map(Value::number).sum()),
        ("-", [Constant(a)]) => Constant(-a),
        ("-", [a]) => Number(-a.number()),
        ("-", [a, rest @ ..]) => Number(a.number() - rest.iter().map(Value::number).sum::<Term>()),
        ("/", [Constant(a), Constant(b)]) => Constant(Rational::new(a, b)?),
        ("*", [Constant(a), Constant(b)]) => Constant(a * b),
        ("/", [a, Constant(b)]) => Number(a.number() * Rational::new(1, b)?),
        ("*", [Constant(factor), a] | [a, Constant(factor)]) => Number(a.number() * factor),
        _ => return Err(format!("this use of `{operator}` is not covered").into()),
    })
}

fn main() -> Result<()> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("usage: replay TRACE")?)?;
    let (mut rest, mut replay) = (&text[..], Replay::default());
    let output = &mut std::io::BufWriter::new(std::io::stdout().lock());
    while let Some(command) = sexp::read(&mut rest, &mut replay.words) {
        replay.bindings.resize(replay.words.texts.len(), Vec::new());
        replay.assumptions.resize(replay.words.texts.len(), [None; 2]);
        replay.execute(&command, output)?;
    }
    rest.is_empty().then_some(()).ok_or("the parentheses do not match")?;
    output.flush()?;
    // As in the binary, the system frees it all faster.
    std::process::exit(0)
}
