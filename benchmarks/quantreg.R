# Prints the median time of quantreg's fitting routine, then its coefficients.
# Usage: Rscript quantreg.R FILE ROWS COLUMNS METHOD SECONDS, where FILE holds y and then each column, as doubles.
suppressMessages(library(quantreg))
given <- commandArgs(trailingOnly = TRUE)
n <- as.numeric(given[2])
cells <- matrix(readBin(given[1], "double", n * (as.numeric(given[3]) + 1)), n)
y <- cells[, 1]
x <- cells[, -1]
solve <- switch(given[4], br = rq.fit.br, fn = rq.fit.fnb, pfn = rq.fit.pfn)
options(warn = -1)
set.seed(0)
times <- c()
while (sum(times) < as.numeric(given[5]) || (length(times) < 4 && sum(times) < 2)) {
  start <- as.numeric(Sys.time())
  fit <- solve(x, y, tau = 0.5)
  times <- c(times, as.numeric(Sys.time()) - start)
}
cat(sprintf("%.17g", c(median(if (length(times) > 1) times[-1] else times), fit$coefficients)))
