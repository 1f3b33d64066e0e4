# Speaks pyl1's port protocol for a solver in R, with or without --batch. To check your own, change `solve_l1`.
#
#   pyl1 check --routine bl1 --level optimal --precision double --batch -- Rscript examples/driver.R
suppressMessages(library(quantreg))

solve_l1 <- function(design, y) {
  # quantreg's tolerances are absolute, so each column is brought near 1. A power of two rounds nothing.
  units <- 2^floor(log2(apply(abs(design), 2, max)))
  fit <- suppressWarnings(rq.fit.br(sweep(design, 2, units, "/"), y))  # it warns of each optimum that is not unique
  fit$coefficients / units
}

input <- file("stdin", "r")
while (length(first_line <- readLines(input, n = 1)) > 0) {
  words <- strsplit(first_line, " ")[[1]]
  rows <- as.integer(words[3])
  cells <- matrix(scan(input, nlines = rows, quiet = TRUE), nrow = rows, byrow = TRUE)
  y <- cells[, 1]
  x <- cells[, -1, drop = FALSE]

  # A weighted median is the regression of weight * value on the weights alone.
  is_median <- words[1] == "lwmed"
  design <- if (is_median) x else cbind(1, x)
  if (qr(design)$rank < ncol(design)) {
    cat("refused\n")
  } else {
    cat("coef", sprintf("%a", solve_l1(design, if (is_median) x[, 1] * y else y)), "\n")
  }
  cat("end\n")
  flush(stdout())
}
