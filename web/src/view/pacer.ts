// Decides when to draw, and how much. It draws only after a change, and never while the GPU is busy. Where the full
// mesh has proved slow, the coarse one stands in until the view comes to rest.

const SLOW_MILLISECONDS = 60;
/** A full drawing cannot be interrupted, so the longer it takes, the longer the view must rest first. */
const REST_MILLISECONDS = { least: 250, most: 1000 };

export class Pacer {
  private changedAt = 0;
  private owed: "any" | "full" | undefined;
  private fullSince: number | undefined;
  private fullMilliseconds = 0;
  private isAwake = false;

  constructor(
    private readonly draw: (detail: "full" | "coarse") => void,
    private readonly isBusy: () => boolean,
  ) {}

  /** Asks for a drawing. Only one that `isMotion` may be coarse. */
  request(isMotion: boolean): void {
    this.changedAt = isMotion ? performance.now() : -Infinity;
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
    if (this.fullSince !== undefined) this.fullMilliseconds = now - this.fullSince;
    this.fullSince = undefined;
    const rest = Math.min(Math.max(this.fullMilliseconds, REST_MILLISECONDS.least), REST_MILLISECONDS.most);
    if (this.owed === "any" && this.fullMilliseconds > SLOW_MILLISECONDS) {
      this.draw("coarse");
      this.owed = "full";
    } else if (this.owed === "any" || (this.owed === "full" && now - this.changedAt > rest)) {
      this.draw("full");
      [this.owed, this.fullSince] = [undefined, now];
    }
  }
}
