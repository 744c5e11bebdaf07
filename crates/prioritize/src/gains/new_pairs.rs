//! The pairs of units that a pick shows for the first time in its round, found without listing them.
//!
//! Columns to which all picks so far gave the same values form a class, and pairs are new or seen a
//! whole block of class × class at a time. A class is *fresh* if the pick's value for it is itself new;
//! then so is every pair that touches it. The other new blocks are the edges of a small graph.

use super::classes::Classes;
use crate::bits::{self, Dense};

/// What one pick shows that is new.
#[derive(Default)]
pub(crate) struct NewPairs {
    /// The columns of the groups, one group after another.
    pub columns: Vec<u32>,
    /// The classes that take part.
    pub groups: Vec<Group>,
    /// How many of the first groups are fresh.
    pub fresh: usize,
    /// A group, and where its list of partners ends. Each new block comes once.
    pub stars: Vec<(u32, u32)>,
    pub partners: Vec<u32>,
}

impl NewPairs {
    /// How many pairs of units these are. `sizes` is room to work in.
    pub(crate) fn count(&self, weights: &[u32], units: u32, sizes: &mut Vec<u64>) -> u64 {
        sizes.clear();
        let mut start = 0;
        for group in &self.groups {
            let columns = &self.columns
                [std::mem::replace(&mut start, group.end as usize)..group.end as usize];
            sizes.push(
                columns
                    .iter()
                    .map(|&column| u64::from(weights[column as usize]))
                    .sum(),
            );
        }
        let fresh: u64 = sizes[..self.fresh].iter().sum();
        let mut count = fresh * (2 * u64::from(units) - fresh - 1) / 2;
        let mut start = 0;
        for &(centre, end) in &self.stars {
            let partners =
                &self.partners[std::mem::replace(&mut start, end as usize)..end as usize];
            count += sizes[centre as usize]
                * partners
                    .iter()
                    .map(|&group| sizes[group as usize])
                    .sum::<u64>();
        }
        count
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Group {
    /// Where its columns end.
    pub end: u32,
    /// The value that the pick gives them.
    pub value: bool,
}

const NO_GROUP: u32 = u32::MAX;

/// The pairs that a round has seen, as three sets of columns for each class.
pub(crate) struct SeenPairs {
    classes: Classes,
    /// For a class: the columns that were one while it was one, zero while it was one, zero while it was zero.
    one_one: Dense,
    one_zero: Dense,
    zero_zero: Dense,
    /// Whether a class has been zero, and one.
    has_been: Vec<[bool; 2]>,
    /// The classes whose `zero_zero` is not yet full. As ones are rare, it soon is.
    lacking_zeros: Vec<u64>,
    all: Vec<u64>,
    /// The leaders that are neither fresh nor done with, during a pick.
    open: Vec<u64>,
    inside: Vec<u32>,
    outside: Vec<u32>,
    group_of: Vec<u32>,
    grouped: Vec<u32>,
    new: NewPairs,
}

impl SeenPairs {
    pub(crate) fn new(columns: usize) -> Self {
        let width = columns.div_ceil(64);
        let mut seen = Self {
            classes: Classes::new(columns),
            one_one: Dense::new(columns, width),
            one_zero: Dense::new(columns, width),
            zero_zero: Dense::new(columns, width),
            has_been: vec![[false; 2]; columns],
            lacking_zeros: vec![0; width],
            all: bits::full(columns),
            open: vec![0; width],
            inside: Vec::new(),
            outside: Vec::new(),
            group_of: vec![NO_GROUP; columns],
            grouped: Vec::new(),
            new: NewPairs::default(),
        };
        seen.forget();
        seen
    }

    pub(crate) fn forget(&mut self) {
        self.classes.join_all();
        for sets in [&mut self.one_one, &mut self.one_zero, &mut self.zero_zero] {
            sets.set_mut(0).fill(0);
        }
        self.has_been[0] = [false; 2];
        self.lacking_zeros.fill(0);
        bits::insert(&mut self.lacking_zeros, 0);
    }

    /// Marks the pairs of `row` as seen, and tells which were not.
    pub(crate) fn show(&mut self, row: &[u64]) -> &NewPairs {
        self.split(row);
        self.clear_groups();
        self.open.copy_from_slice(self.classes.leaders());
        let (inside, outside) = (
            std::mem::take(&mut self.inside),
            std::mem::take(&mut self.outside),
        );
        for (classes, value) in [(&inside, true), (&outside, false)] {
            for &class in classes {
                if !std::mem::replace(&mut self.has_been[class as usize][usize::from(value)], true)
                {
                    bits::remove(&mut self.open, self.classes.leader(class as usize));
                    self.group(class as usize, row);
                }
            }
        }
        self.new.fresh = self.new.groups.len();
        inside
            .iter()
            .for_each(|&class| self.show_one(class as usize, row));
        outside
            .iter()
            .for_each(|&class| self.show_zero(class as usize, row));
        (self.inside, self.outside) = (inside, outside);
        &self.new
    }

    /// Refines the classes by `row`, and lists those with something to look up.
    fn split(&mut self, row: &[u64]) {
        self.classes.split(row, &mut self.inside, |old, new| {
            self.one_one.copy_set(old, new);
            self.one_zero.copy_set(old, new);
            self.has_been[new] = self.has_been[old];
            if bits::has(&self.lacking_zeros, old) {
                self.zero_zero.copy_set(old, new);
                bits::insert(&mut self.lacking_zeros, new);
            }
        });
        self.outside.clear();
        let outside = bits::members(&self.lacking_zeros)
            .filter(|&class| !bits::has(row, self.classes.leader(class)));
        self.outside.extend(outside.map(|class| class as u32));
    }

    fn clear_groups(&mut self) {
        self.grouped
            .drain(..)
            .for_each(|class| self.group_of[class as usize] = NO_GROUP);
        self.new.columns.clear();
        self.new.groups.clear();
        self.new.stars.clear();
        self.new.partners.clear();
    }

    fn show_one(&mut self, class: usize, row: &[u64]) {
        let is_open = self.close(class);
        let start = self.new.partners.len();
        let seen = self
            .one_one
            .set_mut(class)
            .iter_mut()
            .zip(self.one_zero.set_mut(class));
        for (block, ((ones, zeros), (row, open))) in
            seen.zip(row.iter().zip(&self.open)).enumerate()
        {
            let new = (row & !*ones | !row & !*zeros) & open & is_open;
            self.new
                .partners
                .extend(bits::ones(block, new).map(|leader| leader as u32));
            *ones |= row;
            *zeros |= !row;
        }
        self.add_star(class, start, row);
    }

    fn show_zero(&mut self, class: usize, row: &[u64]) {
        let is_open = self.close(class);
        let start = self.new.partners.len();
        let mut lacking = 0;
        let seen = self.zero_zero.set_mut(class).iter_mut().zip(&self.all);
        for (block, ((zeros, all), (row, open))) in seen.zip(row.iter().zip(&self.open)).enumerate()
        {
            let new = !row & !*zeros & open & is_open;
            self.new
                .partners
                .extend(bits::ones(block, new).map(|leader| leader as u32));
            *zeros |= !row;
            lacking |= all & !*zeros;
        }
        if lacking == 0 {
            bits::remove(&mut self.lacking_zeros, class);
        }
        self.add_star(class, start, row);
    }

    /// Takes a class out of the later classes' partners. All ones if it was not fresh.
    fn close(&mut self, class: usize) -> u64 {
        let leader = self.classes.leader(class);
        let was_open = bits::has(&self.open, leader);
        bits::remove(&mut self.open, leader);
        u64::from(was_open).wrapping_neg()
    }

    /// Turns the leaders listed from `start` on into the partners of `class`.
    fn add_star(&mut self, class: usize, start: usize, row: &[u64]) {
        let end = self.new.partners.len();
        if start < end {
            for index in start..end {
                self.new.partners[index] = self.group(
                    self.classes.class_of(self.new.partners[index] as usize),
                    row,
                );
            }
            let centre = self.group(class, row);
            self.new.stars.push((centre, end as u32));
        }
    }

    #[inline]
    fn group(&mut self, class: usize, row: &[u64]) -> u32 {
        if self.group_of[class] == NO_GROUP {
            self.group_of[class] = self.new.groups.len() as u32;
            self.grouped.push(class as u32);
            self.new
                .columns
                .extend_from_slice(self.classes.columns(class));
            let value = bits::has(row, self.classes.leader(class));
            self.new.groups.push(Group {
                end: self.new.columns.len() as u32,
                value,
            });
        }
        self.group_of[class]
    }
}
