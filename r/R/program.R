`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value # nolint: object_name_linter.

fail <- function(...) stop(errorCondition(paste0(...), class = "integrate_error"))

how_to_get_one <- paste(
  "Unpack a release archive of integrate, or run `go install ./cmd/integrate` in its checkout.",
  "Then put the program on the PATH, or set options(integrateomics.program = \"/path/to/integrate\")."
)

integrate_program <- function(required = TRUE) {
  asked <- getOption("integrateomics.program", "integrate")
  path <- unname(Sys.which(path.expand(asked)))
  problem <- if (!nzchar(path) || dir.exists(path)) {
    sprintf("The program \"%s\" was not found.", asked)
  } else if (!is_recent(path)) {
    sprintf("%s is too old for this package, or is another program.", path)
  }
  if (is.null(problem)) return(normalizePath(path))
  if (required) fail(problem, "\n", how_to_get_one)
  NULL
}

# A build from a checkout has no version number, so this asks for the newest key that the package sets.
is_recent <- function(path) {
  tryCatch(
    "outputs" %in% names(jsonlite::parse_json(processx::run(path, "schema", timeout = 60)$stdout)$properties),
    error = function(e) FALSE
  )
}

# Runs the program in a folder and returns what it printed. `reword` puts its messages in R's terms.
run_program <- function(arguments, folder, verbose, reword = identity) {
  printed <- tempfile()
  program <- integrate_program()
  suspendInterrupts({
    process <- processx::process$new(
      program, enc2utf8(arguments),
      wd = folder, stdout = printed, stderr = "|", encoding = "UTF-8"
    )
    on.exit({
      # After an interrupt, the program gets a moment to tidy its output folder.
      if (process$is_alive() && process$interrupt()) process$wait(2000)
      process$kill()
      unlink(printed)
    })
  })
  said <- character()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    lines <- process$read_error_lines()
    if (verbose) for (line in lines[!grepl("^(warning|integrate): ", lines)]) message(reword(line))
    said <- c(said, lines)
  }
  process$wait()
  tell(said, process$get_exit_status(), reword)
  reword(readLines(printed, encoding = "UTF-8"))
}

tell <- function(said, status, reword) {
  marked <- function(mark) reword(substring(said[startsWith(said, mark)], nchar(mark) + 1))
  for (text in marked("warning: ")) warning(warningCondition(text, class = "integrate_warning"))
  if (status == 0) return()
  errors <- marked("integrate: ")
  if (length(errors) == 0) errors <- c(sprintf("the program stopped with status %d", status), utils::head(said, 30))
  fail(paste(errors, collapse = "\n"))
}

# Gives work a new folder, and removes it afterwards.
with_folder <- function(work) {
  folder <- tempfile("integrate-")
  dir.create(folder, mode = "0700")
  on.exit(unlink(folder, recursive = TRUE))
  work(normalizePath(folder, "/"))
}

# list(centre_as = "A", times = c(1, 2)) becomes --centre-as=A --times=1,2.
as_flags <- function(values) {
  values <- Filter(Negate(is.null), values)
  text <- vapply(values, function(value) {
    paste(if (is.numeric(value)) format_numbers(value) else value, collapse = ",")
  }, "")
  sprintf("--%s=%s", chartr("_", "-", names(values)), text)
}

absolute <- function(path) {
  path <- path.expand(path)
  ifelse(grepl("^([/\\\\]|[A-Za-z]:)", path), path, file.path(getwd(), path))
}

check_names <- function(values, label) {
  given <- names(values)
  if (length(values) > 0 && (is.null(given) || anyNA(given) || !all(nzchar(given)))) {
    fail(label, ": give every element a name")
  }
  if (anyDuplicated(given)) fail(label, ": \"", given[anyDuplicated(given)], "\" is there twice; keep one")
}
