//! Holding figures against their targets.

use std::process::ExitCode;

use rastrum::prelude::*;

#[derive(Default)]
pub struct Verdicts {
    missed: usize,
}

impl Verdicts {
    pub fn at_most(&mut self, what: &str, figure: f64, limit: f64, unit: &str) {
        self.record(what, figure, unit, &format!("at most {limit:.1} {unit}"), figure <= limit);
    }

    pub fn at_least(&mut self, what: &str, figure: f64, limit: f64, unit: &str) {
        self.record(what, figure, unit, &format!("at least {limit:.1} {unit}"), figure >= limit);
    }

    /// Notes a target that has no figure to print.
    pub fn require(&mut self, met: bool) -> &'static str {
        self.missed += usize::from(!met);
        if met { "ok" } else { "MISSED" }
    }

    fn record(&mut self, what: &str, figure: f64, unit: &str, target: &str, met: bool) {
        println!("{what:62} {figure:8.2} {unit:5} {target:20} {}", self.require(met));
    }
}

/// Runs a benchmark. The exit code is 1 if it missed a target, and 2 if it could not run.
pub fn judge(benchmark: impl FnOnce(&mut Verdicts) -> Result) -> ExitCode {
    let mut verdicts = Verdicts::default();
    if let Err(error) = benchmark(&mut verdicts) {
        eprintln!("error: {}", error.to_string().trim_end());
        return ExitCode::from(2);
    }
    if verdicts.missed == 0 {
        return ExitCode::SUCCESS;
    }
    println!("targets missed: {}", verdicts.missed);
    ExitCode::FAILURE
}
