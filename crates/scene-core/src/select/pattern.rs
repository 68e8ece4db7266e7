//! Text with wildcards.

/// Text to compare with in any letter case, where `*` is any run of characters and `?` any one.
/// A backslash before `*`, `?`, `=`, `<`, `>`, `!` or itself makes that plain.
#[derive(Clone, Debug)]
pub(super) struct Pattern(Vec<Piece>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Piece {
    Letter(char),
    AnyOne,
    AnyRun,
}

pub(super) fn is_escapable(letter: char) -> bool {
    matches!(letter, '*' | '?' | '=' | '<' | '>' | '!' | '\\')
}

fn fold(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

impl Pattern {
    pub(super) fn new(text: &str) -> Self {
        let mut letters = text.chars().peekable();
        let pieces = std::iter::from_fn(|| {
            Some(match letters.next()? {
                '*' => Piece::AnyRun,
                '?' => Piece::AnyOne,
                '\\' => Piece::Letter(letters.next_if(|&next| is_escapable(next)).unwrap_or('\\')),
                letter => Piece::Letter(fold(letter)),
            })
        });
        Self(pieces.collect())
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        let (mut rest, mut at) = (text.chars(), 0);
        // Where the last run began to match, which takes one more character on each failure.
        let mut retry = None;
        loop {
            let mut after = rest.clone();
            match (self.0.get(at), after.next()) {
                (Some(Piece::AnyRun), _) => retry = Some((at, rest.clone())),
                (None, None) => return true,
                (Some(Piece::AnyOne), Some(_)) => rest = after,
                (Some(&Piece::Letter(wanted)), Some(found)) if wanted == fold(found) => {
                    rest = after;
                }
                _ => {
                    let Some((run, start)) = &mut retry else { return false };
                    if start.next().is_none() {
                        return false;
                    }
                    (rest, at) = (start.clone(), *run);
                }
            }
            at += 1;
        }
    }
}
