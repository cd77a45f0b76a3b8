use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::shell::*;
use crate::support::*;

#[test]
fn a_node_is_created_run_stopped_and_deleted() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create 大声 --command 'tr a-z A-Z'");
    let file = shell.node_file("大声", "config.json");
    let token = hub.client(&text(&read_json(&file)["token"]));
    assert_eq!(mode(&file), 0o600);
    assert_eq!(fs::read_to_string(shell.project().join(".anet/.gitignore")).unwrap(), "*\n");
    shell.run("node create 大声").fails(1, "exists already");

    let early = shell.send("大声", "sent before the start");
    let pid = shell.json("node start 大声 --detach")["pid"].to_string();
    assert_eq!(shell.task_reaching(&early, "replied")["result"], "SENT BEFORE THE START");
    assert_eq!(shell.ok("send 大声 hello --wait"), "HELLO\n");
    assert!(has_row(&shell.ok("node ls"), &["大声", "running", &pid, "command"]));
    assert!(has_row(&shell.ok("status"), &["大声", "yes", "command"]));
    shell.run("node start 大声").fails(1, "already running");
    shell.run("node start 大声 --detach").fails(1, "already running");

    let following = shell.spawn("node logs 大声 --follow");
    following.prints(&format!("task {early} finished"));
    shell.ok("node stop 大声");
    following.prints("INFO stopped");
    assert_eq!(shell.json("node logs 大声 --lines 1")["message"], "stopped");
    assert!(has_row(&shell.ok("ls"), &["大声", "stopped"]));
    assert!(has_row(&shell.ok("status"), &["大声", "offline"]));

    shell.ok("node start 大声 --detach");
    fs::write(shell.node_file("大声", "work/notes"), "precious").unwrap();
    shell.run("node delete 大声").fails(2, "--force");
    token.get("/api/auth/me").ok();
    shell.ok("node delete 大声 --force");
    token.get("/api/auth/me").refused(401, "invalid_token");
    assert!(!file.parent().unwrap().exists());
    shell.run("node start 大声").fails(4, "no node");
    assert!(shell.ok("status").contains("No agents yet"));
    assert_eq!(shell.ok("network aliases"), "No aliases.\n");
}

#[test]
fn a_name_that_two_tokens_share_is_warned_of_and_outlives_the_node() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command cat");
    assert_eq!(shell.run("connect desk").stderr, "");
    let second = shell.run("connect worker --json").warns("share one inbox").stdout;
    let second = hub.client(&text(&serde_json::from_str::<Value>(&second).unwrap()["token"]));
    shell.run("node delete worker").warns("another token acts as it");
    second.get("/api/auth/me").ok();
}

#[test]
fn deleting_a_node_leaves_a_name_that_someone_else_has_taken_since() {
    let hub = TestHub::start();
    let (admin, bob) = (Shell::admin(&hub), Shell::registered(&hub, "bob"));
    admin.ok("node create worker --command cat");
    admin.ok("network release worker");
    admin.ok("network members add bob");
    let token = text(&bob.json("connect worker --network admin/default")["token"]);
    admin.run("node delete worker").warns("belongs to bob");
    hub.client(&token).get("/api/auth/me").ok();
}

#[test]
fn a_node_is_kept_while_its_token_cannot_be_revoked() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command cat");
    hub.stop();
    shell.run("node delete worker").fails(5, "not revoked");
    shell.run("node delete worker --force").warns("still valid");
}

#[test]
fn sqlite_what_cannot_be_enforced_or_kept_safe_is_refused_before_a_token_is_made() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let tokens = column(&shell.json("token ls")["tokens"], "token_id");
    fs::create_dir_all(shell.home.path().join("code/app/.anet/nodes/other")).unwrap();
    let share_hub = format!("n --share {}", hub.database().parent().unwrap().display());
    for (flags, cause) in [
        (share_hub.as_str(), "would expose"),
        ("n --share ../code", "code/app/.anet"),
        ("n --share ../code/app/.anet/nodes/other", "would expose"),
        ("n --runtime codex --max-budget 0.1", "cannot enforce --max-budget"),
        ("n --runtime codex-sdk --tools Read", "cannot enforce a --tools list"),
        ("n --runtime codex --max-turns 3", "cannot enforce --max-turns"),
        ("n --command cat --max-budget 1", "cannot enforce --max-budget"),
        ("n --command cat --tools all", "cannot enforce --tools"),
        ("n --command cat --model opus", "has no model"),
        ("n --runtime command", "needs --command"),
        ("n --runtime codex --command cat", "needs --runtime command"),
        ("n --runtime http-api", "no runtime \"http-api\""),
        ("n --command 'cat | wc'", "uses no shell"),
        ("n --command \"cat 'oops\"", "unclosed quote"),
        ("n --max-budget 0", "more than 0"),
        ("n --max-budget NaN", "more than 0"),
        ("n --timeout soon", "such as 90s"),
        ("n --tools Read,all", "not a tool name"),
        ("n --tools 'Bash(git *)'", "not a tool name"),
        ("n --tools ''", "not a tool name"),
        ("n --env ANTHROPIC_API_KEY=abc", "never stored"),
        ("n --env LLM=sk-0123456789abcdef", "never stored"),
        ("n --command 'agent --key=sk-0123456789abcdef'", "never stored"),
        ("n --env 'A B'", "not the name of"),
        ("n --share .", "would expose"),
        ("n --share ../.anet/config.json", "would expose"),
        ("n --share missing", "No such file"),
        ("../n", "cannot contain '.'"),
        ("'a b'", "cannot contain ' '"),
    ] {
        shell.run(&format!("node create {flags}")).fails(2, cause);
    }
    assert_eq!(column(&shell.json("token ls")["tokens"], "token_id"), tokens);
    assert!(!shell.project().join(".anet").exists());
}

#[test]
fn a_limit_added_by_hand_is_enforced_or_named() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command cat");
    let file = shell.node_file("worker", "config.json");
    edit_json(&file, |config| config["flags"] = json!({ "maxBudgetUsd": 1 }));
    shell.run("node start worker").fails(1, "cannot enforce --max-budget");
    edit_json(&file, |config| config["flags"] = json!({ "timeoutSecs": 1 }));
    shell.run("node start worker --detach").warns("\"timeoutSecs\" in config.json has no effect");
}

#[test]
fn claude_is_the_default_and_the_contracts_runtime_names_are_synonyms() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub).with("PATH", "/nowhere");
    shell.run("node create a").warns("npm install -g @anthropic-ai/claude-code");
    shell.run("node create b --runtime claude-agent-sdk --tools all").warns("--tools all lets");
    shell.ok("create c --runtime codex-sdk --timeout 1h30m");
    let nodes = shell.json("node ls")["nodes"].take();
    assert_eq!(column(&nodes, "runtime"), ["claude-code-cli", "claude-code-cli", "codex"]);
    assert_eq!(column(&nodes, "tools"), ["read-only", "all", "read-only"]);
    assert_eq!(column(&nodes, "timeout_seconds"), [1800, 1800, 5400]);
    shell.run("node start c --detach").fails(1, "cannot find an executable program \"codex\"");
}

#[test]
fn without_a_working_bubblewrap_a_node_warns_unless_the_sandbox_was_demanded() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let programs = shell.home.path().to_owned();
    let shell = shell.with("PATH", programs.to_str().unwrap());
    shell.run("node create strict --command /bin/cat --sandbox").fails(1, "not installed");

    let bwrap = programs.join("bwrap");
    fs::write(&bwrap, "#!/bin/sh\necho no user namespaces >&2; exit 1").unwrap();
    fs::set_permissions(&bwrap, fs::Permissions::from_mode(0o755)).unwrap();
    shell.run("node create strict --command /bin/cat --sandbox").fails(1, "no user namespaces");
    shell.run("node create easy --command /bin/cat").warns("without a sandbox");
    shell.run("node start easy --detach").warns("no user namespaces");
    assert_eq!(shell.ok("send easy hello --wait"), "hello\n");

    shell.ok("node stop easy");
    edit_json(&shell.node_file("easy", "config.json"), |config| {
        config["sandbox"] = json!("required")
    });
    shell.run("node start easy").fails(1, "--sandbox was asked for");

    let denial = "bwrap: setting up uid map: Permission denied";
    fs::write(&bwrap, format!("#!/bin/sh\necho {denial} >&2; exit 1")).unwrap();
    shell.run("node start easy").fails(1, denial).fails(1, "sudo apparmor_parser -r");
}

#[test]
fn a_script_that_the_system_cannot_start_is_refused_at_the_start() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let script = shell.project().join("agent");
    shell.ok("node create worker --command ./agent --no-sandbox");
    for (text, cause) in [
        ("echo hi", "has no #! line"),
        ("#!/usr/bin/env nonesuch", "needs nonesuch"),
        ("#!/usr/bin/env sh\r\necho hi", "Windows line ends"),
        (&format!("#!{}", script.display()), "in a circle"),
    ] {
        fs::write(&script, text).unwrap();
        fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
        shell.run("node start worker --detach").fails(1, cause);
    }
}

#[test]
fn a_hub_on_this_machine_is_never_reached_through_a_proxy() {
    let hub = TestHub::start();
    let proxy = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", proxy.local_addr().unwrap());
    let mut shell = Shell::admin(&hub).with("COMMHUB_TOKEN", &hub.admin().token.unwrap());
    for name in ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "http_proxy", "https_proxy", "all_proxy"]
    {
        shell = shell.with(name, &url);
    }
    shell.cat_node();
    let address = text(&read_json(&shell.login_file())["hub"]);
    for host in ["127.0.0.1", "LOCALHOST", "0.0.0.0"] {
        shell = shell.with("COMMHUB_URL", &address.replace("127.0.0.1", host));
        assert_eq!(shell.ok("send cat hello --wait"), "hello\n");
    }
    proxy.set_nonblocking(true).unwrap();
    assert!(proxy.accept().is_err());
}

#[test]
fn a_task_gets_a_cleared_environment_and_its_own_folder() {
    let hub = TestHub::start();
    let shell = (Shell::admin(&hub).with("LANG", "C.UTF-8").with("WANTED_KEY", "passed-on"))
        .with("UNWANTED", "x")
        .with("ANTHROPIC_API_KEY", "x")
        .with("COMMHUB_TOKEN", &hub.admin().token.unwrap());
    shell.ok("node create lister --command env --no-sandbox --env WANTED_KEY --env MODE=fast");
    shell.ok("node start lister --detach");
    let listed = shell.ok("send lister go --wait --context why");
    let mut names: Vec<_> = listed.lines().map(|line| line.split('=').next().unwrap()).collect();
    names.sort_unstable();
    assert_eq!(
        names.join(" "),
        "ANET_INPUT_DIR ANET_OUTPUT_DIR ANET_TASK_CONTEXT ANET_TASK_CONTEXT_FILE ANET_TASK_FROM \
         ANET_TASK_ID COMMHUB_ALIAS COMMHUB_URL HOME LANG MODE PATH WANTED_KEY"
    );
    assert!(listed.contains("WANTED_KEY=passed-on\n") && listed.contains("lister/scratch/"));
    let config = fs::read_to_string(shell.node_file("lister", "config.json")).unwrap();
    assert!(!config.contains("passed-on"));

    shell.script_node("script", "");
    assert!(shell.ok("send script pwd --wait").ends_with("/.anet/nodes/script/work\n"));
    shell.pipe("mkdir -p ~/cache/module && chmod 500 ~/cache", "send script --wait").ok();
    assert!(!shell.node_file("script", "scratch").exists());
}

#[test]
fn task_text_is_only_ever_input() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create echo --command cat --no-sandbox");
    shell.ok("node start echo --detach");
    for task in ["--help", "$(touch made); `touch made` > made", "'\"\\ ${HOME}\n\t%s"] {
        assert_eq!(shell.pipe(task, "send echo --wait").ok(), format!("{task}\n"));
    }
    assert_eq!(fs::read_dir(shell.node_file("echo", "work")).unwrap().count(), 0);
}

#[test]
fn a_command_delegates_as_its_node_and_never_as_the_person() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub).with("COMMHUB_TOKEN", &hub.admin().token.unwrap());
    shell.script_node("helper", "");
    shell.script_node("boss", "--env COMMHUB_TOKEN");
    let id = shell.send("boss", "anet send helper 'echo helped' --wait");
    assert_eq!(shell.task_reaching(&id, "replied")["result"], "helped");
    assert_eq!(
        column(&shell.json(&format!("tasks --parent {id}"))["tasks"], "from_name"),
        ["boss"]
    );
    shell.run("send boss 'anet token ls' --wait").fails(6, "permission_denied");
}
