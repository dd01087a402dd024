//! The triangular part of a sparse matrix, which needs no elimination. It is most of a basis.

use crate::simplex::lp::Matrix;

/// Pairs each line that has one entry left with the line that crosses it there, and closes both,
/// until there is no such line. The pairs come in that order.
pub(crate) fn peel<T>(
    (lines, is_open): (&Matrix<T>, &mut [bool]),
    (crossing, is_crossing_open): (&Matrix<T>, &mut [bool]),
) -> Vec<(usize, usize)> {
    let count = |line: &[(usize, T)]| line.iter().filter(|it| is_crossing_open[it.0]).count();
    let mut counts: Vec<usize> = lines.lines().map(count).collect();
    let mut pending: Vec<usize> = (0..lines.len()).filter(|&line| counts[line] == 1).collect();
    let (mut pairs, mut next) = (Vec::new(), 0);
    while let Some(&line) = pending.get(next) {
        next += 1;
        if is_open[line]
            && let Some(&(partner, _)) = lines[line].iter().find(|it| is_crossing_open[it.0])
        {
            (is_open[line], is_crossing_open[partner]) = (false, false);
            pairs.push((line, partner));
            for &(other, _) in &crossing[partner] {
                counts[other] -= 1;
                if counts[other] == 1 {
                    pending.push(other);
                }
            }
        }
    }
    pairs
}
