integrate_studies <- function(studies, impute = list(), survival = NULL, ..., assays = list(), clinical = list(),
                              output = NULL, threads = NULL, cache = FALSE, verbose = interactive()) {
  if (!is_plain_list(studies) || length(studies) == 0) {
    fail("studies: give a named list of studies, as in list(A = list(mrna = x, mirna = y), B = list(mrna = z))")
  }
  check_names(studies, "studies")
  check_names(list(...), "the arguments after survival")
  integrate_program() # before the data are written
  model <- split_formula(survival)
  settings <- list(..., impute = impute, survival = model$survival)
  defaults <- list(output_format = "arrow", outputs = c("imputed", "integrated"))
  settings <- c(settings, defaults[setdiff(names(defaults), names(settings))])
  labels <- labels_in("studies", studies)
  studies <- Map(unpack_study, studies, labels, list(lone_assay(studies, settings[["anchor"]])))
  check_shared(assays, clinical, studies)
  flags <- as_flags(list(threads = threads, "no-cache" = !cache))
  shared <- list(assays = assays, clinical = clinical, formula = model$formula)
  result <- without_unreadable_tables(studies, labels, !is.null(survival) || length(clinical) > 0, function(studies) {
    described <- Map(describe_study, studies, labels, list(shared))
    with_folder(function(folder) run_config(described, settings, flags, output, folder, verbose))
  })
  structure(with_patients(result, studies), formula = model$formula)
}

# An object's own table is passed on unasked, so one that cannot be read costs a warning and not the run.
without_unreadable_tables <- function(studies, labels, needs_clinical, run) {
  tryCatch(run(studies), integrate_error = function(error) {
    faults <- strsplit(conditionMessage(error), "\n", fixed = TRUE)[[1]]
    left_out <- character()
    for (k in seq_along(studies)) {
      for (table in optional_tables(studies[[k]], needs_clinical)) {
        fault <- faults[startsWith(faults, paste0(labels[k], "$", table))]
        if (length(fault) > 0) studies[[k]][[table]] <- FALSE
        left_out <- c(left_out, fault)
      }
    }
    if (length(left_out) == 0) stop(error)
    for (fault in left_out) {
      warn("a table of samples is left out, so it sets no normal tissue or repeated patient aside: ", fault)
    }
    without_unreadable_tables(studies, labels, needs_clinical, run)
  })
}

optional_tables <- function(study, needs_clinical) {
  if (length(attr(study, "own_tables")) == 0 || length(named_columns(study)) > 0) return(NULL)
  setdiff(c("sample_sheet", if (!needs_clinical) "clinical"), names(study))
}

check_shared <- function(assays, clinical, studies) {
  if (!is_plain_list(assays) || !is_plain_list(clinical) || !all(vapply(assays, is_plain_list, NA))) {
    fail("assays and clinical hold keys for every study, as in assays = list(mrna = list(log = \"none\")) ",
         "and clinical = list(unit = \"months\"); put the data in studies")
  }
  check_names(assays, "assays")
  check_names(clinical, "clinical")
  for (name in setdiff(names(assays), unlist(lapply(studies, assay_names)))) {
    fail("assays$", name, ": no study has this assay; check its name")
  }
}

# Makes the function that says which assay a study is that came as one matrix or experiment.
lone_assay <- function(studies, anchor) {
  named <- lapply(studies, function(study) {
    data <- if (is_plain_list(study)) study[["data"]] else study
    if (is_multi_assay(data)) names(data) else if (is.null(data)) assay_names(study)
  })
  named <- Filter(length, named)
  common <- Reduce(intersect, named)
  function(data, label) {
    candidates <- c(
      intersect(measures(data), unlist(named)), anchor, if (length(common) == 1) common,
      intersect("mrna", unlist(named) %||% "mrna")
    )
    if (length(candidates) == 0) {
      fail(label, ": which assay is this? Name it, as in list(", named[[1]][1], " = x), or set anchor")
    }
    candidates[1]
  }
}

run_config <- function(studies, settings, flags, output, folder, verbose) {
  if (is_plain_list(settings[["survival"]]) && length(settings$survival[["covariates"]]) > 0) {
    settings$survival$covariates <- with_factors(settings$survival$covariates, studies)
  }
  labels <- labels_in("studies", studies)
  entries <- Map(function(study, name, label) {
    c(list(name = name), stored(study, "", label, folder))
  }, studies, names(studies), labels)
  config <- c(stored(settings, "", "", folder), list(studies = structure(unname(entries), labels = labels)))
  lines <- yaml_lines(config, "")
  write_text(lines, file.path(folder, "arguments"))
  results <- if (is.null(output)) file.path(folder, "results") else absolute(output)
  reword <- rewording(folder, names(lines))
  printed <- run_program(c("run", "arguments", "--out", results, flags), folder, verbose, reword)
  with_summary(read_results(results), printed, reword)
}

demo_studies <- function(seed = 1) {
  with_folder(function(folder) {
    run_program(c("demo", as_flags(list(out = ".", seed = seed)), "--no-run"), folder, FALSE)
    names <- dirname(list.files(folder, "^clinical[.]tsv$", recursive = TRUE))
    lapply(stats::setNames(file.path(folder, names), names), function(place) {
      files <- list.files(place, full.names = TRUE)
      parts <- lapply(files, function(file) {
        switch(basename(file), clinical.tsv = read_table(file), holdout.txt = readLines(file), read_matrix(file))
      })
      stats::setNames(parts, stem(files))
    })
  })
}
