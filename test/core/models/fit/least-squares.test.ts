import fc from 'fast-check';
import { expect, it } from 'vitest';
import { leastSquares } from '../../../../src/core/models/fit/least-squares.js';

const rosenbrock = ([x, y]) => Float64Array.of(10 * (y - x * x), 1 - x);

it('finds the minimum of a curved valley from any start', () => {
  const coordinate = fc.double({ min: -2, max: 2, noNaN: true });
  fc.assert(
    fc.property(coordinate, coordinate, (x, y) => {
      const { parameters, converged } = leastSquares({
        residuals: rosenbrock,
        start: [x, y],
        lower: [-3, -3],
        upper: [3, 5],
        maxIterations: 200,
      });
      expect(converged).toBe(true);
      expect(parameters.map((value) => value.toFixed(3))).toEqual(['1.000', '1.000']);
    }),
  );
});

it('never probes outside the bounds, and moves the other parameters freely along one', () => {
  const tried = [];
  const residuals = (values) => tried.push(values[0]) && rosenbrock(values);
  const { parameters } = leastSquares({ residuals, start: [0, 2], lower: [-1, -3], upper: [0.5, 3] });
  expect(Math.max(...tried)).toBe(0.5);
  expect(parameters[1]).toBeCloseTo(0.25, 4);
});

it('says so when it has not converged', () => {
  expect(
    leastSquares({ residuals: rosenbrock, start: [-2, 2], lower: [-3, -3], upper: [3, 3], maxIterations: 2 }).converged,
  ).toBe(false);
  expect(
    leastSquares({ residuals: () => Float64Array.of(NaN, 1), start: [0], lower: [-1], upper: [1] }).converged,
  ).toBe(false);
});
