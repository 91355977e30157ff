# A study in any of its forms becomes the config's keys for a study.

# The elements of a study that may hold a table or a list, and yet are no assay.
study_keys <- c("clinical", "holdout", "sample_sheet", "where")

# Splits x, or list(data = x, KEY = VALUE, ...), into its data and its keys, which override the shared ones.
with_keys <- function(x, shared, label) {
  if (!is_plain_list(x)) x <- if (is.character(x) && is.null(dim(x))) list(path = x) else list(data = x)
  check_names(x, label)
  keys <- x[names(x) != "data"]
  list(data = x[["data"]], keys = c(keys, shared[setdiff(names(shared), names(keys))]))
}

# Gives a study as a plain list of assays and keys. `lone` names the assay of an object that has only one.
# The tables that came with its objects, and the patients of a MultiAssayExperiment, are kept as attributes.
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
    fail(label, " is of class ", class(data)[1], "; give a matrix, a list of matrices named by assay, ",
         "a DGEList, an ExpressionSet, a SummarizedExperiment or a MultiAssayExperiment")
  }
  for (name in intersect(names(unpacked), names(study))) {
    if (is_plain_list(study[[name]]) && !is_assay(study[[name]])) study[[name]]$data <- unpacked[[name]]
  }
  study <- c(unpacked[setdiff(names(unpacked), names(study))], study)
  objects <- lapply(study, function(assay) if (is_plain_list(assay)) assay[["data"]] else assay)
  if (is_multi_assay(data)) objects <- c(list(data), objects)
  own_tables <- unname(Filter(length, lapply(objects, own_table)))
  structure(study, own_tables = own_tables, patients = attr(unpacked, "patients"))
}

assay_names <- function(study) setdiff(names(Filter(is_assay, study)), study_keys)

# Whether a study's only clinical table is one that came with an object, and so need not hold outcomes.
has_own_clinical <- function(study) is.null(study[["clinical"]]) && length(attr(study, "own_tables")) > 0

# `shared` holds the keys for every study's `assays` and `clinical`, and the model's `formula`.
describe_study <- function(study, label, shared) {
  labels <- stats::setNames(labels_in(label, study), names(study))
  assays <- assay_names(study)
  if (length(assays) == 0) fail(label, " has no assay; give a matrix, as in list(mrna = x)")
  described <- study[setdiff(names(study), c(assays, "clinical", "endpoint", "sample_sheet", "holdout"))]
  described$assays <- Map(describe_assay, study[assays], labels[assays], lapply(assays, function(x) shared$assays[[x]]))
  described <- c(described, describe_tables(study, unlist(lapply(described$assays, sample_ids)), label, shared))
  described$holdout <- describe_holdout(study[["holdout"]], paste0(label, "$holdout"))
  described
}

describe_holdout <- function(holdout, label) {
  if (is.null(holdout) || identical(holdout, "all")) return(holdout)
  if (is.numeric(holdout) && length(holdout) == 1) return(list(fraction = holdout))
  if (inherits(holdout, c("character", "factor"))) holdout <- list(samples = holdout)
  if (!is_plain_list(holdout)) fail(label, ": give the samples' ids as text, a fraction, or \"all\"")
  if (!is.null(holdout[["samples"]])) holdout$samples <- ids_as_file(holdout$samples, label)
  holdout
}
