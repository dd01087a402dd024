//! The serialised form of a formula: its nodes, each after its operands, the last being the whole.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::node::{Kind, Node};
use super::{Formula, Term};
use crate::linear::{Constraint, Relation};
use crate::serial::{ExprForm, RelationForm, Version};
use crate::stamp::Key;
use crate::term::Op;

#[derive(Serialize, Deserialize)]
struct FormulaForm {
    version: Version,
    nodes: Vec<NodeForm>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum NodeForm {
    Boolean(u32, String),
    Constraint(ExprForm, #[serde(with = "RelationForm")] Relation),
    Linear(ExprForm),
    Apply(String, Vec<usize>),
}

const OPERATORS: [(&str, Op); 20] = [
    ("not", Op::Not),
    ("and", Op::And),
    ("or", Op::Or),
    ("=>", Op::Implies),
    ("iff", Op::Equal),
    ("xor", Op::Xor),
    ("ite", Op::Ite),
    ("distinct", Op::Distinct),
    ("<", Op::Compare(Relation::Lt)),
    ("<=", Op::Compare(Relation::Le)),
    ("=", Op::Compare(Relation::Eq)),
    ("!=", Op::Compare(Relation::Ne)),
    (">=", Op::Compare(Relation::Ge)),
    (">", Op::Compare(Relation::Gt)),
    ("+", Op::Add),
    ("*", Op::Multiply),
    ("div", Op::Div),
    ("mod", Op::Mod),
    ("abs", Op::Abs),
    ("floor", Op::ToInt),
];

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut nodes = Vec::new();
        self.0.fold(|node, operands| {
            nodes.push(match node.kind() {
                Kind::Flag(key, name) => NodeForm::Boolean(key.index() as u32, name.to_string()),
                Kind::Constraint(it) => {
                    NodeForm::Constraint(ExprForm::of(it.expr()), it.relation())
                }
                Kind::Linear(expr) => NodeForm::Linear(ExprForm::of(expr)),
                Kind::Apply(op) => {
                    let (name, _) =
                        OPERATORS.iter().find(|it| it.1 == *op).expect("all are listed");
                    NodeForm::Apply((*name).into(), operands.into())
                }
            });
            nodes.len() - 1
        });
        FormulaForm { version: Version, nodes }.serialize(serializer)
    }
}

/// A node, and whether it is a formula.
type Sorted = (Node, bool);

/// Whether an application is a formula; `None` if it is ill-formed.
fn is_formula(op: Op, operands: &[&Sorted]) -> Option<bool> {
    let sorts: Vec<bool> = operands.iter().map(|it| it.1).collect();
    let number = |node: &Node| match node.kind() {
        Kind::Linear(expr) => expr.as_constant().cloned(),
        _ => None,
    };
    match (op, &sorts[..]) {
        (Op::And | Op::Or, _) if !sorts.contains(&false) => Some(true),
        (Op::Distinct, _) | (Op::Add, [_, ..]) if !sorts.contains(&true) => {
            Some(op == Op::Distinct)
        }
        (Op::Not, [true]) | (Op::Implies | Op::Equal | Op::Xor, [true, true]) => Some(true),
        (Op::Ite, &[true, then, otherwise]) if then == otherwise => Some(then),
        (Op::Compare(_), [false, false]) => Some(true),
        (Op::Abs | Op::ToInt, [false]) => Some(false),
        (Op::Multiply | Op::Div | Op::Mod, [false, false]) => {
            (!number(&operands[1].0)?.is_zero() || op == Op::Multiply).then_some(false)
        }
        _ => None,
    }
}

fn read(form: NodeForm, earlier: &[Sorted]) -> Option<Sorted> {
    Some(match form {
        NodeForm::Boolean(index, name) => {
            (Node::leaf(Kind::Flag(Key::detached(index), name.into())), true)
        }
        NodeForm::Constraint(expr, relation) => {
            (Formula::from(Constraint::new(expr.read(), relation, 0)).0, true)
        }
        NodeForm::Linear(expr) => (Term::from(expr.read()).0, false),
        NodeForm::Apply(name, operands) => {
            let &(_, op) = OPERATORS.iter().find(|it| it.0 == name)?;
            let operands: Vec<&Sorted> =
                operands.iter().map(|&it| earlier.get(it)).collect::<Option<_>>()?;
            (Node::apply(op, operands.iter().map(|it| it.0.clone())), is_formula(op, &operands)?)
        }
    })
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Formula, D::Error> {
        let mut nodes = Vec::new();
        for form in FormulaForm::deserialize(deserializer)?.nodes {
            let ill_formed = || D::Error::custom(format!("node {} is ill-formed", nodes.len()));
            nodes.push(read(form, &nodes).ok_or_else(ill_formed)?);
        }
        let whole = nodes.pop().filter(|it| it.1).map(|it| Formula(it.0));
        whole.ok_or_else(|| D::Error::custom("the last node is no formula"))
    }
}
