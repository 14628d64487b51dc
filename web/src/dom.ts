// Finding and making elements.

export function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return found;
}

export function show(id: string, isShown: boolean): void {
  element(id, HTMLElement).hidden = !isShown;
}

export function write(id: string, text: string): void {
  element(id, HTMLElement).textContent = text;
}

export function writeList(id: string, lines: string[]): void {
  const items = lines.map((line) => Object.assign(document.createElement("li"), { textContent: line }));
  element(id, HTMLElement).replaceChildren(...items);
}

/** Has the browser save a file. */
export function offer(name: string, content: Blob): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  // A browser may ask where to save before it reads the blob.
  setTimeout(() => URL.revokeObjectURL(link.href), 300_000);
}
