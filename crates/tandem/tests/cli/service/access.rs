use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

fn bearer(bench: &Bench, role: &str) -> String {
    let created =
        bench.tandem(&["token", "create", &format!("the-{role}"), "--role", role, "--db", "cell.db"]).exits(0);
    format!("Bearer {}", created.stdout.trim())
}

/// Every operation of the OpenAPI document, with values in its path, and the permission that it says it needs.
fn operations(document: &Value) -> Vec<(String, String, Option<String>)> {
    let mut found = vec![];
    for (path, item) in document["paths"].as_object().unwrap().iter().filter(|(path, _)| *path != "/healthz") {
        let filled: Vec<_> = path.split('/').map(|part| if part.starts_with('{') { "1" } else { part }).collect();
        for (method, operation) in item.as_object().unwrap() {
            let needs =
                operation["description"].as_str().and_then(|text| text.split_once("Needs `")?.1.split('`').next());
            found.push((method.to_uppercase(), filled.join("/"), needs.map(str::to_owned)));
        }
    }
    found
}

#[test]
fn every_route_needs_a_token_and_the_permission_that_its_description_names() {
    let bench = Bench::new();
    let tokens = ["viewer", "mes", "operator", "admin"].map(|role| bearer(&bench, role));
    let server = Served::fast(&bench);
    let clients = tokens.map(|token| server.with("Authorization", &token));
    let operations = operations(&clients[0].get("/openapi.json"));
    assert!(operations.len() > 40);
    for (method, path, needs) in &operations {
        server.open(method, path, b"").map(|answer| assert_eq!(answer.status(), 401, "{method} {path}")).unwrap();
        assert!(needs.is_some() || method == "GET" || path.ends_with("/eval"), "{method} {path} names no permission");
        for client in &clients {
            let may = needs
                .as_ref()
                .is_none_or(|needs| client.get("/me")["permissions"].as_array().unwrap().contains(&json!(needs)));
            let status = client.open(method, path, b"").unwrap().status();
            assert_eq!(status == 403, !may, "{method} {path}: {status}");
        }
    }
    for (path, status) in [("/", 200), ("/healthz", 200), ("/metrics", 401), ("/openapi.json", 401)] {
        assert_eq!(server.page(path).status, status, "{path}");
    }
}

#[test]
fn tokens_take_effect_while_serving_and_commands_are_logged_by_name() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let [mes, admin] = ["mes", "admin"].map(|role| bearer(&bench, role));
    let (secret, mes, admin) = (mes.clone(), server.with("Authorization", &mes), server.with("Authorization", &admin));
    server.call("GET", "/jobs", "").is(401);
    let id = mes.submit(json!({ "program": "part" }));
    mes.command(id, "resume").is(403);
    assert_eq!(admin.finish(id)["submitted_by"], "the-mes");

    bench.tandem(&["token", "revoke", "the-mes", "--db", "cell.db"]).exits(0);
    mes.call("GET", "/jobs", "").is(401);
    let listed = bench.tandem(&["token", "list", "--db", "cell.db"]).exits(0).stdout;
    assert!(listed.lines().next().is_some_and(|line| line.starts_with("the-mes") && line.contains("revoked")));

    let log =
        eventually("the outcomes", || Some(admin.get("/audit")["items"].take()).filter(|log| log[1]["status"] == 403));
    let commands = [
        "token revoke",
        "POST /api/v1/jobs/1/resume",
        "POST /api/v1/jobs",
        "token create",
        "token create",
        "POST /api/v1/programs?name=part",
    ];
    assert_eq!(each(&log, "command"), json!(commands));
    assert_eq!([&log[2]["who"], &log[2]["detail"], &log[5]["who"]], ["the-mes", r#"{"program":"part"}"#, "local"]);
    for file in ["cell.db", "cell.db-wal", "serve.log"] {
        assert!(!String::from_utf8_lossy(&std::fs::read(bench.path(file)).unwrap()).contains(&secret[7..]), "{file}");
    }
}

#[test]
fn without_tokens_the_server_keeps_to_its_own_computer_and_its_own_pages() {
    let bench = Bench::new();
    // An address set aside for documentation, which no computer has.
    let refused = bench.tandem(&["serve", "--db", "cell.db", "--listen", "192.0.2.1:0"]).exits(2);
    assert!(refused.stderr.contains("token"), "{}", refused.stderr);

    let server = Served::fast(&bench);
    server.with("Origin", "http://elsewhere.example").post("/programs?name=part", one_bore()).is(403);
    server.with("Host", "elsewhere.example").call("GET", "/jobs", "").is(403);
    assert_eq!(server.with("Host", "elsewhere.example").page("/healthz").status, 200);
    server.with("Origin", &server.url).upload("part", &one_bore());
    let policy = server.page("/").headers["content-security-policy"].to_str().unwrap().to_owned();
    assert!(policy.starts_with("default-src 'self'") && !policy.contains("unsafe"), "{policy}");
}

#[test]
fn a_certificate_in_the_config_file_turns_tls_on() {
    let bench = Bench::new();
    certify(&bench);
    bench.write("tandem.toml", "[tls]\ncertificate = 'cert.pem'\nkey = 'key.pem'");
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    assert!(server.url.starts_with("https://"));

    let mut curl = std::process::Command::new("curl");
    curl.args(["-sS", "--noproxy", "*", "--cacert"])
        .arg(bench.path("cert.pem"))
        .arg(format!("{}/api/v1/me", server.url));
    let answer = curl.output().expect("this test needs curl");
    assert!(String::from_utf8_lossy(&answer.stdout).contains(r#""name":"local""#), "{answer:?}");
    drop(server);

    bench.write("key.pem", "no key");
    assert!(
        bench
            .tandem(&["serve", "--listen", "127.0.0.1:0", "--config", "tandem.toml"])
            .exits(2)
            .stderr
            .contains("key.pem")
    );
}

#[test]
fn metrics_count_and_the_log_can_be_json() {
    let bench = Bench::new();
    let server = Served::start(&bench, &["--speed", "max", "--log", "json"]);
    server.upload("a%22b", &one_bore());
    server.finish(server.submit(json!({ "program": "a\"b" })));
    let metrics = server.page("/metrics").text;
    for line in [
        r#"tandem_jobs{state="completed"} 1"#,
        r#"tandem_parts{program="a\"b",source="simulated",verdict="pass"} 1"#,
        r#"tandem_http_requests_total{route="/api/v1/jobs",status="202"} 1"#,
    ] {
        assert!(metrics.lines().any(|found| found == line), "{line} is not in {metrics}");
    }
    assert!(server.terminate().success());
    let log: Vec<Value> = bench.read("serve.log").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(log.iter().any(|line| line["message"] == "job ends" && line["job"] == 1), "{log:?}");
}
