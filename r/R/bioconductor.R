# Bioconductor's packages are needed only by those who pass their objects.

is_experiment <- function(x) isS4(x) && (inherits(x, "eSet") || inherits(x, "SummarizedExperiment"))

is_multi_assay <- function(x) isS4(x) && inherits(x, "MultiAssayExperiment")

as_table <- function(table) {
  if (!isS4(table)) return(as.data.frame(table))
  columns <- lapply(as.list(table), function(column) if (isS4(column)) as.vector(column) else column)
  plain <- list2DF(columns, nrow(table))
  if (!is.null(rownames(table))) rownames(plain) <- rownames(table)
  plain
}

measures <- function(experiment) {
  if (inherits(experiment, "SummarizedExperiment")) SummarizedExperiment::assayNames(experiment)
}

# `measure` chooses among an object's matrices, such as counts and TPM.
experiment_values <- function(experiment, measure, label) {
  if (inherits(experiment, "eSet")) return(Biobase::assayDataElement(experiment, measure %||% "exprs"))
  held <- measures(experiment)
  if (!is.null(measure) && !measure %in% held) {
    fail(label, " has no \"", measure, "\"; set value to one of ", toString(held))
  }
  if (is.null(measure) && length(held) > 1) {
    message(label, " holds ", toString(held), "; taking the first. Set value to take another.")
  }
  SummarizedExperiment::assay(experiment, measure %||% 1L)
}

# The table of samples or patients that comes with an object, unless it is empty.
own_clinical <- function(object) {
  table <- if (is_multi_assay(object)) {
    MultiAssayExperiment::colData(object)
  } else if (is_experiment(object)) {
    if (inherits(object, "eSet")) Biobase::pData(object) else SummarizedExperiment::colData(object)
  }
  if (length(table) > 0) table
}

# Gives the experiments with their samples named for their patients, which pairs them.
unpack_multi_assay <- function(object, label) {
  map <- as_table(MultiAssayExperiment::sampleMap(object))
  experiments <- as.list(MultiAssayExperiment::experiments(object))
  Map(function(experiment, name) {
    own <- map[map$assay == name, ]
    patients <- own$primary[match(colnames(experiment), own$colname)]
    # A TCGA barcode also tells tumour from normal tissue, which the program needs to know.
    if (!all(startsWith(patients, "TCGA-") & startsWith(colnames(experiment), patients))) {
      if (anyDuplicated(patients)) {
        fail(label, "[[\"", name, "\"]] has several samples of patient ", patients[anyDuplicated(patients)],
             "; keep one, or use MultiAssayExperiment::mergeReplicates()")
      }
      colnames(experiment) <- patients
    }
    experiment
  }, experiments, names(experiments))
}

as_multi_assay <- function(assays, samples) {
  if (!requireNamespace("MultiAssayExperiment", quietly = TRUE)) {
    fail("this needs the package MultiAssayExperiment; install it with BiocManager::install(\"MultiAssayExperiment\")")
  }
  MultiAssayExperiment::MultiAssayExperiment(assays, samples)
}
