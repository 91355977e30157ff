# An assay in any of its forms becomes the config's keys for an assay.

is_assay <- function(x) {
  if (is_plain_list(x)) return(any(c("data", "path") %in% names(x)))
  is_experiment(x) || length(dim(x)) == 2
}

describe_assay <- function(assay, label, shared) {
  assay <- with_keys(assay, shared, label)
  values <- assay$data
  keys <- assay$keys
  if (is.null(values)) return(keys)
  if (is_experiment(values)) {
    if (is.null(keys[["normalise"]])) note_unused_factors(values, label)
    values <- experiment_values(values, keys[["value"]], label)
    keys$value <- NULL
  }
  if (length(dim(values)) != 2 || any(dim(values) == 0)) fail(label, " is empty or is no matrix; give one with values")
  if (is_table(values)) values <- table_values(as_table(values, label), label)
  if (!is.data.frame(values)) {
    check_matrix(values, label)
    keys$samples <- keys[["samples"]] %||% "columns"
  }
  c(list(path = as_file(values, write_arrow, label)), keys)
}

# A data frame of numbers with row names is a matrix. One with columns of text stays a data frame, which
# the program reads as it would a file: it finds the ids, and passes over symbols, lengths and the like.
table_values <- function(table, label) {
  has_names <- is.character(attr(table, "row.names"))
  is_number <- vapply(table, function(column) is.numeric(column) || all(is.na(column)), NA)
  if (all(is_number) && !has_names && is_id_column(table[1])) is_number[1] <- FALSE
  if (all(is_number)) return(as.matrix(table))
  if (!any(is_number)) fail(label, " is not numeric; give a column of ids, and a column of numbers for each sample")
  table[!is_number] <- lapply(table[!is_number], as_text)
  # Row names that are numbers were most likely left by taking some rows.
  if (has_names && !identical(rownames(table), table[[1]])) table <- cbind(id = rownames(table), table)
  table
}

# Whether a column of numbers holds ids, such as Entrez's. read.csv and readr call a nameless one X and ...1.
is_id_column <- function(column) {
  named_so <- grepl("^(x|[.]{3}1|)$|(id|genes?|entrez|probe|feature)$", names(column), ignore.case = TRUE)
  named_so && all(column[[1]] == round(column[[1]]), na.rm = TRUE)
}

check_matrix <- function(values, label) {
  if (!is.numeric(as.matrix(values[1, 1, drop = FALSE]))) {
    fail(label, " is not numeric; give numbers only, with the features' ids as row names")
  }
  if (is.null(rownames(values))) fail(label, " lacks row names; name each feature")
  if (is.null(colnames(values)) || any(colnames(values) %in% c(NA, ""))) {
    fail(label, " lacks column names; name each sample")
  }
}

# The ids that may be a described assay's samples.
sample_ids <- function(assay) {
  values <- data_of(assay)
  if (is.data.frame(values)) return(c(names(values), Find(is.character, values)))
  if (identical(assay[["samples"]], "rows")) rownames(values) else colnames(values)
}
