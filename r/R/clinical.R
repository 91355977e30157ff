# A study's data frames become the config's keys for its clinical table and its sample sheet.

# The first table that came with the study's objects is its clinical table, unless it is given one.
# The others make its sample sheet, unless it is given one. `samples` are the study's ids.
describe_tables <- function(study, samples, label, shared) {
  own <- attr(study, "own_tables")
  tables <- list()
  if (!isFALSE(study[["clinical"]])) {
    defaults <- utils::modifyList(as.list(shared$clinical), study[names(study) == "endpoint"])
    clinical <- with_keys(study[["clinical"]] %||% list(), defaults, paste0(label, "$clinical"))
    if (is.null(clinical$data) && is.null(clinical$keys[["path"]]) && length(own) > 0) {
      clinical$data <- own[[1]]
      own <- own[-1]
    }
    tables$clinical <- describe_clinical(clinical, samples, paste0(label, "$clinical"), shared$formula)
  } else if (length(named_columns(study)) == 0) {
    own <- NULL
  }
  sheet <- study[["sample_sheet"]] %||% sheet_of(own, named_columns(study), tables$clinical)
  tables$sample_sheet <- describe_sheet(sheet, samples, paste0(label, "$sample_sheet"))
  tables
}

describe_sheet <- function(sheet, samples, label) {
  if (is.null(sheet) || isFALSE(sheet)) return(NULL)
  table_keys(with_ids(with_keys(sheet, list(), label), samples, label), label)
}

# The columns that a study's keys name.
named_columns <- function(study) unlist(c(names(study[["where"]]), Filter(is.character, study[c("split_by", "batch")])))

# Makes a sample sheet of objects' tables. A column that a key names is left to the clinical table, if that has it.
sheet_of <- function(tables, named, clinical) {
  sheet <- joined_on_samples(tables, without = intersect(named, names(data_of(clinical))))
  each_sample_counts <- identical(clinical[["patient"]], "none")
  if (length(sheet) == 0 || each_sample_counts && length(named) == 0) return(NULL)
  list(data = sheet, patient = if (each_sample_counts) "none" else "auto")
}

# Where two tables have a value for one sample and column, the first counts.
joined_on_samples <- function(tables, without) {
  samples <- unique(unlist(lapply(tables, rownames)))
  columns <- list()
  for (table in tables) {
    rows <- match(samples, rownames(table))
    for (name in setdiff(names(table), without)) {
      if (inherits(table[[name]], "Surv")) next
      cells <- as_text(table[[name]])[rows]
      earlier <- columns[[name]] %||% cells
      columns[[name]] <- ifelse(is.na(earlier), cells, earlier)
    }
  }
  with_sample_names(list2DF(columns, length(samples)), samples)
}

describe_clinical <- function(clinical, samples, label, formula) {
  if (is.null(clinical$data) && is.null(clinical$keys[["path"]])) return(NULL)
  clinical <- with_formula_columns(with_ids(clinical, samples, label), formula, label)
  if (!is.null(clinical$data)) clinical <- split_outcomes(clinical, label)
  table_keys(clinical, label)
}

table_keys <- function(table, label) {
  if (is.null(table$data)) table$keys else c(list(path = as_file(table$data, write_table, label)), table$keys)
}

# Makes a table's data a plain data frame, with its row names in a column if they are the ids.
with_ids <- function(table, samples, label) {
  if (!is.null(table$keys[["path"]])) return(list(keys = table$keys))
  data <- table$data
  if (!is_table(data)) fail(label, " is of class ", class(data)[1], "; give a data frame with a row for each sample")
  table$data <- as_table(data)
  if (is.null(table$keys[["id"]]) && (isTRUE(attr(data, "of_samples")) || named_by_rows(table$data, samples))) {
    table$keys$id <- unused_name(table$data, "sample")
    table$data[[table$keys$id]] <- rownames(table$data)
  }
  table
}

unused_name <- function(table, name) utils::tail(make.unique(c(names(table), name)), 1)

# Marks a table whose row names are known to be the samples, whatever they look like.
with_sample_names <- function(table, samples) structure(table, row.names = as.character(samples), of_samples = TRUE)

# Whether the row names are the ids.
named_by_rows <- function(table, samples) {
  if (.row_names_info(table) < 0) return(FALSE)
  matched <- function(ids) sum(unique(as_text(ids)) %in% samples)
  rows <- attr(table, "row.names")
  columns <- Filter(function(column) is.atomic(column) && is.null(dim(column)), table)
  if (is.character(rows)) return(matched(rows) >= max(0, vapply(Filter(Negate(is.numeric), columns), matched, 0)))
  # Numbers may be left over from taking rows of a larger table. They must name most samples, and have no rival.
  rivals <- vapply(Filter(function(column) !anyDuplicated(column, incomparables = NA), columns), matched, 0)
  matched(rows) > min(nrow(table), length(unique(samples))) / 2 && all(rivals == 0)
}

# Makes two columns of the Surv column that `time` or `endpoint` names, or of the only one.
split_outcomes <- function(clinical, label) {
  keys <- clinical$keys
  outcomes <- names(Filter(function(column) inherits(column, "Surv"), as.list(clinical$data)))
  chosen <- if (!is.null(keys[["time"]])) {
    intersect(outcomes, keys$time)
  } else if (!is.null(keys[["endpoint"]])) {
    outcomes[tolower(outcomes) == tolower(keys$endpoint[1])]
  } else {
    outcomes
  }
  if (length(chosen) > 1) fail(label, " has several outcomes; set time to one of ", toString(outcomes))
  if (length(chosen) == 0) return(clinical)
  with_outcome(clinical, clinical$data[[chosen]], paste0(chosen, c("_time", "_event")), paste0(label, "$", chosen))
}

# Puts a Surv object in the two named columns, and makes them the outcome.
with_outcome <- function(clinical, outcome, columns, label) {
  if (attr(outcome, "type") != "right") fail(label, ": only right-censored times are modelled")
  clinical$data[columns] <- as.data.frame(unclass(outcome))
  clinical$keys[c("time", "event")] <- columns
  # Under a name such as alive_event the program would take 0 for the event.
  clinical$keys$event_value <- if (any(outcome[, 2] == 1, na.rm = TRUE)) 1
  clinical
}
