//! Text cut into rows of trimmed cells, without the blank rows.

use crate::Error;

/// One row. Cells past its end are empty.
#[derive(Clone, Default)]
pub(super) struct Row {
    cells: csv::StringRecord,
    pub(super) line: usize,
    /// The file ends inside this row, with no line break.
    pub(super) unterminated: bool,
}

impl Row {
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", str::trim)
    }

    /// The cells that are not empty, with their columns.
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(str::trim).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// The first column that is not empty.
    pub(super) fn start(&self) -> usize {
        self.filled().next().map_or(0, |(column, _)| column)
    }

    /// One past the last column that is not empty.
    pub(super) fn end(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |column| column + 1)
    }

    pub(super) fn column_of(&self, word: &str) -> Option<usize> {
        self.filled().find(|(_, cell)| same(cell, word)).map(|(column, _)| column)
    }

    pub(super) fn begins_with(&self, words: &[&str]) -> bool {
        (self.start()..).zip(words).all(|(column, word)| same(self.cell(column), word))
    }

    /// The cell after the one that holds `key`.
    pub(super) fn value_of(&self, key: &str) -> &str {
        self.column_of(key).map_or("", |column| self.cell(column + 1))
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        Error::at_line(self.line, cause)
    }
}

/// Whether two headings are the same but for letter case, spaces, hyphens and underscores.
pub(super) fn same(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').map(|c| c.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// `text` after `prefix`, in any letter case.
pub(super) fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then(|| rest.trim_start())
}

pub(super) struct Rows<'a> {
    text: &'a [u8],
    reader: csv::Reader<&'a [u8]>,
    held: Option<Row>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: u8) -> Self {
        let text = text.as_bytes();
        let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
        Self { text, reader, held: None }
    }

    /// Reads the next row into `row`, whose memory it uses again. False at the end of the file.
    pub(super) fn advance(&mut self, row: &mut Row) -> bool {
        if let Some(held) = self.held.take() {
            *row = held;
            return true;
        }
        loop {
            let (from, line) = (self.offset(), self.reader.position().line() as usize);
            // Valid text in memory, cut at ASCII separators into rows of any length, has no way to fail.
            if !self.reader.read_record(&mut row.cells).unwrap_or(false) {
                return false;
            }
            if row.filled().next().is_some() {
                row.line = line + self.text[from..].iter().take_while(|&&byte| byte == b'\n').count();
                row.unterminated = self.offset() == self.text.len() && !self.text.ends_with(b"\n");
                return true;
            }
        }
    }

    /// Makes `row` the next one again.
    pub(super) fn put_back(&mut self, row: Row) {
        self.held = Some(row);
    }

    /// The next row, if it passes a test.
    pub(super) fn next_if(&mut self, test: impl Fn(&Row) -> bool) -> Option<Row> {
        self.held = self.next();
        self.held.take_if(|row| test(row))
    }

    fn offset(&self) -> usize {
        self.reader.position().byte() as usize
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let mut row = Row::default();
        self.advance(&mut row).then_some(row)
    }
}
