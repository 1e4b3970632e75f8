/** A Kalman filter of a local linear trend with a damped slope (Harvey, 1989). Its steps allocate nothing. */
export class TrendFilter {
  slope = 0;
  /** Of the level with the slope. */
  private covariance = 0;

  constructor(
    public level: number,
    public levelVariance: number,
    public slopeVariance: number,
  ) {}

  /**
   * Moves on by a step, in which the level gains `reach` times the slope, and the slope keeps the share `damping`.
   * The rest are the variances of the process noise, and their covariance.
   */
  predict(reach: number, damping: number, levelNoise: number, slopeNoise: number, jointNoise = 0): void {
    this.level += reach * this.slope;
    this.slope *= damping;
    this.levelVariance += 2 * reach * this.covariance + reach ** 2 * this.slopeVariance + levelNoise;
    this.covariance = damping * (this.covariance + reach * this.slopeVariance) + jointNoise;
    this.slopeVariance = damping ** 2 * this.slopeVariance + slopeNoise;
  }

  /**
   * Takes in an observation of the level, given as its innovation and the innovation's variance: `levelVariance` plus
   * the observation's own. A robust filter may give the slope a clipped innovation.
   */
  update(innovation: number, variance: number, slopeInnovation = innovation): void {
    const gain = this.levelVariance / variance;
    const slopeGain = this.covariance / variance;
    this.level += gain * innovation;
    this.slope += slopeGain * slopeInnovation;
    this.slopeVariance -= slopeGain * this.covariance;
    this.covariance *= 1 - gain;
    this.levelVariance *= 1 - gain;
  }
}
