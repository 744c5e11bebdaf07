//! Columns partitioned by the values that the picks of a round gave them.

use std::ops::Range;

use crate::bits;

/// A partition of the columns. Splitting it by a row costs one step for each one in that row.
pub(super) struct Classes {
    /// The columns, class by class.
    columns: Vec<u32>,
    place_of: Vec<u32>,
    class_of: Vec<u32>,
    classes: Vec<Class>,
    /// The first column of each class, which represents it.
    leaders: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Class {
    start: u32,
    end: u32,
    /// During a split, how many of its columns are in the row. They gather at the end.
    hits: u32,
    leader: u32,
}

impl Class {
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Classes {
    /// One class of all the columns, of which there is at least one.
    pub(super) fn new(count: usize) -> Self {
        let columns: Vec<u32> = (0..count as u32).collect();
        let leaders = vec![0; count.div_ceil(64)];
        let mut classes = Self {
            place_of: columns.clone(),
            columns,
            class_of: vec![0; count],
            classes: Vec::new(),
            leaders,
        };
        classes.join_all();
        classes
    }

    pub(super) fn join_all(&mut self) {
        self.class_of.fill(0);
        self.classes.clear();
        self.classes.push(Class {
            start: 0,
            end: self.columns.len() as u32,
            hits: 0,
            leader: self.columns[0],
        });
        self.leaders.fill(0);
        bits::insert(&mut self.leaders, self.columns[0] as usize);
    }

    /// Splits each class that `row` cuts, calling `on_split(old, new)`; the new class has the ones.
    /// Leaves in `inside` the classes that now lie in the row.
    pub(super) fn split(
        &mut self,
        row: &[u64],
        inside: &mut Vec<u32>,
        mut on_split: impl FnMut(usize, usize),
    ) {
        inside.clear();
        for column in bits::members(row) {
            let class = &mut self.classes[self.class_of[column] as usize];
            if class.hits == 0 {
                inside.push(self.class_of[column]);
            }
            class.hits += 1;
            let (from, to) = (self.place_of[column], class.end - class.hits);
            self.columns.swap(from as usize, to as usize);
            self.place_of[self.columns[from as usize] as usize] = from;
            self.place_of[column] = to;
        }
        for index in inside {
            let new_index = self.classes.len();
            let old = &mut self.classes[*index as usize];
            let start = old.end - std::mem::take(&mut old.hits);
            if start == old.start {
                continue;
            }
            let new = Class {
                start,
                end: old.end,
                hits: 0,
                leader: self.columns[start as usize],
            };
            bits::remove(&mut self.leaders, old.leader as usize);
            (old.end, old.leader) = (start, self.columns[old.start as usize]);
            bits::insert(&mut self.leaders, old.leader as usize);
            bits::insert(&mut self.leaders, new.leader as usize);
            self.columns[new.range()]
                .iter()
                .for_each(|&column| self.class_of[column as usize] = new_index as u32);
            self.classes.push(new);
            on_split(*index as usize, new_index);
            *index = new_index as u32;
        }
    }

    pub(super) fn columns(&self, class: usize) -> &[u32] {
        &self.columns[self.classes[class].range()]
    }

    pub(super) fn leader(&self, class: usize) -> usize {
        self.classes[class].leader as usize
    }

    pub(super) fn leaders(&self) -> &[u64] {
        &self.leaders
    }

    pub(super) fn class_of(&self, column: usize) -> usize {
        self.class_of[column] as usize
    }
}
