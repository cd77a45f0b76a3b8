//! Real nodes behind real nginx with config/nginx-cluster.conf, while hubs come and go.

use std::fs;

use rand::prelude::*;
use tempfile::TempDir;

use super::*;
use crate::cli::shell::Shell;

/// One process, so that it ends with its test.
const AROUND_THE_SITE: &str = "daemon off; master_process off; pid pid; error_log log; events {}
    http { client_body_temp_path spool; proxy_temp_path spool; fastcgi_temp_path spool;
           uwsgi_temp_path spool; scgi_temp_path spool; include site; }";

/// The site is changed only in its addresses and paths.
fn start_nginx(folder: &TempDir, hubs: &[TestHub; 3]) -> (Process, String) {
    let certificate = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=anet -keyout privkey.pem -out fullchain.pem \
        -addext basicConstraints=critical,CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    succeeds(Command::new("openssl").args(certificate.split_whitespace()).current_dir(folder));
    let (port, here) = (free_port(), format!("{}/", folder.path().display()));
    let mut site = include_str!("../../../config/nginx-cluster.conf")
        .replace("listen 443", &format!("listen 127.0.0.1:{port}"))
        .replace("/etc/ssl/anet/", &here)
        .replace("/var/log/nginx/", &here);
    for (number, hub) in (11..).zip(hubs) {
        site = site.replace(&format!("10.0.0.{number}:9200"), hub.address());
    }
    fs::write(folder.path().join("site"), site).unwrap();
    fs::write(folder.path().join("nginx.conf"), AROUND_THE_SITE).unwrap();
    let nginx =
        Command::new("nginx").args(["-p", &here, "-c", "nginx.conf", "-e", "log"]).spawn().unwrap();
    eventually("nginx listens", || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());
    (Process(nginx), format!("https://127.0.0.1:{port}"))
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn nodes_do_each_task_once_while_hubs_are_killed_and_restarted_in_turn() {
    let ((mut hubs, database), folder) =
        (hubs::<3>("[agents]\nlost_after_seconds = 10"), TempDir::new().unwrap());
    let (_nginx, url) = start_nginx(&folder, &hubs);
    let shells = [(); 2].map(|()| {
        let shell = Shell::new()
            .with("SSL_CERT_FILE", folder.path().join("fullchain.pem").to_str().unwrap());
        shell.ok(&format!("login --hub {url} -u admin --password '{PASSWORD}'"));
        shell.script_node("pool", "--concurrency 2");
        shell
    });
    let (runs, mut random) = (folder.path().join("runs"), StdRng::seed_from_u64(14));
    let script = format!("echo $ANET_TASK_ID >> {}; sleep 0.3; echo done", runs.display());
    for round in 0..12 {
        let sends = [(); 5].map(|()| shells[0].spawn(&format!("send pool '{script}' --wait")));
        std::thread::sleep(std::time::Duration::from_millis(random.random_range(0..600)));
        let hub = &mut hubs[round % 3];
        if round < 6 {
            hub.kill()
        } else {
            hub.stop()
        }
        hub.start_again();
        assert_eq!(sends.map(|send| send.finish().ok()), ["done\n"; 5]);
    }
    let noted = fs::read_to_string(runs).unwrap();
    let mut started: Vec<_> = noted.lines().collect();
    started.sort();
    assert_eq!(
        (started.len(), started.join("\n")),
        (60, database.run("SELECT task_id FROM tasks ORDER BY 1"))
    );
}
