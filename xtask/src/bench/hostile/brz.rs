//! Costly BRZ archives: the worked example, changed with SQL.

use std::fs;
use std::io::{self, Read};

use anyhow::{Context, Result};

use super::{BOMB_BYTES, Bench, Case, DEEP};
use crate::layers;

pub(super) fn cases(bench: &Bench) -> Result<Vec<Case>> {
    let office =
        layers::unwrap(&fs::read(bench.corpus("brz/office.brz"))?)?.context("it is not zipped")?;
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)";
    let deep = format!(
        "WITH RECURSIVE n(i) AS (SELECT 6 UNION ALL SELECT i + 1 FROM n WHERE i < {DEEP})
         INSERT INTO Entity (internalID) SELECT i FROM n;
         INSERT INTO ParentRelationship (parentID, childID) SELECT internalID - 1, internalID FROM Entity WHERE internalID > 5"
    );
    let changes = [
        ("an endless view", format!("DROP TABLE Entity; CREATE VIEW Entity AS {endless} SELECT i AS internalID FROM n")),
        ("an endless trigger", format!("CREATE TRIGGER t AFTER UPDATE ON Entity BEGIN SELECT count(*) FROM ({endless} SELECT i FROM n); END")),
        ("wrong column types", "UPDATE ParentRelationship SET px = 'east', qw = x'00'; UPDATE Geometry SET data = 7 WHERE id = 1".into()),
        ("a tree 100,000 deep", deep),
        ("a cycle", "UPDATE ParentRelationship SET parentID = 7 - childID WHERE childID IN (3, 4)".into()),
        ("infinity and 1e300", "UPDATE ParentRelationship SET px = 9e999, sy = 1e300".into()),
        ("ids out of range", "UPDATE EntityLOD SET geometryID = 99 WHERE id = 1".into()),
    ];
    let path = bench.scratch("hostile.db");
    let changed = |change: &dyn Fn(&rusqlite::Connection) -> rusqlite::Result<()>| {
        fs::write(&path, &office)?;
        change(&rusqlite::Connection::open(&path)?)?;
        layers::zip(fs::File::open(&path)?)
    };
    let mut cases = Vec::new();
    for (name, sql) in changes {
        cases.push((format!("BRZ: {name}"), changed(&|database| database.execute_batch(&sql))?));
    }
    let blob = layers::zlib(b"glTF".chain(io::repeat(0).take(BOMB_BYTES)))?;
    let bomb = changed(&|database| {
        database.execute("UPDATE Geometry SET data = ? WHERE id = 1", [&blob]).map(drop)
    })?;
    cases.push(("BRZ: a GLB of 5 GiB".into(), bomb));
    cases.push((
        "BRZ: a database of 5 GiB".into(),
        layers::zip(office.chain(io::repeat(0).take(BOMB_BYTES)))?,
    ));
    Ok(cases)
}
