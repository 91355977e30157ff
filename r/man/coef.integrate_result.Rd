\name{coef.integrate_result}
\alias{coef.integrate_result}
\alias{confint.integrate_result}
\title{Log hazard ratios and their intervals}
\description{
Gives the coefficients of one of a result's survival models, and Wald intervals for those that have standard errors.
}
\usage{
\method{coef}{integrate_result}(object, model = NULL, ...)

\method{confint}{integrate_result}(object, parm, level = 0.95, model = NULL, ...)
}
\arguments{
\item{object}{An \link{integrate_result} of an analysis with \code{survival}.}
\item{model}{By default the saved model, which \code{predict} uses.
  \describe{
  \item{\code{"paper"}}{The paper's Cox model of all recipients, from \code{$cox}.}
  \item{\code{"signature"}}{The short signature, from \code{$signature}. If it is the saved model, its covariates too.}
  \item{\code{"combined"}}{Or whichever ridge model is saved, from \code{$weights}.}
  \item{\code{"associations"}}{Each feature in a Cox model of its own with the covariates, from \code{$associations}.}
  }
  A feature's coefficient is for one standard deviation, which in a signature of skewed features is a robust one.
  The signature and the ridge models are penalised, so they
  have no intervals.}
\item{parm}{The terms, by name or number; by default all.}
\item{level}{The confidence level.}
\item{\dots}{Not used.}
}
\value{
A named vector, or a matrix with a row for each term, on the log scale. A name that two assays use becomes
\code{ASSAY:FEATURE}.
}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  result <- integrate_studies(demo_studies()[c(1, 4)], survival = ~ age + stage,
    clinical = list(unit = "days"))
  exp(cbind(hr = coef(result), confint(result)))
}
}
