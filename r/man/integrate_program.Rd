\name{integrate_program}
\alias{integrate_program}
\alias{install_program}
\title{Install and find the program}
\description{
This package calls the \command{integrate} program, which is installed separately.

\code{install_program} checks a release archive's sum, and that its program runs on this computer. It then puts
the program in \code{tools::R_user_dir("integrateomics")}, in place of any earlier one. Delete that folder to remove it.

\code{integrate_program} takes the program from the option \code{integrateomics.program}, or else from that
folder, or else from the \env{PATH}.
}
\usage{
install_program(archive, sha256 = NULL)

integrate_program(required = TRUE)
}
\arguments{
\item{archive}{The path or address of the release archive for this computer: a \file{.zip} for Windows, and
  otherwise a \file{.tar.gz}.}
\item{sha256}{The archive's SHA-256 sum. By default it is read from the file \file{SHA256SUMS} beside the archive.
  That shows a damaged download. To guard against a changed one too, give a sum that you had from elsewhere.}
\item{required}{Whether a program that is missing or too old is an error.}
}
\value{The program's path, or \code{NULL} if there is none and none is required.}
\examples{
integrate_program(required = FALSE)
\dontrun{
install_program(file.choose())
}
}
