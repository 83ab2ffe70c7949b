//! What a misspelt word was meant to be.

/// The known word nearest to `word`, if one is near at all. Case and punctuation do not count.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |text: &str| -> String {
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).take(100).collect()
    };
    let word = letters(word);
    let scored = known.into_iter().filter_map(|candidate| {
        let other = letters(candidate);
        let edits = strsim::normalized_damerau_levenshtein(&word, &other);
        let part = word.len().min(other.len()) >= 3 && (other.contains(&word) || word.contains(&other));
        (edits >= 0.5 || part).then_some((edits, candidate))
    });
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, candidate)| candidate)
}

/// The end of a message about an unknown word: "did you mean …?", or else the words that there are.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 20;
    let known: Vec<_> = known.into_iter().collect();
    let quoted = |word: &str| format!("`{}`", crate::escape::plain(word));
    if let Some(meant) = nearest(word, known.iter().copied()) {
        return format!("did you mean {}?", quoted(meant));
    }
    let listed: Vec<_> = known.iter().take(MOST_LISTED).map(|word| quoted(word)).collect();
    match known.len() {
        0 => "there is nothing to choose from".into(),
        1..=MOST_LISTED => format!("choose from {}", listed.join(", ")),
        count => format!("choose from {} and {} more", listed.join(", "), count - MOST_LISTED),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_find_their_word_and_strangers_get_the_list() {
        let known = ["length", "youngs_modulus", "shear_modulus", "rotation_vector"];
        for (slip, meant) in [("lenght", 0), ("Young's Modulus", 1), ("shearModulus", 2), ("rot", 3)] {
            assert_eq!(nearest(slip, known), Some(known[meant]));
        }
        assert_eq!(suggestion("colour", ["at", "mass"]), "choose from `at`, `mass`");
        assert_eq!(suggestion("mas", ["at", "mass"]), "did you mean `mass`?");
    }
}
