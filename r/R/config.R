# Settings become a config, and the data among them become files. Each file is named for the R
# expression that gives its data, such as studies$A$mrna, so the program's messages name the user's objects.

path_keys <- c("path", "map", "aliases", "sample_sheet", "weights", "features", "samples", "follow_up")

# The expressions for the elements of a list, by position where a name would not do for a file.
labels_in <- function(label, values) {
  keys <- names(values) %||% character(length(values))
  fit <- grepl("^[A-Za-z0-9 ._+()-]{0,50}[A-Za-z0-9_)]$", keys, perl = TRUE) & !duplicated(tolower(keys))
  quoted <- ifelse(make.names(keys) == keys, keys, paste0("`", keys, "`"))
  ifelse(fit, paste0(label, if (nzchar(label)) "$", quoted), sprintf("%s[[%d]]", label, seq_along(values)))
}

# Marks data to be written to a file by write(data, path).
as_file <- function(data, write, label) structure(list(data = data, write = write, label = label), class = "as_file")

# Ids become a file, unless they name files.
ids_as_file <- function(ids, label) {
  if (length(ids) == 0) fail(label, " is empty; give some ids, or leave it out")
  if (is.character(ids) && all(utils::file_test("-f", ids))) return(ids)
  as_file(ids, function(ids, path) write_text(format_cells(ids), path), label)
}

# Gives a value in which every table is the name of a file in the folder, and every path is absolute.
stored <- function(value, key, label, folder) {
  value <- data_as_file(value, key, label)
  if (inherits(value, "as_file")) {
    value$write(value$data, file.path(folder, value$label))
    return(value$label)
  }
  if (is.list(value)) {
    keys <- names(value) %||% rep(key, length(value))
    if (key %in% c("columns", "recode")) keys[] <- "" # the user's own names, and no keys
    value[] <- Map(stored, value, keys, labels_in(label, value), folder)
  } else if (is.character(value) && key %in% path_keys) {
    value <- ifelse(value %in% c("auto", "columns", "rows"), value, absolute(value))
  }
  value
}

data_as_file <- function(value, key, label) {
  second_column <- c(weights = "weight", map = "symbol", aliases = "symbol")[key]
  if (is_table(value)) return(as_file(as_table(value), write_table, label))
  if (!is.atomic(value) || length(value) == 0) return(value)
  if (!is.na(second_column) && !is.null(names(value))) {
    pairs <- stats::setNames(data.frame(names(value), unname(value)), c("id", second_column))
    return(as_file(pairs, write_table, label))
  }
  if (key == "features") ids_as_file(value, label) else value
}

yaml_scalar <- function(value) {
  if (is.numeric(value)) return(format_numbers(value))
  if (is.logical(value)) return(tolower(value))
  as.character(jsonlite::toJSON(jsonlite::unbox(enc2utf8(as.character(value)))))
}

# Gives lines of YAML, each named for the R expression that it comes from.
yaml_lines <- function(value, label, lead = NULL, indent = "") {
  line <- function(text) stats::setNames(paste(lead, text), label)
  check_setting(value, label)
  if (length(value) == 0) return(line(if (is.list(value)) "{}" else "[]"))
  if (is.atomic(value) && length(value) == 1 && is.null(names(value))) return(line(yaml_scalar(value)))
  leads <- if (is.null(names(value))) "-" else paste0(vapply(names(value), yaml_scalar, ""), ":")
  leads <- rep_len(paste0(indent, leads), length(value))
  labels <- attr(value, "labels") %||% labels_in(label, value)
  below <- lapply(which(!vapply(value, is.null, NA)), function(k) {
    yaml_lines(value[[k]], labels[k], leads[k], paste0(indent, "  "))
  })
  c(if (!is.null(lead)) line(""), unlist(unname(below)))
}

check_setting <- function(value, label) {
  if (!is.list(value) && !is.atomic(value) || is.atomic(value) && anyNA(value)) {
    fail(label, " is ", if (is.atomic(value)) "NA" else class(value)[1], "; give text, a number or a list")
  }
  if (!is.null(names(value))) check_names(value, label)
}

# Makes a function that rewords the program's messages. `lines` names the source of each line of the config.
rewording <- function(folder, lines = character()) {
  function(text) {
    for (prefix in unique(paste0(c(folder, normalizePath(folder)), c("/", .Platform$file.sep)))) {
      text <- gsub(prefix, "", text, fixed = TRUE)
    }
    places <- gregexpr("arguments:[0-9]+", text)
    regmatches(text, places) <- lapply(regmatches(text, places), function(at) lines[as.integer(substring(at, 11))])
    places <- gregexpr("(?<=clinical|covariates|map|aliases|weights|follow_up|sample_sheet):[0-9]+", text, perl = TRUE)
    regmatches(text, places) <- lapply(regmatches(text, places), function(at) {
      row <- as.integer(substring(at, 2)) - 1 # the first line is the header
      ifelse(row > 0, sprintf("[%d, ]", row), "")
    })
    flags_as_arguments(gsub("[$]assays[$]", "$", sub("^arguments: ", "", text)))
  }
}

flags_as_arguments <- function(text) {
  text <- sub("; see integrate predict --help", "; see ?predict.integrate_result", text, fixed = TRUE)
  text <- gsub("--set assays[.]([^ .=]+)[.]([a-z_]+)", "newdata$\\1$\\2", text)
  text <- gsub("--out\\b", "output", text)
  places <- gregexpr("(?<![\\w-])--[a-z][a-z-]+", text, perl = TRUE)
  regmatches(text, places) <- lapply(regmatches(text, places), function(flags) chartr("-", "_", substring(flags, 3)))
  text
}
