\name{predict.integrate_result}
\alias{predict.integrate_result}
\title{Impute and score new samples}
\description{
Applies a result's model to a new cohort, with nothing refitted. The cohort is centred on itself, so it should
be like the model's cohorts and not a selected group. For a few patients, give \code{centre_as}.
}
\usage{
\method{predict}{integrate_result}(object, newdata, clinical = NULL,
  covariates = NULL, ...,
  type = c("result", "lp", "risk", "group", "survival", "imputed"),
  verbose = interactive())
}
\arguments{
\item{object}{An \link{integrate_result}.}
\item{newdata}{A matrix with features in rows, or a study in any form that \code{\link{integrate_studies}}
  takes. Assays that the model does not read are left out. Without it, the run's own patients are given, by
  default as \code{"lp"}; the model has seen their outcomes.}
\item{clinical}{A data frame with outcomes and covariates, against which the model is validated. By default
  it is the study's element \code{clinical}. A Bioconductor object's own table gives only the covariates,
  unless this is \code{list()} or a list of keys.}
\item{covariates}{A data frame with the model's covariates, for patients with no outcome.}
\item{\dots}{Any other option of \command{integrate predict}, with \code{_} for \code{-}: \code{name} for the
  cohort; \code{centre_as}, a cohort of the model from the same platform, whose means are used;
  \code{baseline}, the cohort whose baseline hazard gives survival probabilities; \code{times}, in days or as \code{"3y"};
  \code{max_absent}, the share of the model's features that may be missing; \code{integrated = TRUE},
  to get the cohort on the donors' scale from \code{\link{integrated_data}}.}
\item{type}{What to give; see below.}
\item{verbose}{Whether to report each stage as a message.}
}
\value{
\describe{
\item{\code{"result"}}{An \link{integrate_result} with the \code{imputed} matrices and, for a survival model, each
  sample's \code{scores}. With outcomes it also has the tables of a validation, such as \code{auc}.}
\item{\code{"lp"}, \code{"risk"}}{The log relative hazard, and the relative hazard, as for \code{coxph} with
  \code{reference = "zero"}: covariates are not centred, so only comparisons between patients have a meaning.}
\item{\code{"group"}}{A factor of the risk groups: low, middle and high.}
\item{\code{"survival"}}{A matrix of probabilities, with a row for each sample and a column for each time, in days.
  It needs \code{baseline} or \code{centre_as}.}
\item{\code{"imputed"}}{A list of the imputed matrices, by assay. Without \code{newdata}, by cohort and then by assay.}
}
Values are named by sample. Match them by name, since normal tissue and a patient's further samples are set aside.
}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  studies <- demo_studies()
  result <- integrate_studies(studies[1:2], survival = list(),
    clinical = list(unit = "days"))
  head(predict(result, studies[[4]]$mrna, type = "risk"))

  patient <- studies[[4]]$mrna[, 1, drop = FALSE]
  predict(result, patient, centre_as = "SYN-B", times = "3y", type = "survival")
}
}
