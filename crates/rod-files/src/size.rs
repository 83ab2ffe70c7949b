//! A count of what a JSON text holds, which refuses one that is too large before memory or time is spent on its tree.

use crate::error::{Error, excerpt};

/// Values that are kept in the tree, at 32 bytes or more each.
const MAX_VALUES: usize = 20_000_000;
/// Those of them that are tables, at 640 bytes or more each. With these limits a tree stays under 3.5 GB.
const MAX_TABLES: usize = 3_000_000;
/// The parser refuses a text that is nested deeper.
const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy)]
struct Count {
    values: usize,
    tables: usize,
}

/// Holds a text to the limits. The top-level `lists` may have `most_poses` items, of which one is kept at a time.
///
/// Where brackets go wrong the count ends, since the parser stops there too and names the fault.
pub(crate) fn check(file: &str, text: &str, lists: &[&str], most_poses: usize) -> Result<(), Error> {
    // With its comma, a table takes at least three bytes and any other value two.
    if text.len() < (3 * MAX_TABLES).min(2 * MAX_VALUES.min(most_poses)) {
        return Ok(());
    }
    let bytes = text.as_bytes();
    let (mut open, mut key, mut previous) = (Vec::new(), "", 0);
    let mut kept = Count { values: 1, tables: 0 };
    // Inside one of the `lists`: the count before an item, and the item's index.
    let mut list: Option<(Count, usize)> = None;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b'"' => {
                let end = closing_quote(bytes, at);
                if open.len() == 1 && previous != b':' {
                    key = &text[at..end];
                }
                at = end + 1;
            }
            b'[' | b'{' => {
                if open.len() == MAX_DEPTH || (open.last() == Some(&b'{') && previous != b':') {
                    break;
                }
                open.push(byte);
                kept.tables += usize::from(byte == b'{');
            }
            b']' | b'}' => {
                if open.pop() != Some(if byte == b']' { b'[' } else { b'{' }) || open.is_empty() {
                    break;
                }
                if let Some((before, _)) = list.take_if(|_| open.len() == 1) {
                    kept = before;
                }
            }
            b',' => {
                if let Some((before, index)) = list.as_mut().filter(|_| open.len() == 2) {
                    (kept, *index) = (*before, *index + 1);
                    if *index == most_poses {
                        let cause = format_args!("is past the limit of {most_poses} poses");
                        return Err(Error::new(file, format!("{key}[{index}]"), cause));
                    }
                }
            }
            b' ' | b'\t' | b'\n' | b'\r' => continue,
            _ => {}
        }
        if matches!(previous, b'[' | b'{' | b',') && !matches!(byte, b']' | b'}') {
            kept.values += 1;
            if kept.values > MAX_VALUES || kept.tables > MAX_TABLES {
                let (limit, what) =
                    if kept.values > MAX_VALUES { (MAX_VALUES, "values") } else { (MAX_TABLES, "tables") };
                return Err(Error::new(
                    file,
                    excerpt(key),
                    format_args!("is past the limit of {limit} {what} in a file"),
                ));
            }
        }
        if byte == b'[' && open.len() == 2 && lists.contains(&key) {
            list = Some((kept, 0));
        }
        previous = byte;
    }
    Ok(())
}

/// Where the string that starts at `at` ends, or the text if it is cut short.
fn closing_quote(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'"') {
        at += if byte == b'\\' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(key: &str, item: &str, count: usize, most_poses: usize) -> Option<String> {
        let text = format!(r#"{{"note": "a \"[,", "{key}": [{}{item}]}}"#, format!("{item},").repeat(count - 1));
        check("f", &text, &["poses"], most_poses).err().map(|error| error.to_string())
    }

    #[test]
    fn values_and_tables_are_counted_to_their_limits() {
        assert_eq!(refusal("a", "0", MAX_VALUES - 3, 0), None);
        assert_eq!(
            refusal("a", "0", MAX_VALUES - 2, 0).unwrap(),
            "f: a is past the limit of 20000000 values in a file"
        );
        assert_eq!(refusal("a", "{}", MAX_TABLES, 0).unwrap(), "f: a is past the limit of 3000000 tables in a file");
    }

    #[test]
    fn poses_count_one_at_a_time_and_have_a_limit_of_their_own() {
        assert_eq!(refusal("poses", "{}", MAX_TABLES + 1, usize::MAX), None);
        let pose = r#"{"position": [1, 2, 3], "twist": 0}"#;
        assert_eq!(refusal("poses", pose, 5, 5), None);
        assert_eq!(refusal("poses", pose, 6, 5).unwrap(), "f: poses[5] is past the limit of 5 poses");
    }

    #[test]
    fn a_bracket_left_open_is_left_to_the_parser() {
        assert_eq!(refusal("poses", r#"{"twist": 0"#, 100, 5), None);
        assert_eq!(refusal("a", "{", MAX_TABLES, 0), None);
    }
}
