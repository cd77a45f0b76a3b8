//! What the real programs print when refused, as `tests/agents/record_refusals.py` recorded it.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use serde_json::Value;

use super::*;

/// The end of the limits in the recordings: 2030-01-01, 00:00 UTC.
const RESET: u64 = 1_893_456_000;

fn recordings(runtime: Runtime) -> BTreeMap<String, Vec<String>> {
    let text = match runtime {
        Runtime::Claude => include_str!("claude/recorded.jsonl"),
        _ => include_str!("codex/recorded.jsonl"),
    };
    let mut cases = BTreeMap::<_, Vec<_>>::new();
    for line in text.lines() {
        let (case, printed): (String, Value) = serde_json::from_str(line).unwrap();
        let printed = printed.as_str().map_or_else(|| printed.to_string(), str::to_owned);
        cases.entry(case).or_default().push(printed);
    }
    cases
}

fn follow(runtime: Runtime, lines: &[String]) -> Progress {
    let mut progress = Progress::default();
    for line in lines {
        let stream = if line.starts_with('{') { Stream::Output } else { Stream::Error };
        runtime.signs(stream, line).into_iter().for_each(|sign| progress.note(sign));
    }
    progress
}

fn finished(code: i32, stdout: &str, stderr: &str) -> Finished {
    Finished {
        status: ExitStatus::from_raw(code << 8),
        stdout: stdout.to_owned(),
        no_text: None,
        stderr_tail: stderr.to_owned(),
        interruption: None,
    }
}

fn outcome_of(runtime: Runtime, lines: &[String]) -> Outcome {
    let (ended, work_began) =
        (finished(1, &lines.join("\n"), ""), follow(runtime, lines).work_began);
    match runtime {
        Runtime::Claude => claude::outcome(&Config::default(), &ended, work_began),
        _ => codex::outcome(&[("TZ".into(), "JST-9".into())].into(), &ended, work_began),
    }
}

fn refusal_of(runtime: Runtime, case: &str) -> Refusal {
    outcome_of(runtime, &recordings(runtime)[case]).refusal.unwrap()
}

#[test]
fn a_refusal_is_told_from_a_tasks_own_failure_and_a_models_words() {
    for runtime in [Runtime::Claude, Runtime::Codex] {
        let cases = recordings(runtime);
        assert!(cases.len() > 15);
        for (case, lines) in cases.iter().filter(|(case, _)| !case.starts_with("waiting")) {
            let Outcome { text, failure, refusal, .. } = outcome_of(runtime, lines);
            assert_eq!(failure.is_none(), case == "task_quoting", "{runtime} {case}: {text}");
            assert_eq!(refusal.is_none(), case.starts_with("task_"), "{runtime} {case}: {text}");
            if let Some(Refusal { reason, until, work_began }) = refusal {
                assert!(!reason.is_empty() && !reason.contains('\n'), "{runtime} {case}");
                assert_eq!(work_began, case == "after_work", "{runtime} {case}");
                let has_an_end = ["usage_limit", "spend_limit"].contains(&case.as_str());
                assert_eq!(until.is_some(), has_an_end, "{runtime} {case}");
            }
        }
    }
}

#[test]
fn a_stated_reset_is_kept() {
    assert_eq!(refusal_of(Runtime::Claude, "usage_limit").until, Some(RESET));
    assert_eq!(refusal_of(Runtime::Claude, "spend_limit").until, Some(RESET));
    assert_eq!(refusal_of(Runtime::Codex, "usage_limit").until, Some(RESET + 60));
    let now = "2030-01-01T09:30+09:00[+09:00]".parse().unwrap();
    let today = "You’ve hit your usage limit. Try again at 1:05 PM.";
    assert_eq!(codex::refusals::until(today, &now), Some(RESET + 4 * 3600 + 6 * 60));
}

#[test]
fn a_missing_login_names_its_fix_and_work_keeps_its_cost() {
    assert!(refusal_of(Runtime::Claude, "no_login").reason.contains("Sign in with `claude`"));
    assert!(refusal_of(Runtime::Codex, "bad_key").reason.contains("`codex login`"));
    let spent = outcome_of(Runtime::Claude, &recordings(Runtime::Claude)["after_work"]).cost_usd;
    assert!(spent.unwrap() > 0.0);
}

#[test]
fn a_long_wait_is_a_refusal_until_its_end_unless_the_model_has_answered_since() {
    let now = u64::try_from(jiff::Timestamp::now().as_second()).unwrap();
    for runtime in [Runtime::Claude, Runtime::Codex] {
        let cases = recordings(runtime);
        let refusal = follow(runtime, &cases["waiting"]).refusal().unwrap();
        assert!(refusal.reason.contains("429") && !refusal.work_began, "{}", refusal.reason);
        assert!((now + 45..now + 600).contains(&refusal.until.unwrap()));
        let recovered = [&cases["waiting"][..], &cases["task_quoting"]].concat();
        assert!(follow(runtime, &recovered).refusal().is_none());
    }
}

#[test]
fn a_command_refuses_with_exit_code_75() {
    let refusal = |code, stderr| command::outcome("agent", &finished(code, "", stderr)).refusal;
    let Refusal { reason, until, work_began } = refusal(75, "calling\nquota spent\n\n").unwrap();
    assert_eq!((reason.as_str(), until, work_began), ("quota spent", None, false));
    assert!(refusal(75, "").unwrap().reason.starts_with("agent exited with 75"));
    assert!(refusal(1, "quota spent").is_none() && refusal(0, "").is_none());
}
