# A result holds all that it needs, and no path, so that it can be saved and moved.

stem <- function(paths) sub("[.][^.]*$", "", basename(paths))

read_bytes <- function(path) readBin(path, raw(), file.size(path))

read_results <- function(folder) {
  manifest <- file.path(folder, ".integrate-manifest")
  if (!file.exists(manifest)) fail(folder, " holds no whole results; give the output folder of a run that finished")
  files <- sub("^[.]/", "", grep("^[.]/", readLines(manifest, encoding = "UTF-8"), value = TRUE))
  read <- function(files, how) stats::setNames(lapply(file.path(folder, files), how), stem(files))
  below <- function(place, ending = "") files[dirname(files) == place & endsWith(files, ending)]

  result <- read(below(".", ".tsv"), read_table)
  for (place in unique(dirname(files[startsWith(files, "compare/")]))) {
    result$compare[[basename(place)]] <- read(below(place, ".tsv"), read_table)
  }
  names <- unique(unlist(lapply(result, function(table) c(table[["cohort"]], table[["assay"]], table[["source"]]))))
  result$imputed <- by_cohort(read(below("imputed"), read_matrix), names)
  if ("integrated/samples.tsv" %in% files) {
    samples <- read_table(file.path(folder, "integrated", "samples.tsv"))
    rownames(samples) <- samples$sample
    assays <- read(setdiff(below("integrated"), "integrated/samples.tsv"), read_matrix)
    names(assays) <- true_names(names(assays), c(names, names(samples)))
    result$integrated <- list(assays = assays, samples = samples)
  }
  if ("summary.json" %in% files) {
    result$summary <- jsonlite::read_json(file.path(folder, "summary.json"), simplifyVector = TRUE)
  }
  kept <- c(below("model"), intersect("report.html", files))
  structure(result, class = "integrate_result", files = stats::setNames(read(kept, read_bytes), kept))
}

# The program simplifies a name that cannot be a file's, and ends it with a hash of the name.
true_names <- function(stems, names) {
  hashes <- vapply(enc2utf8(as.character(names)), digest::digest, "", algo = "sha256", serialize = FALSE)
  found <- match(sub(".*-", "", stems), substr(hashes, 1, 8))
  ifelse(is.na(found), stems, names[found])
}

# Arranges matrices named COHORT.ASSAY by cohort and then by assay. Either name may hold dots.
by_cohort <- function(matrices, names) {
  arranged <- NULL
  for (file in names(matrices)) {
    dots <- rev(gregexpr(".", file, fixed = TRUE)[[1]])
    cohorts <- true_names(substring(file, 1, dots - 1), names)
    assays <- true_names(substring(file, dots + 1), names)
    best <- which.max((cohorts %in% names) + (assays %in% names))
    arranged[[cohorts[best]]] <- c(arranged[[cohorts[best]]], stats::setNames(matrices[file], assays[best]))
  }
  arranged
}

# Keeps what the program printed, but for where the files are, and puts the summary's sentences in R's terms.
with_summary <- function(result, printed, reword) {
  for (part in intersect(c("answer", "warnings", "cautions"), names(Filter(is.character, result[["summary"]])))) {
    result$summary[[part]] <- reword(result$summary[[part]])
  }
  printed <- printed[!startsWith(printed, "Results are in ")]
  structure(result, printed = printed[seq_len(max(0, which(nzchar(printed))))])
}

print.integrate_result <- function(x, ...) {
  answer <- x[["summary"]]$answer
  writeLines(if (length(answer) > 0) strwrap(answer, exdent = 2) else as.character(attr(x, "printed")))
  warnings <- x[["summary"]]$warnings
  if (length(warnings) > 0) writeLines(c("", strwrap(paste("Warning:", warnings), exdent = 2)))
  writeLines(c("", strwrap(paste("Holds:", toString(names(x))), exdent = 2)))
  invisible(x)
}

summary.integrate_result <- function(object, ...) {
  if (is.null(attr(object, "printed"))) print(object) else writeLines(attr(object, "printed"))
  invisible(object)
}

check_result <- function(result) {
  if (!inherits(result, "integrate_result")) fail("result: give what integrate_studies() or read_results() returned")
}

integrated_data <- function(result, as = c("matrices", "MultiAssayExperiment")) {
  check_result(result)
  data <- result[["integrated"]]
  if (is.null(data)) fail("this result has no integrated data; run the analysis with \"integrated\" among its outputs")
  if (match.arg(as) == "matrices") data$assays else as_multi_assay(data$assays, data$samples)
}

open_report <- function(result, file = tempfile("report-", fileext = ".html"), browse = interactive()) {
  check_result(result)
  page <- attr(result, "files")[["report.html"]]
  if (is.null(page)) fail("this result has no report; those of integrate_studies() have one")
  writeBin(page, file)
  if (browse) utils::browseURL(normalizePath(file))
  invisible(file)
}
