//! The serialised forms of numbers, constraints, models and certificates, as `docs/certificates.md`
//! describes them. The types here are the format; the public types only convert to and from them.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::certificate::{Case, Certificate, Fact, Split, Step};
use crate::linear::{Constraint, Expr, Model, Names, Relation, Sort, Var};
use crate::number::Rational;
use crate::sorting::Arrange;
use crate::stamp::Stamp;

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Rational, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// A variable that has been read belongs to no solver, and equals any other that was read with the
/// same text.
impl<'de> Deserialize<'de> for Var {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Var, D::Error> {
        let text = String::deserialize(deserializer)?;
        let read = |(prefix, sort)| {
            let index =
                text.strip_prefix(prefix)?.parse::<u32>().ok().filter(|&index| index < 1 << 31)?;
            Some(Var::new(index as usize, sort, Stamp::DETACHED))
        };
        let var = [('i', Sort::Int), ('r', Sort::Real)].into_iter().find_map(read);
        var.ok_or_else(|| D::Error::custom(format!("`{text}` is not a variable such as i0 or r1")))
    }
}

impl Serialize for Var {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Version;

impl From<Version> for u32 {
    fn from(Version: Version) -> u32 {
        1
    }
}

impl TryFrom<u32> for Version {
    type Error = String;
    fn try_from(number: u32) -> Result<Version, String> {
        let known = number == u32::from(Version);
        known.then_some(Version).ok_or_else(|| {
            format!("format version {number} is unknown; this release reads version 1")
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Relation")]
pub(crate) enum RelationForm {
    #[serde(rename = "<")]
    Lt,
    #[serde(rename = "<=")]
    Le,
    #[serde(rename = "=")]
    Eq,
    #[serde(rename = "!=")]
    Ne,
    #[serde(rename = ">=")]
    Ge,
    #[serde(rename = ">")]
    Gt,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Case", rename_all = "lowercase")]
enum CaseForm {
    Below,
    Above,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Fact", rename_all = "lowercase")]
enum FactForm {
    Premise(usize),
    Case(usize, #[serde(with = "CaseForm")] Case),
    Box(Var, #[serde(with = "CaseForm")] Case),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ExprForm {
    terms: Vec<(Var, Rational)>,
    constant: Rational,
}

impl ExprForm {
    pub fn of(expr: &Expr) -> ExprForm {
        ExprForm { terms: expr.terms().to_vec(), constant: expr.constant().clone() }
    }

    pub fn read(self) -> Expr {
        Expr::new(self.terms, self.constant)
    }
}

#[derive(Serialize, Deserialize)]
struct ConstraintForm {
    version: Version,
    expr: ExprForm,
    #[serde(with = "RelationForm")]
    relation: Relation,
}

impl ConstraintForm {
    fn of(constraint: &Constraint) -> ConstraintForm {
        ConstraintForm {
            version: Version,
            expr: ExprForm::of(constraint.expr()),
            relation: constraint.relation(),
        }
    }

    fn read(self) -> Result<Constraint, &'static str> {
        Ok(Constraint::new(self.expr.read(), self.relation, 0))
    }
}

#[derive(Serialize, Deserialize)]
struct NamesForm(Vec<(Var, String)>);

impl NamesForm {
    fn of(names: &Names) -> NamesForm {
        NamesForm(names.iter().map(|(var, name)| (*var, name.to_string())).collect())
    }

    fn read(self) -> Names {
        self.0.into_iter().map(|(var, name)| (var, name.into())).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct ModelForm {
    version: Version,
    values: Vec<(Var, Rational)>,
    names: NamesForm,
}

impl ModelForm {
    fn of(model: &Model) -> ModelForm {
        ModelForm {
            version: Version,
            values: model.iter().map(|(var, value)| (var, value.clone())).collect(),
            names: NamesForm::of(&model.names()),
        }
    }

    fn read(mut self) -> Result<Model, &'static str> {
        self.values.arrange();
        if self.values.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err("the model gives a variable twice");
        }
        Ok(Model::from_parts(self.values, self.names.read()))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SplitForm {
    Integer(ExprForm),
    Real(ExprForm),
    Disequality(usize),
}

impl SplitForm {
    pub fn of(split: &Split) -> SplitForm {
        match split {
            Split::Integer(expr) => SplitForm::Integer(ExprForm::of(expr)),
            Split::Real(expr) => SplitForm::Real(ExprForm::of(expr)),
            Split::Disequality(premise) => SplitForm::Disequality(*premise),
        }
    }

    pub fn read(self) -> Split {
        match self {
            SplitForm::Integer(expr) => Split::Integer(expr.read()),
            SplitForm::Real(expr) => Split::Real(expr.read()),
            SplitForm::Disequality(premise) => Split::Disequality(premise),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SummandForm(#[serde(with = "FactForm")] Fact, Rational);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StepForm {
    Sum(Vec<SummandForm>),
    Branch { split: usize, below: usize, above: usize },
}

impl StepForm {
    pub fn of(step: &Step) -> StepForm {
        match *step {
            Step::Sum(ref terms) => StepForm::Sum(
                terms.iter().map(|(fact, factor)| SummandForm(*fact, factor.clone())).collect(),
            ),
            Step::Branch { split, below, above } => StepForm::Branch { split, below, above },
        }
    }

    pub fn read(self) -> Step {
        match self {
            StepForm::Sum(terms) => Step::Sum(
                terms.into_iter().map(|SummandForm(fact, factor)| (fact, factor)).collect(),
            ),
            StepForm::Branch { split, below, above } => Step::Branch { split, below, above },
        }
    }
}

#[derive(Serialize, Deserialize)]
struct CertificateForm {
    version: Version,
    premises: Vec<Constraint>,
    splits: Vec<SplitForm>,
    steps: Vec<StepForm>,
    radius: Option<Rational>,
    names: NamesForm,
}

impl CertificateForm {
    fn of(certificate: &Certificate) -> CertificateForm {
        CertificateForm {
            version: Version,
            premises: certificate.premises.clone(),
            splits: certificate.splits.iter().map(SplitForm::of).collect(),
            steps: certificate.steps.iter().map(StepForm::of).collect(),
            radius: certificate.radius.clone(),
            names: NamesForm::of(&certificate.names),
        }
    }

    fn read(self) -> Result<Certificate, &'static str> {
        Ok(Certificate {
            premises: self.premises,
            splits: self.splits.into_iter().map(SplitForm::read).collect(),
            steps: self.steps.into_iter().map(StepForm::read).collect(),
            radius: self.radius,
            names: self.names.read(),
        })
    }
}

macro_rules! through_form {
    ($($type:ty: $form:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$form>::of(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<$type, D::Error> {
                <$form>::deserialize(deserializer)?.read().map_err(D::Error::custom)
            }
        }
    )*};
}
through_form!(Constraint: ConstraintForm, Model: ModelForm, Certificate: CertificateForm);
