/* The main model's RK4 loop in C, term for term as in src/models, for São Paulo with no intervention.
   usage: integrator RUNS DAYS. Prints the seconds that one run takes, and the cases on its last day. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { S, Q, E, A, D1, Q1, Q2, Q3, D2, I, OMEGA, PI, PHI, BLOCK, SIZE = 2 * BLOCK };

typedef struct {
  double psi, sigma, p, m, chi, z, gamma, gamma1, gamma2, gamma3, alpha, eta, eta1, eta2, varpi, xi, theta;
} Rates;

/* Not constants, so that the compiler can no more drop a term whose rate is zero than V8 can. */
Rates rates[2] = {
    {1, 1 / 5.8, 0.8, 0.92, 0.98, 0.5, 1 / 12.0, 0.25, 1 / 12.0, 1 / 13.0, 0.26 * 0.0071},
    {1.15, 1 / 5.8, 0.8, 0.75, 0.95, 0.2, 1 / 14.0, 0.25, 1 / 21.0, 1 / 16.0, 0.0071},
};
double beta = 0.78, mu = 1 / (78.4 * 365), ageing = 6.7e-6, extra = 0;

static void derivative(const double *restrict state, double *restrict slope) {
  double everyone = 0, infectious = 0;
  for (int age = 0; age < 2; age++) {
    const double *x = state + age * BLOCK;
    for (int i = S; i <= I; i++) everyone += x[i];
    infectious += x[A] + x[D1] + rates[age].z * x[Q2];
  }
  double force = beta * infectious / everyone;
  for (int age = 0; age < 2; age++) {
    const double *x = state + age * BLOCK;
    double *dx = slope + age * BLOCK;
    const Rates *r = &rates[age];
    double infected = force * r->psi * x[S], incubated = r->sigma * x[E], silent = r->p * incubated;
    double leaving = r->gamma * x[A], late = (1 - r->chi) * leaving;
    double foundA = (r->eta + extra) * x[A], foundD = (r->eta1 + extra) * x[D1];
    double falling = r->gamma1 * x[D1], fallingTested = r->gamma1 * x[Q1];
    double admitted = (1 - r->m) * (falling + fallingTested), testedOut = r->gamma2 * x[Q1];
    double mildOut = (r->gamma3 + r->eta2 + extra) * x[Q2], educated = r->varpi * x[Q2] - r->xi * x[Q3];
    double isolatedOut = r->gamma3 * x[Q3], discharged = (r->gamma2 + r->theta) * x[D2], died = r->alpha * x[D2];
    dx[S] = -infected - mu * x[S];
    dx[Q] = -mu * x[Q];
    dx[E] = infected - incubated - mu * x[E];
    dx[A] = silent - leaving - foundA - mu * x[A];
    dx[D1] = incubated - silent - falling - foundD - mu * x[D1];
    dx[Q1] = foundD - fallingTested - testedOut - mu * x[Q1];
    dx[Q2] = late + r->m * falling - mildOut - educated - mu * x[Q2];
    dx[Q3] = educated - isolatedOut - mu * x[Q3];
    dx[D2] = admitted - discharged - died - mu * x[D2];
    dx[I] = leaving - late + foundA + r->m * fallingTested + testedOut + mildOut + isolatedOut + discharged - mu * x[I];
    dx[OMEGA] = admitted;
    dx[PI] = died;
    dx[PHI] = infected;
  }
  slope[S] += mu * everyone - ageing * state[S];
  slope[BLOCK + S] += ageing * state[S];
}

static void advance(double *state, int size, double step) {
  static double slope[SIZE], slopes[SIZE], probe[SIZE];
  derivative(state, slopes);
  for (int i = 0; i < size; i++) probe[i] = state[i] + step / 2 * slopes[i];
  derivative(probe, slope);
  for (int i = 0; i < size; i++) slopes[i] += 2 * slope[i], probe[i] = state[i] + step / 2 * slope[i];
  derivative(probe, slope);
  for (int i = 0; i < size; i++) slopes[i] += 2 * slope[i], probe[i] = state[i] + step * slope[i];
  derivative(probe, slope);
  for (int i = 0; i < size; i++) state[i] += step / 6 * (slopes[i] + slope[i]);
}

/* As in TypeScript, the integrator learns the size of the state only when it runs. */
int size = SIZE;

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int runs = atoi(argv[1]), days = atoi(argv[2]);
  double elders = 44.6e6 * 0.152466, state[SIZE];
  const double initial[SIZE] = {44.6e6 - elders, 0, 30, 24, 6, 0, 6, 0, 0, 0, 0, 0, 0, elders, 0, 20, 16, 4, 0, 3, 0, 1, 0, 1};
  struct timespec began, ended;
  clock_gettime(CLOCK_MONOTONIC, &began);
  for (int run = 0; run < runs; run++) {
    memcpy(state, initial, sizeof state);
    for (int day = 0; day < days; day++) advance(state, size, 1);
  }
  clock_gettime(CLOCK_MONOTONIC, &ended);
  printf("%.9g %.12g\n", (ended.tv_sec - began.tv_sec + 1e-9 * (ended.tv_nsec - began.tv_nsec)) / runs, state[OMEGA] + state[BLOCK + OMEGA]);
}
