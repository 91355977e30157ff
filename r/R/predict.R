predict.integrate_result <- function(object, newdata, clinical = NULL, covariates = NULL, ...,
                                     verbose = interactive()) {
  files <- attr(object, "files")
  files <- files[startsWith(as.character(names(files)), "model/")]
  if (length(files) == 0) fail("this result holds no model; use one from integrate_studies()")
  if (missing(newdata)) fail("newdata is missing; the samples of the run itself are in $scores and $imputed")
  check_names(list(...), "the arguments after covariates")
  integrate_program()
  model <- jsonlite::parse_json(rawToChar(files[["model/model.json"]]))
  inputs <- input_assays(model)
  study <- unpack_study(newdata, "newdata", function(data, label) {
    c(intersect(measures(data), inputs), intersect(c(model[["anchor"]], "mrna"), inputs), inputs)[1]
  })
  if (!any(inputs %in% assay_names(study))) fail("newdata has none of the model's input assays: ", toString(inputs))
  study[setdiff(assay_names(study), inputs)] <- NULL
  study$clinical <- clinical %||% study[["clinical"]]
  run <- function(table, role) {
    study$clinical <- table
    with_folder(function(folder) run_model(files, study, role, as_flags(list(...)), folder, verbose))
  }
  if (!is.null(covariates)) {
    if (!is.null(clinical)) fail("give clinical or covariates, not both; clinical holds the covariates too")
    return(run(covariates, "covariates"))
  }
  if (!has_own_clinical(study)) return(run(study[["clinical"]], "clinical"))
  # An object's own table gives the covariates, if the model needs any, but is not taken for outcomes unasked.
  needed <- length(c(model$survival[["covariates"]], model$survival[["score_column"]])) > 0
  run(if (!needed) FALSE, "covariates")
}

input_assays <- function(model) {
  maps <- do.call(c, lapply(model[["assays"]], `[[`, "maps"))
  inputs <- do.call(c, lapply(maps, `[[`, "inputs"))
  setdiff(c(model[["anchor"]], vapply(inputs, `[[`, "", "assay")), "")
}

# `role` says what the study's clinical table is for: "clinical" or "covariates".
run_model <- function(files, study, role, flags, folder, verbose) {
  dir.create(file.path(folder, "model"))
  for (name in names(files)) writeBin(files[[name]], file.path(folder, name))
  described <- describe_study(study, "newdata", list())
  if (is.list(described$clinical$path)) described$clinical$path$label <- role
  keys <- stored(described, "", "newdata", folder)
  flags <- c(flags, sprintf("--assay=%s=%s", names(keys$assays), vapply(keys$assays, `[[`, "", "path")))
  if (!is.null(keys$clinical)) flags <- c(flags, sprintf("--%s=%s", role, keys$clinical$path))
  keys$assays <- lapply(keys$assays, `[[<-`, "path", NULL)
  keys$clinical$path <- NULL
  keys$holdout <- NULL
  arguments <- c("predict", "model", "--out=results", "--format=arrow", flags, as_overrides(keys))
  printed <- run_program(arguments, folder, verbose, rewording(folder))
  with_summary(read_results(file.path(folder, "results")), printed)
}

# list(clinical = list(unit = "days")) becomes --set=clinical.unit="days".
as_overrides <- function(value, key = NULL) {
  if (length(value) == 0) return(NULL)
  if (is.null(names(value))) {
    text <- vapply(value, yaml_scalar, "")
    if (length(text) > 1) text <- sprintf("[%s]", toString(text))
    return(sprintf("--set=%s=%s", paste(key, collapse = "."), text))
  }
  unlist(lapply(names(value), function(name) as_overrides(value[[name]], c(key, name))))
}
