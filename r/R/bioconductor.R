# Bioconductor's packages are needed only by those who pass their objects.

# edgeR's and limma's objects are lists. These are their elements of values and of samples.
list_experiments <- list(DGEList = c("counts", "samples"), EList = c("E", "targets"))

# Of this many rows of counts, a filter keeps at least one.
most_rows_filtered <- 20

list_elements <- function(x) list_experiments[[class(x)[1]]]

is_experiment <- function(x) {
  !is.null(list_elements(x)) || isS4(x) && (inherits(x, "eSet") || inherits(x, "SummarizedExperiment"))
}

is_multi_assay <- function(x) isS4(x) && inherits(x, "MultiAssayExperiment")

measures <- function(experiment) {
  if (inherits(experiment, "SummarizedExperiment")) SummarizedExperiment::assayNames(experiment)
}

# `measure` chooses among an object's matrices, such as counts and TPM.
experiment_values <- function(experiment, measure, label) {
  elements <- list_elements(experiment)
  if (!is.null(elements)) return(list_values(unclass(experiment), measure %||% elements[1]))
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

# edgeR numbers the rows of counts that have no names. Their ids are then in the table of genes.
list_values <- function(elements, name) {
  values <- elements[[name]]
  numbers <- suppressWarnings(as.numeric(rownames(values)))
  # Filtering leaves gaps in the numbering, but far fewer than Entrez's ids have.
  is_numbered <- isTRUE(max(0, numbers) <= most_rows_filtered * nrow(values))
  if (is_numbered && length(elements[["genes"]]) > 0) rownames(values) <- as_text(elements$genes[[1]])
  values
}

note_unused_factors <- function(experiment, label) {
  if (class(experiment)[1] == "DGEList" && any(unclass(experiment)$samples$norm.factors != 1)) {
    message(label, ": its norm.factors are not used. For TMM, give it as list(data = ..., normalise = \"tmm\").")
  }
}

# The table of samples or patients that comes with an object, or NULL.
own_table <- function(object) {
  if (is_multi_assay(object)) {
    table <- MultiAssayExperiment::colData(object)
    return(with_sample_names(as_table(table), rownames(table)))
  }
  if (!is_experiment(object)) return(NULL)
  if (!is.null(list_elements(object))) {
    table <- unclass(object)[[list_elements(object)[2]]]
    samples <- colnames(unclass(object)[[list_elements(object)[1]]])
  } else {
    table <- if (inherits(object, "eSet")) Biobase::pData(object) else SummarizedExperiment::colData(object)
    samples <- rownames(table)
  }
  if (is_table(table) && nrow(table) == length(samples)) with_sample_names(as_table(table), samples)
}

# Gives the experiments with their samples named for their patients, which pairs them.
# The attribute `patients` has the patient of each sample, by the name that it then has.
unpack_multi_assay <- function(object, label) {
  map <- as_table(MultiAssayExperiment::sampleMap(object))
  experiments <- as.list(MultiAssayExperiment::experiments(object))
  all_patients <- character()
  for (name in names(experiments)) {
    own <- map[map$assay == name, ]
    samples <- colnames(experiments[[name]])
    patients <- own$primary[match(samples, own$colname)]
    # A TCGA barcode also tells tumour from normal tissue, which the program needs to know.
    if (!all(startsWith(patients, "TCGA-") & startsWith(samples, patients))) {
      if (anyDuplicated(patients)) {
        fail(label, "[[\"", name, "\"]] has several samples of patient ", patients[anyDuplicated(patients)],
             "; keep one, or use MultiAssayExperiment::mergeReplicates()")
      }
      samples <- patients
      colnames(experiments[[name]]) <- samples
    }
    all_patients <- c(all_patients, stats::setNames(patients, samples))
  }
  structure(experiments, patients = all_patients)
}

# Gives each integrated sample the patient that the user's MultiAssayExperiment has for it.
with_patients <- function(result, studies) {
  samples <- result[["integrated"]]$samples
  studies <- Filter(function(study) !is.null(attr(study, "patients")), studies)
  if (is.null(samples) || length(studies) == 0) return(result)
  patients <- samples[["patient"]] %||% samples$id
  for (name in names(studies)) {
    known <- attr(studies[[name]], "patients")
    is_part <- !is.null(studies[[name]][["split_by"]]) & startsWith(samples$study, paste0(name, "-"))
    rows <- which((samples$study == name | is_part) & samples$id %in% names(known))
    patients[rows] <- known[samples$id[rows]]
  }
  result$integrated$samples$patient <- patients
  result
}

# The patients are the primary ids, so that the object joins others of the same patients.
as_multi_assay <- function(assays, samples) {
  if (!requireNamespace("MultiAssayExperiment", quietly = TRUE)) {
    fail("this needs the package MultiAssayExperiment; install it with BiocManager::install(\"MultiAssayExperiment\")")
  }
  patients <- samples[["patient"]] %||% samples$id
  reused <- patients %in% patients[duplicated(patients)]
  patients[reused] <- paste0(samples$study, ":", patients)[reused]
  rownames(samples) <- make.unique(patients)
  map <- data.frame(
    assay = factor(rep(names(assays), each = nrow(samples)), names(assays)),
    primary = rownames(samples), colname = samples$sample
  )
  MultiAssayExperiment::MultiAssayExperiment(assays, samples, map)
}
