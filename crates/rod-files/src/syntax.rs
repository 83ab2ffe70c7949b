//! JSON or TOML text to one tree of values, with the key at which reading stopped.

use std::fmt::{self, Write};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::error::excerpt;
use crate::{Error, Node, size};

/// The TOML parser holds some thirty times the text's size.
const MAX_TOML_BYTES: usize = 10_000_000;

/// Takes the items of the top-level lists with these keys one at a time, so that they need not all be kept.
pub(crate) struct Sink<'a> {
    pub(crate) keys: &'a [&'a str],
    /// The most poses that such a list may have.
    pub(crate) limit: usize,
    pub(crate) take: &'a mut dyn FnMut(&Node<'_>) -> Result<(), Error>,
}

pub(crate) fn parse(file: &str, text: &str, sink: Option<Sink<'_>>) -> Result<Value, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let start = text.trim_start();
    if start.is_empty() {
        return Err(Error::new(file, "", "is empty"));
    }
    let mut builder = Builder { file, key: String::new(), sink, fault: None };
    let named_json = file.to_lowercase().ends_with(".json");
    let toml_like = || start.starts_with('#') || start.lines().take(2).any(|line| line.contains('='));
    if start.starts_with('{') || (named_json && !toml_like()) { builder.json(text) } else { builder.toml(text) }
}

struct Builder<'a, 's> {
    file: &'a str,
    /// The way to the value being read. A failure leaves it there.
    key: String,
    sink: Option<Sink<'s>>,
    /// A fault that the builder found itself, which serde can carry only as text.
    fault: Option<Error>,
}

impl Builder<'_, '_> {
    fn json(&mut self, text: &str) -> Result<Value, Error> {
        let (keys, limit) = self.sink.as_ref().map_or((&[][..], 0), |sink| (sink.keys, sink.limit));
        size::check(self.file, text, keys, limit)?;
        let mut parser = serde_json::Deserializer::from_str(text);
        let tree = self.deserialize(&mut parser).and_then(|tree| parser.end().map(|()| tree));
        tree.map_err(|error| {
            self.fault.take().unwrap_or_else(|| Error::new(self.file, &self.key, json_cause(text, &error)))
        })
    }

    fn toml(&mut self, text: &str) -> Result<Value, Error> {
        if text.len() > MAX_TOML_BYTES {
            let cause = format!("is larger than the limit of {} MB for TOML; use JSON", MAX_TOML_BYTES / 1_000_000);
            return Err(Error::new(self.file, "", cause));
        }
        toml::Deserializer::parse(text).and_then(|parser| self.deserialize(parser)).map_err(|error| {
            self.fault.take().unwrap_or_else(|| {
                let offset = error.span().map_or(0, |span| span.start).min(text.trim_end().len());
                let number = text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count();
                let line = text.lines().nth(number).unwrap_or_default();
                let (hint, line) = (pasted(line.split('#').next().unwrap_or_default()), excerpt(line.trim()));
                let cause = format!("is not valid TOML: {} at line {}, `{line}`{hint}", error.message(), number + 1);
                Error::new(self.file, &self.key, cause)
            })
        })
    }

    fn refuse<E: de::Error>(&mut self, cause: impl fmt::Display) -> E {
        self.stop(Error::new(self.file, &self.key, cause))
    }

    fn stop<E: de::Error>(&mut self, fault: Error) -> E {
        E::custom(self.fault.insert(fault))
    }
}

fn json_cause(text: &str, error: &serde_json::Error) -> String {
    if error.is_eof() {
        return format!("is cut short: the file ends at line {} with a bracket or quote open", error.line());
    }
    // Python and MATLAB can write these words, which JSON does not have.
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let word = ["NaN", "Inf"].into_iter().find(|word| rest.starts_with(word));
    if word.is_some() || error.to_string().starts_with("number out of range") {
        return format!("must be a finite number, not {} (line {})", word.unwrap_or("one this large"), error.line());
    }
    format!("is not valid JSON: {error}{}", pasted(&String::from_iter(rest.chars().take(3))))
}

/// Names what came along from a web page or a word processor, if the text at fault has any such thing.
fn pasted(text: &str) -> String {
    let unseen = |&c: &char| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}'));
    if let Some(space) = text.chars().find(unseen) {
        return format!("; the line has the invisible character U+{:04X}, so type it again", u32::from(space));
    }
    let hint = match text.trim_start() {
        start if start.starts_with("```") => "; remove the lines of backticks",
        start if start.starts_with("//") || start.starts_with("/*") => {
            "; JSON has no comments, and TOML's start with #"
        }
        _ if text.contains(['“', '”', '‘', '’']) => "; use straight quotes",
        _ if text.contains(['−', '–']) => "; use a plain hyphen for minus",
        _ => "",
    };
    hint.into()
}

impl<'de> DeserializeSeed<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, text, a list or a table")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        if value.is_finite() {
            Ok(value.into())
        } else {
            Err(self.refuse(format_args!("must be a finite number, not {value}")))
        }
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let sink = self.sink.take_if(|sink| sink.keys.contains(&self.key.as_str()));
        let (mut items, mut sink, parent) = (Vec::new(), sink, self.key.len());
        for index in 0.. {
            // Most lists are vectors, and formatting their indices would take as long as parsing their numbers.
            match char::from_digit(index, 10) {
                Some(digit) => self.key.extend(['[', digit, ']']),
                None => write!(self.key, "[{index}]").map_err(de::Error::custom)?,
            }
            let Some(item) = list.next_element_seed(&mut *self)? else { break };
            if let Some(sink) = &mut sink {
                (sink.take)(&Node::new(self.file, self.key.clone(), &item)).map_err(|fault| self.stop(fault))?;
            } else {
                items.push(item);
            }
            self.key.truncate(parent);
        }
        self.key.truncate(parent);
        self.sink = self.sink.take().or(sink);
        items.shrink_to_fit();
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Value, A::Error> {
        let (mut entries, parent) = (Map::new(), self.key.len());
        while let Some(key) = table.next_key::<String>()? {
            self.key.push_str(if parent == 0 { "" } else { "." });
            self.key.push_str(&excerpt(&key));
            if entries.contains_key(&key) {
                return Err(self.refuse("is given twice"));
            }
            entries.insert(key, table.next_value_seed(&mut *self)?);
            self.key.truncate(parent);
        }
        Ok(entries.into())
    }
}
