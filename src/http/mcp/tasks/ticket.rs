//! The id of an MCP task. It spells out the wait, so that the hub has nothing to remember.
//!
//! An id grants nothing: each poll is a call with the poller's own rights. Its checksum therefore
//! needs no secret, and only ties it to the token that got it.

use anet_actors::model::Caller;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use sha2::{Digest, Sha256};

use crate::http::endpoint::Arguments;

/// An id travels in `Mcp-Name`, and proxies commonly allow 8 KiB for all headers.
const LONGEST_ID: usize = 2048;
const CHECKSUM_BYTES: usize = 12;

pub struct Ticket {
    pub tool: String,
    pub arguments: Arguments,
    pub created: jiff::Timestamp,
}

fn checksum(caller: &Caller, contents: &[u8]) -> [u8; 32] {
    let token = caller.account().map_or("", |account| &account.token_id);
    Sha256::new().chain_update(token).chain_update([0]).chain_update(contents).finalize().into()
}

impl Ticket {
    /// A new id each time, or `None` if it would be too long.
    pub fn id_for(&self, caller: &Caller) -> Option<String> {
        let (created, nonce) = (self.created.as_millisecond(), rand::random::<u64>());
        let contents = serde_json::to_vec(&(&self.tool, &self.arguments, created, nonce)).ok()?;
        let bytes = [&checksum(caller, &contents)[..CHECKSUM_BYTES], &contents].concat();
        Some(BASE64_URL_SAFE_NO_PAD.encode(bytes)).filter(|id| id.len() <= LONGEST_ID)
    }

    /// `None` for an id that is damaged, or another token's.
    pub fn read(id: &str, caller: &Caller) -> Option<Self> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode((id.len() <= LONGEST_ID).then_some(id)?).ok()?;
        let (given, contents) = bytes.split_at_checked(CHECKSUM_BYTES)?;
        if !checksum(caller, contents).starts_with(given) {
            return None;
        }
        let (tool, arguments, created, _nonce): (_, _, _, u64) =
            serde_json::from_slice(contents).ok()?;
        Some(Self { tool, arguments, created: jiff::Timestamp::from_millisecond(created).ok()? })
    }
}
