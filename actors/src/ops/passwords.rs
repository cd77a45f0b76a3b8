//! Password hashing: Argon2id, off the async threads and a few at a time.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::model::{Code, Error, Password, Result};

const LONGEST_QUEUE: usize = 256;

pub(crate) struct Passwords {
    queue: Semaphore,
    workers: Arc<Semaphore>,
}

/// The right to hash now.
pub(crate) struct Turn(Arc<OwnedSemaphorePermit>);

pub(crate) enum Verdict {
    Wrong,
    Right,
    /// Right, but stored in a CommHub form; this is its Argon2id replacement.
    Outdated(String),
}

impl Default for Passwords {
    /// Half of the cores at most, so that a flood of logins leaves room for the agents.
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = Arc::new(Semaphore::new((cores / 2).clamp(1, 8)));
        Self { queue: Semaphore::new(LONGEST_QUEUE), workers }
    }
}

impl Passwords {
    pub async fn turn(&self) -> Result<Turn> {
        let _queued = self.queue.try_acquire().map_err(|_| Code::Overloaded)?;
        let permit = self.workers.clone().acquire_owned().await.map_err(Error::internal)?;
        Ok(Turn(Arc::new(permit)))
    }

    pub async fn hash(&self, password: Password) -> Result<String> {
        self.turn().await?.run(move || hash(&password)).await
    }
}

impl Turn {
    pub async fn check(&self, password: Password, stored: Option<String>) -> Result<Verdict> {
        self.run(move || check(&password, stored.as_deref())).await
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The thread keeps the permit, since a client that hangs up does not stop it.
        let permit = self.0.clone();
        let working = tokio::task::spawn_blocking(move || (work(), permit).0);
        working.await.map_err(Error::internal)?
    }
}

pub(crate) fn hash(password: &Password) -> Result<String> {
    let hash = Argon2::default().hash_password(password.expose().as_bytes());
    Ok(hash.map_err(Error::internal)?.to_string())
}

/// Costs one Argon2 run whether or not the user exists.
fn check(password: &Password, stored: Option<&str>) -> Result<Verdict> {
    if let Some(current) = stored.and_then(|stored| PasswordHash::new(stored).ok()) {
        let checked = Argon2::default().verify_password(password.expose().as_bytes(), &current);
        return Ok(if checked.is_ok() { Verdict::Right } else { Verdict::Wrong });
    }
    let replacement = hash(password)?;
    Ok(match stored.and_then(|stored| matches_commhub_hash(password.expose(), stored)) {
        Some(true) => Verdict::Outdated(replacement),
        _ => Verdict::Wrong,
    })
}

/// CommHub stored either `scrypt$<log2 cost>$<salt>$<key>` or a hex SHA-256.
fn matches_commhub_hash(password: &str, stored: &str) -> Option<bool> {
    let (expected, actual) = match stored.split('$').collect::<Vec<_>>()[..] {
        ["scrypt", log_cost, salt, key] => {
            let log_cost = log_cost.parse().ok().filter(|cost| (8..=20).contains(cost))?;
            let params = scrypt::Params::new(log_cost, 8, 1).ok()?;
            let (salt, mut actual) = (BASE64_STANDARD.decode(salt).ok()?, vec![0; 64]);
            scrypt::scrypt(password.as_bytes(), &salt, &params, &mut actual).ok()?;
            (BASE64_STANDARD.decode(key).ok()?, actual)
        }
        _ => (hex::decode(stored).ok()?, Sha256::digest(format!("anet:{password}")).to_vec()),
    };
    Some(expected.ct_eq(&actual).into())
}
