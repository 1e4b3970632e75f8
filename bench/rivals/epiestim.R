# EpiEstim's estimate of R over a whole series, for bench/fit.ts.
# usage: Rscript epiestim.R SERIES.csv  (day, cases, deaths as running totals)  prints the least seconds of five runs
suppressMessages(library(EpiEstim))
cases <- pmax(diff(c(0, read.csv(commandArgs(TRUE)[1])$cases)), 0)
config <- make_config(list(mean_si = 4.7, std_si = 2.9))
once <- function() system.time(suppressWarnings(suppressMessages(estimate_R(cases, "parametric_si", config = config))))[["elapsed"]]
cat(min(replicate(5, once())), "\n")
