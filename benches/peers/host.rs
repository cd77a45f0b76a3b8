//! The time that a virtual machine's host withholds from it, which counts as the hub's in any figure.

/// The cores' time so far, in ticks.
pub struct Ticks {
    withheld: f64,
    all: f64,
}

impl Ticks {
    pub fn now() -> Self {
        let stat = std::fs::read_to_string("/proc/stat").unwrap();
        // The eighth kind of time is what the host withheld; later ones are counted twice.
        let kinds = stat.split_whitespace().skip(1).take(8);
        let ticks: Vec<f64> = kinds.map(|ticks| ticks.parse().unwrap()).collect();
        Self { withheld: ticks[7], all: ticks.iter().sum() }
    }

    pub fn percent_withheld_since(&self, before: &Self) -> f64 {
        100.0 * (self.withheld - before.withheld) / (self.all - before.all)
    }
}
