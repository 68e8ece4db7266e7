//! Every rule, including those that need the geometry inflated.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;

use super::check_rows::check_rows;
use crate::container::{blob, schema};
use crate::diagnostics::Findings;
use crate::rules::Rule;
use crate::{Archive, Error, Glb, Result, Violation, rows};

/// What one embedded geometry breaks, and a fingerprint of its content.
#[derive(Default)]
struct Verdict {
    broken: Vec<Rule>,
    cause: Option<String>,
    content: Option<(u32, u64)>,
}

impl Archive {
    /// Every broken rule, with its place. Past 100 places for one rule, the rest are counted.
    pub fn validate(&self) -> Vec<Violation> {
        self.all_findings().into_violations()
    }

    pub(crate) fn all_findings(&self) -> Findings {
        let mut findings = self.findings.clone();
        match schema::corruption(&self.database.lock().connection) {
            Ok(None) => {}
            Ok(Some(place)) => findings.add(Rule::Integrity, place),
            Err(_) => findings.add(Rule::Integrity, "model.db"),
        }
        check_rows(&self.tables, &self.links, &mut findings);
        if let Err(limit) = self.check_geometries(&mut findings).and_then(|()| self.instances()) {
            findings.add(Rule::Limit, limit);
        }
        findings
    }

    fn check_geometries(&self, findings: &mut Findings) -> Result<()> {
        let triangles = AtomicU64::new(0);
        let verdicts = crate::threads::map(&self.tables.geometries, |row| {
            self.check_geometry(row, &triangles)
        });
        let verdicts = verdicts.into_iter().collect::<Result<Vec<_>>>()?;
        let mut by_hash = HashMap::default();
        for (row, Verdict { mut broken, cause, content }) in
            self.tables.geometries.iter().zip(verdicts)
        {
            if let (Some(hash), Some(content)) = (row.hash, content)
                && let Some(earlier) = by_hash.insert(hash as u32, content)
            {
                broken.push(if earlier == content {
                    Rule::RepeatedGeometry
                } else {
                    Rule::SharedHash
                });
            }
            let cause = cause.map(|cause| format!(" ({cause})")).unwrap_or_default();
            broken
                .into_iter()
                .for_each(|rule| findings.add(rule, format_args!("geometry {}{cause}", row.id)));
        }
        Ok(())
    }

    /// Fails only at a limit.
    fn check_geometry(&self, row: &rows::Geometry, triangles: &AtomicU64) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        match (self.blobs.contains_key(&row.id), self.links.url_of.contains_key(&row.id)) {
            (false, has_url) => {
                verdict.broken.extend((!has_url).then_some(Rule::NoData));
                return Ok(verdict);
            }
            (true, has_url) => verdict.broken.extend(has_url.then_some(Rule::UrlAndData)),
        }
        let (rule, cause) = match self.check_data(row, triangles, &mut verdict) {
            Ok(()) => return Ok(verdict),
            Err(limit @ Error::LimitExceeded { .. }) => return Err(limit),
            Err(Error::Geometry { problem, .. }) => (Rule::Zlib, problem.to_owned()),
            Err(Error::Invalid { problem, .. }) => (Rule::Glb, problem),
            Err(other) => (Rule::Integrity, other.to_string()),
        };
        verdict.broken.push(rule);
        Ok(Verdict { cause: Some(cause), ..verdict })
    }

    fn check_data(
        &self,
        row: &rows::Geometry,
        triangles: &AtomicU64,
        verdict: &mut Verdict,
    ) -> Result<()> {
        let count = |added: u64| {
            let total = triangles.fetch_add(added, Ordering::Relaxed) + added;
            self.limits.triangles(total, "the number of triangles")
        };
        count(0)?;
        let blob = self.blob(row.id)?;
        verdict.broken.extend(blob::is_plain_glb(&blob).then_some(Rule::Zlib));
        let bytes = self.inflate(row.id, &blob)?;
        let crc = crc32fast::hash(&bytes);
        verdict.content = Some((crc, foldhash::quality::FixedState::default().hash_one(&bytes)));
        verdict.broken.extend(match row.hash.filter(|_| row.hash_version == Some(1)) {
            Some(hash) if hash as u32 == crc => None,
            Some(hash) if hash as u32 == crc32fast::hash(&blob) => Some(Rule::ClientHash),
            _ => Some(Rule::Hash),
        });
        let glb = Glb::from_bytes_with(bytes, &self.limits)?;
        count(glb.triangle_count())?;
        verdict.broken.extend(glb.broken_rules());
        let is_empty =
            glb.triangle_count() == 0 && !glb.broken_rules().contains(&Rule::GlbTriangles);
        verdict.broken.extend(is_empty.then_some(Rule::GlbTriangles));
        verdict.broken.extend((!measures_agree(row, &glb)).then_some(Rule::Measures));
        Ok(())
    }
}

fn measures_agree(row: &rows::Geometry, glb: &Glb) -> bool {
    let counts = [(row.vertices, glb.vertex_count()), (row.faces, glb.triangle_count())];
    let is_close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-4 * (1.0 + b.abs());
    let boxes_agree = row.bounds().zip(glb.bounds()).is_some_and(|(stated, real)| {
        stated
            .min
            .into_iter()
            .zip(real.min)
            .chain(stated.max.into_iter().zip(real.max))
            .all(is_close)
    });
    boxes_agree
        && row.size == Some(glb.as_bytes().len() as f64)
        && counts.iter().all(|&(stated, real)| stated.is_none_or(|n| n == 0 || n as u64 == real))
}
