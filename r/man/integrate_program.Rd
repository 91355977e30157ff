\name{integrate_program}
\alias{integrate_program}
\title{Find the program}
\description{
This package calls the \command{integrate} program, which is installed separately: unpack a release archive,
or run \command{go install ./cmd/integrate} in its checkout. The program is taken from the option
\code{integrateomics.program}, or else from the \env{PATH}.
}
\usage{
integrate_program(required = TRUE)
}
\arguments{
\item{required}{Whether a program that is missing or too old is an error.}
}
\value{The program's path, or \code{NULL} if there is none and none is required.}
\examples{
integrate_program(required = FALSE)
}
