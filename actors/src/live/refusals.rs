//! Folds floods of like refusals into counted audit rows, so that they cannot fill the disk.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::model::{Address, AuditEntry, Caller};

/// Rows to write, each with how many refusals it stands for.
pub(crate) type Counted = Vec<(AuditEntry, i64)>;

/// A short burst shows soon; a flood that goes on gets one row a minute.
const FIRST_FOLD: Duration = Duration::from_secs(3);
const LATER_FOLDS: Duration = Duration::from_secs(60);
const MAX_KINDS: usize = 10_000;

struct Fold {
    first: AuditEntry,
    repeats: i64,
    due: Instant,
}

/// Refusals are alike if they differ only in the address within one IPv6 subscriber's range.
#[derive(PartialEq, Eq, Hash)]
struct Likeness(AuditEntry, Address);

impl Likeness {
    fn of(entry: &AuditEntry) -> Self {
        let mut rest = entry.clone();
        let address = rest.ip.take().into();
        Self(rest, address)
    }
}

#[derive(Default)]
pub(crate) struct Refusals(Mutex<HashMap<Likeness, Fold>>);

impl Refusals {
    /// Gives the entry back if it is the first of its kind, to be written at once.
    pub fn note(&self, mut entry: AuditEntry, now: Instant) -> Option<Counted> {
        let mut folds = self.0.lock();
        if folds.len() >= MAX_KINDS && !folds.contains_key(&Likeness::of(&entry)) {
            entry = AuditEntry::new(&Caller::hub(), entry.action).detail("from many sources");
        }
        let likeness = Likeness::of(&entry);
        if let Some(fold) = folds.get_mut(&likeness) {
            fold.repeats += 1;
            return None;
        }
        folds.insert(likeness, Fold { first: entry.clone(), repeats: 0, due: now + FIRST_FOLD });
        Some(vec![(entry, 1)])
    }

    /// As [`Self::note`], but the first waits too, so that a short burst is one row.
    pub fn count(&self, entry: AuditEntry, now: Instant) {
        if let Some((first, _)) = self.note(entry, now).into_iter().flatten().next() {
            self.note(first, now);
        }
    }

    pub fn take_due(&self, now: Instant) -> Counted {
        let mut rows = Vec::new();
        self.0.lock().retain(|_, fold| {
            if now < fold.due {
                return true;
            }
            fold.due = now + LATER_FOLDS;
            let repeats = std::mem::take(&mut fold.repeats);
            rows.extend((repeats > 0).then(|| (fold.first.clone(), repeats)));
            repeats > 0
        });
        rows
    }

    pub fn take_all(&self) -> Counted {
        self.take_due(Instant::now() + LATER_FOLDS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_becomes_two_rows_that_count_all_of_it() {
        let (refusals, now) = (Refusals::default(), Instant::now());
        let entry = AuditEntry::new(&Caller::hub(), "rate_limited");
        assert_eq!((0..500).filter_map(|_| refusals.note(entry.clone(), now)).count(), 1);
        assert!(refusals.take_due(now).is_empty());
        assert_eq!(refusals.take_due(now + FIRST_FOLD)[0].1, 499);
        assert!(refusals.take_due(now + LATER_FOLDS * 2).is_empty());
        assert!(refusals.note(entry, now + LATER_FOLDS * 2).is_some());
    }
}
