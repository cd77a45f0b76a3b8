//! Answers that take long. Clients and proxies give up on a silent connection after a minute, so
//! past a grace time the headers go out, and then filler until the answer is there.

use std::convert::Infallible;
use std::time::Duration;

use actix_web::web::Bytes;
use anet_actors::Hub;
use anet_actors::model::settings::seconds;
use futures_util::{Stream, StreamExt, stream};
use tokio::time::timeout;

/// JSON may start with whitespace, and have it between the items of an array.
pub const WHITESPACE: Bytes = Bytes::from_static(b" ");
/// For event streams, whose readers expect a slow answer.
pub const STREAM_GRACE: Duration = Duration::from_secs(1);

fn interval(hub: &Hub) -> Duration {
    seconds(hub.settings().agents.keepalive_seconds).min(Duration::from_secs(30))
}

/// For plain JSON it is as long as is safe, since no error has its own status afterwards.
pub fn json_grace(hub: &Hub) -> Duration {
    interval(hub) * 5 / 3
}

/// How long a poll is held for its result. Clients expect a poll to be prompt, so this is short.
pub fn longest_poll(hub: &Hub) -> Duration {
    (interval(hub) / 3).max(Duration::from_secs(1))
}

/// Passes `pieces` on, with filler at the start and in every pause. `filler` is told whether any
/// piece has gone out.
pub fn filled<Pieces, Filler>(
    hub: &Hub,
    pieces: Pieces,
    filler: Filler,
) -> impl Stream<Item = Result<Bytes, Infallible>> + use<Pieces, Filler>
where
    Pieces: Stream<Item = Bytes>,
    Filler: FnMut(bool) -> Bytes,
{
    filled_every(interval(hub).min(Duration::from_secs(15)), pieces, filler)
}

pub fn filled_every(
    gap: Duration,
    pieces: impl Stream<Item = Bytes>,
    filler: impl FnMut(bool) -> Bytes,
) -> impl Stream<Item = Result<Bytes, Infallible>> {
    let start = (Box::pin(pieces), filler, Duration::ZERO, false);
    stream::unfold(start, move |(mut pieces, mut filler, patience, has_begun)| async move {
        let (bytes, has_begun) = match timeout(patience, pieces.next()).await {
            Ok(piece) => (piece?, true),
            Err(_) => (filler(has_begun), has_begun),
        };
        Some((Ok(bytes), (pieces, filler, gap, has_begun)))
    })
}
