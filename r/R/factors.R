# A table is text when it reaches the program, so what a factor says of a covariate goes into its keys:
# that it is categorical whatever its labels, and that its first level is the reference.

# `studies` are described ones. Keys that the user gave are kept.
with_factors <- function(covariates, studies) {
  if (is.list(covariates) && "name" %in% names(covariates)) covariates <- list(covariates)
  lapply(unname(covariates), function(covariate) {
    keys <- if (is_string(covariate)) list(name = covariate) else as.list(covariate)
    if (!is_string(keys[["name"]]) || identical(keys[["type"]], "numeric")) return(covariate)
    columns <- lapply(studies, function(study) covariate_column(study[["clinical"]], keys$name))
    if (!any(vapply(columns, is.factor, NA))) return(covariate)
    if (is.null(keys[["type"]]) || identical(keys$type, "auto")) keys$type <- "categorical"
    keys$reference <- keys[["reference"]] %||% reference_level(columns)
    keys
  })
}

# The name of a covariate's column. As in the program, case and punctuation count only if they must.
column_name <- function(table, keys, name) {
  name <- as.list(keys[["columns"]])[[name]] %||% name
  loosely <- function(text) tolower(gsub("[^[:alnum:]]", "", text))
  c(intersect(name, names(table)), names(table)[loosely(names(table)) == loosely(name)], name)[1]
}

# A covariate's values in one study, after its `recode`. It is NULL if the study has none in memory.
covariate_column <- function(clinical, name) {
  table <- data_of(clinical)
  if (is.null(table) || name %in% clinical[["without"]]) return(NULL)
  column <- table[[column_name(table, clinical, name)]]
  recode <- unlist(as.list(clinical[["recode"]])[[name]])
  if (is.factor(column) && length(recode) > 0) {
    at <- match(tolower(levels(column)), tolower(names(recode)))
    labels <- ifelse(is.na(at), levels(column), recode[at])
    levels(column) <- replace(labels, labels == "NA", NA)
  }
  column
}

# The first level that anyone has, by the factor with the most levels. It is NULL if the levels are in the
# program's own order, which then also copes with a level that none of the modelled patients has.
reference_level <- function(columns) {
  declared <- lapply(columns, levels)
  present <- unlist(lapply(columns, as.character))
  levels <- intersect(declared[[which.max(lengths(declared))]], present[!is.na(present)])
  # Numbers by size, then words by their bytes in lower case: no locale has a say.
  own_order <- order(suppressWarnings(as.numeric(levels)), tolower(levels), method = "radix")
  if (is.unsorted(own_order) || !all(present %in% c(levels, NA))) levels[1]
}
