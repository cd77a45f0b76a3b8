//! Measures the release hub beside its peers. `benches/run` installs them and starts this.
//!
//! Any failed or unstored operation panics, so a figure that is printed counts only successes.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod agents;
mod browsing;
mod claims;
mod host;
mod http;
mod hub;
mod jetstream;
mod large;
mod latency;
mod load;
mod neighbours;
mod pool;
mod postgres;
mod process;
mod redis;
mod soak;
mod stored;
mod streams;
mod tally;
mod throughput;

const SCENARIOS: [&str; 17] = [
    "send",
    "redis",
    "release",
    "files",
    "text",
    "ping",
    "trips",
    "claims",
    "pool",
    "streams",
    "reconnect",
    "stored",
    "latency",
    "neighbours",
    "postgres",
    "postgres-stored",
    "soak",
];

fn main() {
    // Cargo adds `--bench`.
    let mut wanted: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [mode, port] = &wanted[..]
        && mode == throughput::BARE_SERVER
    {
        return throughput::serve_bare(port.parse().unwrap());
    }
    if let Some(unknown) = wanted.iter().find(|name| !SCENARIOS.contains(&name.as_str())) {
        eprintln!("no scenario {unknown:?}; choose from {SCENARIOS:?}");
        std::process::exit(2);
    }
    if wanted.is_empty() {
        wanted = SCENARIOS.map(String::from).into();
    }
    process::raise_file_limit();
    println!("{}", process::hardware());
    println!("hub: {}", hub::binary().display());
    if load::scale() < 1.0 {
        println!("A trial at scale {}: its figures are not the benchmark's.", load::scale());
    }
    actix_web::rt::System::new().block_on(async {
        for scenario in wanted {
            println!("\n== {scenario}");
            let before = host::Ticks::now();
            match scenario.as_str() {
                "send" => throughput::send().await,
                "redis" => redis::run().await,
                "release" => throughput::against_release().await,
                "files" => large::files().await,
                "text" => large::texts().await,
                "ping" => throughput::ping().await,
                "trips" => throughput::round_trips().await,
                "claims" => claims::run().await,
                "pool" => pool::run().await,
                "streams" => streams::memory().await,
                "reconnect" => streams::reconnect().await,
                "postgres" => postgres::run().await,
                "postgres-stored" => postgres::stored().await,
                "stored" => stored::run().await,
                "latency" => latency::run().await,
                "neighbours" => neighbours::run().await,
                _ => soak::run().await,
            }
            let withheld = host::Ticks::now().percent_withheld_since(&before);
            load::show("the cores' time that the host withheld", "%", &[withheld]);
        }
    });
    std::process::exit(load::MISSED_A_TARGET.load(std::sync::atomic::Ordering::Relaxed).into());
}
