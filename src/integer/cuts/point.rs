//! The point that is to be cut off, with the bounds around it, in floats.

use crate::budget::{Budget, Stop};
use crate::relaxation::Relaxation;
use crate::simplex::{Column, FloatCopy, PerColumn, Side};

#[derive(Clone, Copy, Default)]
pub(super) struct Coordinate {
    pub value: f64,
    /// By side; a missing one is infinite.
    pub limits: [f64; 2],
    /// The length of a slack's definition, and 1 for a variable.
    pub length: f64,
    pub is_integer: bool,
    /// Whether it is a slack whose row may go into a cut.
    pub is_row: bool,
    /// For a real variable: the row that ties it to one integer, if that is as near as its bounds.
    pub variable_bound: Option<Column>,
    /// How far it is from the nearest of its bounds, that row included.
    pub depth: f64,
}

impl Coordinate {
    pub fn distance(&self, side: Side) -> f64 {
        (self.limits[side as usize] - self.value).abs()
    }

    pub fn nearer(&self) -> Side {
        Side::Lower.flipped_if(self.distance(Side::Upper) < self.distance(Side::Lower))
    }

    pub fn is_fixed(&self) -> bool {
        self.limits[0] == self.limits[1]
    }
}

pub(super) struct Point {
    coordinates: PerColumn<Coordinate>,
    pub rows: Vec<Column>,
}

impl std::ops::Index<Column> for Point {
    type Output = Coordinate;
    #[inline]
    fn index(&self, column: Column) -> &Coordinate {
        &self.coordinates[column]
    }
}

/// What rounding may add to a distance.
pub(super) const NOISE: f64 = 1e-6;

impl Point {
    pub fn new(
        relaxation: &Relaxation,
        copy: &FloatCopy,
        budget: &mut Budget,
    ) -> Result<Point, Stop> {
        let (simplex, mut coordinates, mut rows) =
            (&relaxation.simplex, PerColumn::<Coordinate>::default(), Vec::new());
        for (column, value) in copy.values() {
            let definition = simplex.definition(column);
            budget.spend(12 + definition.len())?;
            let limit = |side: Side| simplex.limit(column, side).map(|it| it.real.to_f64());
            let squares = definition.iter().map(|it| it.1.to_f64().powi(2));
            let mut coordinate = Coordinate {
                value,
                limits: [
                    limit(Side::Lower).unwrap_or(-f64::INFINITY),
                    limit(Side::Upper).unwrap_or(f64::INFINITY),
                ],
                length: squares.sum::<f64>().sqrt().max(1.0),
                is_integer: relaxation.is_integer(column),
                ..Coordinate::default()
            };
            coordinate.depth = coordinate.distance(coordinate.nearer());
            coordinate.is_row =
                !definition.is_empty() && coordinate.depth.is_finite() && !copy.is_goal(column);
            rows.extend(coordinate.is_row.then_some(column));
            coordinates.cover(column);
            coordinates[column] = coordinate;
        }
        for &row in &rows {
            let [a, b] = simplex.definition(row) else { continue };
            let (real, integer) = if coordinates[a.0].is_integer { (b, a) } else { (a, b) };
            let depth = coordinates[row].depth / real.1.to_f64().abs();
            let (is_tied, own) = (coordinates[integer.0].is_integer, &mut coordinates[real.0]);
            if is_tied && !own.is_integer && !own.is_fixed() && depth <= own.depth + NOISE {
                (own.variable_bound, own.depth) = (Some(row), depth);
            }
        }
        Ok(Point { coordinates, rows })
    }

    /// Whether a column is a row here. The simplex may have others.
    pub fn has_row(&self, column: Column) -> bool {
        self.coordinates.get(column).is_some_and(|it| it.is_row)
    }
}
