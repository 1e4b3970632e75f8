/** Writes whole numbers of up to 31 bits, the highest bit first. */
export class BitWriter {
  private readonly bytes: number[] = [];
  /** The last bits, which do not yet fill a byte, and their number. */
  private held = 0;
  private count = 0;

  write(value: number, width: number): void {
    if (width > 16) {
      this.write(value >>> 16, width - 16);
      this.write(value & 0xffff, 16);
      return;
    }
    this.held = ((this.held & 0xff) << width) | value;
    for (this.count += width; this.count >= 8; this.count -= 8) this.bytes.push((this.held >> (this.count - 8)) & 0xff);
  }

  /** As an exponential Golomb code of some order (Teuhola, 1978), which is short for small numbers. */
  writeGolomb(value: number, order: number): void {
    const shifted = value + (1 << order);
    const width = 32 - Math.clz32(shifted);
    this.write(0, width - order - 1);
    this.write(shifted, width);
  }

  finish(): Uint8Array {
    this.write(0, -this.count & 7);
    return new Uint8Array(this.bytes);
  }
}
