//! Costly BRZ archives: the worked example, changed with SQL.

use std::fs;
use std::io::{self, Read};

use anyhow::{Context, Result};

use super::Outcome::{Harmless, Limit, Told};
use super::{DEEP, Input};
use crate::layers;
use crate::reference::Reference;

pub(super) fn inputs(reference: &Reference, bomb_bytes: u64) -> Result<Vec<Input>> {
    let office = layers::unwrap(&fs::read(reference.corpus("brz/office.brz"))?)?
        .context("it is not zipped")?;
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)";
    let deep = format!(
        "WITH RECURSIVE n(i) AS (SELECT 6 UNION ALL SELECT i + 1 FROM n WHERE i < {DEEP})
         INSERT INTO Entity (internalID) SELECT i FROM n;
         INSERT INTO ParentRelationship (parentID, childID) SELECT internalID - 1, internalID FROM Entity WHERE internalID > 5"
    );
    let changes = [
        ("an endless view", Told("Entity"), format!("DROP TABLE Entity; CREATE VIEW Entity AS {endless} SELECT i AS internalID FROM n")),
        ("an endless trigger", Harmless, format!("CREATE TRIGGER t AFTER UPDATE ON Entity BEGIN SELECT count(*) FROM ({endless} SELECT i FROM n); END")),
        ("wrong column types", Told("px"), "UPDATE ParentRelationship SET px = 'east', qw = x'00'; UPDATE Geometry SET data = 7 WHERE id = 1".into()),
        ("a tree 100,000 deep", Limit("max_depth"), deep),
        ("a cycle", Told("cycle"), "UPDATE ParentRelationship SET parentID = 7 - childID WHERE childID IN (3, 4)".into()),
        ("infinity and 1e300", Told("scale"), "UPDATE ParentRelationship SET px = 9e999, sy = 1e300".into()),
        ("ids out of range", Told("99"), "UPDATE EntityLOD SET geometryID = 99 WHERE id = 1".into()),
    ];
    let path = reference.scratch("hostile.db");
    let changed = |change: &dyn Fn(&rusqlite::Connection) -> rusqlite::Result<()>| {
        fs::write(&path, &office)?;
        change(&rusqlite::Connection::open(&path)?)?;
        layers::zip(fs::File::open(&path)?)
    };
    let mut cases = Vec::new();
    for (name, outcome, sql) in changes {
        cases.push((name.to_owned(), outcome, changed(&|database| database.execute_batch(&sql))?));
    }
    let stated = u32::try_from(bomb_bytes).unwrap_or(u32::MAX);
    let header = [*b"glTF", 2_u32.to_le_bytes(), stated.to_le_bytes()];
    let blob = layers::zlib(header.as_flattened().chain(io::repeat(0).take(bomb_bytes)))?;
    let bomb = changed(&|database| {
        database.execute("UPDATE Geometry SET data = ? WHERE id = 1", [&blob]).map(drop)
    })?;
    cases.push(("an inflation bomb as a GLB".into(), Limit("max_bytes"), bomb));
    cases.push((
        "an inflation bomb as the database".into(),
        Limit("max_bytes"),
        layers::zip(office.chain(io::repeat(0).take(bomb_bytes)))?,
    ));
    Ok(cases)
}
