//! Which files of a copy get a new time, so that make decides there as it would in the user's tree.
//!
//! A file that changed gets the present time, so that make sees even an edit that was undone. To keep
//! the order of the times, so does every file that is newer in the tree.

/// One file of the tree.
#[derive(Clone, Copy)]
pub(crate) struct FileTime {
    pub(crate) modified: i64,
    pub(crate) state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Same,
    /// Only its time has changed.
    Touched,
    Changed,
}

/// For each file that gets a new time, its place in `files` and how many nanoseconds from now that is.
pub(crate) fn renewed(files: &[FileTime]) -> Vec<(usize, u64)> {
    let count = |state| files.iter().filter(|file| file.state == state).count();
    // After a fresh checkout, as in CI, every time is new and none says anything.
    let is_checkout = count(State::Same) == 0 && count(State::Touched) > 0;
    let is_cause = |file: &FileTime| {
        file.state == State::Changed || (file.state == State::Touched && !is_checkout)
    };
    let Some(oldest) = files
        .iter()
        .filter(|file| is_cause(file))
        .map(|file| file.modified)
        .min()
    else {
        return Vec::new();
    };
    let is_renewed = |file: &FileTime| is_cause(file) || (file.modified > oldest && !is_checkout);
    let mut places: Vec<usize> = (0..files.len())
        .filter(|&place| is_renewed(&files[place]))
        .collect();
    places.sort_by_key(|&place| files[place].modified);
    let ties = places.chunk_by(|&a, &b| files[a].modified == files[b].modified);
    ties.zip(0..)
        .flat_map(|(tie, rank)| tie.iter().map(move |&place| (place, rank)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::State::{Changed, Same, Touched};
    use super::*;

    fn of(files: &[(i64, State)]) -> Vec<(usize, u64)> {
        let files: Vec<_> = files
            .iter()
            .map(|&(modified, state)| FileTime { modified, state })
            .collect();
        renewed(&files)
    }

    #[test]
    fn changed_files_keep_their_order() {
        assert_eq!(
            of(&[(9, Changed), (1, Same), (5, Changed)]),
            [(2, 0), (0, 1)]
        );
    }

    #[test]
    fn input_stays_newer_than_a_stale_product() {
        assert_eq!(
            of(&[(1, Same), (2, Changed), (3, Same), (4, Touched)]),
            [(1, 0), (2, 1), (3, 2)]
        );
    }

    #[test]
    fn fresh_checkout_renews_only_what_changed() {
        assert_eq!(of(&[(1, Touched), (2, Changed), (3, Touched)]), [(1, 0)]);
    }
}
