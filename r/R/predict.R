predict.integrate_result <- function(object, newdata, clinical = NULL, covariates = NULL, ...,
                                     type = c("result", "lp", "risk", "group", "survival", "imputed"),
                                     verbose = interactive()) {
  type <- if (!missing(type)) one_of(type, eval(formals()$type), "type") else if (missing(newdata)) "lp" else "result"
  options <- list(...)
  check_names(options, "the arguments after covariates")
  if (missing(newdata)) {
    if (length(c(clinical, covariates, options)) > 0 || type == "survival") {
      fail("newdata is missing; without it, predict() gives only the run's own scores or imputed values")
    }
    return(prediction_of(object, type))
  }
  prediction <- prediction_of(apply_model(object, newdata, clinical, covariates, options, verbose), type)
  if (type == "imputed") prediction[[1]] else prediction
}

apply_model <- function(object, newdata, clinical, covariates, options, verbose) {
  files <- attr(object, "files")
  files <- files[startsWith(as.character(names(files)), "model/")]
  if (length(files) == 0) fail("this result holds no model; use one from integrate_studies()")
  if (!is.null(clinical) && !is.null(covariates)) {
    fail("give clinical or covariates, not both; clinical holds the covariates too")
  }
  integrate_program()
  model <- parse_model(files[["model/model.json"]])
  study <- new_study(newdata, model)
  keys <- describe_new_study(study, model, attr(object, "formula"), clinical, covariates)
  result <- with_folder(function(folder) run_model(files, keys, as_flags(options), folder, verbose))
  with_patients(result, stats::setNames(list(study), options[["name"]] %||% "new"))
}

parse_model <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  jsonlite::parse_json(text)
}

input_assays <- function(model) {
  maps <- do.call(c, lapply(model[["assays"]], `[[`, "maps"))
  inputs <- do.call(c, lapply(maps, `[[`, "inputs"))
  setdiff(c(model[["anchor"]], vapply(inputs, `[[`, "", "assay")), "")
}

# Unpacks a study, and keeps the assays that the model reads.
new_study <- function(newdata, model) {
  inputs <- input_assays(model)
  study <- unpack_study(newdata, "newdata", function(data, label) {
    c(intersect(measures(data), inputs), intersect(c(model[["anchor"]], "mrna"), inputs), inputs)[1]
  })
  if (!any(inputs %in% assay_names(study))) fail("newdata has none of the model's input assays: ", toString(inputs))
  study[c(setdiff(assay_names(study), inputs), "holdout")] <- NULL
  study
}

# Gives a study's keys, with its table under `clinical` if its outcomes are to judge the model, or else under
# `covariates`. An object's own table is not taken for outcomes unasked.
describe_new_study <- function(study, model, formula, clinical, covariates) {
  study$clinical <- covariates %||% clinical %||% study[["clinical"]]
  has_outcomes <- is.null(covariates) && !has_own_clinical(study)
  needs_covariates <- length(c(model[["survival"]][["covariates"]], model[["survival"]][["score_column"]])) > 0
  if (has_own_clinical(study) && !needs_covariates) {
    study$sample_sheet <- study[["sample_sheet"]] %||% sheet_of(attr(study, "own_tables"), NULL, NULL)
    study$clinical <- FALSE
  }
  if (!has_outcomes && length(formula) == 3) formula <- formula[-2]
  keys <- describe_study(study, "newdata", list(formula = formula))
  role <- if (has_outcomes) "clinical" else "covariates"
  if (!is.null(data_of(keys[["clinical"]]))) keys$clinical$path$label <- role
  structure(keys, role = role)
}

run_model <- function(files, keys, flags, folder, verbose) {
  dir.create(file.path(folder, "model"))
  for (name in names(files)) writeBin(files[[name]], file.path(folder, name))
  role <- attr(keys, "role")
  keys <- stored(keys, "", "newdata", folder)
  flags <- c(flags, sprintf("--assay=%s=%s", names(keys$assays), vapply(keys$assays, `[[`, "", "path")))
  if (!is.null(keys[["clinical"]])) flags <- c(flags, sprintf("--%s=%s", role, keys$clinical$path))
  arguments <- c("predict", "model", "--out=results", "--format=arrow", flags, as_overrides(keys))
  reword <- rewording(folder, root = "newdata")
  printed <- run_program(arguments, folder, verbose, reword)
  with_summary(read_results(file.path(folder, "results")), printed, reword)
}

# list(clinical = list(unit = "days")) becomes --set=clinical.unit="days". The keys of an assay and of the
# clinical table are set one by one, which keeps those that the model or a flag gave.
as_overrides <- function(keys) {
  sections <- stats::setNames(keys$assays, paste0("assays.", names(keys$assays)))
  sections$clinical <- keys[["clinical"]]
  sections <- lapply(sections, function(section) section[names(section) != "path"])
  values <- c(unlist(sections, recursive = FALSE), keys[!names(keys) %in% c("assays", "clinical")])
  labels <- paste0("newdata$", names(values))
  sprintf("--set=%s=%s", names(values), vapply(seq_along(values), function(k) yaml_inline(values[[k]], labels[k]), ""))
}

# Takes from a result what a `type` of predict() asks for.
prediction_of <- function(result, type) {
  if (type == "result") return(result)
  if (type == "imputed") return(result[["imputed"]] %||% fail("nothing was imputed, so give another type"))
  scores <- result[["scores"]]
  if (is.null(scores)) fail("the model only imputes, so give type = \"imputed\", or run the analysis with survival")
  if (type == "survival") {
    columns <- grep("^survival_", names(scores), value = TRUE)
    if (length(columns) == 0) {
      fail("type = \"survival\" needs a baseline hazard; give baseline, the model's cohort most like your patients")
    }
    days <- sub("^survival_", "", columns)
    return(matrix(unlist(scores[columns]), nrow(scores), dimnames = list(scores$sample, days)))
  }
  values <- switch(type,
    lp = scores[["risk"]],
    risk = exp(scores[["risk"]]),
    group = factor(scores$risk_group, c("low", "middle", "high"))
  )
  stats::setNames(values, scores$sample)
}
