//! The principals of the tokens that are in use.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed, Ordering::SeqCst};
use std::time::Duration;

use dashmap::DashMap;

use crate::model::{Credential, Event, Principal, SecretHash, Timestamp};

const IDLE_EVICTION: Duration = Duration::from_secs(600);
/// A token's first use is saved within a second, and later ones this often.
const SAVE_INTERVAL: Duration = Duration::from_secs(60);

struct Cached {
    principal: Arc<Principal>,
    used_at: AtomicI64,
    saved_at: AtomicI64,
}

#[derive(Default)]
pub(crate) struct TokenCache {
    entries: DashMap<Credential, Cached>,
    generation: AtomicU64,
}

impl TokenCache {
    /// Changes whenever anyone's rights do.
    pub fn generation(&self) -> u64 {
        self.generation.load(SeqCst)
    }

    pub fn get(&self, credential: Credential, now: Timestamp) -> Option<Arc<Principal>> {
        let cached = self.entries.get(&credential)?;
        if let Principal::Account(account) = &*cached.principal
            && account.expires_at.is_some_and(|expiry| expiry <= now)
        {
            return None;
        }
        cached.used_at.store(now.0, Relaxed);
        Some(cached.principal.clone())
    }

    /// Keeps a principal unless rights changed since `generation`, read before it was loaded.
    /// The check holds the entry's lock, so either it sees a change or that change sees the entry.
    pub fn fill(
        &self,
        credential: Credential,
        principal: Arc<Principal>,
        generation: u64,
        now: Timestamp,
    ) {
        let entry = self.entries.entry(credential);
        if self.generation() == generation {
            entry.insert(Cached { principal, used_at: now.0.into(), saved_at: 0.into() });
        }
    }

    /// Drops the principals that `events` outdate. The global one goes with any user's, since its
    /// default network follows from users' networks.
    pub fn forget(&self, events: &[Event]) {
        if !events.iter().any(Event::outdates_principals) {
            return;
        }
        // The first step stops racing fills; the last outdates whoever read an entry in between.
        self.generation.fetch_add(1, SeqCst);
        let mut users = HashSet::new();
        for event in events {
            match event {
                Event::TokenRevoked(hash) => drop(self.entries.remove(&Credential::Token(*hash))),
                Event::RightsChanged(user) => _ = users.insert(user),
                _ => {}
            }
        }
        if !users.is_empty() {
            self.entries.retain(|_, cached| {
                matches!(&*cached.principal, Principal::Account(account) if !users.contains(&account.user_id))
            });
        }
        self.generation.fetch_add(1, SeqCst);
    }

    pub fn forget_all(&self) {
        self.generation.fetch_add(1, SeqCst);
        self.entries.clear();
        self.generation.fetch_add(1, SeqCst);
    }

    /// Takes the uses that are due to be saved, and drops entries that have gone idle.
    pub fn sweep(&self, now: Timestamp) -> Vec<(SecretHash, Timestamp)> {
        let mut uses = Vec::new();
        self.entries.retain(|credential, cached| {
            let used_at = Timestamp(*cached.used_at.get_mut());
            let saved_at = Timestamp(*cached.saved_at.get_mut());
            if let Credential::Token(hash) = credential
                && used_at > saved_at
                && saved_at + SAVE_INTERVAL <= now
            {
                *cached.saved_at.get_mut() = now.0;
                uses.push((*hash, used_at));
            }
            now < used_at + IDLE_EVICTION
        });
        uses
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn token() -> (SecretHash, Credential, Arc<Principal>) {
        let hash = SecretHash::of("token");
        (hash, Credential::Token(hash), Arc::new(Principal::Anonymous))
    }

    #[test]
    fn a_fill_that_raced_with_a_revocation_is_not_kept() {
        let (cache, (hash, credential, principal)) = (TokenCache::default(), token());
        let before = cache.generation();
        cache.forget(&[Event::TokenRevoked(hash)]);
        cache.fill(credential, principal.clone(), before, Timestamp(0));
        assert!(cache.get(credential, Timestamp(0)).is_none());

        cache.fill(credential, principal, cache.generation(), Timestamp(0));
        assert!(cache.get(credential, Timestamp(0)).is_some());
    }

    #[test]
    fn uses_are_saved_once_a_minute_and_idle_entries_leave() {
        let (cache, (_, credential, principal)) = (TokenCache::default(), token());
        let at = |seconds| Timestamp(1_000_000) + Duration::from_secs(seconds);
        cache.fill(credential, principal, 0, at(0));
        assert_eq!(cache.sweep(at(1)).len(), 1);
        cache.get(credential, at(2));
        assert_eq!(cache.sweep(at(3)).len(), 0);
        assert_eq!(cache.sweep(at(61))[0].1, at(2));
        cache.sweep(at(602));
        assert!(cache.get(credential, at(603)).is_none());
    }
}
