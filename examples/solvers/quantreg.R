# pyl1 check --routine quantile --batch -- Rscript examples/solvers/quantreg.R br|fn|sfn
suppressMessages(library(quantreg))
source(file.path(dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "protocol.R"))

serve(function(words, cells) {
  y <- cells[, 1]
  w <- cells[, 2]
  X <- cells[, -(1:2), drop = FALSE]
  method <- commandArgs(trailingOnly = TRUE)[1]
  tau <- as.numeric(words[5])
  data <- data.frame(y = y, X)
  fit <- if (all(w == 1)) rq(y ~ . - 1, tau, data, method = method) else rq(y ~ . - 1, tau, data, weights = w, method = method)
  if (isTRUE(fit$ierr != 0)) stop("the sparse factorisation reports error ", fit$ierr)
  coef(fit)
})
