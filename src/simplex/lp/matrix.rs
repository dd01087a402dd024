//! A sparse matrix that is written once, line by line.

/// The lines are rows or columns, as the owner says. An entry is its index within the line, and its
/// value.
#[derive(Clone)]
pub(crate) struct Matrix<T> {
    /// Where each line begins among the entries, and where the last one ends.
    starts: Vec<usize>,
    entries: Vec<(usize, T)>,
}

impl<T> Default for Matrix<T> {
    fn default() -> Self {
        Matrix { starts: vec![0], entries: Vec::new() }
    }
}

impl<T, Line: IntoIterator<Item = (usize, T)>> FromIterator<Line> for Matrix<T> {
    fn from_iter<I: IntoIterator<Item = Line>>(lines: I) -> Self {
        let mut matrix = Matrix::default();
        lines.into_iter().for_each(|line| matrix.push(line));
        matrix
    }
}

impl<T> std::ops::Index<usize> for Matrix<T> {
    type Output = [(usize, T)];
    #[inline]
    fn index(&self, line: usize) -> &Self::Output {
        &self.entries[self.starts[line]..self.starts[line + 1]]
    }
}

impl<T> Matrix<T> {
    #[inline]
    pub fn push(&mut self, line: impl IntoIterator<Item = (usize, T)>) {
        line.into_iter().for_each(|entry| self.entries.push(entry));
        self.starts.push(self.entries.len());
    }

    /// Keeps the first `lines`.
    pub fn truncate(&mut self, lines: usize) {
        self.starts.truncate(lines + 1);
        self.entries.truncate(self.starts[lines]);
    }

    /// The number of lines.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn lines(&self) -> impl DoubleEndedIterator<Item = &[(usize, T)]> {
        (0..self.len()).map(|line| &self[line])
    }

    pub fn renumber(&mut self, new_index: &[usize]) {
        self.entries.iter_mut().for_each(|entry| entry.0 = new_index[entry.0]);
    }
}

impl<T: Clone + Default> Matrix<T> {
    /// The part in the given `lines` and at the given `indices`, each numbered in the order given.
    /// The whole has indices below `width`.
    pub fn select(&self, lines: &[usize], indices: &[usize], width: usize) -> Matrix<T> {
        let mut new_index = vec![None; width];
        indices.iter().enumerate().for_each(|(new, &old)| new_index[old] = Some(new));
        let keep = |(index, value): &(usize, T)| Some((new_index[*index]?, value.clone()));
        lines.iter().map(|&line| self[line].iter().filter_map(keep)).collect()
    }

    /// The transpose, which has `width` lines.
    pub fn transposed(&self, width: usize) -> Matrix<T> {
        // Each start begins as the end of its line, and moves down as the line is filled.
        let mut starts = vec![0; width + 1];
        self.entries.iter().for_each(|entry| starts[entry.0] += 1);
        (0..width).for_each(|index| starts[index + 1] += starts[index]);
        let mut entries = vec![(0, T::default()); self.size()];
        for line in (0..self.len()).rev() {
            for (index, value) in &self[line] {
                starts[*index] -= 1;
                entries[starts[*index]] = (line, value.clone());
            }
        }
        Matrix { starts, entries }
    }
}
