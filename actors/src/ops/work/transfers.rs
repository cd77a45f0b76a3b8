//! Uploads and downloads. Both go a chunk at a time, with the caller's rights checked for each,
//! so that neither holds much memory, the writer or a snapshot.

use std::pin::pin;

use futures_util::{Stream, StreamExt, stream};
use schemars::JsonSchema;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::model::*;
use crate::ops::Core;
use crate::ops::quotas::check_quota;
use crate::ops::{Command, Context};
use crate::store::{StoredFile, Tx};

const CHUNK_BYTES: usize = 256 << 10;

/// The chunk in hand, and the connection's buffers.
fn memory_for(file_bytes: u64) -> usize {
    2 * file_bytes.min(CHUNK_BYTES as u64) as usize
}

/// Store the request's body as a file, to be attached to a send or an answer by its `file_id`.
#[derive(Deserialize, JsonSchema)]
pub struct Upload {
    /// The file's name, without a folder.
    name: FileName,
    pub network_id: Option<NetworkId>,
}

/// Download a file.
#[derive(Deserialize, JsonSchema)]
pub struct Download {
    file_id: FileId,
    pub network_id: Option<NetworkId>,
}

fn check_size(core: &Core, size: u64) -> Result<()> {
    match core.settings().limits.file_bytes {
        limit if size > limit => Err(Code::FileTooLarge
            .saying(format!("A file may have at most {limit} bytes."))
            .with("limit", limit)),
        _ => Ok(()),
    }
}

impl Upload {
    /// `declared` is the size that the client announced, which allows an early refusal.
    pub async fn receive(
        self,
        core: &Core,
        caller: &Caller,
        declared: Option<u64>,
        body: impl Stream<Item = Result<impl AsRef<[u8]>>>,
    ) -> Result<StoredFile> {
        let scope = caller.write_scope(self.network_id.as_ref())?;
        let (memory, declared) = (memory_for(declared.unwrap_or(u64::MAX)), declared.unwrap_or(0));
        check_size(core, declared)?;
        let (network, reader) = (scope.network().clone(), core.clone());
        core.read(caller, move |db| check_quota(db, &reader.settings().limits, &scope, declared))
            .await?;
        caller.lease.cover(memory).await?;

        let file = (network, FileId::generate());
        let mut unfinished = Unfinished(core.clone(), Payer::of(caller), Some(file.clone()));
        let (mut name, mut hasher, mut size) = (Some(self.name), Sha256::new(), 0);
        let mut chunk = |data| Chunk { file: file.clone(), name: name.take(), data };
        let (mut body, mut data) = (pin!(body), Vec::with_capacity(memory / 2));
        while let Some(arrived) = body.next().await.transpose()? {
            let mut arrived = arrived.as_ref();
            size += arrived.len() as u64;
            check_size(core, size)?;
            hasher.update(arrived);
            while let Some((filling, rest)) = arrived.split_at_checked(CHUNK_BYTES - data.len()) {
                data.extend_from_slice(filling);
                let full = std::mem::replace(&mut data, Vec::with_capacity(CHUNK_BYTES));
                core.write(caller, chunk(full)).await?;
                arrived = rest;
            }
            data.extend_from_slice(arrived);
        }
        if size < declared {
            return Err(Code::InvalidInput.saying("The body broke off; nothing was stored."));
        }
        let sha256 = hex::encode(hasher.finalize());
        let stored = core.write(caller, LastChunk { chunk: chunk(data), sha256 }).await?;
        unfinished.2 = None;
        Ok(stored)
    }
}

struct Chunk {
    file: (NetworkId, FileId),
    /// Set on the first.
    name: Option<FileName>,
    data: Vec<u8>,
}

impl Command for Chunk {
    type Output = WriteScope;

    fn apply(self, tx: &Tx, context: &Context) -> Result<WriteScope> {
        let (network, id) = &self.file;
        let scope = context.caller.write_scope(Some(network))?;
        check_quota(tx, &context.settings.limits, &scope, self.data.len() as u64)?;
        if let Some(name) = &self.name {
            tx.begin_file(&scope, id, name)?;
        }
        tx.extend_file(&scope, id, &self.data)?;
        Ok(scope)
    }
}

struct LastChunk {
    chunk: Chunk,
    sha256: String,
}

impl Command for LastChunk {
    type Output = StoredFile;

    fn apply(self, tx: &Tx, context: &Context) -> Result<StoredFile> {
        let id = self.chunk.file.1.clone();
        let scope = self.chunk.apply(tx, context)?;
        tx.finish_file(&scope, &id, &self.sha256)?;
        let file = tx.file(&scope.reading(), &id)?;
        // The name stays out, since the audit log is never encrypted.
        let entry = context.network_entry("upload_file", &scope).target("file", &id);
        tx.audit(entry.detail(format!("{} bytes", file.size)))?;
        Ok(file)
    }
}

/// Deletes an upload that fails or whose client leaves. Should that fail too, the sweeper does.
struct Unfinished(Core, Payer, Option<(NetworkId, FileId)>);

impl Drop for Unfinished {
    fn drop(&mut self) {
        if let Some((network, id)) = self.2.take() {
            // In the uploader's own line, so that it comes after their last chunk.
            drop(self.0.actors.writes.enqueue(
                self.1.clone(),
                &Caller::hub(),
                Discard(network, id),
            ));
        }
    }
}

struct Discard(NetworkId, FileId);

impl Command for Discard {
    type Output = ();

    fn apply(self, tx: &Tx, context: &Context) -> Result<()> {
        tx.delete_file(&context.caller.write_scope(Some(&self.0))?, &self.1)
    }
}

impl Download {
    /// The file, and its bytes. They end in an error if it or the right to it goes meanwhile.
    pub async fn open(
        self,
        core: &Core,
        caller: &Caller,
    ) -> Result<(StoredFile, impl Stream<Item = Result<Vec<u8>>> + use<>)> {
        let (scope, id) = (caller.scope(self.network_id.as_ref())?, self.file_id);
        let file = core.read(caller, move |db| db.file(&scope, &id)).await?;
        caller.lease.cover(memory_for(file.size.unsigned_abs())).await?;
        let (core, caller) = (core.clone(), caller.clone());
        let (network, id) = (file.network_id.clone(), file.file_id.clone());
        let chunks =
            stream::iter((0..file.size as usize).step_by(CHUNK_BYTES)).then(move |offset| {
                let (core, caller, network, id) =
                    (core.clone(), caller.clone(), network.clone(), id.clone());
                async move {
                    let scope = core.renewed(&caller).await?.scope(Some(&network))?;
                    core.read(&caller, move |db| {
                        db.file_bytes(&db.file(&scope, &id)?, offset, CHUNK_BYTES)
                    })
                    .await
                }
            });
        Ok((file, chunks))
    }
}
