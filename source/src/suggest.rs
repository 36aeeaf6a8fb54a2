//! "Did you mean".

/// More names than this are not worth listing.
const LONGEST_LIST: usize = 12;
/// Bounds the time for a file with thousands of nodes and thousands of mistakes.
const MOST_COMPARISONS: usize = 2000;
/// Bounds the time for one comparison, which grows with the square of the length.
const LONGEST_NAME: usize = 256;

/// The remedy for an unknown name: the closest of the `known` names, or else a list of them.
///
/// `plural` says what they are, as in "the *fields* are …".
pub fn suggest<S: AsRef<str>>(
    wrong: &str,
    plural: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    let known: Vec<S> = known.into_iter().take(MOST_COMPARISONS).collect();
    let mut found = closest(wrong, &known);
    if known.len() > LONGEST_LIST {
        found = found.or_else(|| with_same_first_word(wrong, &known));
    }
    match found {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => format!("there are no {plural} here"),
        None => format!("the {plural} are {}", quoted_list(known)),
    }
}

/// The name with the least edit distance, if that is small enough for a slip of the fingers.
fn closest<'a>(wrong: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let lowercase = wrong.to_lowercase();
    let allowed = (wrong.chars().count() / 3).clamp(1, 4);
    let mut close = Vec::new();
    for name in known {
        let name = name.as_ref();
        if name.len().abs_diff(wrong.len()) > 2 * allowed || name.len() > LONGEST_NAME {
            continue;
        }
        let distance = strsim::osa_distance(&lowercase, &name.to_lowercase());
        if distance <= allowed && distance < wrong.len() {
            close.push((distance, name));
        }
    }
    let (_, name) = close.into_iter().min()?;
    Some(name)
}

/// The shortest that starts with the same word, for a list that is too long to show whole.
fn with_same_first_word<'a>(wrong: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let first_word = wrong.split('_').next();
    let names = known.iter().map(AsRef::as_ref);
    names
        .filter(|name| name.split('_').next() == first_word)
        .min_by_key(|name| name.len())
}

/// Joins names as "`a`, `b` and `c`", cut short when there are many.
pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter();
    let mut quoted: Vec<String> = names
        .by_ref()
        .take(LONGEST_LIST)
        .map(|name| format!("`{}`", name.as_ref()))
        .collect();
    if names.next().is_some() {
        quoted.push("more".into());
    }
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::suggest;

    #[test]
    fn offers_a_close_name_or_lists_them() {
        assert_eq!(
            suggest("bsae", "nodes", ["out", "base"]),
            "did you mean `base`?"
        );
        assert_eq!(suggest("FXAA", "kinds", ["Fxaa"]), "did you mean `Fxaa`?");
        assert_eq!(
            suggest("c", "nodes", ["a", "b", "out"]),
            "the nodes are `a`, `b` and `out`"
        );
    }
}
