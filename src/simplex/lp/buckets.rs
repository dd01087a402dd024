//! A queue of lines by their number of entries, which changes while they wait.

/// A line is filed anew whenever its count changes; outdated copies are dropped when they come up.
#[derive(Default)]
pub(super) struct Buckets {
    by_count: Vec<Vec<usize>>,
    /// The buckets below this one are empty.
    lowest: usize,
}

impl Buckets {
    pub fn file(&mut self, line: usize, count: usize) {
        if self.by_count.len() <= count {
            self.by_count.resize_with(count + 1, Vec::new);
        }
        self.by_count[count].push(line);
        self.lowest = self.lowest.min(count);
    }

    /// Takes a line with the least count. A line that no longer waits has no `count`.
    pub fn pop(&mut self, count: impl Fn(usize) -> Option<usize>) -> Option<usize> {
        loop {
            match self.by_count.get_mut(self.lowest)?.pop() {
                Some(line) if count(line) == Some(self.lowest) => return Some(line),
                Some(_) => {}
                None => self.lowest += 1,
            }
        }
    }
}
