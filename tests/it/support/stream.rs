use std::io::{BufRead, BufReader};

use reqwest::blocking::Response;

use super::{Answer, Client, Method, Value};

/// An open event stream. A read that waits past the deadline fails the test.
pub struct Events {
    reader: BufReader<Response>,
    /// The last `id:` seen.
    pub last_id: Option<String>,
}

impl Client {
    pub fn try_stream(&self, path: &str) -> Result<Events, Box<Answer>> {
        let response = self.request(Method::GET, path).send().unwrap();
        if response.status() != 200 {
            return Err(Box::new(response.into()));
        }
        Ok(Events { reader: BufReader::new(response), last_id: None })
    }

    /// Opens `/events/<alias>` and reads its `connected` event.
    #[track_caller]
    pub fn listen(&self, alias: &str) -> Events {
        let mut events = self.try_stream(&format!("/events/{alias}")).unwrap();
        assert_eq!(events.event()["type"], "connected");
        events
    }
}

impl Events {
    pub fn header(&self, name: &str) -> &str {
        self.reader.get_ref().headers()[name].to_str().unwrap()
    }

    /// The next line with its ending; `None` once the hub has ended the stream.
    pub fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        (self.reader.read_line(&mut line).unwrap() > 0).then_some(line)
    }

    pub fn event_or_end(&mut self) -> Option<Value> {
        loop {
            let line = self.line()?;
            if let Some(id) = line.strip_prefix("id: ") {
                self.last_id = Some(id.trim_end().to_owned());
            } else if let Some(data) = line.strip_prefix("data: ") {
                return Some(serde_json::from_str(data).unwrap());
            }
        }
    }

    #[track_caller]
    pub fn event(&mut self) -> Value {
        self.event_or_end().expect("the stream ended")
    }

    /// Skips events of other types.
    #[track_caller]
    pub fn event_of(&mut self, kind: &str) -> Value {
        std::iter::repeat_with(|| self.event()).find(|event| event["type"] == kind).unwrap()
    }

    /// Every event until the hub ends the stream.
    pub fn rest(&mut self) -> Vec<Value> {
        std::iter::from_fn(|| self.event_or_end()).collect()
    }
}
