# A data frame of outcomes and covariates becomes the config's keys for a clinical table.

# `own` is the table that came with the study's object, and `samples` are the study's ids.
describe_clinical <- function(clinical, own, samples, label, shared) {
  clinical <- with_keys(clinical, shared, label)
  keys <- clinical$keys
  if (!is.null(keys[["path"]])) return(keys)
  table <- clinical$data %||% own
  if (is.null(table)) return(NULL)
  if (!is_table(table)) fail(label, " is of class ", class(table)[1], "; give a data frame with a row for each sample")
  table <- as_table(table)
  if (is.null(keys[["id"]]) && named_by_rows(table, samples)) {
    keys$id <- utils::tail(make.unique(c(names(table), "sample")), 1)
    table[[keys$id]] <- rownames(table)
  }
  split_outcomes(table, keys, label)
}

# Makes two columns of each Surv column. The outcome is the one that `time` names, or the only one.
split_outcomes <- function(table, keys, label) {
  outcomes <- names(Filter(function(column) inherits(column, "Surv"), as.list(table)))
  if (length(outcomes) > 1 && is.null(keys[["time"]])) {
    fail(label, " has several outcomes; set time to one of ", toString(outcomes))
  }
  for (name in intersect(outcomes, keys[["time"]] %||% outcomes)) {
    if (attr(table[[name]], "type") != "right") fail(label, "$", name, ": only right-censored times are modelled")
    keys[c("time", "event")] <- paste0(name, c("_time", "_event"))
    table[c(keys$time, keys$event)] <- as.data.frame(unclass(table[[name]]))
  }
  c(list(path = as_file(table, write_table, label)), keys)
}

# Whether the row names are the ids. Numbers may be left over from taking rows of a larger table.
named_by_rows <- function(table, samples) {
  rows <- attr(table, "row.names")
  matched <- function(ids) sum(unique(as.character(ids)) %in% samples)
  in_columns <- max(0, vapply(Filter(function(column) is.character(column) || is.factor(column), table), matched, 0))
  is.character(rows) && matched(rows) >= in_columns
}

# A factor is categorical whatever its labels, and if its levels were put in an order, the first is the reference.
with_factors <- function(covariates, studies) {
  tables <- lapply(studies, function(study) if (is.list(study$clinical$path)) study$clinical$path$data)
  lapply(covariates, function(covariate) {
    if (!is.character(covariate)) return(covariate)
    levels <- lapply(tables, function(table) if (is.factor(table[[covariate]])) levels(factor(table[[covariate]])))
    if (all(lengths(levels) == 0)) return(covariate)
    levels <- levels[[which.max(lengths(levels))]]
    list(name = covariate, type = "categorical", reference = if (is.unsorted(levels)) levels[1])
  })
}
