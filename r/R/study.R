# A study in any of its forms becomes the config's keys for a study.

is_table <- function(x) is.data.frame(x) || isS4(x) && inherits(x, "DataFrame")

is_plain_list <- function(x) is.list(x) && !is.object(x)

is_assay <- function(x) {
  if (is_plain_list(x)) return(any(c("data", "path") %in% names(x)))
  length(dim(x)) == 2 || is_experiment(x)
}

# Splits x, or list(data = x, KEY = VALUE, ...), into its data and its keys, which override the shared ones.
with_keys <- function(x, shared, label) {
  if (!is_plain_list(x)) x <- if (is.character(x) && is.null(dim(x))) list(path = x) else list(data = x)
  check_names(x, label)
  keys <- x[names(x) != "data"]
  list(data = x[["data"]], keys = c(keys, shared[setdiff(names(shared), names(keys))]))
}

# Gives a study as a plain list of assays and keys. `lone` names the assay of an object that has only one.
unpack_study <- function(study, label, lone) {
  if (!is_plain_list(study)) study <- list(data = study)
  check_names(study, label)
  data <- study[["data"]]
  study <- Filter(Negate(is.null), study[names(study) != "data"])
  unpacked <- if (is.null(data)) {
    list()
  } else if (is_multi_assay(data)) {
    unpack_multi_assay(data, label)
  } else if (is_assay(data)) {
    stats::setNames(list(data), lone(data, label))
  } else {
    fail(label, " is of class ", class(data)[1], "; give a list of matrices named by assay, ",
         "an ExpressionSet, a SummarizedExperiment or a MultiAssayExperiment")
  }
  for (name in intersect(names(unpacked), names(study))) {
    if (is_plain_list(study[[name]]) && !is_assay(study[[name]])) study[[name]]$data <- unpacked[[name]]
  }
  study <- c(unpacked[setdiff(names(unpacked), names(study))], study)
  objects <- c(list(data), lapply(study, function(assay) if (is_plain_list(assay)) assay[["data"]] else assay))
  structure(study, own_clinical = Find(Negate(is.null), lapply(objects, own_clinical)))
}

assay_names <- function(study) setdiff(names(Filter(is_assay, study)), c("clinical", "holdout", "sample_sheet"))

# Whether a study's only clinical table is one that came with an object, and so need not hold outcomes.
has_own_clinical <- function(study) is.null(study[["clinical"]]) && !is.null(attr(study, "own_clinical"))

# `shared` holds the keys for every study's `assays` and `clinical`.
describe_study <- function(study, label, shared) {
  labels <- stats::setNames(labels_in(label, study), names(study))
  assays <- assay_names(study)
  if (length(assays) == 0) fail(label, " has no assay; give a matrix, as in list(mrna = x)")
  described <- study[setdiff(names(study), c(assays, "clinical", "holdout"))]
  described$assays <- Map(describe_assay, study[assays], labels[assays], lapply(assays, function(x) shared$assays[[x]]))
  if (!isFALSE(study[["clinical"]])) {
    own <- attr(study, "own_clinical")
    given <- study[["clinical"]] %||% list()
    samples <- unlist(lapply(described$assays, function(assay) if (is.list(assay$path)) colnames(assay$path$data)))
    described$clinical <- describe_clinical(given, own, samples, paste0(label, "$clinical"), shared$clinical)
  }
  described$holdout <- describe_holdout(study[["holdout"]], paste0(label, "$holdout"))
  described
}

describe_assay <- function(assay, label, shared) {
  assay <- with_keys(assay, shared, label)
  values <- assay$data
  keys <- assay$keys
  if (is.null(values)) return(keys)
  if (is_experiment(values)) {
    values <- experiment_values(values, keys[["value"]], label)
    keys$value <- NULL
  }
  if (is_table(values)) values <- as.matrix(as.data.frame(values, optional = TRUE))
  check_matrix(values, label)
  keys$samples <- keys[["samples"]] %||% "columns"
  c(list(path = as_file(values, write_arrow, label)), keys)
}

check_matrix <- function(values, label) {
  if (length(dim(values)) != 2 || any(dim(values) == 0)) fail(label, " is empty or is no matrix; give one with values")
  if (!is.numeric(as.matrix(values[1, 1, drop = FALSE]))) {
    fail(label, " is not numeric; give numbers only, with the features' ids as row names")
  }
  if (is.null(rownames(values))) fail(label, " lacks row names; name each feature")
  if (is.null(colnames(values)) || any(colnames(values) %in% c(NA, ""))) {
    fail(label, " lacks column names; name each sample")
  }
}

describe_holdout <- function(holdout, label) {
  if (is.null(holdout) || identical(holdout, "all")) return(holdout)
  if (is.numeric(holdout) && length(holdout) == 1) return(list(fraction = holdout))
  if (inherits(holdout, c("character", "factor"))) holdout <- list(samples = holdout)
  if (!is_plain_list(holdout)) fail(label, ": give the samples' ids as text, a fraction, or \"all\"")
  if (!is.null(holdout[["samples"]])) holdout$samples <- ids_as_file(holdout$samples, label)
  holdout
}
