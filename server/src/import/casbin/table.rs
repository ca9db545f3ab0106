//! A dump of the table in which Casbin's database adapters keep a policy: `casbin_rule`, with `id`, `ptype` and `v0` to `v5`.

use grantbook_shared::{Code, Result, name::quoted};

use super::rows::cells;

/// The columns that say nothing about a rule, without underscores.
const BOOKKEEPING: [&str; 7] = ["id", "createdat", "updatedat", "insertedat", "createtime", "updatetime", "v"];
/// How databases write that a column has no value.
const NULLS: [&str; 3] = ["NULL", "\\N", "(null)"];

pub struct Table {
    delimiter: char,
    pub has_header: bool,
    /// The columns of the type and of the values, in their order.
    read: Vec<usize>,
    /// The columns that are not Casbin's, with their headers. One may say that a row is deleted or has expired.
    unknown: Vec<(usize, String)>,
    width: usize,
}

impl Table {
    /// The table that begins with this line: a header, or else a row with its id first.
    pub fn of(line: &str) -> Option<Self> {
        [',', ';', '\t'].into_iter().find_map(|delimiter| {
            let cells = cells(line, delimiter).ok()?;
            let names: Vec<String> = cells.iter().map(|cell| cell.to_ascii_lowercase().replace('_', "")).collect();
            let place = |wanted: &str| names.iter().position(|name| name == wanted);
            if let [id, "p" | "g", _, _, ..] = cells[..]
                && id.parse::<u64>().is_ok()
            {
                let read = Vec::from_iter(1..=7);
                return Some(Self { delimiter, has_header: false, read, unknown: Vec::new(), width: 8 });
            }
            let mut read = vec![place("ptype")?];
            read.extend((0..).map_while(|number| place(&format!("v{number}"))));
            // Values with other headers are in the order of a policy file.
            if read.len() == 1 {
                read.extend(read[0] + 1..cells.len());
            }
            let is_unknown = |column: &usize| !read.contains(column) && !BOOKKEEPING.contains(&&*names[*column]);
            let unknown =
                (0..cells.len()).filter(is_unknown).map(|column| (column, cells[column].to_owned())).collect();
            Some(Self { delimiter, has_header: true, read, unknown, width: cells.len() })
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
            !cell(*column).is_empty() && !(is_about_deletion(header) && is_unset(cell(*column)))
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
