//! `/mcp?budget=`: no result is longer, and nothing is out of reach.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

/// Calls a tool, and checks the length of its result.
#[track_caller]
fn within(client: &Client, budget: usize, tool: &str, arguments: Value) -> Value {
    let answer = client.post(&format!("/mcp?budget={budget}"), tool_call(1, tool, arguments));
    let result = text(&answer.json["result"]["content"][0]["text"]);
    assert!(
        result.len() <= budget,
        "{tool} gave {} bytes of {budget}: {result:.2000}",
        result.len()
    );
    serde_json::from_str(&result).unwrap()
}

fn read_on(client: &Client, budget: usize, id: &Value, field: &str, mut offset: Value) -> String {
    let mut whole = String::new();
    while !offset.is_null() {
        let mut piece = within(
            client,
            budget,
            "read_text",
            json!({ "id": id, "field": field, "offset": offset }),
        );
        whole.push_str(&text(&piece["text"]));
        let next = piece.as_object_mut().unwrap().remove("next_offset").unwrap();
        assert!(next.is_null() || next.as_u64() > offset.as_u64());
        offset = next;
    }
    whole
}

/// What a model that follows the hints ends up with.
fn whole(client: &Client, budget: usize, row: &Value, id: &str, field: &str) -> String {
    let Some(start) = row[field].as_str() else {
        return read_on(client, budget, &row[id], field, json!(0));
    };
    let offset = row["shortened"][field]["next_offset"].clone();
    start.to_owned() + &read_on(client, budget, &row[id], field, offset)
}

#[test]
fn for_any_text_and_budget_the_pieces_join_to_the_original_and_none_exceeds_the_budget() {
    let (_hub, _, boss, _) = team("");
    let run = (any::<char>(), 1..400usize).prop_map(|(c, times)| c.to_string().repeat(times));
    let passage = prop_oneof![run, any::<String>(), "[\\x00-\\x1f\"\\\\a😀]{1,300}"];
    let texts = prop::collection::vec(passage, 1..40).prop_map(|passages| passages.concat() + ".");
    let budgets = prop_oneof![256..1_200usize, 1_200..50_000usize];
    let config = Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(10),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&(texts, budgets), |(original, budget)| {
        let (task, file) =
            (json!(boss.send_task("worker", &original)), json!(boss.upload("a", &original)));
        prop_assert_eq!(&read_on(&boss, budget, &file, "", json!(0)), &original);
        let row = within(&boss, budget, "get_task", json!({ "task_id": task }))["task"].take();
        prop_assert!(row["content"] != "");
        prop_assert_eq!(&whole(&boss, budget, &row, "task_id", "content"), &original);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn pieces_join_across_the_chunks_of_a_long_text() {
    let (_hub, _, boss, worker) = team("");
    let (id, answer) = (boss.send_task("worker", "t"), prose(200_000));
    worker.reply("boss", &id, &answer).ok();
    for budget in [4_099, 40_000] {
        let awaited = within(&boss, budget, "wait_task", json!({ "task_id": id }));
        assert!(text(&awaited["hint"]).contains("read_text"));
        assert!(whole(&boss, budget, &awaited["task"], "task_id", "result") == answer);
    }
    let message = &within(&boss, 10_000, "get_inbox", json!({ "alias": "boss" }))["messages"][0];
    assert!(whole(&boss, 10_000, message, "id", "content") == answer);
    assert!(boss.task(&id)["result"] == answer, "without a budget rows are whole");
}

#[test]
fn lists_give_previews_and_fewer_rows_and_their_pages_reach_every_row_once() {
    let (_hub, user, boss, _) = team("");
    for n in 0..30 {
        let (alias, id) = (format!("a{n}"), boss.send_task(&format!("a{n}"), &prose(3_000)));
        let report = json!({
            "alias": alias, "resume_id": alias, "status": "idle", "output": prose(900), "task": id,
            "result": prose(5_000),
        });
        user.agent.tool("report_status", report.clone()).ok();
        user.agent.tool("report_completion", report).ok();
    }
    for (tool, rows, key, total) in [
        ("list_tasks", "tasks", "task_id", 30),
        ("get_completions", "completions", "id", 30),
        ("get_all_status", "sessions", "alias", 32),
    ] {
        let first = within(&boss, 6_000, tool, json!({}));
        assert!(first["truncated"] == true && first["remaining"].as_u64() > Some(0), "{first}");
        assert!(text(&first["hint"]).contains("next_before") && first.get("omitted").is_none());
        assert!(first[rows][0]["shortened"].is_object() && first[rows][1].is_object());

        let (mut seen, mut page) = (column(&first[rows], key), first);
        while !page["next_before"].is_null() {
            page = within(&boss, 6_000, tool, json!({ "before": page["next_before"] }));
            seen.extend(column(&page[rows], key));
        }
        let distinct: std::collections::BTreeSet<_> = seen.iter().map(text).collect();
        assert_eq!((seen.len(), distinct.len()), (total, total), "{tool}");
    }
}

#[test]
fn no_result_of_any_tool_exceeds_even_a_tiny_budget() {
    let (_hub, user, boss, worker) = team("");
    let agents = (0..100).map(
        |n| json!({ "alias": format!("a{n}"), "resume_id": format!("a{n}"), "status": "idle" }),
    );
    call_many(&user.agent, "report_status", agents);
    let files: Vec<_> =
        (0..100).map(|n| boss.upload(&format!("{n}{}", "名".repeat(80)), "x")).collect();
    let tools = column(&boss.rpc("tools/list", json!({})).json["result"]["tools"], "name");
    for budget in [256, 700, 3_000] {
        let task = json!({ "alias": "worker", "task": prose(5_000), "files": files });
        let id = boss.tool("send_task", task).ok()["task_id"].take();
        let arguments = json!({
            "alias": "worker", "new_alias": "a1", "resume_id": "worker", "task_id": id, "id": id,
            "message_id": id, "timeout_seconds": 0, "project_dir": prose(500), "files": files,
            "task": prose(900), "message": prose(900), "text": prose(900), "result": prose(900),
        });
        for tool in tools.iter().map(text) {
            let mut arguments = arguments.clone();
            if tool == "report_status" {
                arguments["status"] = json!("idle");
            }
            assert!(within(&worker, budget, &tool, arguments)["ok"].is_boolean());
        }
        let shown = within(&boss, budget, "get_task", json!({ "task_id": id }));
        assert!(shown["task"]["task_id"] == id && shown["task"]["content"] != "", "{shown}");
        let listed = read_on(&boss, budget, &id, "files", json!(0));
        assert_eq!(column(&serde_json::from_str(&listed).unwrap(), "file_id"), files);
        assert_eq!(
            within(&boss, budget, "broadcast", json!({ "message": "m" }))["recipients"],
            101
        );
    }
}

#[test]
fn a_long_list_of_files_is_shortened_like_a_text_and_leaves_room_for_the_text() {
    let (_hub, _, boss, _) = team("");
    let files: Vec<_> = (0..70).map(|n| boss.upload(&format!("模块_{n}.rs"), "x")).collect();
    let sent =
        boss.tool("send_task", json!({ "alias": "worker", "task": prose(1_000), "files": files }));
    let inbox = within(&boss, 10_000, "get_inbox", json!({ "alias": "worker" }));
    let message = &inbox["messages"][0];
    assert!(message["content"] == prose(1_000) && text(&inbox["hint"]).contains("read_text"));
    let offset = message["shortened"]["files"]["next_offset"].clone();
    let rest = read_on(&boss, 10_000, &sent.ok()["task_id"], "files", offset);
    let all = message["files"].to_string().trim_end_matches(']').to_owned() + &rest;
    assert_eq!(column(&serde_json::from_str(&all).unwrap(), "file_id"), files);
}

#[test]
fn a_bad_budget_field_or_offset_is_named() {
    let (_hub, _, boss, _) = team("");
    let id = boss.send_task("worker", "short");
    for budget in ["10", "many", "-1"] {
        let answer =
            boss.post(&format!("/mcp?budget={budget}"), tool_call(1, "list_tasks", json!({})));
        assert_eq!(answer.refused(400, "invalid_input")["details"]["field"], "budget");
    }
    for (arguments, field) in [
        (json!({ "id": id, "offset": 6 }), "offset"),
        (json!({ "id": id, "field": "password" }), "field"),
        (json!({ "id": boss.upload("a.png", b"\x89PNG") }), "id"),
        (json!({ "id": boss.upload("a.txt", "漢字"), "offset": 1 }), "offset"),
    ] {
        let refusal = boss.tool("read_text", arguments).refused(200, "invalid_input");
        assert_eq!(refusal["details"]["field"], field);
    }
    boss.tool("read_text", json!({ "id": "nothing" })).refused(200, "text_not_found");
}
