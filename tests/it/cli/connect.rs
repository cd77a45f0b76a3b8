//! `anet connect --install` and `--uninstall`. tests/agents has the real programs.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::Command;

use super::shell::*;
use crate::support::*;

const SETTINGS: &str = ".claude/settings.local.json";
const CONFIG: &str = ".codex/config.toml";
const FILES: [&str; 4] = [".mcp.json", SETTINGS, CONFIG, ".codex/hooks.json"];

const OWN_SETTINGS: &str = "{\n\t// Mine, 名\n\t\"zeta\": 1.50,\n\t\"permissions\": {\n\t\t\"allow\": [\n\t\t\t\"mcp__commhub__get_inbox\",\n\t\t\t\"Bash(ls)\"\n\t\t],\n\t\t\"deny\": []\n\t},\n\t\"alpha\": \"\\u00e9\"\n}\n";
const OWN_CONFIG: &str = "# Mine\nzeta.b = 1\nalpha  =  'x' # why\nzeta.a = 2\n\n[mcp_servers.other]\n    command = \"x\"\n# The end\n";

fn signed_in() -> (TestHub, Shell) {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    (hub, shell)
}

fn install(shell: &Shell) -> String {
    shell.ok("connect desk --install claude") + &shell.ok("connect desk --install codex")
}

fn saved(shell: &Shell, file: &str) -> String {
    String::from_utf8(shell.read(file)).unwrap()
}

fn connections(shell: &Shell) -> Vec<PathBuf> {
    let folders = fs::read_dir(shell.home.path().join(".anet/connections")).into_iter().flatten();
    folders.map(|folder| folder.unwrap().path()).collect()
}

/// As the programs get them.
fn tokens(shell: &Shell) -> Vec<String> {
    let token = |folder: &PathBuf| {
        let headers = shell.json(&format!("hook headers {}", folder.display()));
        text(&headers["Authorization"]).replace("Bearer ", "")
    };
    connections(shell).iter().map(token).collect()
}

fn minted(shell: &Shell) -> usize {
    column(&shell.json("token ls")["tokens"], "alias").iter().filter(|it| **it == "desk").count()
}

#[test]
fn installing_twice_changes_nothing() {
    let (_hub, shell) = signed_in();
    let shown = install(&shell);
    for file in FILES {
        assert!(shown.contains(&format!("Created {file}:")), "{shown}");
        assert!(saved(&shell, file).lines().all(|line| shown.contains(&format!("+ {line}"))));
    }
    let first = (FILES.map(|file| shell.read(file)), tokens(&shell));
    assert_eq!(install(&shell).matches("nothing was changed").count(), 2);
    assert_eq!((FILES.map(|file| shell.read(file)), tokens(&shell)), first);
    assert_eq!(minted(&shell), 2);
    shell.run("connect other --install claude").fails(1, "anet connect desk --uninstall claude");
}

#[test]
fn uninstalling_leaves_nothing_and_revokes() {
    let (hub, shell) = signed_in();
    install(&shell);
    let tokens = tokens(&shell);
    shell.run("connect other --uninstall").fails(4, "Claude Code is desk");
    shell.ok("connect desk --uninstall codex");
    assert_eq!(
        (shell.names_in("."), minted(&shell)),
        (vec![".claude".into(), ".mcp.json".into()], 1)
    );
    shell.ok("connect desk --uninstall");
    assert!(shell.names_in(".").is_empty() && connections(&shell).is_empty());
    for token in tokens {
        assert_eq!(hub.client(&token).get("/api/status").status, 401);
    }
}

#[test]
fn the_rest_of_a_file_is_kept_however_it_was_saved() {
    let (_hub, shell) = signed_in();
    for (mark, end) in [("", "\n"), ("\u{feff}", "\r\n")] {
        let files = [(SETTINGS, OWN_SETTINGS), (CONFIG, OWN_CONFIG)]
            .map(|(file, own)| (file, mark.to_owned() + &own.replace('\n', end)));
        files.iter().for_each(|(file, own)| shell.write(file, own));
        install(&shell);
        for (file, own) in &files {
            let now = saved(&shell, file);
            let mut lines = now.split(end).map(|line| line.trim_end_matches(','));
            for line in own.split(end).map(|line| line.trim_end_matches(',')) {
                assert!(lines.any(|kept| kept == line), "{line:?} is not in its place in {now}");
            }
            assert_eq!(now.matches('\n').count(), now.matches(end).count());
        }
        assert!(saved(&shell, SETTINGS).contains("\n\t\"hooks\": {"));
        shell.ok("connect desk --uninstall");
        files.iter().for_each(|(file, own)| assert_eq!(saved(&shell, file), *own));
    }
}

#[test]
fn uninstalling_keeps_what_was_changed_since() {
    let (_hub, shell) = signed_in();
    shell.write(SETTINGS, OWN_SETTINGS);
    shell.write(CONFIG, "model = 'a'\n\n[mcp_servers.other]\ncommand = 'x'\n# The end\n");
    install(&shell);
    shell.write(SETTINGS, saved(&shell, SETTINGS).replace("1.50", "2"));
    shell.write(CONFIG, saved(&shell, CONFIG).replace("'a'", "'b'").replace("= 330", "= 400"));
    assert_eq!(install(&shell).matches("nothing was changed").count(), 2);
    shell.ok("connect desk --uninstall");
    assert_eq!(saved(&shell, SETTINGS), OWN_SETTINGS.replace("1.50", "2"));
    assert_eq!(
        saved(&shell, CONFIG),
        "model = 'b'\n\n[mcp_servers.other]\ncommand = 'x'\n# The end\n"
    );
}

#[test]
fn files_in_other_shapes_take_the_entries() {
    let (_hub, shell) = signed_in();
    let own =
        ["{\"mcpServers\":{\"a\":{}}}", "", "mcp_servers = { a = { url = 'x' } }", "{}\r\n\n"];
    FILES.iter().zip(own).for_each(|(file, own)| shell.write(file, own));
    install(&shell);
    let config: toml::Table = saved(&shell, CONFIG).parse().unwrap();
    assert_eq!(config["mcp_servers"].as_table().unwrap().len(), 2);
    let json = |file: &str| read_json(&shell.project().join(file));
    assert_eq!(json(FILES[0])["mcpServers"].as_object().unwrap().len(), 2);
    assert!(
        json(FILES[1])["hooks"]["Stop"].is_array() && json(FILES[3])["hooks"]["Stop"].is_array()
    );
    shell.ok("connect desk --uninstall");
    assert_eq!(FILES.map(|file| saved(&shell, file)), own);
}

#[test]
fn a_link_stays_a_link_and_a_mode_stays() {
    let (_hub, shell) = signed_in();
    let (link, target) = (shell.project().join(".mcp.json"), shell.home.path().join("dotfile"));
    fs::write(&target, "{}\n").unwrap();
    fs::set_permissions(&target, Permissions::from_mode(0o640)).unwrap();
    symlink("../dotfile", &link).unwrap();
    for (line, has_entry) in [("--install claude", true), ("--uninstall", false)] {
        shell.ok(&format!("connect desk {line}"));
        assert!(link.is_symlink() && mode(&target) == 0o640);
        assert_eq!(read_json(&target)["mcpServers"]["commhub"].is_object(), has_entry);
    }
}

#[test]
fn a_file_that_cannot_take_the_entries_is_untouched() {
    let (_hub, shell) = signed_in();
    let cases: [(_, _, &[u8], _); 7] = [
        ("claude", SETTINGS, b"{\n\"a\": 1\n\"b\": 2}", "line "),
        ("claude", SETTINGS, b"[]", "not a JSON object"),
        ("claude", SETTINGS, b"{\"hooks\": 3}", "`hooks` is not an object"),
        ("claude", SETTINGS, b"\xff\xfe{\0}\0", "save it as UTF-8"),
        ("claude", ".mcp.json", b"{\"mcpServers\": {\"commhub\": {}}}", "already has an entry"),
        ("codex", CONFIG, b"a = 1\nb = \n", "line 2"),
        ("codex", CONFIG, b"mcp_servers = 3", "`mcp_servers` is not a table"),
    ];
    for (program, file, contents, cause) in cases {
        shell.write(file, contents);
        shell.run(&format!("connect desk --install {program}")).fails(1, cause).fails(1, file);
        assert_eq!(shell.read(file), contents);
        fs::remove_file(shell.project().join(file)).unwrap();
        assert!(FILES.iter().all(|file| !shell.project().join(file).exists()));
    }
    assert!(minted(&shell) == 0 && connections(&shell).is_empty());
}

#[test]
fn git_tracks_no_token_even_if_it_has_the_whole_home_folder() {
    let (_hub, shell) = signed_in();
    let shown = install(&shell);
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(&shell.home).env("HOME", shell.home.path());
        git.status().unwrap().code()
    };
    assert_eq!((git(&["init", "-q"]), git(&["add", "--all"])), (Some(0), Some(0)));
    assert_eq!(git(&["grep", "--cached", "-qF", "hook headers"]), Some(0));
    for (token, folder) in tokens(&shell).iter().zip(connections(&shell)) {
        assert_eq!(git(&["grep", "--cached", "-qF", token]), Some(1));
        assert!(!shown.contains(token));
        assert_eq!(mode(&folder.join("connection.json")), 0o600);
    }
}

#[test]
fn a_revoked_token_is_replaced_and_an_absent_hub_is_asked_again() {
    let (mut hub, shell) = signed_in();
    let first = text(&shell.json("connect desk --install claude")["token_id"]);
    shell.ok(&format!("token revoke {first}"));
    let second = shell.json("connect desk --install claude");
    assert!(second["token_id"] != first && second["changes"] == json!([]));
    hub.stop();
    shell.run("connect desk --uninstall").fails(5, "is not revoked; run this again");
    assert!(shell.names_in(".").is_empty());
    hub.start_again();
    shell.ok("connect desk --uninstall");
    assert_eq!(minted(&shell), 0);
}

#[test]
fn an_earlier_set_up_by_hand_is_pointed_out() {
    let (_hub, shell) = signed_in();
    shell.write("../.codex/config.toml", text(&shell.json("connect desk")["codex"]));
    shell.run("connect desk --install codex").warns("remove [mcp_servers.commhub] from");
    let project = shell.project().canonicalize().unwrap().display().to_string();
    let by_hand = json!({"projects": {project: {"mcpServers": {"commhub": {}}}}});
    shell.write("../.claude.json", by_hand.to_string());
    shell.run("connect desk --install claude").warns("claude mcp remove");
}

#[test]
fn what_would_keep_it_from_working_is_pointed_out() {
    let (_hub, shell) = signed_in();
    shell.write(".mcp.json", "// Mine\n{}");
    shell.write(".claude/settings.json", r#"{"disableAllHooks": true}"#);
    shell
        .run("connect desk --install claude")
        .warns(".mcp.json has comments")
        .warns("disableAllHooks");

    let shell = shell.with("HTTP_PROXY", "http://127.0.0.1:1").with("NO_PROXY", "intranet");
    shell.run("connect desk --install codex").warns("NO_PROXY='intranet,127.0.0.1'");
    let headers = format!("hook headers {}", connections(&shell)[0].display());
    shell.run(&headers).fails(1, "would go to the proxy");

    let mut elsewhere = shell.command("connect desk --uninstall");
    let ran = Running::start(elsewhere.current_dir(shell.home.path())).finish();
    ran.fails(4, &format!("for Codex in {}", shell.project().display()));
}
