"""Writes each sheet of FOLDER/sheets.json with XlsxWriter and odfpy: writers.py FOLDER. writers.rs has the format."""
# ruff: noqa: ANN001, ANN002, ANN003, ANN201, ANN202

import json
import sys
from pathlib import Path

import xlsxwriter
from odf import number, office, opendocument, style, table, text


def cells_of(row):
    return [cell if isinstance(cell, dict) else {"value": cell} for cell in row]


def save_xlsx(sheet, path):
    workbook = xlsxwriter.Workbook(path)
    page = workbook.add_worksheet()
    struck = workbook.add_format({"font_strikeout": True})
    for state, options in {"hiddenRow": {"hidden": True}, "collapsedRow": {"hidden": True, "level": 1}}.items():
        if state in sheet:
            page.set_row(sheet[state], None, None, options)
    if "flatRow" in sheet:
        page.set_row(sheet["flatRow"], 0.5)
    if "struckRow" in sheet:
        page.set_row(sheet["struckRow"], None, struck)
    if "hiddenColumn" in sheet:
        page.set_column(sheet["hiddenColumn"], sheet["hiddenColumn"], None, None, {"hidden": True})
    if "merge" in sheet:
        page.merge_range(*sheet["merge"], "")
    if "conditional" in sheet:
        page.conditional_format("A2:C9", {"type": "formula", "criteria": '=$B2="editor"', "format": struck})
    names = {"format": "num_format", "struck": "font_strikeout", "color": "font_color", "fill": "bg_color"}
    for row, cells in enumerate(sheet["rows"]):
        for column, cell in enumerate(cells_of(cells)):
            properties = {name: cell[key] for key, name in names.items() if key in cell}
            look = workbook.add_format(properties) if properties else None
            if "spill" in cell:
                page.write_array_formula(row, column, row, column + cell["spill"], cell["formula"])
            elif "formula" in cell:
                page.write_formula(row, column, cell["formula"], look, cell.get("value", 0))
            elif "struckEnd" in cell:
                page.write_rich_string(row, column, cell["value"], struck, cell["struckEnd"])
            else:
                page.write(row, column, cell["value"], look)
            if "comment" in cell:
                page.write_comment(row, column, cell["comment"])
    workbook.close()


def ods_styles(document):
    def add(name, family, *properties, **attributes):
        one = style.Style(name=name, family=family, **attributes)
        for element in properties:
            one.addElement(element)
        document.styles.addElement(one)

    add("gone", "table-cell", style.TextProperties(textlinethroughstyle="solid"))
    add("struck", "table-cell", parentstylename="gone")
    add("struckEnd", "text", style.TextProperties(textlinethroughstyle="solid"))
    for color in ("#FFFFFF", "#000000"):
        add(f"c{color[1:]}", "table-cell", style.TextProperties(color=color))
        fill = style.TableCellProperties(backgroundcolor="#000000")
        add(f"c{color[1:]}on", "table-cell", fill, parentstylename=f"c{color[1:]}")
    add("flat", "table-row", style.TableRowProperties(rowheight="0cm"))
    formats = {
        "00000": (number.NumberStyle, [number.Number(minintegerdigits=5)]),
        '"u-"000': (number.NumberStyle, [number.Text(text="u-"), number.Number(minintegerdigits=3)]),
        "#,##0": (number.NumberStyle, [number.Number(minintegerdigits=1, grouping=True)]),
        '@"@x.test"': (number.TextStyle, [number.TextContent(), number.Text(text="@x.test")]),
        ";;;": (number.TextStyle, [number.Text()]),
    }
    for index, (kind, parts) in enumerate(formats.values()):
        data = kind(name=f"N{index}")
        for part in parts:
            data.addElement(part)
        document.styles.addElement(data)
        add(f"format{index}", "table-cell", datastylename=f"N{index}")
    return {code: f"format{index}" for index, code in enumerate(formats)}


def ods_cell(cell, formats):
    value, attributes = cell.get("value"), {}
    if isinstance(value, int):
        attributes |= {"valuetype": "float", "value": value}
    elif value is not None:
        attributes["valuetype"] = "string"
    if "formula" in cell:
        attributes["formula"] = f"of:={cell['formula']}"
    if "spill" in cell:
        attributes |= {"numbermatrixrowsspanned": 1, "numbermatrixcolumnsspanned": cell["spill"] + 1}
    colored = "color" in cell and f"c{cell['color'][1:]}{'on' if 'fill' in cell else ''}"
    if look := formats.get(cell.get("format")) or ("struck" in cell and "struck") or colored:
        attributes["stylename"] = look
    element = table.TableCell(**attributes)
    if "comment" in cell:
        element.addElement(office.Annotation())
        element.lastChild.addElement(text.P(text=cell["comment"]))
    if value is not None:
        element.addElement(text.P(text=str(value)))
    if "struckEnd" in cell:
        element.lastChild.addElement(text.Span(stylename="struckEnd", text=cell["struckEnd"]))
    return element


def save_ods(sheet, path):
    document = opendocument.OpenDocumentSpreadsheet()
    formats, page = ods_styles(document), table.Table(name="People")
    if "conditional" in sheet:
        rule = style.Style(name="rule", family="table-cell")
        rule.addElement(style.Map(condition='cell-content()="editor"', applystylename="struck"))
        document.styles.addElement(rule)
    for column in range(len(sheet["rows"][0])):
        page.addElement(table.TableColumn(visibility="collapse" if column == sheet.get("hiddenColumn") else "visible"))
    states = {
        "hiddenRow": {"visibility": "filter"},
        "flatRow": {"stylename": "flat"},
        "struckRow": {"defaultcellstylename": "struck"},
    }
    rows = []
    for index, cells in enumerate(sheet["rows"]):
        rows.append(table.TableRow(**next((states[state] for state in states if sheet.get(state) == index), {})))
        for cell in cells_of(cells):
            rows[-1].addElement(ods_cell(cell, formats))
        parent = page
        if index == sheet.get("collapsedRow"):
            parent = table.TableRowGroup(display=False)
            page.addElement(parent)
        parent.addElement(rows[-1])
    if "merge" in sheet:
        top, left, bottom, right = sheet["merge"]
        rows[top].childNodes[left].setAttribute("numberrowsspanned", bottom - top + 1)
        rows[top].childNodes[left].setAttribute("numbercolumnsspanned", right - left + 1)
    document.spreadsheet.addElement(page)
    document.save(path)


folder = Path(sys.argv[1])
for index, sheet in enumerate(json.loads((folder / "sheets.json").read_text())):
    save_xlsx(sheet, folder / f"{index}-xlsxwriter.xlsx")
    save_ods(sheet, folder / f"{index}-odfpy.ods")
