//! What the web console stands on: the live feed, the charts and its own files.

mod charts;
mod feed;
mod files;
