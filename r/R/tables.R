# Tables travel as TSV.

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
  if (is.list(column)) column <- vapply(column, paste, "", collapse = ", ")
  if (is.numeric(column)) return(format_numbers(column))
  if (inherits(column, "difftime")) {
    days <- as.double(column, units = "days")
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
  "^(id|sample|patient|feature|study|cohort|assay|source|term|quantity|from|to|dropped|kind|reason|failure)(_[12])?$"
)

read_table <- function(path) {
  # scan() reads "" within quotes as one quote, and a backslash as itself.
  read <- function(...) {
    scan(path, ..., sep = "\t", quote = "\"", na.strings = character(), quiet = TRUE, encoding = "UTF-8")
  }
  width <- length(read("", nlines = 1))
  cells <- lapply(read(rep(list(""), width), multi.line = FALSE), function(column) {
    sub(paste0("^'(", formula_start, ")"), "\\1", column)
  })
  header <- vapply(cells, `[`, "", 1)
  list2DF(stats::setNames(Map(typed, lapply(cells, `[`, -1), grepl(text_columns, header)), header))
}

typed <- function(cells, is_text) {
  cells[cells == "NA"] <- NA
  known <- cells[!is.na(cells)]
  if (is_text) return(cells)
  if (all(grepl("^-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][-+]?[0-9]+)?$", known))) return(parse_numbers(cells))
  if (all(known %in% c("TRUE", "FALSE"))) return(cells == "TRUE")
  cells
}

read_matrix <- function(path) {
  if (endsWith(path, ".arrow")) return(read_arrow(path))
  table <- read_table(path)
  numbers <- lapply(unname(as.list(table)[-1]), function(column) {
    if (is.character(column)) parse_numbers(column) else column # a sample may be called "id"
  })
  matrix(unlist(numbers), nrow(table), dimnames = list(as.character(table[[1]]), names(table)[-1]))
}
