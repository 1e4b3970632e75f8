import { doubles } from '../../../base/doubles.js';

/** All that the integrator knows of a model. */
export interface System {
  readonly size: number;
  readonly stepsPerDay: number;
  derivative(state: Float64Array, slope: Float64Array): void;
}

/**
 * Classical fourth-order Runge-Kutta with a fixed step. It allocates only when constructed.
 * Its loops are unrolled by hand because V8 does not unroll them, and their overhead was a third of the whole cost.
 */
export class RungeKutta {
  private readonly k1: Float64Array;
  private readonly k2: Float64Array;
  private readonly k3: Float64Array;
  private readonly k4: Float64Array;
  private readonly probe: Float64Array;

  constructor(private readonly system: System) {
    this.k1 = doubles(system.size);
    this.k2 = doubles(system.size);
    this.k3 = doubles(system.size);
    this.k4 = doubles(system.size);
    this.probe = doubles(system.size);
  }

  /** Advances `state` by one day, in place. */
  advanceDay(state: Float64Array): void {
    const { system, k1, k2, k3, k4, probe } = this;
    const { size, stepsPerDay } = system;
    const sixth = 1 / (6 * stepsPerDay);
    for (let n = 0; n < stepsPerDay; n++) {
      system.derivative(state, k1);
      this.aim(state, k1, 2 * stepsPerDay);
      system.derivative(probe, k2);
      this.aim(state, k2, 2 * stepsPerDay);
      system.derivative(probe, k3);
      this.aim(state, k3, stepsPerDay);
      system.derivative(probe, k4);
      let i = size - 1;
      for (; i >= 1; i -= 2) {
        state[i] += sixth * (k1[i] + k4[i] + 2 * (k2[i] + k3[i]));
        state[i - 1] += sixth * (k1[i - 1] + k4[i - 1] + 2 * (k2[i - 1] + k3[i - 1]));
      }
      if (i === 0) state[0] += sixth * (k1[0] + k4[0] + 2 * (k2[0] + k3[0]));
    }
  }

  /** Sets the probe to the state one `parts`-th of a day along a slope. A fraction as the argument would be boxed. */
  private aim(state: Float64Array, slope: Float64Array, parts: number): void {
    const { probe } = this;
    const step = 1 / parts;
    let i = probe.length - 1;
    for (; i >= 3; i -= 4) {
      probe[i] = state[i] + step * slope[i];
      probe[i - 1] = state[i - 1] + step * slope[i - 1];
      probe[i - 2] = state[i - 2] + step * slope[i - 2];
      probe[i - 3] = state[i - 3] + step * slope[i - 3];
    }
    for (; i >= 0; i--) probe[i] = state[i] + step * slope[i];
  }
}
