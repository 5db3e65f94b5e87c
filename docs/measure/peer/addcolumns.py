"""Adds ten columns of numbers to a workbook with openpyxl, and prices nothing: addcolumns.py IN OUT."""
import sys

import openpyxl


def add_columns(source: str, target: str) -> None:
    book = openpyxl.load_workbook(source)
    sheet = book.active
    first = sheet.max_column + 1
    for row in range(1, sheet.max_row + 1):
        for column in range(first, first + 10):
            sheet.cell(row, column, row / 7 + column / 3)
    book.save(target)


add_columns(*sys.argv[1:])
