// Decides when to draw, and how much. It draws only after a change, and never while the GPU is busy. Where the full
// mesh has proved slow, the coarse one stands in until the view comes to rest.

const SLOW_MILLISECONDS = 60;
const REST_MILLISECONDS = 300;

export class Pacer {
  private changedAt = 0;
  private owed: "any" | "full" | undefined;
  private fullSince: number | undefined;
  private isSlow = false;
  private isAwake = false;

  constructor(
    private readonly draw: (detail: "full" | "coarse") => void,
    private readonly isBusy: () => boolean,
  ) {}

  /** Asks for a drawing. Only one that `isMotion` may be coarse. */
  request(isMotion: boolean): void {
    this.changedAt = isMotion ? performance.now() : 0;
    this.owed = isMotion ? "any" : "full";
    if (!this.isAwake) requestAnimationFrame(() => this.tick());
    this.isAwake = true;
  }

  private tick(): void {
    if (!this.isBusy()) this.advance(performance.now());
    this.isAwake = this.owed !== undefined || this.fullSince !== undefined;
    if (this.isAwake) requestAnimationFrame(() => this.tick());
  }

  private advance(now: number): void {
    if (this.fullSince !== undefined) this.isSlow = now - this.fullSince > SLOW_MILLISECONDS;
    this.fullSince = undefined;
    if (this.owed === "any" && this.isSlow) {
      this.draw("coarse");
      this.owed = "full";
    } else if (this.owed === "any" || (this.owed === "full" && now - this.changedAt > REST_MILLISECONDS)) {
      this.draw("full");
      [this.owed, this.fullSince] = [undefined, now];
    }
  }
}
