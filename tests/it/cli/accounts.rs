use std::fs;

use super::shell::*;
use crate::support::*;

#[test]
fn a_person_registers_changes_their_password_and_signs_out() {
    let hub = TestHub::start();
    let shell = Shell::new();
    assert!(shell.ok(&format!("init --hub {}/", hub.url)).contains("anet login"));
    shell.run("whoami").fails(3, "anet login");
    shell.run("status").fails(3, "anet login");
    shell.run("login").fails(2, "--username");

    shell.pipe("小明\r\nfirst secret\r\n", "register").ok();
    assert!(has_row(&shell.ok("whoami"), &["User:", "小明"]));
    assert_eq!(mode(&shell.login_file()), 0o600);
    assert_eq!(mode(shell.login_file().parent().unwrap()), 0o700);

    shell.run("passwd --old wrong --new whatever").fails(1, "incorrect current password");
    shell.pipe("first secret\nsecond secret\n", "passwd").ok();
    let token = hub.client(&text(&read_json(&shell.login_file())["token"]));
    token.get("/api/auth/me").ok();
    shell.ok("logout");
    token.get("/api/auth/me").refused(401, "invalid_token");
    assert_eq!(read_json(&shell.login_file()), json!({ "hub": hub.url }));

    shell.run("login --user 小明 --pass 'first secret'").fails(3, "invalid username or password");
    let signed_in = shell.json("login --user 小明 --pass 'second secret'");
    assert_eq!(signed_in["network_name"], "default");
    assert!(!signed_in.to_string().contains("utok_"));
}

#[test]
fn logout_keeps_a_token_that_it_could_not_revoke() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    hub.stop();
    shell.run("logout").fails(5, "still valid");
    assert!(read_json(&shell.login_file())["token"].is_string());
    shell.ok("logout --local");
    assert!(read_json(&shell.login_file())["token"].is_null());
}

#[test]
fn the_environment_overrides_the_saved_login_whose_token_goes_to_no_other_hub() {
    let (hub, other) = (TestHub::start(), TestHub::start());
    let shell = Shell::admin(&hub).with("COMMHUB_URL", &other.url);
    let refused = shell.run("status --json").fails(3, "is not sent to");
    assert!(refused.stderr.contains(r#""code":"token_required""#), "{refused:?}");

    let shell = shell.with("COMMHUB_TOKEN", &other.register("bob").login.token.unwrap());
    assert_eq!(shell.json("whoami")["user"]["username"], "bob");
    shell.ok("send someone hello");
    assert_eq!(other.global().get("/api/tasks").ok()["count"], 1);

    let shell = shell.with("COMMHUB_TOKEN", GLOBAL_TOKEN);
    assert!(shell.ok("whoami").contains("global token"));
    shell.with("COMMHUB_URL", "ftp://127.0.0.1").run("status").fails(1, "COMMHUB_URL");
}

#[test]
fn config_files_work_as_windows_saves_them_or_say_what_is_wrong() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create 助手 --command cat");
    let node_file = shell.node_file("助手", "config.json");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for (file, command, shows) in
        [(&shell.login_file(), "whoami", "admin"), (&node_file, "node ls", "command")]
    {
        let windows = fs::read_to_string(file).unwrap().replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let forms: [Vec<u8>; 4] = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&windows, u16::to_le_bytes),
            marked.into(),
        ];
        for form in forms {
            fs::write(file, form).unwrap();
            assert!(shell.ok(command).contains(shows));
        }
    }
    fs::write(shell.login_file(), b"{\"network_name\": \"\xd6\xd0\"}").unwrap();
    shell.run("whoami").fails(1, "save it as UTF-8");
    fs::write(shell.login_file(), "{\n\"hub\": 9200}").unwrap();
    shell.run("whoami").fails(1, "hub: invalid type");
    fs::write(&node_file, r#"{"flags": {"maxBudgetUsd": "0,1"}}"#).unwrap();
    shell.run("node start 助手").fails(1, "flags.maxBudgetUsd");
}

#[test]
fn networks_are_created_shared_renamed_and_deleted() {
    let hub = TestHub::start();
    let (ann, bob) = (Shell::registered(&hub, "ann"), Shell::registered(&hub, "bob"));
    let id = text(&ann.json("network create 研发 --description labs")["network_id"]);
    ann.run("network use nowhere").fails(4, "no network \"nowhere\"");
    ann.ok("network use 研发");
    assert!(has_row(&ann.ok("network ls"), &["*", "研发", &id, "owner", "labs"]));

    let spare = text(&ann.json("network invite --uses -1 --expires 3")["invite_id"]);
    assert!(has_row(&ann.ok("network invites"), &[&spare, "member"]));
    ann.ok(&format!("network invites --revoke {spare}"));
    let invitation = ann.ok("network invite --role viewer");
    bob.ok(invitation.lines().last().unwrap().trim().strip_prefix("anet ").unwrap());
    bob.run("send worker hello").fails(3, "permission_denied");
    ann.ok("network members role BOB member");
    bob.ok("send worker hello");
    assert!(has_row(&ann.ok("network info"), &["Tasks:", "1", "delivered"]));
    assert!(has_row(&ann.ok("network members"), &["bob", "member"]));

    bob.ok("connect desk");
    assert!(has_row(&ann.ok("network aliases"), &["desk", "bob"]));
    ann.ok("network release desk");
    ann.ok("network members remove bob");
    bob.run("tasks").fails(3, "anet network use");
    ann.run("network members remove bob").fails(4, "no member");
    ann.ok("network members add bob --role admin");
    ann.ok("network rename 研发 default2");
    assert_eq!(read_json(&ann.login_file())["network_name"], "default2");

    ann.ok("network transfer bob --force");
    assert!(ann.ok("network leave default2").contains("Now using default"));
    bob.run("network delete default2").fails(2, "--force");
    bob.ok(&format!("network delete {id} --force"));
    assert_eq!(column(&bob.json("network")["networks"], "network_name"), ["default"]);

    ann.ok("network members add bob");
    bob.run("network use carol/default").fails(4, "no network");
    bob.ok("network use ann/default");
    bob.run("network use default").fails(2, "ann/default");
    assert!(has_row(&bob.ok("network ls"), &["*", "default", "ann", "member"]));
    assert!(has_row(&bob.ok("network info"), &["Owner:", "ann"]));
    assert!(has_row(&bob.ok("status --network Bob/default"), &["Network:", "bob/default"]));
}

#[test]
fn tokens_are_created_listed_and_revoked() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let secret = shell.ok("token create ci --scope readonly --expires 2 --network default");
    let reader = Shell::new();
    reader.ok(&format!("login --hub {} --token {secret}", hub.url));
    reader.ok("status");
    reader.run("send worker hello").fails(3, "permission_denied");

    let id = text(&reader.json("whoami")["token"]["token_id"]);
    let listed = shell.ok("token ls");
    assert!(has_row(&listed, &[&id, "ci", "readonly"]) && !listed.contains(secret.trim()));
    assert!(has_row(&listed, &["user", "after", "30", "idle", "days"]), "{listed}");
    for table in [listed, shell.ok("user ls"), shell.ok("network members")] {
        assert!(table.contains(" (UTC)\n"), "{table}");
    }
    shell.run(&format!("token revoke {secret}")).fails(1, "starts with tok_");
    shell.ok(&format!("token revoke {id}"));
    reader.run("status").fails(3, "revoked");
    shell.run(&format!("token revoke {id}")).fails(4, "token not found");
}

#[test]
fn a_system_admin_manages_users() {
    let hub = TestHub::start();
    let (admin, carol) = (Shell::admin(&hub), Shell::new());
    let login =
        |password| carol.run(&format!("login --hub {} -u carol --password {password}", hub.url));
    assert!(admin.pipe("secret1\n", "user create carol").ok().contains("(u_"));
    login("secret1").ok();
    carol.run("user ls").fails(3, "admin required");
    admin.ok("user role carol admin");
    assert!(has_row(&carol.ok("user ls"), &["carol", "admin", "no"]));

    admin.ok("user disable carol");
    carol.run("whoami").fails(3, "");
    admin.ok("user enable carol");
    admin.ok("user reset-password carol --password secret2");
    login("secret1").fails(3, "invalid username or password");
    login("secret2").ok();
    assert!(admin.ok("user tokens carol").contains("tok_"));
    admin.ok("user revoke-tokens carol");
    carol.run("whoami").fails(3, "revoked");
    admin.run("user disable nobody").fails(4, "no user");
}

#[test]
fn connect_prints_set_ups_whose_token_acts_as_that_agent() {
    let hub = TestHub::start();
    let printed = Shell::admin(&hub).ok("connect 书桌");
    let section = |name| printed.split("\n\n").find(|part| part.starts_with(name)).unwrap();
    let body = |name| section(name).split_once('\n').unwrap().1;
    let url = |budget: u32| format!("{}/mcp?budget={budget}", hub.url);

    let cursor: Value = serde_json::from_str(body("# Cursor")).unwrap();
    let server = &cursor["mcpServers"]["commhub"];
    let bearer = text(&server["headers"]["Authorization"]);
    assert_eq!(server["url"], url(10_000));
    let codex: Value = toml::from_str(body("# Codex")).unwrap();
    let headers = json!({ "Authorization": bearer });
    let expected = json!({ "url": url(10_000), "http_headers": headers, "tool_timeout_sec": 330 });
    assert_eq!(codex["mcp_servers"]["commhub"], expected);
    let claude = shlex::split(body("# Claude Code")).unwrap();
    assert_eq!(claude[..4], ["claude", "mcp", "add-json", "commhub"]);
    let expected =
        json!({ "type": "http", "url": url(40_000), "headers": headers, "timeout": 330_000 });
    assert_eq!(serde_json::from_str::<Value>(&claude[4]).unwrap(), expected);

    let agent = hub.anonymous().with_header("Authorization", &bearer);
    assert_eq!(agent.task(&agent.send_task("peer", "hello"))["from_name"], "书桌");
}

#[test]
fn credentials_are_read_from_a_file_that_powershell_wrote() {
    let hub = TestHub::start();
    let lines = format!("\u{feff}admin\r\n{PASSWORD}\r\n");
    let saved: Vec<_> = lines.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(
        Shell::new().pipe(saved, &format!("login --hub {}", hub.url)).ok().contains("as admin")
    );
}
