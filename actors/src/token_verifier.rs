//! TokenVerifier: turns a token's hash into a principal.
//!
//! A known token is answered from the shared cache on the caller's own thread. A miss goes to the
//! actor, which reads it through the pool and so never blocks on SQLite itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed, Ordering::SeqCst};
use std::time::Duration;

use actix::{Actor, Addr, Handler, Message, ResponseFuture};
use dashmap::DashMap;

use crate::db_writer::{Command, Context};
use crate::effects::Live;
use crate::model::{Caller, Code, Principal, Result, SecretHash, Timestamp, UserId};
use crate::store::{Readers, Tx};

const IDLE_EVICTION: Duration = Duration::from_secs(600);
/// A token's first use is saved within a second, and later ones this often.
const SAVE_INTERVAL: Duration = Duration::from_secs(60);

/// What a request presented: the global token (or nothing, in open mode) or a stored token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Credential {
    Global,
    Token(SecretHash),
}

impl Credential {
    pub fn of(caller: &Caller) -> Self {
        caller.account().map_or(Self::Global, |account| Self::Token(account.token_hash))
    }
}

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

    fn get(&self, credential: Credential, now: Timestamp) -> Option<Arc<Principal>> {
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
    fn fill(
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

    /// The first step stops racing fills; the last outdates whoever read an entry in between.
    fn invalidate(&self, remove: impl FnOnce()) {
        self.generation.fetch_add(1, SeqCst);
        remove();
        self.generation.fetch_add(1, SeqCst);
    }

    pub fn forget_token(&self, hash: &SecretHash) {
        self.invalidate(|| drop(self.entries.remove(&Credential::Token(*hash))));
    }

    /// Also forgets the global principal, whose default network follows from users' networks.
    pub fn forget_user(&self, user: &UserId) {
        self.invalidate(|| {
            self.entries.retain(|_, cached| {
                matches!(&*cached.principal, Principal::Account(account) if account.user_id != *user)
            });
        });
    }

    /// Takes the uses that are due to be saved, and drops entries that have gone idle.
    pub fn sweep(&self, now: Timestamp) -> SaveTokenUses {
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
        SaveTokenUses(uses)
    }
}

pub(crate) struct SaveTokenUses(pub Vec<(SecretHash, Timestamp)>);

impl Command for SaveTokenUses {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        self.0.into_iter().try_for_each(|(hash, at)| tx.mark_token_used(hash, at))
    }
}

pub(crate) struct Verifier {
    address: Addr<TokenVerifier>,
    live: Arc<Live>,
}

impl Verifier {
    pub fn start(readers: Readers, live: Arc<Live>) -> Self {
        Self { address: TokenVerifier { readers, live: live.clone() }.start(), live }
    }

    /// The principal, and the generation that it is at least as new as.
    pub async fn verify(&self, credential: Credential) -> Result<(Arc<Principal>, u64)> {
        let generation = self.live.tokens.generation();
        let principal = match self.live.tokens.get(credential, Timestamp::now()) {
            Some(principal) => principal,
            None => {
                self.address.send(Verify(credential)).await.map_err(|_| Code::ShuttingDown)??
            }
        };
        Ok((principal, generation))
    }
}

struct TokenVerifier {
    readers: Readers,
    live: Arc<Live>,
}

impl Actor for TokenVerifier {
    type Context = actix::Context<Self>;

    fn started(&mut self, context: &mut Self::Context) {
        context.set_mailbox_capacity(4096);
    }
}

struct Verify(Credential);

impl Message for Verify {
    type Result = Result<Arc<Principal>>;
}

impl Handler<Verify> for TokenVerifier {
    type Result = ResponseFuture<Result<Arc<Principal>>>;

    fn handle(&mut self, Verify(credential): Verify, _: &mut Self::Context) -> Self::Result {
        let (readers, live) = (self.readers.clone(), self.live.clone());
        let generation = live.tokens.generation();
        Box::pin(async move {
            let principal = readers.read(move |db| match credential {
                Credential::Global => db.global_principal(),
                Credential::Token(hash) => {
                    Ok(Principal::Account(db.account(hash)?.ok_or(Code::InvalidToken)?))
                }
            });
            let principal = Arc::new(principal.await?);
            live.tokens.fill(credential, principal.clone(), generation, Timestamp::now());
            Ok(principal)
        })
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
        cache.forget_token(&hash);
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
        assert_eq!(cache.sweep(at(1)).0.len(), 1);
        cache.get(credential, at(2));
        assert_eq!(cache.sweep(at(3)).0.len(), 0);
        assert_eq!(cache.sweep(at(61)).0[0].1, at(2));
        cache.sweep(at(602));
        assert!(cache.get(credential, at(603)).is_none());
    }
}
