//! Driving load, and summing up what was measured.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;

use crate::http::Connection;

pub const IN_FLIGHT: usize = 64;
pub const ROUNDS: usize = 5;
pub const ROUND: Duration = Duration::from_secs(5);

/// A 200-byte body.
pub const PAYLOAD: &str = match str::from_utf8(&[b'x'; 200]) {
    Ok(text) => text,
    Err(_) => panic!(),
};

/// `ANET_BENCH_SCALE`, a fraction, shrinks the scenarios that use it, for trying them out.
pub fn scale() -> f64 {
    let Ok(text) = std::env::var("ANET_BENCH_SCALE") else { return 1.0 };
    let fraction = text.parse().ok().filter(|&fraction| fraction > 0.0 && fraction <= 1.0);
    fraction.expect("ANET_BENCH_SCALE must be above 0 and at most 1")
}

pub fn scaled(count: usize) -> usize {
    (count as f64 * scale()).ceil() as usize
}

/// Never under a second.
pub fn scaled_time(time: Duration) -> Duration {
    time.mul_f64(scale()).max(Duration::from_secs(1))
}

#[derive(Clone, Copy)]
pub enum Until {
    Elapsed(Duration),
    Count(usize),
}

#[derive(Clone, Copy)]
pub struct Outcome {
    pub count: usize,
    pub per_second: f64,
}

pub async fn all<F: Future>(futures: impl Iterator<Item = F>) -> Vec<F::Output> {
    futures.collect::<FuturesUnordered<_>>().collect().await
}

/// Keeps one numbered operation in flight on each of [`IN_FLIGHT`] connections.
pub async fn closed_loop(
    port: u16,
    token: &str,
    until: Until,
    operation: impl AsyncFn(&mut Connection, usize),
) -> Outcome {
    let connections = all((0..IN_FLIGHT).map(|_| Connection::open(port, token))).await;
    closed_loop_over(connections, until, operation).await
}

pub async fn closed_loop_over<C>(
    connections: Vec<C>,
    until: Until,
    operation: impl AsyncFn(&mut C, usize),
) -> Outcome {
    let (issued, started) = (Cell::new(0), Instant::now());
    let goes_on = || match until {
        Until::Elapsed(time) => started.elapsed() < time,
        Until::Count(count) => issued.get() < count,
    };
    all(connections.into_iter().map(async |mut connection| {
        while goes_on() {
            operation(&mut connection, issued.replace(issued.get() + 1)).await;
        }
    }))
    .await;
    Outcome {
        count: issued.get(),
        per_second: issued.get() as f64 / started.elapsed().as_secs_f64(),
    }
}

pub fn percentile(samples: &[f64], fraction: f64) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * fraction).round() as usize]
}

pub fn median(samples: &[f64]) -> f64 {
    percentile(samples, 0.5)
}

/// The mean and its standard error.
pub fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    (mean, (squares / (count - 1.0) / count).sqrt())
}

/// Prints the median of the rounds with their range, and returns it.
pub fn show(what: &str, unit: &str, rounds: &[f64]) -> f64 {
    let (least, middle, most) = (percentile(rounds, 0.0), median(rounds), percentile(rounds, 1.0));
    let digits = if middle < 100.0 { 2 } else { 0 };
    let range = match rounds.len() {
        1 => String::new(),
        count => format!("  ({least:.digits$} to {most:.digits$} in {count} rounds)"),
    };
    println!("{what:<52} {middle:>9.digits$} {unit}{range}");
    middle
}

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Under(f64),
}

pub static MISSED_A_TARGET: AtomicBool = AtomicBool::new(false);

pub fn judge(what: &str, ratio: f64, target: Target) {
    judge_figure(what, ratio, "x", target);
}

pub fn judge_figure(what: &str, figure: f64, unit: &str, target: Target) {
    let (is_met, bound) = match target {
        Target::AtLeast(bound) => (figure >= bound, format!("at least {bound}")),
        Target::AtMost(bound) => (figure <= bound, format!("at most {bound}")),
        Target::Under(bound) => (figure < bound, format!("under {bound}")),
    };
    MISSED_A_TARGET.fetch_or(!is_met, Ordering::Relaxed);
    println!(
        "{what:<52} {figure:>9.2} {unit}  target {bound}: {}",
        if is_met { "met" } else { "MISSED" }
    );
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
