// Writes each sheet of FOLDER/sheets.json with SheetJS and ExcelJS: writers.mjs FOLDER. writers.rs has the format.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

// The tests' packages are installed in one place.
const require = createRequire(new URL("../browser/", import.meta.url));
const [XLSX, ExcelJS] = [require("xlsx"), require("exceljs")];

const cellsOf = (row) => row.map((cell) => (typeof cell === "object" ? cell : { value: cell }));
const argb = (color) => ({ argb: color.replace("#", "FF") });
const range = (top, left, bottom, right) => ({ s: { r: top, c: left }, e: { r: bottom, c: right } });

function saveWithSheetJs(sheet, path) {
  const cell = (row) => ({ value, formula, format, spill }, column) => ({
    t: typeof value === "number" ? "n" : "s",
    v: value,
    f: formula,
    z: format,
    F: spill && XLSX.utils.encode_range(range(row, column, row, column + spill)),
  });
  const page = XLSX.utils.aoa_to_sheet(sheet.rows.map((cells, row) => cellsOf(cells).map(cell(row))));
  [page["!rows"], page["!cols"]] = [[], []];
  if ("hiddenRow" in sheet) page["!rows"][sheet.hiddenRow] = { hidden: true };
  if ("collapsedRow" in sheet) page["!rows"][sheet.collapsedRow] = { hidden: true, level: 1 };
  if ("flatRow" in sheet) page["!rows"][sheet.flatRow] = { hpt: 0.5 };
  if ("hiddenColumn" in sheet) page["!cols"][sheet.hiddenColumn] = { hidden: true };
  if ("merge" in sheet) page["!merges"] = [range(...sheet.merge)];
  const workbook = XLSX.utils.book_new();
  XLSX.utils.book_append_sheet(workbook, page, "People");
  for (const kind of ["xlsx", "ods"]) XLSX.writeFile(workbook, `${path}.${kind}`);
}

async function saveWithExcelJs(sheet, path) {
  const workbook = new ExcelJS.Workbook();
  const page = workbook.addWorksheet("People");
  for (const [row, cells] of sheet.rows.entries()) {
    for (const [column, { value, formula, format, spill, struck, struckEnd, ...look }] of cellsOf(cells).entries()) {
      const cell = page.getCell(row + 1, column + 1);
      const array = spill && { shareType: "array", ref: XLSX.utils.encode_range(range(row, column, row, column + spill)) };
      if (formula) cell.value = { formula, result: value, ...array };
      else if (struckEnd) cell.value = { richText: [{ text: value }, { text: struckEnd, font: { strike: true } }] };
      else cell.value = value;
      if (format) cell.numFmt = format;
      if (struck) cell.font = { strike: true };
      if (look.color) cell.font = { color: argb(look.color) };
      if (look.fill) cell.fill = { type: "pattern", pattern: "solid", fgColor: argb(look.fill) };
      if (look.comment) cell.note = look.comment;
    }
  }
  if ("hiddenRow" in sheet) page.getRow(sheet.hiddenRow + 1).hidden = true;
  if ("collapsedRow" in sheet) Object.assign(page.getRow(sheet.collapsedRow + 1), { hidden: true, outlineLevel: 1 });
  if ("flatRow" in sheet) page.getRow(sheet.flatRow + 1).height = 0.5;
  if ("struckRow" in sheet) page.getRow(sheet.struckRow + 1).font = { strike: true };
  if ("hiddenColumn" in sheet) page.getColumn(sheet.hiddenColumn + 1).hidden = true;
  if ("merge" in sheet) page.mergeCells(...sheet.merge.map((index) => index + 1));
  if ("conditional" in sheet) {
    const rule = { type: "expression", formulae: ['$B2="editor"'], style: { font: { strike: true } } };
    page.addConditionalFormatting({ ref: "A2:C9", rules: [rule] });
  }
  await workbook.xlsx.writeFile(`${path}.xlsx`);
}

const folder = process.argv[2];
for (const [index, sheet] of JSON.parse(readFileSync(join(folder, "sheets.json"), "utf8")).entries()) {
  saveWithSheetJs(sheet, join(folder, `${index}-sheetjs`));
  await saveWithExcelJs(sheet, join(folder, `${index}-exceljs`));
}
