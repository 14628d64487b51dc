// The ways in which files come: picked, dropped, or the sample.

import { element } from "./dom";

const SAMPLE = "sample.noisy.ply";

async function fetchSample(): Promise<File[]> {
  const response = await fetch(SAMPLE);
  if (!response.ok) throw new Error(`${SAMPLE}: the server answered ${response.status}`);
  return [new File([await response.blob()], SAMPLE)];
}

export function watchForFiles(onFiles: (files: File[]) => void, onError: (error: unknown) => void): void {
  const take = (files: FileList | null | undefined) => files?.length && onFiles([...files]);
  const picker = element("picker", HTMLInputElement);
  element("pick", HTMLButtonElement).onclick = () => picker.click();
  picker.onchange = () => {
    take(picker.files);
    // Or else the same file could not be picked twice.
    picker.value = "";
  };
  element("sample", HTMLButtonElement).onclick = () => fetchSample().then(onFiles, onError);

  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take(event.dataTransfer?.files);
    });
  }
}
