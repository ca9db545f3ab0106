//! A dump of the table in which Casbin's database adapters keep a policy: `casbin_rule`, with `id`, `ptype` and `v0` to `v5`.

use grantbook_shared::{Code, Result, name::quoted};

use super::rows::{MOST_COLUMNS, cells, lines};

const DELIMITERS: [char; 3] = [',', ';', '\t'];
/// The header is among this many first lines.
const HEADER_LINES: usize = 20;

/// The columns that say nothing about a rule, without underscores.
const BOOKKEEPING: [&str; 6] = ["id", "createdat", "updatedat", "insertedat", "createtime", "updatetime"];
/// How databases write that a column has no value.
const NULLS: [&str; 3] = ["NULL", "\\N", "(null)"];

pub struct Table {
    delimiter: char,
    /// The number of the header's line, or 0.
    pub header_line: usize,
    /// The columns of the type and of the values, in their order.
    read: Vec<usize>,
    /// The columns that are not Casbin's, with their headers. One may say that a row is deleted or has expired.
    unknown: Vec<(usize, String)>,
    width: usize,
    /// Whether it has the header `v0` too, which tells it from any other kind of file.
    pub has_v0: bool,
}

impl Table {
    /// The table in a text. It has a header, below a title at most, or else begins with a row that has its id first.
    pub fn find(text: &str) -> Option<Self> {
        let is_title =
            |line: &str| !line.split(DELIMITERS).any(|cell| ["p", "g"].contains(&cell.trim_matches([' ', '"'])));
        let mut titles = lines(text).take(HEADER_LINES).take_while(|(_, line)| is_title(line));
        titles
            .find_map(|(number, line)| Self::with_header(number, line))
            .or_else(|| Self::without_header(lines(text).next()?.1))
    }

    fn without_header(first_row: &str) -> Option<Self> {
        let begins_with_an_id = |&delimiter: &char| {
            let cells = cells(first_row, delimiter).unwrap_or_default();
            matches!(cells[..], [id, "p" | "g", _, _, ..] if id.parse::<u64>().is_ok())
        };
        let delimiter = DELIMITERS.into_iter().find(begins_with_an_id)?;
        Some(Self {
            delimiter,
            header_line: 0,
            read: Vec::from_iter(1..=7),
            unknown: Vec::new(),
            width: 8,
            has_v0: false,
        })
    }

    fn with_header(header_line: usize, line: &str) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let cells =
                Vec::from_iter(line.split(delimiter).take(MOST_COLUMNS).map(|cell| cell.trim().trim_matches('"')));
            let names: Vec<String> =
                cells.iter().map(|cell| cell.to_ascii_lowercase().replace(['_', ' '], "")).collect();
            let place = |wanted: &str| names.iter().position(|name| name == wanted);
            let mut read = vec![place("ptype")?];
            read.extend((0..).map_while(|number| place(&format!("v{number}"))));
            // Values with other headers are in the order of a policy file.
            if read.len() == 1 {
                read.extend(read[0] + 1..cells.len());
            }
            let is_unknown = |column: &usize| !read.contains(column) && !BOOKKEEPING.contains(&&*names[*column]);
            let unknown =
                (0..cells.len()).filter(is_unknown).map(|column| (column, cells[column].to_owned())).collect();
            Some(Self { delimiter, header_line, read, unknown, width: cells.len(), has_v0: place("v0").is_some() })
        })
    }

    /// A row's type and values, as a policy file has them.
    pub fn row<'a>(&self, line: &'a str) -> Result<Vec<&'a str>> {
        let cells = cells(line, self.delimiter)?;
        if cells.len() > self.width {
            return Err(Code::Invalid.because("It has more values than the table has columns."));
        }
        let cell = |column: usize| cells.get(column).copied().filter(|cell| !NULLS.contains(cell)).unwrap_or_default();
        let is_unset = |cell: &str| ["", "0", "f", "false"].contains(&&*cell.to_ascii_lowercase());
        let is_about_deletion = |header: &str| header.to_ascii_lowercase().contains("delete");
        let may_count = |(column, header): &&(usize, String)| {
            let says_nothing = cell(*column).is_empty() || (is_about_deletion(header) && is_unset(cell(*column)));
            !says_nothing
        };
        if let Some((_, header)) = self.unknown.iter().find(may_count) {
            return Err(Code::Invalid.because(format!(
                "The column {} is not Casbin's, and may say that this row does not count. \
                 Export only the rows that do, without that column.",
                quoted(header)
            )));
        }
        let mut values: Vec<&str> = self.read.iter().map(|&column| cell(column)).collect();
        while values.len() > 1 && values.last() == Some(&"") {
            values.pop();
        }
        Ok(values)
    }
}
