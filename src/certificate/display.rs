//! Certificates as text.

use std::fmt;

use super::{Case, Certificate, Fact, Step};
use crate::linear::Shown;

/// Deeper nodes are not indented further, which keeps the text linear in the size of the tree.
const DEEPEST_INDENT: usize = 32;

impl Certificate {
    fn text(&self, fact: Fact) -> String {
        self.statement(fact).map_or("?".into(), |it| Shown(&it, &self.names).to_string())
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(radius) = &self.radius {
            writeln!(f, "by the small-model bound, every variable is within {radius} of 0")?;
        }
        let mut visited = vec![false; self.steps.len()];
        let mut pending =
            Vec::from_iter(self.steps.len().checked_sub(1).map(|root| (root, 0, None)));
        while let Some((step, depth, case)) = pending.pop() {
            let indent = |depth: usize| "  ".repeat(depth.min(DEEPEST_INDENT));
            if let Some(fact) = case {
                writeln!(f, "{}case {}:", indent(depth - 1), self.text(fact))?;
            }
            let fresh = visited.get_mut(step).is_some_and(|seen| !std::mem::replace(seen, true));
            match self.steps.get(step).filter(|_| fresh) {
                None => writeln!(f, "{}?", indent(depth))?,
                Some(Step::Sum(terms)) => {
                    write!(f, "{}contradiction:", indent(depth))?;
                    for (index, (fact, multiplier)) in terms.iter().enumerate() {
                        let plus = if index == 0 { "" } else { " +" };
                        write!(f, "{plus} {multiplier}*({})", self.text(*fact))?;
                    }
                    writeln!(f)?;
                }
                Some(&Step::Branch { split, below, above }) => {
                    pending.push((above, depth + 1, Some(Fact::Case(split, Case::Above))));
                    pending.push((below, depth + 1, Some(Fact::Case(split, Case::Below))));
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
