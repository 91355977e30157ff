# The program speaks of files, YAML and flags. These rules put its messages in terms of R's objects and arguments.

# A value in the program's advice: brackets with all that they hold, quoted text, or a word.
yaml_value <- "(?<value>(?<nest>[{[](?:[^][{}]|(?&nest))*[]}])|\"[^\"]*\"|[\\w+-]+(?:[.][\\w+-]+)*|[.]{3})"

# Words that stand for what the user is to fill in.
placeholders <- c("ASSAY", "COHORT", "COLUMN", "FILE", "N", "NAME", "VALUE", "...")

# Makes a function that rewords the program's messages. `lines` names the source of each line of the config.
# `root` is the argument to which a key of a study belongs, if the message does not say.
rewording <- function(folder, lines = character(), root = NULL) {
  keys <- config_keys()
  function(text) {
    text <- places_as_objects(without_folder(text, folder), lines)
    text <- keys_as_arguments(flags_as_arguments(text, root), keys, root)
    files_as_tables(text)
  }
}

# On Windows the program writes either kind of slash, whatever R's own habit is.
without_folder <- function(text, folder) {
  spellings <- c(folder, chartr("/", "\\", folder))
  for (prefix in outer(spellings, c("/", "\\"), paste0)) text <- gsub(prefix, "", text, fixed = TRUE)
  text
}

# Replaces each match by what `rewrite` makes of its named groups and of the `whole` match.
rewrite_matches <- function(text, pattern, rewrite) {
  found <- gregexpr(pattern, text, perl = TRUE)
  regmatches(text, found) <- Map(function(line, at, matches) {
    starts <- attr(at, "capture.start")
    ends <- starts + attr(at, "capture.length") - 1
    vapply(seq_along(matches), function(k) {
      groups <- stats::setNames(as.list(substring(line, starts[k, ], ends[k, ])), colnames(starts))
      rewrite(c(groups, whole = matches[k]))
    }, "")
  }, text, found, regmatches(text, found))
  text
}

# A line of the config becomes the argument that it came from, and a line of a table its row.
places_as_objects <- function(text, lines) {
  text <- rewrite_matches(text, "arguments:(?<line>[0-9]+)", function(found) lines[as.integer(found$line)])
  tables <- "clinical|covariates|map|aliases|weights|follow_up|sample_sheet|signatures[$](?:`[^`]*`|[\\w.]+)"
  text <- rewrite_matches(text, sprintf("(?<table>%s):(?<line>[0-9]+)", tables), function(found) {
    row <- as.integer(found$line) - 1 # the first line is the header
    paste0(found$table, if (row > 0) sprintf("[%d, ]", row))
  })
  gsub("[$]assays[$]", "$", sub("^arguments: ", "", text))
}

# {stage: [3, IV]} becomes list(stage = c(3, "IV")).
value_in_r <- function(value) {
  token <- "(?<word>\"[^\"]*\"|[^][{},:\\s\"](?:[^][{},:\"]*[^][{},:\\s\"])?)(?<colon>:)?|(?<bracket>[][{}])"
  brackets <- c("{" = "list(", "[" = if (grepl("\\[\\s*[{]", value)) "list(" else "c(", "}" = ")", "]" = ")")
  rewrite_matches(value, token, function(found) {
    if (nzchar(found$bracket)) return(brackets[[found$bracket]])
    if (nzchar(found$colon)) return(paste(as_names(gsub("\"", "", found$word)), "="))
    if (found$word %in% c("true", "false")) return(toupper(found$word))
    is_literal <- found$word %in% placeholders || grepl("^(\".*\"|-?[0-9.]+)$", found$word)
    if (is_literal) found$word else quoted(found$word)
  })
}

# The path impute.method and the value auto become impute = list(method = "auto").
# A study's assay or table takes its keys beside its data.
setting_in_r <- function(path, value, root) {
  place <- place_in_r(strsplit(path, ".", fixed = TRUE)[[1]], root)
  root <- place$root
  parts <- place$parts
  has_data <- parts[1] %in% c("assays", "clinical", "sample_sheet") && length(parts) > 1
  if (has_data && parts[1] == "assays") parts <- parts[-1]
  parts <- as_names(parts)
  if (!nzchar(value)) return(paste(c(root, parts), collapse = "$"))
  setting <- paste(parts[length(parts)], "=", value_in_r(value))
  for (k in rev(seq_along(parts))[-1]) {
    setting <- sprintf("%s = list(%s%s)", parts[k], if (k == 1 && has_data) "data = ..., " else "", setting)
  }
  paste(c(root, setting), collapse = "$")
}

# Splits the parts of a path into the study that it is about, if any, and the keys below that.
place_in_r <- function(parts, root) {
  sections <- c("assays", study_keys)
  if (parts[1] != "studies" || length(parts) < 3) return(list(root = if (parts[1] %in% sections) root, parts = parts))
  # A study's name may hold dots, so it runs up to the first of its sections.
  section <- c(which(parts[-(1:2)] %in% sections) + 2, length(parts))[1]
  name <- paste(parts[2:(section - 1)], collapse = ".")
  list(root = paste0("studies$", as_names(name)), parts = parts[section:length(parts)])
}

flags_as_arguments <- function(text, root) {
  text <- sub("^flag provided but not defined: -(\\S+);", "there is no argument \\1;", text)
  text <- gsub("integrate\\s+predict\\s+--help", "?predict.integrate_result", text, perl = TRUE)
  text <- gsub("integrate\\s+predict\\s+(?=--)", "predict() and ", text, perl = TRUE)
  text <- gsub("integrate\\s+predict\\b", "predict()", text, perl = TRUE)
  # The program offers a line of the config and a flag, which in R are one thing.
  text <- gsub("(?<=\\w|\"),\\s+or\\s+add\\s+--set\\s+\\S*[^\\s.]", "", text, perl = TRUE)
  text <- gsub(" [(](give the key with --set|in a config [^)]*)[)]", "", text)
  setting <- sprintf("--set\\s+(?<mark>'?)(?<path>[\\w.+-]*\\w)(?:=%s)?\\k<mark>", yaml_value)
  text <- rewrite_matches(text, setting, function(found) setting_in_r(found$path, found$value, root))
  # Several keys of one object go in one list.
  same_object <- "(\\S+ = list[(]data = [.]{3}, )([^()]*)[)]\\s+\\1"
  while (any(grepl(same_object, text, perl = TRUE))) text <- gsub(same_object, "\\1\\2, ", text, perl = TRUE)
  text <- gsub("--assay\\s+([^\\s=:]+)(?:=FILE)?", "newdata$\\1", text, perl = TRUE)
  text <- gsub("--out\\b", "output", gsub("--no-cache", "cache = FALSE", text, fixed = TRUE))
  flag <- "(?<![\\w-])--(?<name>[a-z][a-z-]+)(?:\\s+(?<value>[A-Z][\\w-]*|[0-9][\\w.,]*\\w|[0-9]))?"
  rewrite_matches(text, flag, function(found) {
    name <- chartr("-", "_", found$name)
    if (found$value == "FILE") return(paste("the argument", name))
    if (!nzchar(found$value)) return(name)
    values <- strsplit(found$value, ",", fixed = TRUE)[[1]]
    paste(name, "=", value_in_r(if (length(values) > 1) sprintf("[%s]", toString(values)) else values))
  })
}

keys_as_arguments <- function(text, keys, root) {
  text <- gsub("must hold lines of key: value", "must be a named list", text, fixed = TRUE)
  text <- gsub("\\b(the\\s+)config\\b(?![.]\\w)", "\\1call", text, perl = TRUE)
  key <- sprintf("(?:%s)", paste(unique(names(keys)), collapse = "|"))
  path <- sprintf("(?:impute|survival|limits|clinical|assays|studies)(?:[.][\\w+-]+)*?[.]%s\\b(?![.]\\w)", key)
  # A key may have no value, as in "set map: to the annotation".
  value <- sprintf("(?:\\s+(?!(?:to|and|or|that|under|in|among|with|names|chooses|goes)\\b)%s)?", yaml_value)

  # write "method: auto" (or ridge) under impute
  under <- sprintf("(?<mark>\"?)(?<key>%s):\\s+%s\\k<mark>(?<other>\\s+[(]or\\s+\\w+[)])?", key, yaml_value)
  under <- sprintf("%s\\s+under\\s+(?<section>%s|impute|survival)", under, path)
  text <- rewrite_matches(text, under, function(found) {
    other <- sub("(\\w+)[)]", "\"\\1\")", found$other)
    paste0(setting_in_r(paste0(found$section, ".", found$key), found$value, root), other)
  })

  # set studies.B.clinical.divide: {age: 12}
  text <- rewrite_matches(text, sprintf("(?<=[\\s(])(?<path>%s)(?::%s)?", path, value), function(found) {
    setting_in_r(found$path, found$value, root)
  })

  # write {name: stage, type: categorical}
  braces <- sprintf("(?<=[^:]\\s)(?=[{]%s:)%s", key, yaml_value)
  text <- rewrite_matches(text, braces, function(found) value_in_r(found$value))

  # set log: none
  lead <- "(?<lead>(?<!\\S)\\S+\\s+[(]?)"
  plain <- sprintf("%s(?<mark>\"?)(?<key>%s):%s\\k<mark>(?=(?<next>[\\s,;.)]|$))", lead, key, value)
  repeat { # one setting may lead up to the next
    before <- text
    text <- rewrite_matches(text, plain, function(found) {
      if (is_setting(found, keys)) paste0(found$lead, setting_in_r(found$key, found$value, NULL)) else found$whole
    })
    if (identical(text, before)) break
  }
  text
}

# Whether a key and its colon are YAML. They may be prose, as in "cohort B has no model: none of its patients died".
is_setting <- function(found, keys) {
  lead <- tolower(gsub("[^[:alpha:]]", "", found$lead))
  is_word <- grepl("^[a-z]", found$value) && !found$value %in% c("true", "false", "none")
  lead %in% c("set", "write", "add", "try") ||
    found$value %in% c("", unlist(keys[names(keys) == found$key])) ||
    lead %in% c("in", "with", "or", "and", "under", "remove") && (!is_word || found[["next"]] != " ")
}

# The user's own files have whole paths, so a bare name is a table of the result, or one of GDC's.
files_as_tables <- function(text) {
  gsub("(?<=[\\s(])(?!clinical|follow_up)([a-z_]+)[.]tsv\\b", "result$\\1", text, perl = TRUE)
}

# A matrix or a data frame has no place for a key, so advice about one gets an example.
with_example <- function(text) {
  name <- "(?:`[^`]*`|[\\w.]+)"
  object <- sprintf("(?:studies[$]%s|newdata)[$](%s)(?:\\[[0-9]+, \\])?: ", name, name)
  pattern <- sprintf("^(?!.*data = [.]{3})%s.*?\\bset ([a-z_]+)(?: =| to| and| [(]).*", object)
  about_data <- grepl(pattern, text, perl = TRUE)
  example <- sub(pattern, " (as in \\1 = list(data = ..., \\2 = ...))", text[about_data], perl = TRUE)
  text[about_data] <- paste0(text[about_data], example)
  text
}
