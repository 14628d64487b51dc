// The handle between before and after.

const KEY_STEPS: Record<string, number | undefined> = {
  ArrowLeft: -5,
  ArrowDown: -5,
  ArrowRight: 5,
  ArrowUp: 5,
  Home: -100,
  End: 100,
};

/** Keeps the style property `--split` of `view` at the handle's place. */
export function makeDivider(handle: HTMLElement, view: HTMLElement): void {
  const place = (percent: number) => {
    const split = Math.min(Math.max(percent, 0), 100);
    handle.ariaValueNow = split.toFixed(0);
    view.style.setProperty("--split", `${split}%`);
  };
  handle.onpointerdown = ({ pointerId }) => handle.setPointerCapture(pointerId);
  handle.onpointermove = ({ pointerId, clientX }) => {
    const { left, width } = view.getBoundingClientRect();
    if (handle.hasPointerCapture(pointerId)) place((100 * (clientX - left)) / width);
  };
  handle.onkeydown = (event) => {
    const step = KEY_STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    place(Number(handle.ariaValueNow) + step);
  };
  place(50);
}
