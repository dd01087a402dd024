//! Logics, and the functions that they and the common extensions provide.

use crate::term::Op;

/// Which numbers a logic has. That decides only which names it reserves, and how values print.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Logic {
    Neither,
    Integers,
    Reals,
    Both,
}

/// What the name of a logic without numbers is made of. None is the beginning of a later one.
const OTHER_THEORIES: &str = "HO_ QF_ SEP_ BOOL SAT AX A UF BV FP FF FS FD DT S";

impl Logic {
    /// Any logic at all: what we lack of it is refused where a script uses it.
    pub fn named(name: &[u8]) -> Option<Logic> {
        let has = |parts: &[&str]| {
            parts.iter().any(|part| name.windows(part.len()).any(|it| it == part.as_bytes()))
        };
        let kinds: [(&[&str], Logic); 3] = [
            (&["LIRA", "NIRA", "ALL", "HORN"], Logic::Both),
            (&["LIA", "NIA", "IDL"], Logic::Integers),
            (&["LRA", "NRA", "RDL"], Logic::Reals),
        ];
        let numeric = kinds.into_iter().find(|(parts, _)| has(parts)).map(|(_, logic)| logic);
        numeric.or(is_made_of(name, OTHER_THEORIES).then_some(Logic::Neither))
    }

    pub fn includes(self, other: Logic) -> bool {
        self == other || self == Logic::Both
    }

    /// The function of this name, and whether the logic reserves the name. If not, a script may
    /// give it another meaning.
    #[inline]
    pub fn builtin(self, name: &[u8]) -> Option<(Op, bool)> {
        let op = match name {
            b"implies" => return Some((Op::Implies, false)),
            b"iff" => return Some((Op::Equal, false)),
            b"if" => return Some((Op::Ite, false)),
            b"rem" => return Some((Op::Rem, false)),
            b"^" | b"**" => return Some((Op::Power, false)),
            _ => Op::standard(name)?,
        };
        let is_reserved = match op {
            Op::Compare(_) | Op::Add | Op::Subtract | Op::Multiply => self != Logic::Neither,
            Op::Divide => self.includes(Logic::Reals),
            Op::Div | Op::Mod | Op::Abs => self.includes(Logic::Integers),
            Op::ToReal | Op::ToInt | Op::IsInt => self.includes(Logic::Both),
            _ => true,
        };
        Some((op, is_reserved))
    }
}

fn is_among(name: &[u8], words: &str) -> bool {
    words.split(' ').any(|word| word.as_bytes() == name)
}

fn is_made_of(mut name: &[u8], parts: &str) -> bool {
    while let Some(rest) = parts.split(' ').find_map(|part| name.strip_prefix(part.as_bytes())) {
        if rest.is_empty() {
            return !name.ends_with(b"_");
        }
        name = rest;
    }
    false
}

/// Whether other theories have a sort of this name.
pub(super) fn is_foreign_sort(name: &[u8]) -> bool {
    let sorts = "Array BitVec String Unicode RegLan RegEx Seq Set Bag List Tuple FiniteField \
        RoundingMode FloatingPoint Float16 Float32 Float64 Float128 ->";
    is_among(name, sorts)
}

/// Whether other theories have a function or a constant of this name.
pub(super) fn is_foreign_function(name: &[u8]) -> bool {
    let prefixes = ["bv", "ubv_", "sbv_", "str.", "re.", "fp.", "seq.", "set.", "bag.", "round"];
    prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
        || is_among(name, "select store const concat fp RNE RNA RTP RTN RTZ sin cos tan exp sqrt")
}
