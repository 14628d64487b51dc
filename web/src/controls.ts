// The sliders, and what is behind "More".

import { element, show, write } from "./dom";
import type { Settings } from "./protocol";

/** The stops of the width's slider, in mean edge lengths. At the first it is measured. */
const WIDTHS = [undefined, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50];

const form = element("settings", HTMLFormElement);
const strength = element("strength", HTMLInputElement);
const width = element("width", HTMLInputElement);
const direction = element("direction", HTMLSelectElement);
const vector = element("vector", HTMLInputElement);

export function readSettings(): Settings {
  const axes: Record<string, string | undefined> = { x: "x", y: "y", z: "z", along: vector.value };
  return {
    strength: strength.valueAsNumber,
    noiseWidth: WIDTHS[width.valueAsNumber],
    method: element("method", HTMLSelectElement).value,
    boundary: element("boundary", HTMLSelectElement).value,
    along: axes[direction.value],
    toward: direction.value === "toward" ? vector.value : undefined,
  };
}

function label(): void {
  const { noiseWidth } = readSettings();
  width.ariaValueText = noiseWidth ? `${noiseWidth} edges` : "measured";
  write("width-value", width.ariaValueText);
  write("strength-value", strength.valueAsNumber.toFixed(2));
  show("vector-field", ["along", "toward"].includes(direction.value));
}

export function watchSettings(onChange: () => void): void {
  const changed = () => {
    label();
    onChange();
  };
  width.max = String(WIDTHS.length - 1);
  label();
  direction.addEventListener("input", () => (vector.value = direction.value === "toward" ? "0,0,0" : "0,0,1"));
  // A vector is not solved for while it is half typed.
  form.addEventListener("input", ({ target }) => target === vector || changed());
  vector.addEventListener("change", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
}
