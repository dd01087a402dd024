//! Choosing the best among variables that wait, at a cost that does not grow with the program.

/// How many candidates are compared for one pivot: fewer pivots against cheaper ones.
const WINDOW: usize = 400;

/// Variables that may be worth a pivot. A choice goes on where the last one left off.
pub(super) struct Candidates {
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
    next: usize,
}

impl Candidates {
    pub fn new(variables: usize) -> Candidates {
        Candidates { waiting: Vec::new(), is_waiting: vec![false; variables], next: 0 }
    }

    #[inline]
    pub fn insert(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.is_waiting[variable], true) {
            self.waiting.push(variable);
        }
    }

    /// One of great `merit`. Those that turn out to have none stop waiting.
    #[inline]
    pub fn best(
        &mut self,
        merit: impl Fn(usize) -> Option<f64>,
        work: &mut usize,
    ) -> Option<usize> {
        let (mut best, mut compared) = (None::<(f64, usize)>, 0);
        while compared < WINDOW.min(self.waiting.len()) {
            if self.next >= self.waiting.len() {
                self.next = 0;
            }
            let variable = self.waiting[self.next];
            match merit(variable) {
                Some(merit) => {
                    if best.is_none_or(|(most, _)| merit > most) {
                        best = Some((merit, variable));
                    }
                    (self.next, compared) = (self.next + 1, compared + 1);
                }
                None => self.is_waiting[self.waiting.swap_remove(self.next)] = false,
            }
        }
        *work += 3 * compared;
        best.map(|(_, variable)| variable)
    }
}
