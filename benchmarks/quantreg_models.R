# Prints the median time of one of quantreg's routines on a model, then the coefficients of each tau or resample in turn.
# Usage: Rscript quantreg_models.R FILE METHOD SECONDS, where FILE is as model_peers.py writes it.
suppressMessages(library(quantreg))
given <- commandArgs(trailingOnly = TRUE)
file <- file(given[1], "rb")
doubles <- function(count) readBin(file, "double", count)
sizes <- as.list(setNames(doubles(5), c("rows", "columns", "entries", "taus", "resamples")))
taus <- doubles(sizes$taus)
y <- doubles(sizes$rows)
values <- doubles(sizes$entries)
columns <- as.integer(doubles(sizes$entries))
starts <- as.integer(doubles(sizes$rows + 1))
close(file)
x <- new("matrix.csr", ra = values, ja = columns, ia = starts, dimension = as.integer(c(sizes$rows, sizes$columns)))
if (given[2] != "sfn") x <- as.matrix(x)

# sfn's own guesses at its work space are too small for crossed factors and for dense columns.
room <- min(sizes$columns^2, 20 * sizes$entries)
sparse_fit <- function(control) rq.fit.sfn(x, y, control = control)
control <- list()
if (given[2] == "sfn" && inherits(try(stopifnot(sparse_fit(control)$ierr == 0), silent = TRUE), "try-error")) {
  control <- list(tmpmax = room, nnzlmax = room, nsubmax = room)
}
first_fit <- function() rq.fit.pfn(x, y, 0.5)$coefficients
draws <- function() matrix(sample(sizes$rows, sizes$rows * sizes$resamples, replace = TRUE), sizes$rows)
solve <- switch(given[2],
  sfn = function() sparse_fit(control)$coefficients,
  fn = function() rq.fit.fnb(x, y)$coefficients,
  pfnb = function() rq.fit.pfnb(x, y, taus)$coefficients,
  qfnb = function() rq.fit.qfnb(x, y, taus)$coefficients,
  pwxy = function() t(boot.rq.pwxy(x, y, 0.5, first_fit(), sizes$resamples)$B),
  pxy = function() t(boot.rq.pxy(x, y, draws(), 0.5, first_fit()))
)
options(warn = -1)
set.seed(0)
times <- c()
while (sum(times) < as.numeric(given[3]) || (length(times) < 4 && sum(times) < 2)) {
  start <- as.numeric(Sys.time())
  coefficients <- solve()
  times <- c(times, as.numeric(Sys.time()) - start)
}
cat(sprintf("%.17g", c(median(if (length(times) > 1) times[-1] else times), coefficients)))
