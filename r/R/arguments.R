# Small tools for checking what the user passed.

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value # nolint: object_name_linter.

fail <- function(...) stop(errorCondition(paste0(...), class = "integrate_error"))

warn <- function(...) warning(warningCondition(paste0(...), class = "integrate_warning"))

is_table <- function(x) is.data.frame(x) || isS4(x) && inherits(x, "DataFrame")

is_plain_list <- function(x) is.list(x) && !is.object(x)

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

quoted <- function(text) toString(paste0("\"", text, "\""))

check_names <- function(values, label) {
  given <- names(values)
  if (length(values) > 0 && (is.null(given) || anyNA(given) || !all(nzchar(given)))) {
    fail(label, ": give every element a name")
  }
  if (anyDuplicated(given)) fail(label, ": \"", given[anyDuplicated(given)], "\" is there twice; keep one")
}

# As match.arg(), for choices that depend on the result.
one_of <- function(value, choices, label) {
  at <- if (is_string(value)) pmatch(value, choices) else NA
  if (is.na(at)) fail(label, " is ", deparse1(value), "; give one of ", quoted(choices))
  choices[at]
}

absolute <- function(path) {
  path <- path.expand(path)
  path[] <- ifelse(grepl("^([/\\\\]|[A-Za-z]:)", path), path, file.path(getwd(), path))
  path
}

in_days <- function(value) if (inherits(value, "difftime")) as.double(value, units = "days") else value
