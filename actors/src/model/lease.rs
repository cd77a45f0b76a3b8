//! The memory that large requests and answers share. Small ones never wait for it.

use std::sync::Arc;
use std::time::Duration;

use dashmap::DashMap;
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Code, Result, UserId};

/// A body or an answer of up to this size needs no lease.
pub const SMALL_BYTES: usize = 64 << 10;
/// Text is held as it is parsed, as JSON, and as JSON within JSON-RPC.
pub const COPIES: usize = 3;
/// One user's requests together get this part of the pool, and so cannot starve another's.
const SHARES: usize = 4;
const PATIENCE: Duration = Duration::from_secs(10);

pub struct MemoryPool {
    total: Arc<Semaphore>,
    /// The global token's is under `None`.
    shares: DashMap<Option<UserId>, Arc<Semaphore>>,
    share_bytes: usize,
}

impl MemoryPool {
    pub fn new(bytes: u32) -> Arc<Self> {
        let bytes = bytes as usize;
        let (total, shares) = (Arc::new(Semaphore::new(bytes)), DashMap::new());
        Arc::new(Self { total, shares, share_bytes: bytes / SHARES })
    }
}

/// What one request holds of the pool, until its last clone is dropped.
/// The default one is for the hub's own work and for strangers, whose requests are small.
#[derive(Clone, Default)]
pub struct Lease(Option<Arc<Holding>>);

struct Holding {
    pool: Arc<MemoryPool>,
    user: Option<UserId>,
    /// Of the user's share, and of the whole pool.
    permits: Mutex<Option<[OwnedSemaphorePermit; 2]>>,
}

impl Holding {
    fn semaphores(&self) -> [Arc<Semaphore>; 2] {
        let fresh = || Arc::new(Semaphore::new(self.pool.share_bytes));
        let share = self.pool.shares.entry(self.user.clone()).or_insert_with(fresh).clone();
        [share, self.pool.total.clone()]
    }

    fn add(&self, more: [OwnedSemaphorePermit; 2]) {
        match &mut *self.permits.lock() {
            Some(held) => held.iter_mut().zip(more).for_each(|(held, more)| held.merge(more)),
            none => *none = Some(more),
        }
    }
}

impl Lease {
    pub fn new(pool: &Arc<MemoryPool>, user: Option<UserId>) -> Self {
        Self(Some(Arc::new(Holding { pool: pool.clone(), user, permits: Mutex::default() })))
    }

    /// An empty lease of the same user.
    pub fn another(&self) -> Self {
        self.0.as_ref().map_or_else(Self::default, |own| Self::new(&own.pool, own.user.clone()))
    }

    pub fn bytes(&self) -> usize {
        let held = |own: &Arc<Holding>| Some(own.permits.lock().as_ref()?[0].num_permits());
        self.0.as_ref().and_then(held).unwrap_or(0)
    }

    /// A request that needs more than a whole share runs once it has that share to itself.
    fn shortfall(&self, bytes: usize) -> Option<(&Holding, u32)> {
        let own = self.0.as_deref().filter(|_| bytes > SMALL_BYTES * COPIES)?;
        let missing = bytes.min(own.pool.share_bytes).saturating_sub(self.bytes());
        (missing > 0).then_some((own, missing as u32))
    }

    /// Grows to `bytes` if they are free now.
    pub fn try_cover(&self, bytes: usize) -> bool {
        let Some((own, missing)) = self.shortfall(bytes) else { return true };
        let [Ok(share), Ok(total)] = own.semaphores().map(|of| of.try_acquire_many_owned(missing))
        else {
            return false;
        };
        own.add([share, total]);
        true
    }

    /// Grows to `bytes`, waiting its turn for a while.
    pub async fn cover(&self, bytes: usize) -> Result<()> {
        let Some((own, missing)) = self.shortfall(bytes) else { return Ok(()) };
        let [share, total] = own.semaphores();
        let acquiring = async {
            let share = share.acquire_many_owned(missing).await.ok()?;
            Some([share, total.acquire_many_owned(missing).await.ok()?])
        };
        let permits = tokio::time::timeout(PATIENCE, acquiring).await.ok().flatten();
        permits.map(|permits| own.add(permits)).ok_or_else(Self::refusal)
    }

    pub fn refusal() -> super::Error {
        Code::Overloaded.saying("Too many large requests are under way; try again shortly.")
    }

    /// Gives back what it holds beyond `bytes`.
    pub fn shrink_to(&self, bytes: usize) {
        let Some(own) = &self.0 else { return };
        for permit in own.permits.lock().iter_mut().flatten() {
            drop(permit.split(permit.num_permits().saturating_sub(bytes)));
        }
    }
}
