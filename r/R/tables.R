# Tables travel as TSV.

# Makes a plain data frame of any table. A column that is no value for each row, such as a nested table, is left
# out; or it is refused, if the table has a `label`.
as_table <- function(table, label = NULL) {
  columns <- lapply(as.list(table), plain_column)
  nested <- vapply(columns, is.null, NA)
  if (any(nested) && !is.null(label)) fail(label, "$", names(columns)[nested][1], " is a table or a list; remove it")
  plain <- list2DF(columns[!nested], nrow(table))
  rows <- if (isS4(table)) rownames(table) else if (.row_names_info(table) > 0) attr(table, "row.names")
  if (is.null(rows)) plain else structure(plain, row.names = rows)
}

plain_column <- function(column) {
  if (isS4(column)) column <- decoded(column)
  if (inherits(column, "Surv")) return(column)
  if (inherits(column, "POSIXlt")) return(as.POSIXct(column))
  if (is.data.frame(column) || NCOL(column) != 1) return(NULL)
  if (is.list(column)) return(joined_cells(column))
  if (is.null(dim(column))) column else as.vector(column)
}

# Bioconductor's compact vectors as plain ones. Its other objects give NULL.
decoded <- function(column) {
  if (inherits(column, c("Rle", "Factor"))) return(S4Vectors::decode(column))
  if (inherits(column, "AtomicList")) as.list(column) else if (is.atomic(column)) column
}

# A list with some values for each row becomes text. Any other gives NULL.
joined_cells <- function(column) {
  is_flat <- vapply(column, function(cell) is.null(cell) || is.atomic(cell), NA)
  if (all(is_flat)) vapply(column, paste, "", collapse = ", ", USE.NAMES = FALSE)
}

# As as.character(), but numbers keep every digit, and 100000 does not become 1e+05.
as_text <- function(column) {
  if (is.numeric(column)) replace(format_numbers(column), is.na(column), NA) else as.character(column)
}

# as.numeric() can miss the last bit; jsonlite uses the C library, which does not.
parse_numbers <- function(text) {
  numbers <- rep(NA_real_, length(text))
  known <- !is.na(text)
  numbers[known] <- as.double(unlist(jsonlite::parse_json(paste0("[", paste(text[known], collapse = ","), "]"))))
  numbers
}

# Writes 15 digits where they give the same number back, and otherwise 17.
format_numbers <- function(numbers) {
  numbers <- as.double(numbers)
  text <- sprintf("%.15g", numbers)
  finite <- which(is.finite(numbers))
  inexact <- finite[parse_numbers(text[finite]) != numbers[finite]]
  text[inexact] <- sprintf("%.17g", numbers[inexact])
  text
}

# The program puts an apostrophe before text that a spreadsheet would run, and takes it off on reading.
formula_start <- "[' \t\r\n]*[-=+@]"

format_cells <- function(column) {
  if (is.numeric(column)) return(format_numbers(column))
  if (inherits(column, "difftime")) {
    days <- in_days(column)
    return(ifelse(is.na(days), "NA", paste(format_numbers(days), "days")))
  }
  text <- sub(paste0("^('", formula_start, ")"), "'\\1", enc2utf8(as.character(column)))
  awkward <- grepl("[\t\r\n\",;]|^#", text)
  text[awkward] <- paste0("\"", gsub("\"", "\"\"", text[awkward], fixed = TRUE), "\"")
  ifelse(is.na(text), "NA", text)
}

write_text <- function(lines, path) writeBin(charToRaw(paste0(enc2utf8(lines), "\n", collapse = "")), path)

write_table <- function(table, path) {
  flat <- vapply(table, function(column) NCOL(column) == 1, NA)
  cells <- lapply(unname(as.list(table)[flat]), format_cells)
  header <- paste(format_cells(names(table)[flat]), collapse = "\t")
  write_text(c(header, do.call(paste, c(cells, sep = "\t"))), path)
}

# These columns hold text, even where it all looks like numbers or is missing.
text_columns <- paste0(
  "^(id|sample|patient|feature|study|cohort|judged_on|assay|source|model|signature|term|quantity|from|to|",
  "dropped|kind|reason|failure)(_[12])?$"
)

read_table <- function(path) {
  # scan() reads "" within quotes as one quote, and a backslash as itself.
  read <- function(...) {
    scan(path, ..., sep = "\t", quote = "\"", na.strings = character(), quiet = TRUE, encoding = "UTF-8")
  }
  width <- length(read("", nlines = 1))
  cells <- read(rep(list(""), width), multi.line = FALSE)
  header <- unescaped(vapply(cells, `[`, "", 1))
  list2DF(stats::setNames(Map(typed, lapply(cells, `[`, -1), grepl(text_columns, header)), header))
}

unescaped <- function(cells) {
  marked <- which(startsWith(cells, "'"))
  cells[marked] <- sub(paste0("^'(", formula_start, ")"), "\\1", cells[marked])
  cells
}

typed <- function(cells, is_text) {
  cells[cells == "NA"] <- NA
  if (is_text) return(unescaped(cells))
  known <- cells[!is.na(cells)]
  if (all(grepl("^-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][-+]?[0-9]+)?$", known, perl = TRUE))) return(parse_numbers(cells))
  if (all(known %in% c("TRUE", "FALSE"))) return(cells == "TRUE")
  unescaped(cells)
}

read_matrix <- function(path) {
  if (endsWith(path, ".arrow")) return(read_arrow(path))
  table <- read_table(path)
  numbers <- lapply(unname(as.list(table)[-1]), function(column) {
    if (is.character(column)) parse_numbers(column) else column # a sample may be called "id"
  })
  matrix(unlist(numbers), nrow(table), dimnames = list(as.character(table[[1]]), names(table)[-1]))
}
