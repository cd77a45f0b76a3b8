use super::Timestamp;

/// The one source of the time of day. Whoever starts a hub or opens a store passes it in.
#[derive(Clone)]
pub struct Clock(fn() -> Timestamp);

impl Clock {
    pub fn system() -> Self {
        Self(|| Timestamp(jiff::Timestamp::now().as_millisecond()))
    }

    pub fn now(&self) -> Timestamp {
        (self.0)()
    }
}
