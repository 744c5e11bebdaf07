//! What the project's plain build made, by which a change is judged where coverage cannot follow it.

use std::path::PathBuf;

use foretest_store::{PlainBuild, Products};
use foretest_work_copy::Tree;

use crate::build::Built;
use crate::error::Result;
use crate::selected::{all_ids, name};

/// The plain build of the tree as it is now.
#[derive(Clone)]
pub(crate) struct CurrentBuild {
    pub(crate) made: PlainBuild,
    /// Where its files are.
    pub(super) root: PathBuf,
}

impl CurrentBuild {
    /// `None` in the user's own build folder, whose paths are not those under which the tests were measured.
    pub(crate) fn of(built: &Built, tree: &Tree) -> Result<Option<Self>> {
        if built.copy.build_dir.is_some() {
            return Ok(None);
        }
        Ok(Some(Self::with_products(built, products(built, tree)?)))
    }

    pub(super) fn with_products(built: &Built, products: Products) -> Self {
        let suite = built.suite.as_ref();
        let launch = |test| Some((name(suite, test).to_owned(), suite.launch(test)?));
        Self {
            made: PlainBuild {
                compiled: products.compiled,
                other: products.other,
                launches: all_ids(suite).filter_map(launch).collect(),
            },
            root: built.copy.root.clone(),
        }
    }
}

pub(super) fn products(built: &Built, tree: &Tree) -> Result<Products> {
    let mut products = Products::default();
    for (path, entry) in built.copy.products(tree)? {
        let Products {
            compiled, other, ..
        } = &mut products;
        if entry.compiled { compiled } else { other }.insert(path, entry.hash);
    }
    Ok(products)
}
