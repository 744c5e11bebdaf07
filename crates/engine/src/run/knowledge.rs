//! What the store knows when a run begins.

use std::collections::HashMap;

use foretest_model::{FileReads, Snapshot, Test};
use foretest_store::{Footprint, Origin, PastResult, Products, Store, StoredSnapshot};

use super::history::Past;
use crate::error::Result;

#[derive(Default)]
pub(crate) struct Knowledge {
    /// `None` where there is no snapshot.
    pub(crate) name: Option<String>,
    /// With a row for each whole test, and then one for each case.
    pub(crate) snapshot: Snapshot,
    pub(crate) origin: Option<Origin>,
    /// The whole tests that have yet to be measured.
    pub(crate) pending: Vec<String>,
    /// By name, the places of the rows.
    rows: HashMap<String, usize>,
    /// The cases of each test that was measured by case.
    pub(crate) cases: HashMap<String, Vec<String>>,
    footprints: HashMap<String, Footprint>,
    pub(crate) products: Option<Products>,
    history: HashMap<String, Vec<PastResult>>,
}

impl Knowledge {
    pub(crate) fn latest(store: &Store) -> Result<Self> {
        let name = store.snapshot_names()?.into_iter().next();
        let stored = name
            .as_deref()
            .map(|name| store.snapshot(name))
            .transpose()?
            .flatten();
        match name.zip(stored) {
            Some((name, stored)) => Self::of(store, name, stored),
            None => Ok(Self {
                history: store.history()?,
                ..Self::default()
            }),
        }
    }

    pub(crate) fn of(store: &Store, name: String, stored: StoredSnapshot) -> Result<Self> {
        let StoredSnapshot {
            mut snapshot,
            pending,
            origin,
        } = stored;
        let pending = pending
            .iter()
            .map(|test| snapshot.tests[test.index()].name.clone())
            .collect();
        let details = store.details(&name, &snapshot.units)?;
        let mut cases: HashMap<String, Vec<String>> = HashMap::new();
        for case in details.cases {
            cases
                .entry(case.test)
                .or_default()
                .push(case.row.name.clone());
            snapshot.tests.push(case.row);
        }
        Ok(Self {
            name: Some(name),
            rows: snapshot.test_names().into_iter().zip(0..).collect(),
            snapshot,
            origin,
            pending,
            cases,
            footprints: details.footprints,
            products: details.products,
            history: store.history()?,
        })
    }

    pub(crate) fn has_plain_build(&self) -> bool {
        self.products
            .as_ref()
            .is_some_and(|made| made.plain.is_some())
    }

    pub(crate) fn row(&self, name: &str) -> Option<&Test> {
        self.rows
            .get(name)
            .map(|&place| &self.snapshot.tests[place])
    }

    pub(crate) fn reads(&self, name: &str) -> Option<&FileReads> {
        self.footprints.get(name)?.reads.as_ref()
    }

    pub(crate) fn past(&self, name: &str) -> Past<'_> {
        Past(self.history.get(name).map_or(&[], Vec::as_slice))
    }

    /// What it took when it last passed, or else when it last ran.
    pub(crate) fn usual_seconds(&self, name: &str) -> Option<f64> {
        let past = self.past(name);
        let passed = past.0.iter().find(|result| !result.outcome.is_failure());
        passed
            .map(|result| result.seconds)
            .or_else(|| self.row(name)?.seconds)
            .or(past.last().map(|last| last.seconds))
    }
}
