"""Reading a file."""

NOTES: dict[str, str] = {
    "amounts_scaled": "A suffix such as K or M was read as a multiplier.",
    "blank_read_as_false": "A column marks only its true rows, so a blank was read as false.",
    "empty_rows_left_out": "Empty rows were left out.",
    "encoding_guessed": "The file is not UTF-8, and its encoding was guessed.",
    "failed_quality_check": "Values that failed their publisher's quality check were read as "
    "missing.",
    "joined_columns_renamed": "Two joined tables use one name, so the second was renamed.",
    "layout_rows_left_out": "Headings, description lines or unused rows of a template were left "
    "out.",
    "na_kept_as_text": "NA was kept as a label, and not read as missing.",
    "no_header": "The file has no row of names, so its columns were numbered.",
    "notes_left_out": "Notes around the table were left out.",
    "repeated_header_left_out": "Rows that repeat the header were left out.",
    "repeated_name": "Two columns have one name, so the second was renamed.",
    "side_table_left_out": "Another table beside the main one was left out.",
    "subtotal_rows_left_out": "Subtotals were left out.",
    "table_rows_not_joined": "Rows of an analysis's table have no match, and were left out.",
    "summary_left_out": "A summary of the other rows was left out.",
    "titles_left_out": "Titles above the header were left out.",
    "total_row_left_out": "A total was left out.",
    "units_row_left_out": "A row of units was left out.",
}

CAUTIONS: dict[str, str] = {
    "dataset_rows_not_joined": "Rows of a joined dataset have no match, and were left out.",
    "joined_rows_repeated": "Rows of a joined dataset match several rows, and are repeated.",
    "ambiguous_dates": "Day and month cannot be told apart in a column, so it cannot be used as "
    "dates.",
    "ambiguous_decimal": "The decimal mark of a column cannot be told, so it cannot be used as "
    "numbers.",
    "day_first_guessed": "The order of day and month was taken from other columns.",
    "decimal_guessed": "The decimal mark was guessed.",
    "flagged_values": "Numbers with a mark after them, such as 0.08A, were read without it.",
    "formula_errors": "Some cells of the workbook hold a formula's error.",
    "formulas_not_calculated": "The workbook's formulas were saved without their values.",
    "header_guessed": "It is not certain which row holds the names of the columns.",
    "missing_value_code": "A number such as -999 was read as a missing value.",
    "mixed_currencies": "The amounts are in more than one currency.",
    "mixed_dates": "A column spells its dates in more than one way.",
    "mixed_percentages": "Only some cells of a column have a per cent sign.",
    "possible_layout_rows": "Rows that may be headings or unused were counted as events.",
    "possible_missing_value_code": "A number that may stand for a missing value was kept.",
    "possible_second_table": "Cells that may be another table were kept.",
    "possible_summary_rows": "Rows that may sum up the others were kept.",
    "possible_total_row": "A row that may be a total was kept.",
    "possibly_truncated": "The file may have been cut short.",
    "scale_guessed": "A letter after a number may be a multiplier or a unit, and was guessed.",
    "second_table_left_out": "The file holds another table, which was left out.",
    "sheet_guessed": "The workbook has several sheets, and one was chosen.",
    "short_rows": "Some rows have fewer cells than the header.",
    "single_column_guessed": "Lines with a comma or a space were read as one value each.",
    "stray_text": "A column of numbers or dates holds some text.",
    "two_digit_years": "The century of two-digit years was guessed.",
}
