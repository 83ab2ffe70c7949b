//! One table, laid out for a terminal or as Markdown.

use unicode_width::UnicodeWidthStr;

use crate::escape;

/// Which side of its column a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// For words.
    Left,
    /// For numbers.
    Right,
}

/// Headed columns of text. Cells are escaped as they are laid out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    aligns: Vec<Align>,
    /// The headings, then the rows.
    lines: Vec<Vec<String>>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new<S: Into<String>>(columns: impl IntoIterator<Item = (S, Align)>) -> Self {
        let (headings, aligns) = columns.into_iter().map(|(heading, align)| (heading.into(), align)).unzip();
        Self { aligns, lines: vec![headings] }
    }

    /// Adds a row. Cells that it lacks are blank.
    pub fn push<S: Into<String>>(&mut self, cells: impl IntoIterator<Item = S>) {
        let cells = cells.into_iter().map(Into::into).chain(std::iter::repeat(String::new()));
        self.lines.push(cells.take(self.aligns.len()).collect());
    }

    /// Each column's heading and alignment.
    pub fn columns(&self) -> impl Iterator<Item = (&str, Align)> {
        self.lines[0].iter().map(String::as_str).zip(self.aligns.iter().copied())
    }

    /// The rows, unescaped.
    pub fn rows(&self) -> &[Vec<String>] {
        &self.lines[1..]
    }

    /// Aligned lines for a terminal.
    pub fn text(&self) -> String {
        self.padded(escape::plain).iter().map(|cells| cells.join("  ").trim_end().to_owned() + "\n").collect()
    }

    /// A Markdown table whose source is aligned too.
    pub fn markdown(&self) -> String {
        let mut lines = self.padded(escape::markdown);
        let rule = lines[0].iter().zip(&self.aligns).map(|(heading, align)| {
            let dashes = "-".repeat(heading.width().max(2) - 1);
            if *align == Align::Left { format!(":{dashes}") } else { format!("{dashes}:") }
        });
        lines.insert(1, rule.collect());
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    fn padded(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let mut lines: Vec<Vec<_>> = self.lines.iter().map(|cells| cells.iter().map(|c| escape(c)).collect()).collect();
        for (column, align) in self.aligns.iter().enumerate() {
            let width = lines.iter().map(|cells| cells[column].width()).max().unwrap_or(0);
            for cell in lines.iter_mut().map(|cells| &mut cells[column]) {
                let place = if *align == Align::Left { cell.len() } else { 0 };
                cell.insert_str(place, &" ".repeat(width - cell.width()));
            }
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_displayed_width() {
        let mut table = Table::new([("model", Align::Left), ("µs", Align::Right)]);
        table.push(["a|b", "12.5"]);
        table.push(["竿"]);
        assert_eq!(table.text(), "model    µs\na|b    12.5\n竿\n");
        assert_eq!(table.markdown(), "| model |   µs |\n| :---- | ---: |\n| a\\|b  | 12.5 |\n| 竿    |      |\n");
    }
}
