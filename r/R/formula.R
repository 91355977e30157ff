# A formula names the covariates, and may name the outcome. A term that is more than a name becomes a column
# of each study's table, and of a new cohort's.

# These mean something to coxph() that a covariate cannot stand for.
special_terms <- c("strata", "cluster", "frailty", "tt", "offset")

# Gives the survival section with plain covariates, and the formula that it had, if any.
split_formula <- function(survival) {
  if (inherits(survival, "formula")) survival <- list(covariates = survival)
  formula <- if (is_plain_list(survival)) survival[["covariates"]]
  if (!inherits(formula, "formula")) return(list(survival = survival))
  terms <- formula_terms(formula)
  survival$covariates <- if (length(terms) > 0) names(terms)
  list(survival = survival, formula = formula)
}

# The terms on the right, by the names that the results give them.
formula_terms <- function(formula) {
  if ("." %in% all.vars(formula)) fail("survival: the formula has a dot; name each covariate")
  parsed <- stats::terms(formula)
  labels <- attr(parsed, "term.labels")
  if (any(attr(parsed, "order") > 1)) {
    fail("survival: ", labels[attr(parsed, "order") > 1][1], " is an interaction, which is not modelled; ",
         "write a product as I(a * b), or cross two factors with interaction(a, b)")
  }
  special <- intersect(setdiff(all.names(formula), all.vars(formula)), special_terms)
  if (length(special) > 0) {
    fail("survival: ", special[1], "() is not modelled; each cohort is a stratum, and a study's split_by makes cohorts")
  }
  terms <- lapply(labels, str2lang)
  stats::setNames(terms, vapply(terms, deparse1, ""))
}

# Adds the formula's outcome and computed terms to a clinical table, given as its data and its keys.
with_formula_columns <- function(clinical, formula, label) {
  if (is.null(formula)) return(clinical)
  computed <- Filter(is.call, formula_terms(formula))
  has_outcome <- length(formula) == 3 && !any(c("time", "event", "endpoint") %in% names(clinical$keys))
  if (is.null(clinical$data) && (has_outcome || length(computed) > 0)) {
    fail(label, " is a file, in which a formula cannot be worked out; give it as a data frame")
  }
  for (name in names(computed)) clinical <- with_term(clinical, computed[[name]], name, environment(formula), label)
  if (has_outcome) clinical <- with_formula_outcome(clinical, formula[[2]], environment(formula), label)
  clinical
}

# The columns that an expression uses, under the names that it has for them.
columns_for <- function(expression, clinical) {
  variables <- all.vars(expression)
  names <- vapply(variables, function(name) column_name(clinical$data, clinical$keys, name), "")
  found <- names %in% names(clinical$data)
  stats::setNames(clinical$data[names[found]], variables[found])
}

evaluated <- function(expression, columns, scope, label) {
  value <- tryCatch(eval(expression, columns, scope), error = function(error) {
    fail(label, ": ", deparse1(expression), " cannot be worked out: ", conditionMessage(error))
  })
  if (NROW(value) != nrow(columns)) fail(label, ": ", deparse1(expression), " does not give one value for each row")
  value
}

with_term <- function(clinical, term, name, scope, label) {
  keys <- clinical$keys
  variables <- all.vars(term)
  if (any(variables %in% keys[["without"]])) {
    clinical$keys$without <- c(keys$without, name)
    return(clinical)
  }
  changed <- intersect(variables, c(names(keys[["divide"]]), names(keys[["recode"]])))
  if (length(changed) > 0) {
    fail(label, ": divide and recode do not reach ", changed[1], " within ", name, "; change the column itself")
  }
  columns <- columns_for(term, clinical)
  if (length(columns) == 0) return(clinical) # the program says whether this study needs it
  value <- evaluated(term, columns, scope, label)
  if (NCOL(value) != 1 || !is_patients_own(term, columns, value, scope)) {
    fail(label, ": ", name, " is not one value from each patient's own row, so it would mean something else in ",
         "each study; use fixed numbers, as in I(age / 10) or cut(age, c(0, 60, Inf))")
  }
  if (is.numeric(value) && any(is.infinite(value) | is.nan(value))) {
    fail(label, "[", which(is.infinite(value) | is.nan(value))[1], ", ]: ", name, " is not finite; change the term")
  }
  clinical$data[[name]] <- if (is.factor(value)) value else as.vector(value)
  clinical
}

# scale(age) and age > median(age) depend on the other patients: the lower or the upper half alone gets other values.
is_patients_own <- function(term, columns, value, scope) {
  sorted <- order(columns[[1]])
  all(vapply(split(sorted, seq_along(sorted) > length(sorted) / 2), function(rows) {
    # relevel() fails where a half lacks the level, which shows nothing.
    again <- tryCatch(suppressWarnings(eval(term, columns[rows, , drop = FALSE], scope)), error = function(error) NULL)
    is.null(again) || identical(as.character(again), as.character(value[rows]))
  }, NA))
}

with_formula_outcome <- function(clinical, left, scope, label) {
  columns <- columns_for(left, clinical)
  if (length(columns) == 0) {
    fail(label, " has no column for ", deparse1(left), "; give it as list(data = ..., time = ..., event = ...), ",
         "or if it holds no outcomes, set clinical = FALSE and give it as sample_sheet")
  }
  if (is.call(left) && identical(left[[1]], quote(Surv))) left[[1]] <- quote(survival::Surv)
  outcome <- evaluated(left, columns, scope, label)
  if (!inherits(outcome, "Surv")) fail("survival: the formula's left side is no outcome; write Surv(time, event)")
  if (is.name(left)) {
    clinical$keys$time <- column_name(clinical$data, clinical$keys, as.character(left))
    return(clinical)
  }
  # A column of times that is used as it stands keeps its name, which may give the unit and the endpoint.
  is_time <- vapply(columns, function(column) is.numeric(column) && identical(column + 0, unname(outcome[, 1])), NA)
  time <- column_name(clinical$data, clinical$keys, c(names(columns)[is_time], "Surv_time")[1])
  with_outcome(clinical, outcome, c(time, "Surv_event"), label)
}
