# Finding the program and running it.

# What has been learnt of each program in this session.
known_programs <- new.env()

how_to_get_one <- paste(
  "Give install_program() a release archive of integrate. Or run `go install ./cmd/integrate` in its checkout,",
  "and put the program on the PATH or set options(integrateomics.program = \"/path/to/integrate\")."
)

integrate_program <- function(required = TRUE) {
  installed <- installed_program()
  asked <- getOption("integrateomics.program", if (file.exists(installed)) installed else "integrate")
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

# Older programs have no version number, so this asks for a key that came with all else that the package needs.
is_recent <- function(path) "split_by" %in% names(config_keys(path))

# All the keys that a program's config takes, each with the words that it may be set to, if it has such a list.
# There are none if the program does not run.
config_keys <- function(path = integrate_program()) {
  build <- paste(path, file.size(path), as.numeric(file.mtime(path)))
  if (is.null(known_programs[[build]])) {
    known_programs[[build]] <- tryCatch({
      schema <- keeping_random_stream(processx::run(path, "schema", timeout = 60))$stdout
      keys_in(jsonlite::parse_json(schema))
    }, error = function(error) NULL)
  }
  known_programs[[build]]
}

keys_in <- function(schema) {
  if (!is.list(schema)) return(NULL)
  own <- lapply(schema[["properties"]], function(key) as.character(unlist(key[["enum"]])))
  c(own, do.call(c, lapply(unname(schema), keys_in)))
}

# processx draws random letters to name each process, which would change all that the user draws next.
keeping_random_stream <- function(code) {
  seed <- globalenv()[[".Random.seed"]]
  on.exit({
    if (!is.null(seed)) {
      assign(".Random.seed", seed, envir = globalenv())
    } else if (exists(".Random.seed", envir = globalenv(), inherits = FALSE)) {
      rm(".Random.seed", envir = globalenv())
    }
  })
  code
}

# Runs the program in a folder and returns what it printed. `reword` puts its messages in R's terms.
run_program <- function(arguments, folder, verbose, reword = identity) {
  printed <- tempfile()
  program <- integrate_program()
  suspendInterrupts({
    process <- keeping_random_stream(processx::process$new(
      program, enc2utf8(arguments),
      wd = folder, stdout = printed, stderr = "|", encoding = "UTF-8"
    ))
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
  # A piece of advice may be wrapped over two lines.
  strsplit(reword(paste(readLines(printed, encoding = "UTF-8"), collapse = "\n")), "\n", fixed = TRUE)[[1]]
}

tell <- function(said, status, reword) {
  marked <- function(mark) with_example(reword(substring(said[startsWith(said, mark)], nchar(mark) + 1)))
  for (text in marked("warning: ")) warn(text)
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
    value <- in_days(value)
    paste(if (is.numeric(value)) format_numbers(value) else value, collapse = ",")
  }, "")
  sprintf("--%s=%s", chartr("_", "-", names(values)), text)
}
