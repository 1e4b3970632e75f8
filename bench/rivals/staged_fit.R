# The São Paulo staged fit in R, for bench/fit.ts.
# usage: Rscript staged_fit.R SERIES.csv  (day, cases, deaths as running totals)  prints seconds, beta, k, epsilon, alpha, delta
suppressMessages({
  library(deSolve)
  library(minpack.lm)
})

mu <- 1 / (78.4 * 365)
sigma <- 1 / 5.8
elders <- 44.6e6 * 0.152466
psi <- c(1, 1.15)
m <- c(0.92, 0.75)
chi <- c(0.98, 0.95)
z <- c(0.5, 0.2)
gamma <- 1 / c(12, 14)
gamma2 <- 1 / c(12, 21)
gamma3 <- 1 / c(13, 16)
# S, Q, E, A, D1, Q2, D2 and I, young then elder; then cases and deaths. The classes that stay empty are left out.
initial <- c(44.6e6 - elders, elders, 0, 0, 30, 20, 24, 16, 6, 4, 6, 3, 0, 1, 0, 0, 1, 0)

slope <- function(t, x, p) {
  s <- x[1:2]; e <- x[5:6]; a <- x[7:8]; d1 <- x[9:10]; q2 <- x[11:12]; d2 <- x[13:14]
  people <- sum(x[1:16])
  infected <- p[1] * sum(a + d1 + z * q2) / people * psi * s
  admitted <- (1 - m) * 0.25 * d1
  died <- p[2] * c(0.26, 1) * d2
  list(c(
    -infected - mu * s + c(mu * people, 0) + c(-1, 1) * 6.7e-6 * s[1],
    -mu * x[3:4],
    infected - (sigma + mu) * e,
    0.8 * sigma * e - (gamma + mu) * a,
    0.2 * sigma * e - (0.25 + mu) * d1,
    (1 - chi) * gamma * a + m * 0.25 * d1 - (gamma3 + mu) * q2,
    admitted - (gamma2 + mu) * d2 - died,
    chi * gamma * a + gamma3 * q2 + gamma2 * d2 - mu * x[15:16],
    sum(admitted), sum(died)
  ))
}

totals <- function(last, v) {
  x <- initial
  rows <- x[17:18]
  for (part in list(c(0, 27, 1), c(27, 38, 1), c(38, last, v$epsilon))) {
    if (part[1] >= last) break
    if (part[1] == 27) x[1:4] <- c((1 - v$k) * x[1:2], v$k * x[1:2])
    path <- unname(lsoda(x, part[1]:min(part[2], last), slope, c(v$beta * part[3], v$alpha), rtol = 1e-7, atol = 1e-6))
    rows <- rbind(rows, path[-1, 18:19])
    x <- path[nrow(path), -1]
  }
  rows
}

seen <- as.matrix(read.csv(commandArgs(TRUE)[1]))[, 2:3]

stage <- function(v, name, column, days, bounds, shift = 0) {
  misfit <- function(log) {
    v[[name]] <- exp(log)
    totals(max(days) + max(shift, 0), v)[pmax(days + shift, 0) + 1, column] - seen[days + 1, column]
  }
  fit <- nls.lm(log(v[[name]]), log(bounds[1]), log(bounds[2]), misfit, control = nls.lm.control(epsfcn = 1e-8))
  v[[name]] <- exp(fit$par)
  modifyList(v, list(cost = fit$deviance, delta = shift))
}

began <- proc.time()[["elapsed"]]
v <- stage(list(beta = 0.78, k = 0, epsilon = 1, alpha = 0.0071), "beta", 1, 0:37, c(0.01, 3))
v <- stage(modifyList(v, list(k = 0.53)), "k", 1, 27:46, c(0.001, 0.99))
v <- stage(modifyList(v, list(epsilon = 0.5)), "epsilon", 1, 38:71, c(0.01, 5))
best <- list(cost = Inf)
for (delta in 21:-21) {
  v <- stage(v, "alpha", 2, 19:84, c(1e-6, 1), delta)
  if (v$cost < best$cost) best <- v
}
cat(proc.time()[["elapsed"]] - began, best$beta, best$k, best$epsilon, best$alpha, best$delta, "\n")
