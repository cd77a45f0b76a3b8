use eventsource_stream::Eventsource;
use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use serde_json::Value;

/// An open stream of server-sent JSON events.
pub struct Events(BoxStream<'static, Value>);

impl Events {
    pub(super) fn new(response: reqwest::Response) -> Self {
        let events = response
            .bytes_stream()
            .eventsource()
            .take_while(|event| std::future::ready(event.is_ok()))
            .filter_map(async |event| serde_json::from_str(&event.ok()?.data).ok());
        Self(events.fuse().boxed())
    }

    /// `None` once the stream has ended, broken or fallen silent.
    pub async fn next(&mut self) -> Option<Value> {
        self.0.next().await
    }
}
