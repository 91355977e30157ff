# Settings become a config, and the data among them become files. Each file is named for the R
# expression that gives its data, such as studies$A$mrna, so the program's messages name the user's objects.

path_keys <- c("path", "map", "aliases", "sample_sheet", "weights", "features", "samples", "follow_up")

# Below these keys are the user's own names and values, and no further keys.
free_keys <- c("columns", "divide", "recode", "where")

# The expressions for the elements of a list, by position where a name would not do for a file.
labels_in <- function(label, values) {
  keys <- names(values) %||% character(length(values))
  fit <- grepl("^[A-Za-z0-9 ._+()-]{0,50}[A-Za-z0-9_)]$", keys, perl = TRUE) & !duplicated(tolower(keys))
  ifelse(fit, paste0(label, if (nzchar(label)) "$", as_names(keys)), sprintf("%s[[%d]]", label, seq_along(values)))
}

as_names <- function(text) ifelse(make.names(text) == text, text, paste0("`", text, "`"))

# Marks data to be written to a file by write(data, path).
as_file <- function(data, write, label) structure(list(data = data, write = write, label = label), class = "as_file")

# The data behind the keys of an assay or a table, unless they are in a file of the user's.
data_of <- function(keys) if (is.list(keys) && inherits(keys[["path"]], "as_file")) keys$path$data

# Ids become a file, unless they name files.
ids_as_file <- function(ids, label) {
  if (length(ids) == 0) fail(label, " is empty; give some ids, or leave it out")
  if (is.character(ids) && all(utils::file_test("-f", ids))) return(ids)
  as_file(ids, function(ids, path) write_text(format_cells(ids), path), label)
}

# Gives a value in which every table is the name of a file in the folder, and every path is absolute.
stored <- function(value, key, label, folder) {
  if (key %in% free_keys) return(with_na_as_text(value))
  if (key == "signatures") value <- as_signatures(value, label)
  value <- data_as_file(value, key, label)
  if (inherits(value, "as_file")) {
    value$write(value$data, file.path(folder, value$label))
    return(value$label)
  }
  if (is.list(value)) {
    keys <- names(value) %||% rep(key, length(value))
    if (key == "assays") keys[] <- ""
    if (key == "signatures") keys[] <- "weights"
    value[] <- Map(stored, value, keys, labels_in(label, value), folder)
  } else if (is.character(value) && key %in% path_keys) {
    value <- ifelse(value %in% c("auto", "columns", "rows"), value, absolute(value))
  }
  value
}

# where and recode take NA for a missing value.
with_na_as_text <- function(value) {
  if (is.list(value)) return(lapply(value, with_na_as_text))
  if (!is.atomic(value) || !anyNA(value)) return(value)
  stats::setNames(replace(as_text(value), is.na(value), "NA"), names(value))
}

as_signatures <- function(signatures, label) {
  if (is.character(signatures) && !is.null(names(signatures))) signatures <- as.list(signatures)
  if (!is.null(signatures) && !is_plain_list(signatures)) {
    fail(label, ": give a list that names each signature, as in list(mine = c(TP53 = 0.4, MKI67 = 0.2))")
  }
  check_names(signatures, label)
  signatures
}

data_as_file <- function(value, key, label) {
  if (key == "weights") value <- as_weights(value, label)
  if (is_table(value)) return(as_file(as_table(value), write_table, label))
  if (!is.atomic(value) || length(value) == 0) return(value)
  if (key %in% c("map", "aliases") && !is.null(names(value))) {
    return(as_file(data.frame(id = names(value), symbol = unname(value)), write_table, label))
  }
  if (key == "features") ids_as_file(value, label) else value
}

# Weights may be named by their names, or by their row names, as coef() of a glmnet fit gives them.
as_weights <- function(weights, label) {
  if (is.null(weights) || is_string(weights)) return(weights)
  if (is_table(weights)) return(with_feature_column(as_table(weights)))
  if (length(dim(weights)) == 2 && ncol(weights) == 1) weights <- stats::setNames(weights[, 1], rownames(weights))
  if (!is.numeric(weights) || is.null(names(weights))) {
    fail(label, ": give each feature its weight, as in c(TP53 = 0.4, MKI67 = 0.2), or give a data frame or a path")
  }
  data.frame(feature = names(weights), weight = as.vector(weights))
}

with_feature_column <- function(table) {
  ids <- attr(table, "row.names")
  if (is.character(ids) && all(vapply(table, is.numeric, NA))) cbind(feature = ids, table) else table
}

yaml_scalar <- function(value) {
  value <- in_days(value)
  if (is.numeric(value)) return(format_numbers(value))
  if (is.logical(value)) return(tolower(value))
  as.character(jsonlite::toJSON(jsonlite::unbox(enc2utf8(as.character(value)))))
}

is_scalar <- function(value) is.atomic(value) && length(value) == 1 && is.null(names(value))

# Gives lines of YAML, each named for the R expression that it comes from.
yaml_lines <- function(value, label, lead = NULL, indent = "") {
  line <- function(text) stats::setNames(paste(lead, text), label)
  check_setting(value, label)
  if (length(value) == 0 || is_scalar(value)) return(line(yaml_inline(value, label)))
  leads <- if (is.null(names(value))) "-" else paste0(vapply(names(value), yaml_scalar, ""), ":")
  leads <- rep_len(paste0(indent, leads), length(value))
  labels <- attr(value, "labels") %||% labels_in(label, value)
  below <- lapply(which(!vapply(value, is.null, NA)), function(k) {
    yaml_lines(value[[k]], labels[k], leads[k], paste0(indent, "  "))
  })
  c(if (!is.null(lead)) line(""), unlist(unname(below)))
}

# Gives a value as YAML on one line.
yaml_inline <- function(value, label) {
  check_setting(value, label)
  if (length(value) == 0) return(if (is.list(value)) "{}" else "[]")
  if (is_scalar(value)) return(yaml_scalar(value))
  value <- value[!vapply(value, is.null, NA)]
  labels <- labels_in(label, value)
  items <- vapply(seq_along(value), function(k) yaml_inline(value[[k]], labels[k]), "")
  if (is.null(names(value))) return(sprintf("[%s]", toString(items)))
  sprintf("{%s}", toString(sprintf("%s: %s", vapply(names(value), yaml_scalar, ""), items)))
}

check_setting <- function(value, label) {
  if (!is.null(value) && !is.list(value) && !is.atomic(value) || is.atomic(value) && anyNA(value)) {
    fail(label, " is ", if (is.atomic(value)) "NA" else class(value)[1], "; give text, a number or a list")
  }
  if (!is.null(names(value))) check_names(value, label)
}
