use rusqlite::Connection;
use tandem_store::{Error, Role, ServerLock, Store};

use crate::support::*;

#[test]
fn a_newer_schema_is_refused_untouched() {
    let Fixture { store, path, folder: _folder } = fixture();
    drop(store);
    Connection::open(&path).unwrap().execute_batch("PRAGMA user_version = 99").unwrap();
    let before = std::fs::read(&path).unwrap();
    assert!(matches!(Store::open(&path), Err(Error::NewerSchema { found: 99, .. })));
    assert_eq!(std::fs::read(&path).unwrap(), before);
}

#[test]
fn a_file_of_another_program_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let (database, text) = (folder.path().join("other.db"), folder.path().join("notes.txt"));
    Connection::open(&database).unwrap().execute_batch("CREATE TABLE recipes (name)").unwrap();
    std::fs::write(&text, "not a database, though long enough to be mistaken for one\n".repeat(9)).unwrap();
    for path in [database, text] {
        let before = std::fs::read(&path).unwrap();
        assert!(matches!(Store::open(&path), Err(Error::File { .. })));
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

#[test]
fn one_server_at_a_time_has_the_lock() {
    let Fixture { path, folder, .. } = fixture();
    let first = ServerLock::take(&path).unwrap();
    assert!(matches!(ServerLock::take(&folder.path().join("./cell.db")), Err(Error::InUse(_))));
    drop(first);
    ServerLock::take(&path).unwrap();
}

#[test]
fn a_backup_holds_what_was_committed_and_replaces_nothing() {
    let Fixture { store, path, folder } = fixture();
    let id = run(&store, job(), [diameter("BORE", 20.01)]);
    let copy = folder.path().join("copy.db");
    Store::backup(&path, &copy).unwrap();
    assert!(Store::backup(&path, &copy).is_err());
    assert_eq!(Store::open(&copy).unwrap().results(id).unwrap(), store.results(id).unwrap());
}

#[test]
fn a_revoked_token_is_refused_and_leaves_the_database_closed() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let secret = store.create_token("line-1", Role::Mes, "root").unwrap();
    assert!(matches!(store.create_token("line-1", Role::Admin, "root"), Err(Error::TokenExists(_))));
    assert_eq!(store.token(&secret).unwrap().unwrap().role, Role::Mes);
    store.revoke_token("line-1", "root").unwrap();
    assert_eq!((store.token(&secret).unwrap(), store.has_tokens().unwrap()), (None, true));
    assert_eq!(store.audit_log(None, 10).unwrap().items[0].command, "token revoke");
}
