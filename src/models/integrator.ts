/** All that the integrator knows of a model. */
export interface System {
  readonly size: number;
  readonly stepsPerDay: number;
  derivative(state: Float64Array, slope: Float64Array): void;
}

/** Classical fourth-order Runge-Kutta with a fixed step. It allocates only when constructed. */
export class RungeKutta {
  private readonly slope: Float64Array;
  private readonly slopes: Float64Array;
  private readonly probe: Float64Array;

  constructor(private readonly system: System) {
    this.slope = new Float64Array(system.size);
    this.slopes = new Float64Array(system.size);
    this.probe = new Float64Array(system.size);
  }

  /** Advances `state` by one day, in place. */
  advanceDay(state: Float64Array): void {
    const { system, slope, slopes, probe } = this;
    const { size, stepsPerDay } = system;
    const step = 1 / stepsPerDay;
    const half = step / 2;
    const sixth = step / 6;
    for (let n = 0; n < stepsPerDay; n++) {
      system.derivative(state, slopes);
      for (let i = 0; i < size; i++) probe[i] = state[i] + half * slopes[i];
      system.derivative(probe, slope);
      for (let i = 0; i < size; i++) {
        const k = slope[i];
        slopes[i] += 2 * k;
        probe[i] = state[i] + half * k;
      }
      system.derivative(probe, slope);
      for (let i = 0; i < size; i++) {
        const k = slope[i];
        slopes[i] += 2 * k;
        probe[i] = state[i] + step * k;
      }
      system.derivative(probe, slope);
      for (let i = 0; i < size; i++) state[i] += sixth * (slopes[i] + slope[i]);
    }
  }
}
