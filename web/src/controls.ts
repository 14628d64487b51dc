// The sliders, and what is behind "More".

import { element, show, write } from "./dom";
import type { Settings } from "./protocol";

export const USUAL: Settings = { strength: 1, method: "auto", boundary: "free", keepVolume: false };

/** In mean edge lengths. White noise is 3.2 wide, so nothing narrower is offered. */
const WIDTHS = [4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50];
const AXES = ["x", "y", "z"];

const form = element("settings", HTMLFormElement);
const strength = element("strength", HTMLInputElement);
const width = element("width", HTMLInputElement);
const method = element("method", HTMLSelectElement);
const boundary = element("boundary", HTMLSelectElement);
const direction = element("direction", HTMLSelectElement);
const vector = element("vector", HTMLInputElement);
const keepVolume = element("keep-volume", HTMLInputElement);

/** The open mesh's, once a result has shown it. It is 0 if there is no noise. */
let measured: number | undefined;
/** Those of the width's slider. It starts at the measured width, so that raising it always smooths more. */
let stops: (number | undefined)[] = [];

export function readSettings(): Settings {
  return {
    strength: strength.valueAsNumber,
    noiseWidth: stops[width.valueAsNumber],
    method: method.value,
    boundary: boundary.value,
    along: direction.value === "along" ? vector.value : AXES.find((axis) => axis === direction.value),
    toward: direction.value === "toward" ? vector.value : undefined,
    keepVolume: keepVolume.checked,
  };
}

/** Sets the controls, and tells no one. */
export function showSettings(settings: Settings): void {
  const { noiseWidth, along, toward } = settings;
  strength.valueAsNumber = settings.strength;
  placeWidth(noiseWidth);
  method.value = settings.method;
  boundary.value = settings.boundary;
  direction.value = AXES.find((axis) => axis === along) ?? (along ? "along" : toward ? "toward" : "any");
  vector.value = along ?? toward ?? "";
  keepVolume.checked = settings.keepVolume;
  label();
}

export function showMeasuredWidth(edges: number | undefined): void {
  measured = edges;
  placeWidth(readSettings().noiseWidth);
  label();
}

function placeWidth(chosen: number | undefined): void {
  stops = [undefined, ...WIDTHS.filter((stop) => stop === chosen || stop > 1.1 * (measured ?? 0))];
  width.max = String(stops.length - 1);
  width.valueAsNumber = stops.indexOf(chosen);
}

function label(): void {
  const { noiseWidth } = readSettings();
  const found = measured ? `${measured.toFixed(1)} edges` : "none";
  width.ariaValueText = noiseWidth ? `${noiseWidth} edges` : "measured";
  write("width-value", width.ariaValueText);
  write("width-mark", measured === undefined ? "▲ measured" : `▲ measured: ${found}`);
  write("strength-value", strength.valueAsNumber.toFixed(2));
  show("vector-field", ["along", "toward"].includes(direction.value));
}

export function watchSettings(onChange: () => void): void {
  const changed = () => {
    label();
    onChange();
  };
  showSettings(USUAL);
  direction.addEventListener("input", () => (vector.value = direction.value === "toward" ? "0,0,0" : "0,0,1"));
  // A vector is not solved for while it is half typed.
  form.addEventListener("input", ({ target }) => target === vector || changed());
  vector.addEventListener("change", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
  element("usual", HTMLButtonElement).onclick = () => {
    showSettings(USUAL);
    onChange();
  };
}
